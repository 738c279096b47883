"""The four questions that can be put to a net, from the model to the result."""

from __future__ import annotations

from collections.abc import Sequence

from petri._support.errors import InputError, suggest
from petri.model.net import PROPERTY_NAMES, Net
from petri.model.questions import Question, jam_question, parse_question
from petri.properties import portfolio
from petri.properties.algebra.semiflows.listing import MOST_LISTED, minimal_semiflows
from petri.properties.asking import wording
from petri.properties.asking.answers import (
    Bound,
    CheckResult,
    InvariantsResult,
    ReachResult,
    StatesResult,
)
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import Deadlock, numbered
from petri.properties.inquiry.evidence import Verdict, named
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.structural.classes import structural_verdicts

_OPTIONAL = ("reversible", "persistent")
_ENGINES = {
    "auto": (portfolio.SMALL_GRAPH, portfolio.EXPLICIT, portfolio.SYMBOLIC),
    "explicit": (portfolio.SMALL_GRAPH, portfolio.EXPLICIT),
    "symbolic": (portfolio.GROWTH, portfolio.SYMBOLIC),
}


def _verdict(inquiry: Inquiry, name: str) -> Verdict:
    reason = inquiry.limits[-1] if inquiry.limits else "no method can decide this for this net."
    return inquiry.verdicts.get(name) or Verdict(
        None, "none", {"kind": "unknown", "reason": reason}
    )


def _inquiry(net: Net, names: Sequence[str], budget: Budget) -> Inquiry:
    indexed = IndexedNet.of(net)
    number = indexed.place_number
    inhibitors = [
        (number[place], t)
        for t, name in enumerate(indexed.transitions)
        for place in net.transitions[name].inhibits
    ]
    goals = {"deadlock": Deadlock(), "jam": numbered(jam_question(net), indexed)}
    inquiry = Inquiry(indexed, budget, {k: goals[k] for k in goals if k in names}, names)
    inquiry.verdicts |= structural_verdicts(indexed, inhibitors)
    return inquiry


def decide(net: Net, names: Sequence[str], budget: Budget) -> dict[str, Verdict]:
    """Some properties. The cheap methods go first in a fixed order, so the evidence repeats."""
    inquiry = _inquiry(net, names, Budget(budget.seconds / 4))
    portfolio.run(
        inquiry, [portfolio.Entry((*portfolio.STRUCTURE.methods, *portfolio.WALKS.methods))]
    )
    inquiry.budget = budget
    portfolio.run(inquiry)
    return {name: _verdict(inquiry, name) for name in names}


def check(net: Net, budget: Budget) -> CheckResult:
    """Every property, and every place's bound."""
    inquiry = _inquiry(net, [*PROPERTY_NAMES, "bounds"], budget)
    portfolio.run(inquiry, optional=[name for name in _OPTIONAL if name not in net.expect])
    bounds = {}
    for name in net.places:
        p = inquiry.net.place_number[name]
        method, proof = inquiry.bound_proofs.get(p, (None, None))
        bounds[name] = Bound(
            inquiry.lower[p], inquiry.upper[p], p in inquiry.unbounded, method, proof
        )
    return CheckResult(net, {name: _verdict(inquiry, name) for name in PROPERTY_NAMES}, bounds)


def reach(net: Net, condition: str, budget: Budget) -> ReachResult:
    """Can a marking that meets the condition be reached?"""
    verdict = reachable(net, parse_question(condition, net), budget)
    return ReachResult(net, condition, **verdict.to_dict())


def reachable(net: Net, question: Question, budget: Budget) -> Verdict:
    """The same for a condition that is parsed already."""
    indexed = IndexedNet.of(net)
    inquiry = Inquiry(indexed, budget, {"goal": numbered(question, indexed)})
    portfolio.run(inquiry)
    return _verdict(inquiry, "goal")


def states(net: Net, engine: str, budget: Budget) -> StatesResult:
    """Count the markings."""
    if engine not in _ENGINES:
        raise InputError(
            f"the engine must be one of {', '.join(_ENGINES)}.{suggest(engine, _ENGINES)}"
        )
    inquiry = Inquiry(IndexedNet.of(net), budget, {}, ["census", "bounded"])
    engines = _ENGINES[engine if net.places else "explicit"]
    portfolio.run(inquiry, (portfolio.STRUCTURE, *engines))
    bounded = _verdict(inquiry, "bounded")
    if inquiry.census:
        return StatesResult(net, *inquiry.census, bounded=True, complete=True)
    if bounded.verdict is False:
        note = f"It is infinite: {wording.summary('bounded', bounded.evidence)}."
        return StatesResult(net, bounded.method, bounded=False, complete=True, note=note)
    note = f"The count is unfinished: {' Also, '.join(dict.fromkeys(inquiry.limits))}"
    return StatesResult(net, bounded=bounded.verdict, note=f"{note} petri check needs no count.")


def invariants(net: Net, budget: Budget, most: int = MOST_LISTED) -> InvariantsResult:
    """List the minimal invariants, shortest first. Each side gets its part of the time."""
    indexed = IndexedNet.of(net)
    lists, whole, covered = [], [], []
    sides: Sequence = (
        ("p", indexed.changes, indexed.places),
        ("t", indexed.effect, indexed.transitions),
    )
    for side, rows, names in sides:
        share = Budget(0.01 + budget.left * (0.45 if side == "p" else 0.8), budget.memory)
        flows, complete = minimal_semiflows(rows, share, most)
        flows.sort(key=lambda flow: (len(flow), sorted(flow)))
        covers: bool | None = len(set().union(*flows)) == len(rows)
        if not complete and not covers:
            inquiry = Inquiry(
                indexed, Budget(1 + budget.left), {}, [f"covered_by_{side}_invariants"]
            )
            portfolio.run(inquiry, (portfolio.COVERAGE,))
            covers = inquiry.value(f"covered_by_{side}_invariants")
        lists.append([named(names, flow) for flow in flows])
        whole.append(complete)
        covered.append(covers)
    return InvariantsResult(net, lists[0], lists[1], whole[0], whole[1], covered[0], covered[1])
