"""Each form on the list is needed, and a promise is withheld just where a run would break it.

In every net here the work waits in the place "work".
"""

from dataclasses import dataclass, fields, replace
from pathlib import Path

import pytest

import petri
from petri import Net, Place, Transition
from petri.model.workings import forms
from petri.properties.asking import questions
from petri.properties.inquiry.budget import Budget

HEAD = """
time_unit: min
kinds:
  wagon: {attributes: {to: [A, B]}}
  order: {attributes: {to: [C]}}
  train: {carries: wagon, size: [2, 6]}
"""


@pytest.fixture
def station(tmp_path):
    def load(go, places="", others="", holds="wagon", head=HEAD):
        (tmp_path / "net.yaml").write_text(
            f"""{head}
places: {{work: {{holds: {holds}, capacity: 4}}, {places}}}
transitions:
  come: {{out: work, duration: 7, servers: 1}}
  go: {{{go}}}
  {others}
"""
        )
        return petri.load(tmp_path / "net.yaml")

    return load


def sticks(net):
    run = petri.simulate(net, until=60_000, warmup=30_000, replications=1, workers=1)
    if run.stops:
        return run.stops[0].jammed
    return run.places["work"].departures.mean == 0 < run.places["work"].final_tokens.mean


def proved(net):
    """By the provers alone: `petri.reach` would take back a promise that its own run breaks."""
    return questions.reach(net, "jam", Budget(20))


def promise(net):
    found = proved(net)
    assert found.verdict is False
    return found


ORDERS = "orders: {holds: order, tokens: 1, resource: true}"
NEEDED = {
    "tests_one_token": (
        ("in: [work, orders], out: orders, when: wagon.to == order.to", ORDERS),
        'the "when" of "go"',
    ),
    "asks_for_attributes": (
        (
            "in: work, when: {size: 20}",
            "ship: {holds: wagon, tokens: boxes}",
            "land: {in: ship, out: work}",
            "wagon",
            "tables: {boxes: {rows: [{size: 20}, {size: 40}]}}",
        ),
        'a column "size"',
    ),
    "counts_staff": (
        (
            "in: {work: 1, men: {min: 2, max: 2, by: to}}, out: {men: order.count}, "
            'closed: ["08:00-20:00"]',
            'men: {holds: order, shifts: {"08:00-20:00": 5, "20:00-08:00": 2}}, '
            "desk: {holds: order}, once: {tokens: 1, pending: false}",
            "post: {in: [men, once], out: desk, duration: exponential(1)}",
        ),
        'the units of "men"',
    ),
    "gathers_in_one_place": (
        ("in: {work: {by: to}, orders: {by: to}}, out: orders", ORDERS),
        '"go" matches',
    ),
    "batches_can_fill": (
        ("in: {work: {max: \"if(wagon.to == 'A', 1, 0)\"}}",),
        "may never have its number",
    ),
    "waits_end": (
        ("in: {work: {after: \"if(wagon.to == 'A', 5, 1e100)\"}}",),
        "may never come",
    ),
    "inhibitors_are_plain": (
        ("in: work, inhibit: guard", 'guard: {shifts: {"00:00-24:00": 1}}'),
        "to be off duty",
    ),
    "hours_come_again": (
        ('in: work, closed: ["08:00-09:00"], timetable: {at: "08:30", every: 1440, lapse: 10}',),
        'the calendars of "go"',
    ),
    "meets_no_clockwork": (
        (
            'in: [work, line], out: line, duration: 5, closed: ["06:20-06:10"]',
            "line: 1",
            'express: {in: line, out: line, duration: 30, timetable: {at: "06:00", every: 1440}}',
        ),
        '"express" may use "line"',
    ),
    "failures_leave_time": (
        (
            'in: [work, crane], out: crane, duration: 5, closed: ["00:00-13:00"]',
            "crane: {tokens: 1, failures: {between: 720, repair: 720}}",
        ),
        'the failures of "crane"',
    ),
    "handovers_end": (
        (
            'in: [work, crew], out: crew, duration: 600, closed: ["08:00-20:00"], '
            "at_closing: pause, overtime: false",
            'crew: {shifts: {"00:00-24:00": 1, "08:00-20:00": 1}}, jobs: {holds: order}',
            "night: {in: [jobs, crew], out: crew, duration: 840}\n"
            '  call: {out: jobs, timetable: {at: "19:00", every: 1440}}',
        ),
        'no later shift of "crew"',
    ),
}


def test_every_form_has_its_net_here_and_its_argument_in_the_manual():
    manual = (Path(__file__).parents[3] / "docs" / "promises.md").read_text()
    names = [form.__name__ for form in (*forms.TO_START, *forms.TO_END)]
    assert names == list(NEEDED)
    assert [name for name in names if f"`{name}`" not in manual] == []


@pytest.mark.parametrize("name", NEEDED)
def test_without_a_form_a_false_promise_is_made(station, monkeypatch, name):
    parts, reason = NEEDED[name]
    net = station(*parts)
    assert sticks(net)
    withheld = promise(net)
    assert not withheld.holds_in_time and reason in withheld.in_time["reason"]

    with monkeypatch.context() as patch:
        for key in ("TO_START", "TO_END"):
            patch.setattr(forms, key, [f for f in getattr(forms, key) if f.__name__ != name])
        false = promise(net)
    assert false.holds_in_time
    assert petri.verify(net, false).valid is False


OPEN_4_HOURS = 'closed: ["12:00-08:00"], at_closing: avoid'
CREW = 'crew: {shifts: {"08:00-12:00": 2, "12:00-14:00": 1}}'
CRANE = "crane: {tokens: 2, failures: {between: %s, repair: 30}}"
SLOT = 'in: work, closed: ["12:00-08:00"], timetable: {at: "%s", every: %s, lapse: %s}'


@pytest.mark.parametrize(
    ("go", "places", "holds", "is_promised"),
    [
        (f"in: work, duration: 240, {OPEN_4_HOURS}", "", "wagon", True),
        (f"in: work, duration: 240.00001, {OPEN_4_HOURS}", "", "wagon", False),
        (f'in: work, duration: "uniform(1, 240)", {OPEN_4_HOURS}', "", "wagon", True),
        (f'in: work, duration: "uniform(1, 300)", {OPEN_4_HOURS}', "", "wagon", False),
        (f'in: work, duration: "2 * empirical([9, 120])", {OPEN_4_HOURS}', "", "wagon", True),
        (f'in: work, duration: "1 + 2 * empirical([9, 120])", {OPEN_4_HOURS}', "", "wagon", False),
        (f'in: work, duration: "exponential(100)", {OPEN_4_HOURS}', "", "wagon", False),
        (f"in: work, duration: 40 * train.size, {OPEN_4_HOURS}", "", "train", True),
        (f"in: work, duration: 41 * train.size, {OPEN_4_HOURS}", "", "train", False),
        (f'in: work, duration: "exponential(20 * train.size)", {OPEN_4_HOURS}', "", "train", False),
        (SLOT % ("08:00", 1440, 0), "", "wagon", True),
        (SLOT % ("12:00", 1440, 0), "", "wagon", False),
        (SLOT % ("07:00", 1440, 61), "", "wagon", True),
        (SLOT % ("07:00", 1440, 59), "", "wagon", False),
        (SLOT % ("13:00", 720, 60), "", "wagon", False),
        (SLOT % ("13:00", 360, 90), "", "wagon", True),
        (SLOT % ("13:00", 1441, 1441), "", "wagon", True),
        ("in: work, timetable: {at: [10, 20], lapse: 5}", "", "wagon", False),
        ('in: work, rate: {"08:00": 0}', "", "wagon", False),
        ("in: {work: 1, crew: 2}, out: {crew: 2}, duration: 300", CREW, "wagon", True),
        ('in: {work: 1, crew: 2}, out: {crew: 2}, closed: ["08:00-12:00"]', CREW, "wagon", False),
        ("in: [work, crew], out: crew, duration: 900, at_closing: pause", CREW, "wagon", True),
        ("in: [work, crew], out: crew, duration: 360, at_closing: avoid", CREW, "wagon", True),
        ("in: [work, crew], out: crew, duration: 361, at_closing: avoid", CREW, "wagon", False),
        ("in: [work, crane], out: crane, duration: 90", CRANE % 60, "wagon", True),
        (f"in: [work, crane], out: crane, duration: 9, {OPEN_4_HOURS}", CRANE % "exponential(60)",
         "wagon", True),
        ("in: work, when: 'wagon.to != \"C\"'", "", "wagon", True),
        ("in: work, when: train.size < 6", "", "train", None),
        ("in: {work: {min: 3, timeout: 60}}", "", "wagon", True),
        ("in: {work: {min: 4, max: 9, timeout: 60}}", "", "wagon", True),
        ("in: {work: {min: 5, timeout: 60}}", "", "wagon", None),
        ("in: {work: {min: \"if(wagon.to == 'A', 4, 5)\", timeout: 60}}", "", "wagon", False),
        ("in: {work: {min: 2, timeout: none}}", "", "wagon", None),
        ("in: {work: {min: 2, max: 2, by: to}}", "", "wagon", True),
        ("in: {work: {min: 3, max: 3, by: to}}", "", "wagon", False),
        ("in: {work: {after: 10 * train.size}}", "", "train", True),
    ],
)  # fmt: skip
def test_the_promise_turns_where_the_runs_do(station, go, places, holds, is_promised):
    """`None` is that the untimed net jams too."""
    net = station(go, places, holds=holds)
    found = proved(net)
    assert (found.verdict, found.holds_in_time) == (is_promised is None, bool(is_promised))
    assert petri.verify(net, found).valid
    assert sticks(net) is not bool(is_promised)


def test_a_unit_that_a_step_adds_does_not_make_a_shift_long_enough(station):
    go = "in: [work, crew], out: crew, duration: 600, at_closing: avoid"
    net = station(go, CREW, "hire: {out: crew, timetable: [0, 0]}")
    assert 'the calendars of "go"' in promise(net).in_time["reason"]


def test_a_number_in_quotes_is_the_number(station):
    head = "kinds: {wagon: {attributes: {track: [1, 2]}}}"
    refusing = station("in: work, when: 'wagon.track != \"2\"'", head=head)
    accepting = station("in: work, when: 'wagon.track == \"1\" or wagon.track > 1'", head=head)
    assert sticks(refusing) and not promise(refusing).holds_in_time
    assert not sticks(accepting) and promise(accepting).holds_in_time


@pytest.mark.parametrize(("sizes", "holds"), [("[1, 2]", True), ("[0, 2]", False)])
def test_an_empty_train_has_no_first_wagon(station, sizes, holds):
    net = station("in: work, when: wagon.to != C and wagon.to == wagon.to", holds="train",
                  head=HEAD.replace("[2, 6]", sizes))  # fmt: skip
    assert (promise(net).holds_in_time, sticks(net)) == (holds, not holds)


def test_a_wagon_without_the_attribute_counts_in_a_bound(tmp_path):
    (tmp_path / "net.yaml").write_text("""
kinds: {wagon: {attributes: {load: }}}
tables: {known: {rows: [{load: coal}]}}
places:
  elsewhere: {holds: wagon, tokens: known}
  siding: {holds: wagon, tokens: 9}
  engine: 1
  taken: {holds: wagon}
transitions:
  fetch:
    in: {siding: {max: "if(wagon.load == 'coal', 3, 7)"}, engine: 1}
    out: {taken: wagon.count}
""")
    bound = petri.check(tmp_path / "net.yaml", time_limit=10).bounds["taken"]
    run = petri.simulate(tmp_path / "net.yaml", replications=1)
    assert (bound.upper, bound.holds_in_time, run.places["taken"].max_tokens.mean) == (7, True, 7)


@pytest.mark.parametrize(
    ("condition", "verdict"),
    [
        ("standing == 2 and not enabled(leave)", False),
        ("standing == 2 and cargo(standing) < 4", False),
        ("standing == 2 and cargo(standing) == 8", True),
        ("standing == 2 and not deadlock", True),
    ],
)
def test_a_train_has_a_size_from_the_start(condition, verdict):
    net = Net(
        "n",
        [Place("standing", 2, holds="train")],
        [Transition("leave", {"standing": 1}, duration=3)],
        kinds=[petri.Kind("train", "wagon", [2, 6])],
    )
    found = petri.reach(net, condition)
    assert found.verdict is verdict and petri.verify(net, found).valid


def test_the_promise_says_that_work_can_be_starved_where_steps_compete(station):
    busy = "shunt: {in: loco, out: loco, duration: exponential(5), priority: 1}"
    starved = station("in: [work, loco], out: loco, duration: 1", "loco: 1", busy)
    alone = station("in: [work, loco], out: loco, duration: 1", "loco: 1")
    assert sticks(starved) and not sticks(alone)
    assert '"go" competes with "shunt" for "loco"' in promise(starved).in_time["starvation"]
    assert "starvation" not in promise(alone).in_time
    places = CRANE % 60 + ", next: {holds: wagon}"
    crane = station("in: [work, crane], out: next", places, "lift: {in: next, out: crane}")
    assert 'left behind in "next"' in promise(crane).in_time["starvation"]
    picking = station("in: {work: {order: train.size}}, duration: 9, servers: 1", holds="train")
    assert '"go" always passes it over' in promise(picking).in_time["starvation"]


@dataclass(frozen=True)
class LeakingPlace(Place):
    leak: int = 0


def test_a_key_that_is_not_on_the_list_gets_no_promise():
    def checked(place):
        net = Net("n", [place], [Transition("go", {"work": 1}, duration=1)])
        result = petri.check(net)
        answers = result.properties["jam"], result.properties["bounded"], result.bounds["work"]
        return net, result, [*answers, petri.reach(net, "work > 2")]

    _, promised, answers = checked(place := LeakingPlace("work", 2))
    assert all(answer.holds_in_time for answer in answers)
    net, _, answers = checked(replace(place, leak=1))
    assert {x.in_time["reason"] for x in answers} == {'no proof knows what "leak" does to "work"'}
    rejected = {
        name for name, status, _ in petri.verify(net, promised).claims if status == "rejected"
    }
    assert rejected >= {"jam in time", "bounded in time", "bound of work in time"}


def test_the_list_names_no_key_that_is_gone():
    for node, keys in forms.KEYS.items():
        assert set(keys.split()) <= {key.name for key in fields(node)}


@pytest.mark.parametrize(
    ("go", "places", "reason"),
    [
        ("in: work, duration: 5", "", None),
        ("in: work, out: next, duration: 5", "next: {holds: wagon, capacity: 1}", "reserved"),
        ("in: work, when: {to: [A]}", "", "which tokens are first"),
        ("in: {work: {after: 5}}", "", "which tokens are first"),
        ('in: work, closed: ["08:00-09:00"]', "", "by the clock"),
        ("in: work, duration: 50, servers: 1", "", "its turn"),
        ("in: work, read: crew", CREW, "off duty"),
    ],
)
def test_a_step_with_its_tokens_is_promised_to_be_enabled_only_if_it_can_start(
    station, go, places, reason
):
    net = station(go, places)
    empty = " and next == 0" if "next" in places else ""
    found = petri.reach(net, f"work >= 1{empty} and not enabled(go)")
    run = petri.simulate(net, until=2000, replications=1)
    assert (found.verdict, found.holds_in_time) == (False, reason is None)
    assert (run.places["work"].mean_tokens.mean > 0) is (reason is not None)
    assert reason is None or reason in found.in_time["reason"]


@pytest.mark.parametrize(("unit", "hour"), [("s", 3600), ("h", 1), ("d", 1 / 24)])
@pytest.mark.parametrize(("hours", "holds"), [(4, True), (4.01, False)])
def test_a_weekly_window_is_judged_in_any_unit(unit, hour, hours, holds):
    keys = {"duration": hours * hour, "closed": ["Sun 12:00-Sun 08:00"], "at_closing": "avoid"}
    go = Transition("go", {"work": 1}, **keys)
    net = Net("n", [Place("work", 2, holds="job")], [go], time_unit=unit)
    (stop,) = petri.simulate(net, replications=1).stops
    assert (promise(net).holds_in_time, stop.jammed) == (holds, not holds)


PAUSING = "in: [work, crew], out: crew, duration: 900, at_closing: pause"
FAILING = "in: [work, crane], out: crane, duration: 5"


@pytest.mark.parametrize(
    ("go", "places", "others", "reason"),
    [
        (FAILING, "crane: {tokens: 1, failures: {between: 60, repair: 1e100}}", "", "never end"),
        (FAILING, "crane: {tokens: 1, failures: {between: 1e-20, repair: 9}}", "", "wrong times"),
        (FAILING + ', closed: ["00:00-09:00"]', CRANE % '"normal(60, 1e-30)"', "", "wrong times"),
        (
            FAILING,
            "crane: {tokens: 2, failures: {between: 60, repair: exponential(9)}}",
            "",
            "just the wrong times",
        ),
        (
            "in: [work, crane, loco], out: [crane, loco], duration: 5",
            CRANE % 60 + ", loco: {tokens: 1, failures: {between: 30, repair: 60}}",
            "",
            "just the wrong times",
        ),
        (
            PAUSING,
            CREW + ", away: {}",
            "lend: {in: crew, out: away, rate: 1}\n  back: {in: away, out: crew, duration: 5}",
            "no later shift",
        ),
    ],
)
def test_a_pool_that_may_keep_a_firing_from_ending_takes_every_promise_about_stops(
    station, go, places, others, reason
):
    net = station(go, places, others)
    for trouble in ("jam", "deadlock"):
        found = questions.reach(net, trouble, Budget(20))
        assert not found.holds_in_time and reason in found.in_time["reason"]


def test_a_track_is_known_to_hold_only_what_was_sent_there(station):
    tracks = "for_a: {holds: wagon, capacity: 2}"
    steps = "rest: {in: work, when: {to: [B]}}\n  form: {in: for_a, when: {to: [A]}}"
    net = station("in: work, out: for_a, when: {to: [A]}", tracks, steps)
    assert promise(net).holds_in_time and not sticks(net)


@pytest.mark.parametrize(("each", "holds"), [(1, True), (2, False)])
def test_a_batch_needs_no_more_than_all_the_waiting_wagons_do(each, holds):
    """Three wagons have room for three. The batch might be of five, if there were so many."""
    need = f"{each} * wagon.count"
    go = Transition("go", {"work": petri.Arc(max=5), "room": need}, {"room": need})
    net = Net("n", [Place("work", 3, holds="wagon"), Place("room", 3, resource=True)], [go])
    (stop,) = petri.simulate(net, replications=1).stops
    assert (promise(net).holds_in_time, stop.jammed) == (holds, not holds)


def test_one_server_of_another_step_does_not_keep_an_inhibitor_arc_true():
    steps = [
        Transition("slow", {"a": 1}, {"track": 1}, inhibits={"track": 1}, duration=5, servers=1),
        Transition("quick", {"b": 1}, {"track": 1}, inhibits={"track": 1}, duration=1, servers=1),
    ]
    net = Net("n", [Place("a", 1), Place("b", 1), Place("track")], steps)
    bound = questions.check(net, Budget(10)).bounds["track"]
    assert (bound.upper, bound.holds_in_time) == (1, False)
    assert petri.simulate(net, replications=1).places["track"].max_tokens.mean == 2


@pytest.mark.parametrize(("share", "holds"), [(0.01, True), (1e-30, False)])
def test_a_value_that_is_hardly_ever_drawn_feeds_no_track(station, share, holds):
    head = HEAD.replace("[A, B]", f"{{A: {share}, B: 1}}")
    steps = "rest: {in: work, when: {to: [B]}}\n  form: {in: {few: 3}}"
    few = "few: {holds: wagon, tokens: 1, capacity: 3}"
    net = station("in: work, out: few, when: {to: [A]}", few, steps, head=head)
    run = petri.simulate(net, until=30_000, replications=1)
    assert (promise(net).holds_in_time, run.transitions["form"].firings.mean > 0) == (holds, holds)


@pytest.mark.parametrize("between", ["normal(60, 9)", "lognormal(60, 9)", "gamma(4, 15)"])
def test_failures_at_random_leave_time_beside_a_closure(station, between):
    net = station(FAILING + ', closed: ["00:00-09:00"]', CRANE % f'"{between}"')
    assert promise(net).holds_in_time and not sticks(net)


@pytest.mark.parametrize(("least", "holds"), [(1, True), (2, False)])
def test_a_denied_comparison_keeps_its_exact_limit_in_time(least, holds):
    """Two crews are always there in the untimed net. In time, one is away at work."""
    work = Transition("work", {"crews": 1}, {"crews": 1}, duration=5, servers=1)
    found = petri.reach(Net("n", [Place("crews", 2)], [work]), f"not (crews >= {least})")
    assert (found.verdict, found.holds_in_time) == (False, holds)


def test_a_short_train_needs_room_only_for_itself():
    """A long train has taken 6 of 8 for good. The short one is still sure to get its 2."""
    places = [
        Place("long", holds="train", listed=[{"size": 6}]),
        Place("work", holds="train", listed=[{"size": 2}]),
        Place("room", 8, resource=True),
    ]
    steps = [
        Transition("come", {"long": 1}, {"work": 1}),
        Transition("go", {"work": 1, "room": "train.size"}, duration=3),
    ]
    net = Net("n", places, steps, kinds=[petri.Kind("train", "wagon")])
    assert promise(net).holds_in_time
    assert not petri.simulate(net, replications=1).stops[0].jammed
