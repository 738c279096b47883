"""The four questions that can be put to a net, from the model to the result."""

from __future__ import annotations

from collections.abc import Sequence

from petri._support.errors import InputError, LimitError, suggest
from petri._support.garbage import seldom_collected
from petri.model.net import PROPERTY_NAMES, Net
from petri.model.questions import Question, parse_question
from petri.model.trains.unfolding import unfold
from petri.model.workings.untimed import untimed
from petri.model.workings.written import Written
from petri.properties import portfolio
from petri.properties.algebra.semiflows.listing import MOST_LISTED, minimal_semiflows
from petri.properties.algebra.semiflows.system import System
from petri.properties.asking import wording
from petri.properties.asking.answers import (
    CheckResult,
    InvariantsResult,
    ReachResult,
    StatesResult,
)
from petri.properties.asking.cases import Case, reachability, verdict_of
from petri.properties.asking.timing import Timing
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.evidence import Verdict, named
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.inquiry.turns import Entry

_OPTIONAL = ("reversible", "persistent")
#: Trains of many sizes make up rounds of work in ever so many ways.
_MOST_OF_SIZES = 20_000
#: The share of the time limit that is left when it is late.
_LATE = 0.25
_SMALL_GRAPH = portfolio.SMALL_GRAPH._replace(share=0.25, growth=0.01)
_ENGINES = {
    "auto": (_SMALL_GRAPH, portfolio.EXPLICIT._replace(growth=0.15), portfolio.SYMBOLIC),
    "explicit": (_SMALL_GRAPH, portfolio.EXPLICIT),
    "symbolic": (portfolio.GROWTH, portfolio.SYMBOLIC),
}


def decide(net: Net, names: Sequence[str], budget: Budget) -> dict[str, Verdict]:
    """Some properties. The cheap methods go first in a fixed order, so the evidence repeats."""
    written = Written(net)
    case = Case(untimed(written), Budget(budget.seconds / 4), names, written=written)
    portfolio.run(case.inquiry, [Entry((*portfolio.STRUCTURE.methods, *portfolio.WALKS.methods))])
    case.inquiry.budget = budget
    case.run()
    return {name: case.verdict(name) for name in names}


@seldom_collected()
def check(net: Net, budget: Budget) -> CheckResult:
    """Every property, and every place's bound."""
    timing = Timing(written := Written(net), budget)
    case = Case(untimed(written), budget, [*PROPERTY_NAMES, "bounds"], written=written)
    due = ["jam", "bounded", "deadlock"]

    def meanwhile() -> None:
        """Prove things in time before the other questions have used up the limit."""
        is_late = budget.left < _LATE * budget.seconds
        for name in [name for name in due if name in case.inquiry.verdicts]:
            if name == "jam" or is_late:
                due.remove(name)
                timing.of_property(name, case.verdict(name))

    case.run([name for name in _OPTIONAL if name not in net.expect], meanwhile)
    bounds = {name: timing.of_bound(name, case.bound(name)) for name in net.places}
    verdicts = {name: timing.of_property(name, case.verdict(name)) for name in PROPERTY_NAMES}
    return CheckResult(net, verdicts, bounds)


@seldom_collected()
def reach(net: Net, condition: str, budget: Budget) -> ReachResult:
    """Can a marking that meets the condition be reached?"""
    question = parse_question(condition, net)
    verdict = Timing(Written(net), budget).of_question(question, reachable(net, question, budget))
    return ReachResult(net, condition, **verdict.to_dict())


def reachable(net: Net, question: Question, budget: Budget) -> Verdict:
    """The same for a condition that is parsed already, and for the untimed net alone."""
    written = Written(net)
    return reachability(untimed(written), written.question(question), budget)


@seldom_collected()
def states(net: Net, engine: str, budget: Budget) -> StatesResult:
    """Count the markings."""
    if engine not in _ENGINES:
        raise InputError(
            f"the engine must be one of {', '.join(_ENGINES)}.{suggest(engine, _ENGINES)}"
        )
    inquiry = Inquiry(IndexedNet.of(unfold(net).net), budget, {}, ["census", "bounded"])
    engines = _ENGINES[engine if net.places else "explicit"]
    portfolio.run(inquiry, (portfolio.STRUCTURE, *engines))
    bounded = verdict_of(inquiry, "bounded")
    if inquiry.census:
        return StatesResult(net, *inquiry.census, bounded=True, complete=True)
    if bounded.verdict is False:
        note = f"It is infinite: {wording.summary('bounded', bounded.evidence, net)}."
        return StatesResult(net, bounded.method, bounded=False, complete=True, note=note)
    note = f"The count is unfinished: {' Also, '.join(dict.fromkeys(inquiry.limits))}"
    return StatesResult(net, bounded=bounded.verdict, note=f"{note} petri check needs no count.")


def invariants(net: Net, budget: Budget, most: int = MOST_LISTED) -> InvariantsResult:
    """List the minimal invariants, shortest first. Each side gets its part of the time."""
    indexed, written = IndexedNet.of(unfold(net).net), Written(net)
    basis = _basis(indexed, budget.part(1 / 4))
    most = most if net.is_plain else min(most, _MOST_OF_SIZES)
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
    laws, basis = [*map(written.folded, lists[0])], basis and [*map(written.folded, basis)]
    return InvariantsResult(net, laws, lists[1], whole[0], whole[1], covered[0], covered[1], basis)


def _basis(net: IndexedNet, budget: Budget) -> list[dict[str, int]] | None:
    try:
        laws = System(net.changes, budget).kernel()
    except LimitError:
        return None
    laws = [{p: w if law[min(law)] > 0 else -w for p, w in law.items()} for law in laws]
    return [named(net.places, law) for law in sorted(laws, key=lambda law: (len(law), sorted(law)))]
