"""Every method, alone, against the others, the independent checker and SNAKES."""

from collections import deque
from itertools import islice

import numpy as np
import pytest
from snakes.nets import StateGraph

import petri
from petri.model.questions import parse_question, standstill
from petri.model.workings.steps import Workings
from petri.properties import portfolio
from petri.properties.checker.claims import Claims
from petri.properties.checker.listing import Listing
from petri.properties.checker.rules import Rules
from petri.properties.inquiry import turns
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import numbered
from petri.properties.inquiry.consequences import draw_consequences
from petri.properties.inquiry.findings import BEHAVIOUR, Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from tests.random_nets import random_net, random_question

COVERAGE = ("covered_by_p_invariants", "covered_by_t_invariants", "structurally_bounded")
EXHAUSTIVE = (portfolio.SMALL_GRAPH, portfolio.EXPLICIT, portfolio.SYMBOLIC)


def alone(net, questions, entries, steps=60):
    indexed = IndexedNet.of(net)
    goals = {name: numbered(question, indexed) for name, question in questions.items()}
    inquiry = Inquiry(indexed, Budget(20), goals, [*BEHAVIOUR, *COVERAGE, "bounds", "census"])
    for entry in entries:
        chain = turns._chain(inquiry, entry.methods)
        deque(islice(chain, None if entry in EXHAUSTIVE and steps > 100 else steps), 0)
        chain.close()
        draw_consequences(inquiry)
    return inquiry


def in_turn(entries, seed):
    """The methods that never give up are slow here, and get every eighth net."""
    endless = (
        portfolio.AIMED,
        portfolio.LOSSES,
        portfolio.REDUCED,
        *portfolio.DEAD_TRANSITIONS[1:],
    )
    return [entry for entry in entries if entry not in endless or seed % 8 == 0]


def questions_for(net, seed):
    asked = {f"q{i}": parse_question(random_question(net, 3 * seed + i), net) for i in range(3)}
    return asked | {"deadlock": ("deadlock",), "stopped": standstill(net.pending)}


@pytest.mark.parametrize("block", range(6))
def test_each_method_agrees_with_a_plain_listing(block):
    answered = set()
    for seed in range(25 * block, 25 * block + 25):
        net = random_net(seed, bounded=True)
        listing, questions = Listing(Rules(net)), questions_for(net, seed)
        truth = {name: listing.verdict(name) for name in BEHAVIOUR} | {
            name: any(listing.rules.holds(question, m) for m in listing.markings)
            for name, question in questions.items()
        }
        peaks = [max(m[place] for m in listing.markings) for place in sorted(net.places)]
        for entry in in_turn(portfolio.ALL, seed):
            whole = entry in EXHAUSTIVE
            before = () if whole else (portfolio.STRUCTURE, portfolio.PAIRS)[: 1 + seed % 2]
            inquiry = alone(net, questions, (*before, entry), 1000 if whole else 60)
            for name in truth.keys() & inquiry.verdicts.keys():
                assert inquiry.value(name) == truth[name], (seed, entry, name)
                answered.add(inquiry.verdicts[name].method)
            for low, peak, high in zip(inquiry.lower, peaks, inquiry.upper, strict=True):
                assert low <= peak and (high is None or peak <= high), (seed, entry)
            if whole:
                assert truth.keys() <= inquiry.verdicts.keys(), (seed, entry)
                assert inquiry.census[1:] == (
                    len(listing.markings),
                    sum(map(len, listing.edges)),
                    max(peaks),
                    max(sum(m.values()) for m in listing.markings),
                )
    assert len(answered) >= 7


@pytest.mark.parametrize("block", range(4))
def test_methods_agree_on_nets_that_may_be_unbounded(block):
    """`Inquiry.settle` fails on a disagreement, and the checker on bad evidence."""
    unbounded = 0
    cheap = [e for e in portfolio.ALL if e not in (portfolio.EXPLICIT, portfolio.SYMBOLIC)]
    for seed in range(1000 + 30 * block, 1030 + 30 * block):
        net = random_net(seed)
        questions, seen = questions_for(net, seed), {}
        for entry in in_turn(cheap, seed):
            inquiry = alone(
                net, questions, (portfolio.PAIRS, portfolio.STRUCTURE, entry)[seed % 2 :], 25
            )
            for name, found in inquiry.verdicts.items():
                assert seen.setdefault(name, found.verdict) == found.verdict, (seed, entry, name)
                search = found.evidence.get("because", found.evidence)["kind"] == "exhaustive"
                if name in questions and not search and found.evidence["kind"] != "consequence":
                    claims = Claims(Workings.of(net), {})
                    claims.reachability(questions[name], found.verdict, found.evidence)
        unbounded += seen.get("bounded") is False
    assert unbounded >= 3


@pytest.mark.parametrize("block", range(4))
def test_all_evidence_passes_the_checker(block):
    for seed in range(2000 + 20 * block, 2020 + 20 * block):
        net = random_net(seed)
        verdict = petri.verify(net, petri.check(net, time_limit=0.25), time_limit=1)
        assert verdict.valid is not False, (seed, verdict.to_dict())


@pytest.mark.parametrize("engine", ["explicit", "symbolic"])
def test_state_graphs_equal_those_of_snakes(engine):
    for seed in range(60):
        net = random_net(seed, bounded=True)
        graph = StateGraph(petri.to_snakes(net))
        graph.build()
        edges = sum(len({t.name for _, t, _ in graph.successors(s)}) for s in graph)
        ours = petri.states(net, engine=engine)
        assert (ours.states, ours.edges) == (len(graph), edges), seed


def test_every_invariant_satisfies_its_equation():
    total = 0
    for seed in range(150):
        net = random_net(seed)
        matrix, found = petri.incidence_matrix(net), petri.invariants(net)
        for weights in found.p_invariants:
            assert not (np.array([weights.get(p, 0) for p in net.places]) @ matrix).any()
        for weights in found.t_invariants:
            assert not (matrix @ np.array([weights.get(t, 0) for t in net.transitions])).any()
        total += len(found.p_invariants) + len(found.t_invariants)
        inquiry = alone(net, {}, (portfolio.STRUCTURE,))
        assert found.covered_by_p_invariants == inquiry.value("covered_by_p_invariants")
        assert found.covered_by_t_invariants == inquiry.value("covered_by_t_invariants")
    assert total > 200
