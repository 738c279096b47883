"""On random nets that make, load, unload and mark tokens, what the proofs foresee happens."""

import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import petri
from petri import Arc, Kind, ListedToken, Net, Place, Slot, Timetable, Transition
from petri.model.expressions.token_values import ABSENT, as_value
from petri.model.trains.attributes import Attributes
from petri.model.workings.listed import Listed
from petri.model.workings.timed import Timed
from petri.model.workings.written import Written

WAGONS, TRAINS = ["w0", "w1", "w2"], ["t0", "t1"]
VALUES = ["A", "B", "1"]


def row(draw):
    return {name: draw.choice(VALUES) for name in "xy" if draw.random() < 0.7}


def rows(draw):
    return [row(draw) for _ in range(draw.randint(0, 2))]


def source(draw):
    slots = [Slot(time, tokens=rows(draw), attributes=row(draw)) for time in range(2)]
    keys = draw.choice([{"rate": 20}, {"timetable": Timetable(slots, draw.choice([5, 5, None]))}])
    outputs = draw.choice([{"t0": 1}, {"t0": 1}, {"t0": 2}, {"w0": 1}, {"w0": 1, "w1": 1}])
    return {}, outputs, keys


def handling(draw):
    wagons, other = draw.sample(WAGONS, 2)
    trains, others = draw.sample(TRAINS, 2)
    choice = draw.choice([{}, {}, {"by": draw.choice("xy")}, {"pick": "any"}])
    some = draw.choice([Arc(1, **choice), Arc(2, **choice), Arc(max=2, timeout=3, **choice)])
    return draw.choice(
        [
            ({wagons: some}, {other: "wagon.count"}, {}),
            ({wagons: 1}, {other: draw.randint(1, 2)}, {}),
            ({wagons: some}, {trains: 1}, {}),
            ({wagons: some}, {}, {}),
            ({wagons: "train.size"}, {trains: 1}, {}),
            ({trains: Arc(**choice)}, {others: 1}, {}),
            ({trains: 1}, {wagons: "train.size"}, {}),
            ({trains: 1}, {}, {}),
            ({trains: 1, wagons: 1}, {others: 1, other: 1}, {"reloads": "train"}),
        ]
    )


def marked(draw, inputs, outputs, keys):
    kinds = sorted({"train" if p in TRAINS else "wagon" for p in (*inputs, *outputs)})
    one, other = (f"{draw.choice([*kinds, 'wagon'])}.{draw.choice('xy')}" for _ in range(2))
    if inputs and draw.random() < 0.6:
        value = draw.choice([*VALUES, "mixed"])
        listed = {draw.choice("xy"): draw.sample(VALUES, 2)}
        keys["when"] = draw.choice([listed, f"{one} == '{value}'", f"{one} != '{value}'"])
    if draw.random() < 0.25:
        keys["set"] = {one: draw.choice(["A", "1", other, f"if({other} == A, B, {one})"])}
    return inputs, outputs, keys


def random_nets(seeds):
    for seed in seeds:
        draw = random.Random(seed)
        declared = [
            {n: draw.choice([None, "A", VALUES]) for n in "xy" if draw.random() < 0.7} for _ in "wt"
        ]
        sizes = draw.choice([1, [1, 2], [0, 2]])
        kinds = [Kind("wagon", None, None, declared[0]), Kind("train", "wagon", sizes, declared[1])]
        places = [Place(p, 0, 5, "wagon", listed=rows(draw)) for p in WAGONS]
        for name in TRAINS:
            listed = [ListedToken(own, rows(draw)) for own in rows(draw)[1:]]
            places.append(Place(name, 0, 3, "train", listed=listed))
        parts = [source(draw), *(handling(draw) for _ in range(draw.randint(2, 6)))]
        with suppress(petri.InputError):
            steps = []
            for number, part in enumerate(parts):
                inputs, outputs, keys = marked(draw, *part)
                steps.append(Transition(f"s{number}", inputs, outputs, duration=1, **keys))
            yield Net(f"n{seed}", places, steps, kinds=kinds, time_unit="min")


def delivered(net):
    """Each value that a run brought to a place: the place, the kind, the attribute, the value."""
    trace = petri.simulate(net, until=120, replications=1, trace=True, workers=1).trace
    for kind, record, target in set(trace.tokens[["kind", "record", "target"]].tolist()):
        for name in "xy" if target >= 0 else ():
            text = trace.attributes[record].get(name)
            value = ABSENT if text is None else as_value(text)
            yield trace.place_names[target], (trace.kind_names[kind], name), value


def test_every_value_in_a_run_was_foreseen(seeds=range(300)):
    seen = Counter()
    for net in random_nets(seeds):
        attributes = Attributes(net._cargo)
        tests = (
            x for t in net.transitions.values() for p in t.inputs for x in net._cargo.tests_on(t, p)
        )
        asked = {name for test in tests for _, name in test.variables}
        for place, variable, value in delivered(net):
            if variable[1] in asked:
                foreseen = attributes.at(place, variable)
                assert value in foreseen or None in foreseen, (net.name, place, variable, value)
                seen[value if None not in foreseen else None] += 1
    assert seen.keys() >= {ABSENT, "mixed", "A", 1} and seen[None] < seen.total() / 10


def test_every_stream_from_a_busy_source_flows_or_piles_up(seeds=range(300)):
    """A stream that is fed fills its place, or else passes one of its exits and feeds the next."""
    followed = 0
    for net in random_nets(seeds):
        with suppress(petri.LimitError):
            sources, streams = Timed(Written(net)).workings.streams
            if not sources:
                continue
            run = petri.simulate(net, until=4000, warmup=1000, replications=1, workers=1)
            busy = {name for name, t in run.transitions.items() if t.firings.mean > 0}
            fed = set(range(len(streams)))
            for _ in streams:
                fed = {
                    number
                    for number in fed
                    for step, onward in streams[number].exits
                    if step in busy and (onward is None or fed.intersection(onward))
                }
            for step, targets in sources:
                if run.transitions[step].firings.mean > 400 and not run.stops:
                    assert fed.intersection(targets), (net.name, step)
                    followed += 1
    assert followed > 20


def with_lists_only(net):
    """The net without its source, and with four wagons that have both attributes."""
    draw = random.Random(net.name)
    wagons = [{name: draw.choice(VALUES) for name in "xy"} for _ in range(4)]
    places = [
        replace(p, tokens=0, listed=wagons if p.name == "w0" else ()) for p in net.places.values()
    ]
    return Net(net.name, places, [*net.transitions.values()][1:], kinds=net.kinds, time_unit="min")


def test_no_step_fires_more_often_than_its_listed_tokens_allow(seeds=range(300)):
    spare = Counter()
    nets = list(random_nets(seeds))
    for net in list(nets):
        with suppress(petri.InputError):
            nets.append(with_lists_only(net))
    for net in nets:
        listed = Listed(Written(net))
        run = petri.simulate(net, until=200, replications=1, workers=1)
        for name, step in net.transitions.items():
            for place in step.inputs:
                most = listed.most_firings(step, place)
                if most:
                    spare[most - run.transitions[name].firings.mean] += 1
                assert most is None or run.transitions[name].firings.mean <= most, (net.name, name)
    assert spare[0] >= 2
