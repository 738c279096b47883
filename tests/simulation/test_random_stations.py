"""The general kernel on random nets: against a plain interpreter, and against the unfolding."""

from collections import Counter, defaultdict

import numpy as np
import pytest

import petri
from petri.model.trains.unfolding import unfold
from tests.random_stations import random_depot, random_station
from tests.simulation.reference import Reference, Token, values_of

UNTIL = 200


def oracle_of(trace):
    made = defaultdict(list)
    for firing in trace:
        new = [Token(t.kind, values_of(t.attributes)) for t in firing.tokens if not t.source]
        if new:
            new[0].cargo = new[1:]
        made[firing.transition].append(new[:1])
    unseen = [Token("train", {})]  # only a closure keeps such a one from starting
    return lambda name, number: made[name][number] if number < len(made[name]) else unseen


def agrees(seed, make=random_station):
    """Check one net, and return the number of its events."""
    net = make(seed)
    arrive = net.transitions.get("arrive")
    if arrive and arrive.at_closing == "avoid" and arrive.duration.formula:
        return 0  # the size of the train that is kept waiting is not in the trace
    result = petri.simulate(net, until=UNTIL, replications=1, seed=seed, trace=True)
    plain = Reference(net, oracle_of(result.trace), result.trace.repairs).run(UNTIL)
    events = [
        (time, what, f.transition, sorted((t.kind, t.number) for t in f.tokens if t.source))
        for time, what, f in result.trace.events()
    ]
    assert events == plain.events, seed
    for name, place in result.places.items():
        assert place.mean_tokens.mean == pytest.approx(plain.area[name] / UNTIL), seed
        if net.places[name].holds == "train":
            assert place.mean_cargo.mean == pytest.approx(plain.cargo_area[name] / UNTIL), seed
    for name in ("crews", "engines"):
        if plain.on_duty[name]:
            load = plain.in_use[name] / plain.on_duty[name]
            assert result.resources[name].load.mean == pytest.approx(load), seed
    for name, minutes in (+plain.paused).items():
        assert result.transitions[name].mean_paused.mean == pytest.approx(minutes / UNTIL), seed
    if plain.stays:
        dwell, means = result.dwell["wagon"], np.mean(plain.stays, axis=0)
        assert (dwell.mean.mean, dwell.operations.mean) == pytest.approx(tuple(means)), seed
    for name, delays in plain.lateness.items():
        step = result.transitions[name]
        assert step.mean_lateness.mean == pytest.approx(sum(delays) / len(delays)), seed
        assert (step.late.mean, step.lapsed.mean) == (sum(map(bool, delays)), plain.lapsed[name])
    return len(events)


def test_the_engine_agrees_event_by_event_with_a_plain_interpreter():
    assert sum(map(agrees, range(100))) > 5000


def test_it_agrees_on_combinations_queues_and_the_ends_of_shifts():
    assert sum(agrees(seed, random_depot) for seed in range(20)) > 1000


def variant_of(unfolding, trace, firing, node):
    """The unfolded transition that moves what the firing moved."""
    taken, given = ({p: n for p, n in side.items() if n} for side in trace.weights(firing, node))
    trains = [token for token in firing.tokens if token.kind == "train"]
    sizes = [int(token.attributes["size"]) for token in trains]
    (name,) = (
        name
        for name in unfolding.variants[firing.transition]
        for way in [unfolding.transitions[name].way]
        if (way.weights["inputs"], way.weights["outputs"]) == (taken, given)
        and [size for _, size in way.given or way.taken] == sizes
    )
    return name


@pytest.mark.parametrize("rates", [False, True])
def test_every_timed_run_replays_on_the_unfolding(rates):
    """Firings in the order of their starts: what is delivered late is only there sooner."""
    fired = 0
    for seed in range(60):
        net = random_station(seed, rates=rates)
        unfolding = unfold(net)
        trace = petri.simulate(net, until=400, replications=1, seed=seed, trace=True).trace
        marking = unfolding.net.initial_marking
        for firing in trace:
            name = variant_of(unfolding, trace, firing, net.transitions[firing.transition])
            marking = unfolding.net.fire(marking, name)
        fired += len(trace)
    assert fired > 2000


def test_no_wagon_is_lost_or_doubled():
    for seed in range(100, 160):
        net = random_station(seed, rates=True)
        result = petri.simulate(net, until=600, replications=1, seed=seed, trace=True)
        listed = [t for place in net.places.values() for t in place.listed]
        count = sum(len(t.cargo) or "to" in t.attributes for t in listed)
        made, busy = Counter(range(1, count + 1)), set()
        for _, what, firing in result.trace.events():
            wagons = [token for token in firing.tokens if token.kind == "wagon"]
            old = [token.number for token in wagons if token.source]
            if what == "start":
                assert len(set(old)) == len(old)
                assert busy.isdisjoint(old)
                busy.update(old)
            else:
                busy.difference_update(old)
                made.update(token.number for token in wagons if not token.source)
        standing = sum(
            (item.final_cargo if net.places[name].holds == "train" else item.final_tokens).mean
            for name, item in result.places.items()
            if net.places[name].holds and name != "gone"
        )
        dwell = result.dwell["wagon"]
        assert set(made.values()) <= {1}
        assert dwell.unfinished.mean == standing + len(busy)
        assert len(made) == dwell.count.mean + dwell.unfinished.mean


def test_a_run_is_the_same_on_any_number_of_cores():
    for seed in range(5):
        net = random_station(seed, rates=True)
        one, three = (petri.simulate(net, until=1500, workers=n).to_dict() for n in (1, 3))
        assert one == three


@pytest.mark.parametrize("ending", ["pnml", "yaml"])
def test_a_round_trip_loses_nothing(tmp_path, ending):
    for seed in range(25):
        net = random_station(seed, rates=True)
        petri.convert(net, tmp_path / f"{seed}.{ending}")
        again = petri.load(tmp_path / f"{seed}.{ending}")
        assert again == net or ending == "yaml"
        runs = [petri.simulate(n, until=500, replications=2).to_dict() for n in (net, again)]
        assert [runs[0][key] for key in ("places", "dwell")] == [
            runs[1][k] for k in ("places", "dwell")
        ]
