"""The timed firing rule, event by event."""

from collections import Counter

import pytest

import petri
from petri import Net, Place, Timetable, Transition
from tests.pictures.nets import crossing, reception
from tests.random_nets import random_net


def events(net, **options):
    trace = petri.simulate(net, replications=1, trace=True, **options).trace
    return [(time, what, firing.transition) for time, what, firing in trace.events()]


def test_a_schedule_worked_out_on_paper():
    """Three trains, two tracks, one crew: enter 5, inspect 15, hump 10."""
    assert events(reception()) == [
        (0, "start", "enter"),
        (0, "start", "enter"),
        (5, "end", "enter"),
        (5, "end", "enter"),
        (5, "start", "inspect"),
        (20, "end", "inspect"),
        *pair_at(20),
        (30, "end", "hump"),
        (30, "start", "enter"),
        (35, "end", "inspect"),
        (35, "end", "enter"),
        *pair_at(35),
        (45, "end", "hump"),
        (50, "end", "inspect"),
        (50, "start", "hump"),
        (60, "end", "hump"),
    ]


class Either:
    """Equal to a start of either transition: their order at one instant is drawn."""

    def __init__(self, time):
        self.options = [(time, "start", name) for name in ("inspect", "hump")]

    def __eq__(self, other):
        return other in self.options


def pair_at(time):
    return Either(time), Either(time)


def test_events_at_exactly_until_still_happen():
    assert events(reception(), until=5)[-1] == (5, "start", "inspect")


def test_room_is_reserved_at_the_start():
    steps = [Transition("move", {"a": 1}, {"b": 1}, duration=10)]
    found = events(Net("n", [Place("a", 5), Place("b", capacity=2)], steps))
    assert [what for _, what, _ in found] == ["start", "start", "end", "end"]


def test_priority_wins_and_equals_share_by_weight():
    def firings(priority):
        steps = [
            Transition("light", {"a": 1}, priority=priority),
            Transition("heavy", {"a": 1}, weight=3),
        ]
        return (
            petri.simulate(Net("n", [Place("a", 10_000)], steps)).transitions["heavy"].firings.mean
        )

    assert firings(1) == 0
    assert firings(0) == pytest.approx(7500, abs=50)


def test_a_slot_that_finds_its_transition_disabled_waits():
    go = Transition("go", {"free": 1}, {"free": 1}, duration=7, timetable=Timetable((0, 2, 30)))
    starts = [t for t, what, _ in events(Net("n", [Place("free", 1)], [go])) if what == "start"]
    assert starts == [0, 7, 30]


def test_equal_seeds_give_equal_results_whatever_the_workers_or_the_order():
    net = petri.load("port_reception")
    turned = Net(
        net.name,
        reversed(list(net.places.values())),
        reversed(list(net.transitions.values())),
        time_unit="min",
    )
    results = [
        petri.simulate(n, until=20_000, warmup=0, seed=seed, workers=workers).to_dict()["places"]
        for n, seed, workers in ((net, 1, 1), (net, 1, 3), (turned, 1, 2), (net, 2, 1))
    ]
    assert results[0] == results[1] == results[2] != results[3]


def test_scenarios_share_their_arrivals():
    runs = (petri.simulate("small_yard", set={"crews": n}) for n in (2, 3))
    first, second = (list(run.transitions["arrive"].samples["firings"]) for run in runs)
    assert first == second


def test_timed_runs_keep_to_the_untimed_rule():
    """With no durations, every start must be enabled in the marking that the earlier ones left."""
    fired = 0
    for seed in range(60):
        plain = random_net(seed)
        clock = Timetable((0,), every=1)
        steps = [
            Transition(
                t.name, t.inputs, t.outputs, reads=t.reads, inhibits=t.inhibits, timetable=clock
            )
            for t in plain.transitions.values()
        ]
        marking = plain.initial_marking
        for firing in petri.simulate(Net("n", plain.places, steps), until=20, trace=True).trace:
            marking = plain.fire(marking, firing.transition)
            fired += 1
    assert fired > 1000


def test_no_wagon_is_lost_or_doubled():
    result = petri.simulate("port_hub", replications=1, trace=True, set={"trains": 30})
    made, where = Counter(), {}
    for _, what, firing in result.trace.events():
        for token in (token for token in firing.tokens if token.kind == "wagon"):
            if what == "start" and token.source:
                assert where.pop(token.number) is None  # it stood in a place, not in a firing
                where[token.number] = firing.id
            elif what == "end":
                made[token.number] += token.source is None
                where[token.number] = None
    left = sum(
        result.places[n].final_tokens.mean
        for n, p in result.net.places.items()
        if p.holds == "wagon"
    )
    assert set(made.values()) == {1}
    assert len(made) == left + result.dwell["hub"].count.mean > 900


def test_a_loop_that_takes_no_time_is_named():
    steps = [Transition("there", {"a": 1}, {"b": 1}), Transition("back", {"b": 1}, {"a": 1})]
    with pytest.raises(petri.InputError, match=r"(?s)there.*back|back.*there"):
        petri.simulate(Net("n", [Place("a", 1), Place("b")], steps), until=10)


def test_a_source_needs_servers_and_a_duration():
    with pytest.raises(petri.InputError, match="servers"):
        petri.simulate(Net("n", [Place("a")], [Transition("t", {}, {"a": 1})]), until=10)


def test_a_growing_queue_is_warned_of_and_a_steady_one_is_not():
    def warnings(service):
        arrive = Transition("arrive", {}, {"q": 1}, duration="exponential(1)", servers=1)
        serve = Transition("serve", {"q": 1}, duration=service, servers=1)
        return petri.simulate(Net("n", [Place("q")], [arrive, serve]), until=20_000).warnings

    assert '"q" keeps growing' in str(warnings(1.1)[0])
    assert not warnings(0.9)


def test_a_stop_says_when_and_where():
    stops = petri.simulate(crossing()).to_dict()["stops"]
    assert {stop["time"] for stop in stops} == {2}
    assert "up_halfway" in str(stops[0])


@pytest.mark.parametrize(
    "options",
    [{"until": -1}, {"until": 5, "warmup": 5}, {"replications": 0}, {"seed": 0.5}, {"workers": 0}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(petri.InputError, match=list(options)[-1]):
        petri.simulate("small_yard", **options)
