"""No timed run contradicts what is said to hold in time."""

import random
from dataclasses import replace

import pytest

import petri
from petri import Net, Place, Slot, Timetable, Transition
from petri.model.questions import leaves, parse_question
from petri.properties.checker.rules import Rules
from tests.properties.brute import instants
from tests.random_nets import random_net, random_question


def timed_net(seed):
    """A random net with durations, servers, weights of 0, priorities, timetables and guards."""
    net, draw = random_net(seed, bounded=seed % 4 > 0), random.Random(seed)
    places = [replace(p, holds=draw.choice([None, "wagon"])) for p in net.places.values()]
    steps, holds = [], {place.name for place in places if place.holds}
    for t in net.transitions.values():
        table = draw.choice([None] * 6 + [Timetable((1, 4)), Timetable((2,), every=3)])
        steps.append(
            replace(
                t,
                duration=draw.choice(
                    [0, 1, 2, "exponential(2)"] if table else [1, "uniform(1, 3)"]
                ),
                servers=draw.choice([1, 2, None] if seed % 4 and t.inputs else [1, 2]),
                weight=draw.choice([0] + [1] * 9),
                priority=draw.choice([0, 0, 1]),
                timetable=table,
                when=draw.choice([{}, {}, {"to": ["A"]}, {"to": ["B"]}])
                if holds & {*t.inputs}
                else {},
            )
        )
    if wagons := [place.name for place in places if place.holds and place.capacity is None]:
        slots = [Slot(time, tokens=[{"to": draw.choice("AB")}]) for time in range(3)]
        places.append(Place("listed", 3, resource=False))
        table = Timetable(slots, kind="wagon")
        steps.append(Transition("arrive", {"listed": 1}, {draw.choice(wagons): 1}, timetable=table))
    return Net(net.name, places, steps)


def runs(net):
    for seed in range(2):
        run = petri.simulate(net, until=40, replications=1, seed=seed, trace=True, workers=1)
        yield run, list(instants(net, run.trace))


def test_no_run_contradicts_a_verdict_or_bound_that_holds_in_time():
    promised = broken = 0
    for seed in range(30):
        net = timed_net(seed)
        result = petri.check(net, time_limit=0.5)
        assert petri.verify(net, result, time_limit=1).valid is not False, seed
        for run, markings in runs(net):
            peaks = {place: max(marking[place] for marking in markings) for place in net.places}
            happened = {
                "jam": any(stop.jammed for stop in run.stops),
                "deadlock": bool(run.stops),
                "safe": max(peaks.values()) > 1,
            }
            for name, seen in happened.items():
                found = result.properties[name]
                assert not (found.holds_in_time and seen), (seed, name)
                promised += found.holds_in_time
                broken += seen and found.verdict is (name == "safe")
            for place, bound in result.bounds.items():
                assert not bound.holds_in_time or peaks[place] <= bound.upper, (seed, place)
    assert promised >= 10 and broken >= 2


def test_no_run_meets_a_condition_that_is_unreachable_in_time():
    promised = broken = 0
    for seed in range(100, 170):
        rules = Rules(net := timed_net(seed))
        markings = [marking for _, some in runs(net) for marking in some]
        for text in (random_question(net, 2 * seed + i) for i in range(2)):
            question = parse_question(text, net)
            if any(leaf == ("deadlock",) for leaf, _ in leaves(question)):
                continue
            found = petri.reach(net, text, time_limit=0.4)
            met = any(rules.holds(question, marking) for marking in markings)
            assert not (found.holds_in_time and met), (seed, text)
            assert petri.verify(net, found, time_limit=1).valid is not False, (seed, text)
            promised += found.holds_in_time
            broken += met and found.verdict is False
    assert promised >= 15 and broken >= 1


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("free_locomotives == 0", False),
        ("received + inspected > 120", True),
        ("free_tracks == 3 and received > 0", True),
        ("free_crews == 0 and free_tracks == 3 and free_departure_tracks == 3", True),
        ("jam or deadlock", True),
    ],
)
def test_tokens_in_flight_are_in_the_proof(condition, holds):
    found = petri.reach("small_yard", condition)
    assert (found.verdict, found.holds_in_time) == (False, holds)
    assert petri.verify("small_yard", found).valid
    claimed = found.to_dict() | {"holds_in_time": True, "in_time": {"kind": "untimed"}}
    assert holds or petri.verify("small_yard", claimed).valid is False


def departures(trains, **keys):
    return Net(
        "n", [Place("waiting", trains, holds="train")], [Transition("go", {"waiting": 1}, **keys)]
    )


@pytest.mark.parametrize(
    ("net", "reason"),
    [
        (departures(2, timetable=Timetable((10,))), 'the timetable of "go" runs out'),
        (departures(2, weight=0), '"go" has weight 0'),
        (departures(2, timetable=Timetable((10, 20))), None),
        (departures(9, timetable=Timetable((10,), every=60)), None),
    ],
)
def test_a_jam_that_only_time_brings_is_not_ruled_out(net, reason):
    found = petri.check(net).properties["jam"]
    assert (found.verdict, found.holds_in_time) == (False, reason is None)
    assert found.in_time.get("reason") == reason
    assert petri.simulate(net, replications=1).stops[0].jammed is (reason is not None)


@pytest.mark.parametrize(("routes", "holds"), [("AB", True), ("A", False)])
def test_guards_hold_in_time_if_they_leave_no_wagon_out(routes, holds):
    table = Timetable([Slot(0, tokens=[{"to": "A"}, {"to": "B"}])], every=10, kind="wagon")
    steps = [Transition("hump", {"room": 2}, {"humped": 2}, timetable=table)]
    steps += [Transition(r, {"humped": 1}, {"room": 1}, when={"to": [r]}) for r in routes]
    net = Net("n", [Place("humped", holds="wagon"), Place("room", 2)], steps)
    result = petri.check(net)
    for name in ("jam", "deadlock"):
        assert (result.properties[name].verdict, result.properties[name].holds_in_time) == (
            False,
            holds,
        )
    assert petri.verify(net, result).valid
    assert bool(petri.simulate(net, until=100, replications=1).stops) is not holds


@pytest.mark.parametrize(("servers", "holds"), [(1, True), (3, False)])
def test_an_inhibitor_arc_bounds_a_place_in_time_only_if_nothing_else_is_under_way(servers, holds):
    fill = Transition("fill", {}, {"a": 1}, inhibits={"a": 2}, duration=5, servers=servers)
    net = Net("n", [Place("a")], [fill])
    result = petri.check(net)
    assert (result.bounds["a"].upper, result.bounds["a"].holds_in_time) == (2, holds)
    assert result.properties["bounded"].holds_in_time and petri.verify(net, result).valid
    assert (petri.simulate(net, replications=1).places["a"].max_tokens.mean <= 2) is holds


@pytest.mark.parametrize(("humps", "holds"), [(1, True), (2, False)])
def test_one_machine_keeps_an_inhibitor_arc_from_being_overtaken(humps, holds):
    hump = Transition(
        "hump", {"hump": 1}, {"hump": 1, "rolling": 5}, inhibits={"rolling": 1}, duration=9
    )
    net = Net("n", [Place("hump", humps), Place("rolling")], [hump])
    bound = petri.check(net).bounds["rolling"]
    assert (bound.upper, bound.holds_in_time) == (5, holds)
    assert petri.simulate(net, replications=1).places["rolling"].max_tokens.mean == 5 * humps
