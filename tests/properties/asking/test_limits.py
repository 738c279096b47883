"""Nets that no method finishes do not keep a command past its time limit."""

import random
import time

import pytest

import petri
from benchmarks.families import from_rules
from benchmarks.wide import GRACE
from petri._support import clock
from tests.random_nets import random_automata

LIMIT = 1.5


def weighted(size):
    """Its linear programs and invariants have huge numbers."""
    draw, names = random.Random(0), [f"p{i}" for i in range(size)]

    def arcs():
        return {name: draw.randint(1, 9) for name in draw.sample(names, 3)}

    places = [petri.Place(name, draw.randint(0, 1000)) for name in names]
    return petri.Net("weighted", places, [petri.Transition(n + "t", arcs(), arcs()) for n in names])


def stuck(size):
    """Many steps wait at its deadlock, each for places that many others could fill."""
    draw, names = random.Random(0), [f"p{i}" for i in range(150)]
    sides = [[" ".join(draw.sample(names, count)) for count in (5, 4)] for _ in range(size)]
    rules = ["work " * (i < 190) + " -> ".join(both) for i, both in enumerate(sides)]
    return from_rules("stuck", {"work": 1}, rules)


NETS = {
    "tangled": lambda: random_automata(0, size=150, steps=2500),
    "huge": lambda: random_automata(0, size=1500, steps=12_000),
    "weighted": lambda: weighted(1200),
}


@pytest.mark.parametrize("name", NETS)
def test_a_check_that_cannot_finish_ends_in_time(name):
    """The work of this thread is measured, less any compiling, so a busy machine cannot fail it."""
    net = NETS[name]()
    began = time.thread_time(), clock.now()
    result = petri.check(net, time_limit=LIMIT)
    document = result.to_dict()
    assert min(time.thread_time() - began[0], clock.now() - began[1]) < LIMIT + GRACE
    reasons = [found["evidence"].get("reason", "") for found in document["properties"].values()]
    assert any("time limit" in reason for reason in reasons)


def test_the_report_of_a_tangled_jam_is_written_in_time():
    result = petri.check(stuck(3000), time_limit=LIMIT)
    began = time.thread_time()
    assert len(result.to_dict()["waiting"]) == 190
    assert time.thread_time() - began < GRACE
