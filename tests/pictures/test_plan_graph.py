"""What the plan-graph says: its rows against runs worked out on paper, and against the export."""

from collections import Counter
from itertools import pairwise

import pytest

import petri
from petri import Failures, Net, Place, Slot, Timetable, Transition
from petri.rail.plan_graph.graph import plan_graph
from tests.pictures import nets
from tests.random_nets import random_net
from tests.random_stations import random_station

BEHIND = ("closed", "off_duty", "repair")


def bars(graph, node, unit=None):
    return [
        (bar.start, bar.end, bar.symbol.title, bar.train and bar.train.name)
        for row in graph.rows
        if row.node == node and unit in (None, row.unit)
        for bar in row.bars
    ]


def overtaking(kind):
    """The slow train comes first and leaves last."""
    places, transitions = [Place("tracks", 2), Place("crew", 1), Place("ready", holds=kind)], []
    for name, time, minutes in (("slow", 0, 100), ("fast", 10, 20)):
        places += [Place(f"{name}_{end}", holds=kind) for end in ("comes", "in")]
        times = Timetable([Slot(time, name)])
        transitions += [
            Transition(f"{name}_arrives", {}, {f"{name}_comes": 1}, timetable=times),
            Transition(f"{name}_enters", {f"{name}_comes": 1, "tracks": 1}, {f"{name}_in": 1}),
            Transition(f"{name}_work", {f"{name}_in": 1}, {"ready": 1}, duration=minutes),
        ]
    leave = Transition("leave", {"ready": 1, "crew": 1}, {"tracks": 1, "crew": 1}, duration=80)
    return Net("overtaking", places, [*transitions, leave], time_unit="min")


@pytest.mark.parametrize("kind", ["wagon", None])
def test_a_train_keeps_its_track_when_another_overtakes_it(kind):
    graph = plan_graph(overtaking(kind), 0, 300, None)
    assert bars(graph, "tracks", "1") == [
        (0, 100, "slow work", "slow"),
        (100, 110, "crew", "slow"),
        (110, 190, "leave", "slow"),
    ]
    assert bars(graph, "tracks", "2") == [(10, 30, "fast work", "fast"), (30, 110, "leave", "fast")]
    assert bars(graph, "crew") == [(30, 110, "leave", "fast"), (110, 190, "leave", "slow")]


def test_a_wait_is_split_by_what_was_lacking_and_calendars_are_shown():
    means = {"crew": 1, "engine": 1}
    net = Net(
        "calendars",
        [
            Place("waiting", 1, holds="wagon"),
            Place("crew", shifts={"02:00-12:00": 1}),
            Place("engine", 1, failures=Failures(300, 30)),
        ],
        [
            Transition(
                "work",
                {"waiting": 1, **means},
                means,
                duration=200,
                closed=["00:00-00:30", "03:00-04:00"],
                at_closing="pause",
            )
        ],
        time_unit="min",
    )
    graph, closure = plan_graph(net, 0, 600, None), "the end of a closure"
    assert [bar[:3] for bar in bars(graph, "waiting")] == [(0, 30, closure), (30, 120, "crew")]
    assert [bar[:3] for bar in bars(graph, "crew")] == [
        *[(0, 30, "closed"), (180, 240, "closed"), (0, 120, "off duty")],
        *[(120, 180, "work"), (180, 240, closure), (240, 300, "work")],
        *[(300, 330, "a repair"), (330, 410, "work")],
    ]
    assert (300, 330, "under repair", None) in bars(graph, "engine")
    assert graph.indicators["wait_hours_by_cause"] == {closure: 1.5, "crew": 1.5, "a repair": 0.5}


def test_accumulation_counts_the_wagons_that_the_engine_has_there():
    net = nets.hump_yard()
    [band] = [
        r for r in plan_graph(net, 0, 1440, 3).rows if r.node == "sorted" and r.kind == "band"
    ]
    steps = [bar for bar in band.bars if bar.symbol.kind == "accumulation"]
    assert len(steps) > 5
    for step in steps:
        run = petri.simulate(net, until=(step.start + step.end) / 2, replications=1, seed=3)
        assert run.places["sorted"].final_tokens.mean == step.wagons


@pytest.mark.parametrize("name", ["small_yard", "yard", "timetabled_yard", "hump"])
def test_the_indicators_are_the_exports_and_the_bars_add_up_to_them(name):
    net = petri.load(name)
    found = plan_graph(net, 1440, 2880, 5).indicators
    export = petri.export(net, warmup=1440, until=2880, replications=1, seed=5).to_dict()
    total = {k: sum(r[k]["mean"] for r in export["wagon_hours"]) for k in ("hours", "wait_hours")}
    assert found["working_fleet"] == pytest.approx(total["hours"] / 24) and total["hours"] > 0
    assert sum(found["wait_hours_by_cause"].values()) == pytest.approx(total["wait_hours"])
    assert found["loads"] == {row["pool"]: row["load"]["mean"] for row in export["resources"]}
    dwell = {row["dwell"]: row for row in export["dwell"]}
    assert found["dwell"]["wagon"]["minutes"] == dwell["wagon"]["minutes"]["mean"]
    assert found["departed"] == dwell["wagon"]["count"]["mean"] > 0


def test_on_random_nets_a_unit_does_one_thing_at_a_time_and_for_as_long_as_its_pool_is_used():
    checked = 0
    for seed in range(36):
        net = random_station(seed) if seed % 3 else random_net(seed)
        try:
            graph = plan_graph(net, 50, 700, seed)
        except petri.PetriError:
            continue  # it fires for ever in one instant
        found, used = graph.indicators, Counter()
        if net.kinds:
            counted = found["wait_hours"] + found["left_over_hours"]
            assert sum(found["wait_hours_by_cause"].values()) == pytest.approx(counted, abs=1e-5)
        for row in (row for row in graph.rows if row.kind == "unit"):
            busy = [bar for bar in row.bars if bar.symbol.kind not in BEHIND]
            assert all(a.end <= b.start for a, b in pairwise(busy)), seed
            used[row.node] += sum(bar.end - bar.start for bar in busy)
        for name, time in used.items():
            pool = graph.run.resources[name]
            if not pool.why and not net.places[name].failures and not graph.run.stops:
                assert time == pytest.approx(pool.mean_in_use.mean * 650, abs=1e-6), (seed, name)
                checked += time > 0
    assert checked > 8
