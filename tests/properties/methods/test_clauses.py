"""The compiled search over clauses, against brute force and the independent checker."""

import copy
import itertools
import random
from collections import Counter, deque

import numpy as np
import pytest

from benchmarks.families import from_rules
from petri.model.workings.steps import Workings
from petri.properties import portfolio
from petri.properties.checker.reaching import Reaching
from petri.properties.checker.rules import RejectedError, weigh
from petri.properties.checker.steps import _propagates
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import numbered
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.equation.boolean import BooleanRefuter
from petri.properties.methods.equation.clauses import derivation
from petri.properties.methods.equation.solver import Solver
from tests.random_nets import random_automata, random_net


def decided(clauses, variables):
    """A model, or else None after following the refutation. The clauses come in two lots."""
    solver, met = Solver([], np.zeros((0, 0), np.int64), 2**30), None
    for lot in (clauses[::2], clauses[1::2]):
        for clause in lot:
            solver.add(clause, {"by": "test"})
        while not solver.is_refuted and (met := solver.run(variables)) is None:
            pass
    if not solver.is_refuted:
        return met
    given, steps = set(map(frozenset, clauses)), derivation(solver.refutation())
    for step in steps:
        premises = [used.literals for used in step.uses]
        assert (
            frozenset(step.literals) in given
            if step.reason
            else _propagates(step.literals, premises)
        )
    assert not steps[-1].literals
    return None


def test_random_clauses_are_decided_as_by_brute_force():
    table, outcomes = np.array(list(itertools.product((False, True), repeat=11))), Counter()
    for seed in range(150):
        draw = random.Random(seed)
        clauses = [
            [
                v * draw.choice((1, -1))
                for v in draw.choices(range(1, 12), k=draw.choice((2, 3, 3, 5)))
            ]
            for _ in range(draw.randint(25, 55))
        ]
        rows = [np.any([table[:, abs(x) - 1] == (x > 0) for x in c], axis=0) for c in clauses]
        met = decided(clauses, 11)
        assert (met is not None) == np.all(rows, axis=0).any(), seed
        assert met is None or all(met[clause].any() for clause in clauses), seed
        outcomes[met is None] += 1
    assert min(outcomes[True], outcomes[False]) > 30


def test_seven_pigeons_do_not_fit_into_six_holes():
    seats = np.arange(1, 43).reshape(7, 6)
    apart = [[-a, -b] for hole in seats.T.tolist() for a, b in itertools.combinations(hole, 2)]
    assert decided(seats.tolist() + apart, 42) is None
    assert decided(seats.tolist()[1:] + apart, 42) is not None


def nested_question(net, draw, depth):
    if depth:
        parts = (nested_question(net, draw, depth - draw.randint(1, depth)) for _ in range(3))
        whole = draw.choice(("and", "and", "or")), *parts
        return ("not", whole) if draw.random() < 0.2 else whole
    if draw.random() < 0.7:
        return "enabled", draw.choice(list(net.transitions))
    weights = {place: draw.choice((1, -1, -1, 2)) for place in draw.sample(list(net.places), 2)}
    return ("at_most", weights, draw.randint(-2, 1)) if draw.random() < 0.9 else ("deadlock",)


def refutation(net, question, with_pairs=True):
    inquiry = Inquiry(IndexedNet.of(net), Budget(20), {}, ["census"])
    portfolio.run(inquiry, [portfolio.PAIRS] * with_pairs)
    refuter = BooleanRefuter(inquiry)
    deque(refuter.requiring(numbered(question, inquiry.net)), 0)
    deque(refuter.attempts(), 0)
    return refuter.proof()


def test_only_what_no_marking_meets_is_refuted_and_the_checker_follows():
    reasons, missed = Counter(), 0
    for seed in range(90):
        net = random_automata(seed) if seed % 3 else random_net(seed, bounded=True)
        checker, draw = Reaching(Workings.of(net)), random.Random(seed)
        for question in (("deadlock",), *(nested_question(net, draw, 3) for _ in range(2))):
            is_met = any(checker.meets(question, m) for m in checker.listing().markings)
            if proof := refutation(net, question, with_pairs=seed % 4 > 0):
                assert not is_met, seed
                checker.reachability(question, False, proof)
                reasons.update({step["by"] for step in proof["steps"]})
            missed += not (proof or is_met)
    assert reasons.keys() >= {"definition", "apart", "trap", "pairs", "weights", "range"}
    assert missed < reasons["steps"] / 5


def test_no_definition_or_lemma_can_be_changed():
    rules = [f"idle{i} key -> busy{i}" for i in "abc"]
    rules += [f"busy{i} -> idle{i} key" for i in "abc"]
    net = from_rules("lock", {"key": 1, "idlea": 1, "idleb": 1, "idlec": 1}, rules)
    twos = itertools.combinations([("enabled", leave) for leave in ("t3", "t4", "t5")], 2)
    question = ("or", ("deadlock",), *(("and", *two) for two in twos))
    checker, proof = Reaching(Workings.of(net)), refutation(net, question)
    checker.reachability(question, False, proof)
    assert {"definition", "apart", "trap"} <= {step["by"] for step in proof["steps"]}
    forgeries = []
    for i, step in enumerate(proof["steps"]):
        for k in range(len(step["clause"]) * (step["by"] != "steps")):
            forgeries.append(forged := copy.deepcopy(proof))
            del forged["steps"][i]["clause"][k]
    for i, atom in enumerate(proof["atoms"]):
        for key in atom.keys() & {"all", "any"}:
            for other in ({key: [i + 1]}, {"all" if key == "any" else "any": atom[key]}):
                forgeries.append(forged := copy.deepcopy(proof))
                forged["atoms"][i] = other
    for forged in forgeries:
        with pytest.raises((RejectedError, IndexError)):  # verify calls the second malformed
            checker.reachability(question, False, forged)


def test_pairs_alone_bound_a_count_and_never_too_low():
    proved = 0
    for seed in range(60):
        net, draw = random_automata(seed, steps=8), random.Random(seed)
        weights = {place: -draw.choice((1, 1, 2)) for place in draw.sample(list(net.places), 6)}
        checker, indexed = Reaching(Workings.of(net)), IndexedNet.of(net)
        least = min(weigh(weights, marking) for marking in checker.listing().markings)
        met, unmet = (("at_most", weights, least - beyond) for beyond in (0, 1))
        goals = {"met": numbered(met, indexed), "unmet": numbered(unmet, indexed)}
        portfolio.run(inquiry := Inquiry(indexed, Budget(), goals), [portfolio.PAIRS])
        assert inquiry.is_open("met"), seed
        if found := inquiry.verdicts.get("unmet"):
            checker.reachability(unmet, found.verdict, found.evidence)
            proved += 1
    assert proved > 10
