"""Decision diagrams with many transitions that begin alike, and the orders of their variables."""

import random

import numpy as np
import pytest

import petri
from benchmarks.families import from_rules, kanban
from petri.properties.compiled import diagrams
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.spaces.symbolic import layers
from petri.properties.methods.spaces.symbolic.forest import Forest
from petri.properties.methods.spaces.symbolic.order import candidates
from petri.properties.methods.spaces.symbolic.rehearsal import rehearsed
from petri.properties.methods.spaces.symbolic.variables import Variables, choices
from tests.random_nets import random_automata


def finished(work):
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value


@pytest.mark.parametrize("grouped", [True, False])
def test_any_order_gives_the_markings_and_edges_of_a_plain_search(grouped, monkeypatch):
    monkeypatch.setattr(layers, "_MOST_CELLS", 100)
    for seed in range(25):
        written = random_automata(seed, size=6, steps=70)
        net, plain = IndexedNet.of(written), petri.states(written, engine="explicit")
        alone = Variables(net, [[place] for place in range(len(net.places))], [], ())
        variables = next(finished(choices(Inquiry(net, Budget())))) if grouped else alone
        size = len(variables.members)
        forest = Forest(variables, random.Random(seed).sample(range(size), size), 2**30)
        reachable = finished(
            forest.apply(diagrams.FORWARD, forest.single(net.initial), diagrams.RAW)
        )
        finished((laid := layers.Layers(forest)).lay_out(reachable))
        edges = sum(finished(laid.counts([guard for guard, _ in variables.rules])))
        assert (laid.members, edges) == (plain.states, plain.edges), seed
        assert forest.largest() == plain.states  # no set on the way has more


def test_the_places_of_a_shuffled_chain_are_put_nearly_in_a_row():
    names = [f"p{number}" for number in random.Random(0).sample(range(300), 300)]
    rules = [f"{names[i]} -> {names[i + 1]}" for i in range(299)]
    net = IndexedNet.of(from_rules("chain", {names[0]: 2}, rules))
    order = next(filter(None, candidates(Variables(net, [[p] for p in range(300)], [], ()))))
    assert sorted(order) == list(range(300))
    spots = np.argsort(order)[[net.place_number[name] for name in names]]
    assert np.abs(np.diff(spots)).sum() < 2 * 299  # 299 is the least, and chance gives 30,000


def test_a_rehearsal_tells_a_good_order_of_the_kanban_cells_from_bad_ones():
    net = IndexedNet.of(kanban(200))
    variables = Variables(net, [[place] for place in range(len(net.places))], [], ())
    by_cell = sorted(range(len(net.places)), key=lambda place: net.places[place][::-1])
    by_stage = list(range(len(net.places)))  # it tears each cell's invariant apart
    orders = [(variables, order) for order in (by_stage, by_cell, by_stage[::-1])]
    assert finished(rehearsed(orders, 2**30))[1] == by_cell
