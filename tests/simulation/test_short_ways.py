"""The kernel's short ways give what the long ones give. A traced firing goes the long way."""

import random

import petri
from petri import Net, Place, Transition
from petri.model.nodes import Dwell
from petri.model.trains.arcs import Arc
from petri.model.trains.kinds import Kind
from petri.simulation.layout.arrays import layout_of

ODDITIES = [{}, {}, {}, {"reads": {"flag": 1}}, {"closed": ["00:30-01:00"]}, {"duration": 1}]


def sorting(seed, dwell=()):
    """Wagons roll onto tracks, with ties between the ways that they can go on."""
    draw = random.Random(seed)
    names, wait = draw.choice(["abc", "1234"]), draw.choice([None, 0, 3])
    places = [
        Place("humped", holds="wagon", capacity=draw.choice([None, 30])),
        Place("gone", holds="wagon"),
        Place("flag", 1),
    ]
    steps = [
        Transition("come", {}, {"humped": draw.randint(4, 15)}, rate=10),
        Transition("tick", {"flag": 1}, {"flag": 1}, duration=draw.choice([1, "exponential(3)"])),
    ]
    for name in names:
        track, room, size = f"track_{name}", f"room_{name}", draw.randint(2, 6)
        places += [Place(track, holds="wagon", capacity=draw.choice([None, 12])), Place(room, 14)]
        for way in range(draw.choice([1, 1, 1, 2])):
            needs = {"humped": Arc(after=wait if draw.random() < 0.9 else 1), room: 1}
            more = {"when": {"to": name}, "weight": draw.choice([1, 3]), **draw.choice(ODDITIES)}
            steps.append(Transition(f"roll_{name}{way}", needs, {track: 1}, **more))
        for way in range(draw.choice([1, 2])):
            taken, moved = draw.choice([(size, size), (Arc(max=size, timeout=9), "wagon.count")])
            given, duration = {"gone": moved, room: moved}, draw.choice([0, 2])
            steps.append(Transition(f"form_{name}{way}", {track: taken}, given, duration=duration))
    rolls = tuple(f"roll_{name}0" for name in names)
    forms = tuple(f"form_{name}0" for name in names)
    spans = {"before": ((), rolls), "after": (rolls, ()), "between": (rolls, forms)}
    measures = [Dwell(f"{key}{n}", "wagon", *spans[key]) for key in spans for n in dwell or [""]]
    kinds = [Kind("wagon", attributes={"to": list(names)})]
    return Net("sorting", places, steps, time_unit="min", dwell=measures, kinds=kinds)


def test_relays_give_the_same_figures_as_whole_firings():
    routed = 0
    for seed in range(40):
        net = sorting(seed)
        short, long = (
            petri.simulate(net, until=300, replications=1, seed=seed, trace=trace)._samples
            for trace in (False, True)
        )
        for name in ("runs", "places", "transitions", "dwell", "flows", "readings"):
            assert repr(getattr(short, name).tolist()) == repr(getattr(long, name).tolist()), seed
        routed += layout_of(net).arrays["stores"]["routes"].any()
    assert routed > 20


def test_clocks_beyond_those_that_need_no_cell_read_the_same():
    for seed in range(3):
        one = petri.simulate(sorting(seed), until=300, warmup=50, replications=2)
        many = petri.simulate(sorting(seed, range(40)), until=300, warmup=50, replications=2)
        for key in ("before", "after", "between"):
            assert one.dwell[key].count.mean > 0
            for n in range(40):
                assert many.dwell[f"{key}{n}"].to_dict() == one.dwell[key].to_dict()
