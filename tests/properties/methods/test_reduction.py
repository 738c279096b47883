"""Reduced nets, stubborn sets and pairs of places, against a plain listing of the original net."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from benchmarks.families import from_rules
from petri import Net, Place, Transition
from petri.model.questions import parse_question
from petri.model.workings.steps import Workings
from petri.properties import portfolio
from petri.properties.checker.pairs import Pairs
from petri.properties.checker.reaching import Reaching
from petri.properties.checker.rules import RejectedError
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import numbered
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from tests.random_nets import random_net, random_question


def stretched(seed):
    """A bounded random net with some steps cut in two, so that there is something to merge."""
    net, draw = random_net(seed, bounded=True), random.Random(seed)
    places, transitions = list(net.places.values()), []
    for t in net.transitions.values():
        if draw.random() < 0.4 or not t.inputs:
            transitions.append(t)
            continue
        middle = {f"in_{t.name}": 1}
        twin = {f"by_{t.name}": 1} if draw.random() < 0.2 else {}
        places += map(Place, middle | twin)
        transitions.append(replace(t, outputs=middle | twin))
        for end in range(draw.choice((1, 1, 2))):
            late = {draw.choice(list(net.places)): 1} if draw.random() < 0.3 else {}
            gives = dict(Counter(t.outputs) + Counter(late))
            transitions.append(Transition(f"{t.name}_{end}", middle | twin | late, gives))
    return Net(net.name, places, transitions), net


def asked(net, questions, entries, properties=()):
    indexed = IndexedNet.of(net)
    goals = {name: numbered(question, indexed) for name, question in questions.items()}
    inquiry = Inquiry(indexed, Budget(20), goals, properties)
    for entry in entries:
        steps = portfolio.turns(inquiry, [entry])
        next((_ for _ in steps if not any(map(inquiry.is_open, inquiry.asked))), None)
    return inquiry


@pytest.mark.parametrize("entry", ["REDUCED", "STUBBORN"])
def test_the_answers_are_those_of_the_whole_net(entry, seeds=range(70)):
    rules = Counter()
    for seed in seeds:
        net, plain = stretched(seed)
        texts = ["deadlock", *(random_question(plain, 2 * seed + i) for i in range(2))]
        questions = {text: parse_question(text, net) for text in texts}
        entries = [portfolio.PAIRS] * (seed % 2) + [getattr(portfolio, entry)]
        inquiry, checker = asked(net, questions, entries), Reaching(Workings.of(net))
        markings = checker.listing().markings
        for text, question in questions.items():
            found = inquiry.verdicts[text]
            assert found.verdict == any(checker.meets(question, m) for m in markings), (seed, text)
            checker.reachability(question, found.verdict, found.evidence)
            rules.update(rule[0] for rule in found.evidence.get("rules", ()))
    assert entry == "STUBBORN" or rules.keys() == {"tidy", "twin", "hasten", "delay"}


def test_liveness_survives_reduction(seeds=range(50)):
    verdicts = Counter()
    for seed in seeds:
        net = stretched(seed)[0]
        found = asked(net, {}, [portfolio.REDUCED], ["live"]).value("live")
        assert found in (None, Reaching(Workings.of(net)).listing().verdict("live")), seed
        verdicts[found] += 1
    assert min(verdicts[True], verdicts[False]) >= 2


def test_both_workings_of_the_pairs_agree_and_miss_none(seeds=range(100)):
    for seed in seeds:
        net = stretched(seed)[0]
        inquiry, checker = asked(net, {}, [portfolio.PAIRS], ["census"]), Reaching(Workings.of(net))
        own, names = Pairs(checker.rules), inquiry.net.places
        order = [own.number[name] for name in names]
        places = range(len(names))
        rows = [[bool(inquiry.pairs.beside(p) >> q & 1) for q in places] for p in places]
        assert rows == own.together[order][:, order].tolist(), seed
        assert {inquiry.net.transitions[t] for t in inquiry.dead} == own.dead
        for marking in checker.listing().markings:
            held = [(p, marking[name]) for p, name in enumerate(names) if marking[name]]
            assert all(rows[p][q] for p, n in held for q, _ in held if p != q or n > 1), seed


def test_a_reduced_net_gives_its_witness_in_the_original_names():
    net = from_rules("line", {"a": 2}, ["a -> b", "b -> c", "c -> d", "d d -> e"])
    found = asked(net, {"stop": ("deadlock",)}, [portfolio.REDUCED]).verdicts["stop"]
    assert "reduced" in found.method
    assert found.evidence["sequence"] == ["t0", "t1", "t2", "t0", "t1", "t2", "t3"]


def test_no_rule_lets_the_checker_accept_what_is_false():
    """Whatever rules are claimed, a goal that can be reached is never confirmed as unreachable."""
    tried = 0
    for seed in range(60):
        (net, plain), draw = stretched(seed), random.Random(seed)
        checker, places = Reaching(Workings.of(net)), list(net.places)
        question = parse_question(random_question(plain, seed), net)
        if not any(checker.meets(question, marking) for marking in checker.listing().markings):
            continue
        for _ in range(6):
            a, b = draw.sample(places, 2)
            rules = [["tidy"], draw.choice([["twin", a, b], ["hasten", a], ["delay", a]]), ["tidy"]]
            because = {"kind": "exhaustive", "states": None}
            proof = {"lemmas": [{"kind": "pairs"}], "folded": True, "rules": rules}
            with pytest.raises((RejectedError, KeyError)):
                checker.reachability(
                    question, False, {"kind": "reduced", "because": because} | proof
                )
            tried += 1
    assert tried > 100
