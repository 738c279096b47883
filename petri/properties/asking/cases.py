"""One plain net put to the methods: the portfolio, and those for jams beside it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import closing
from functools import partial

from petri._support.progress import progress
from petri.model.net import PROPERTY_NAMES
from petri.model.questions import FALSE, TRUE, Question, jam_bounds, mentions, standstill, supposing
from petri.model.workings.steps import Workings
from petri.properties import portfolio
from petri.properties.asking.answers import Bound
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import numbered
from petri.properties.inquiry.evidence import Verdict
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.inquiry.turns import Entry, turns
from petri.properties.methods import deferred
from petri.properties.methods.jams.search import conclude, in_space, search
from petri.properties.methods.jams.stuck import Work
from petri.properties.methods.structural.classes import structural_verdicts

_FOR_LOST_TRANSITIONS = (Entry((deferred.goals,)), portfolio.SMALL_GRAPH)
#: The share of the time limit that is left when it is late.
_LATE = 0.25


def verdict_of(inquiry: Inquiry, name: str) -> Verdict:
    """The verdict, or else why there is none."""
    limited = inquiry.limits and name in inquiry.asked
    reason = inquiry.limits[-1] if limited else "no method can decide this for this net."
    unknown = Verdict(None, "none", {"kind": "unknown", "reason": reason})
    return inquiry.verdicts.get(name) or unknown


class Case:
    """``names`` are the properties that are asked, and ``goals`` the conditions."""

    def __init__(
        self,
        workings: Workings,
        budget: Budget,
        names: Iterable[str] = (),
        goals: Mapping[str, Question] | None = None,
    ) -> None:
        self.workings, net = workings, IndexedNet.of(workings.net)
        names, goals = set(names), dict(goals or {})
        if "deadlock" in names:
            goals["deadlock"] = ("deadlock",)
        if "jam" in names:
            goals["standstill"] = standstill(workings.pending)
        self.inquiry = Inquiry(net, budget, {k: numbered(q, net) for k, q in goals.items()}, names)
        self.entries: list[Entry] = list(portfolio.ALL)
        self.work: Work | None = None
        if not names.isdisjoint(PROPERTY_NAMES[: PROPERTY_NAMES.index("covered_by_p_invariants")]):
            inhibitors = [
                (net.place_number[place], t)
                for t, name in enumerate(net.transitions)
                for place in workings.net.transitions[name].inhibits
            ]
            self.inquiry.verdicts |= structural_verdicts(net, inhibitors)
        if "jam" in names:
            self.look_for(work := Work(self.inquiry, workings))
            self.inquiry.on_space.append(partial(in_space, work))
            self.entries.append(Entry((partial(deferred.no_jam, work),), 0.02, 6))

    def look_for(self, work: Work) -> None:
        """Add the search for a jam."""
        self.work = work
        self.entries.insert(0, Entry((partial(search, work, _FOR_LOST_TRANSITIONS),)))

    def run(
        self,
        optional: Collection[str] = (),
        when_late: Callable[[], object] | None = None,
        until: Callable[[], bool] = lambda: False,
    ) -> None:
        """Let the methods work. ``when_late`` is called once, if the time limit comes near."""
        budget = self.inquiry.budget
        with closing(turns(self.inquiry, self.entries, optional)) as steps:
            for _ in steps:
                progress("Searching, share of the time limit", budget.used, budget.seconds)
                if until():
                    break
                if when_late and budget.left < _LATE * budget.seconds:
                    when_late()
                    when_late = None
        if self.work:
            conclude(self.work, at_last=True)

    def decided(self, name: str) -> Verdict:
        """The verdict on one question, with no time spent on a better witness."""
        self.run(until=lambda: not self.inquiry.is_open(name))
        return self.verdict(name)

    def verdict(self, name: str) -> Verdict:
        return verdict_of(self.inquiry, name)

    def bound(self, place: str) -> Bound:
        inquiry, p = self.inquiry, self.inquiry.net.place_number[place]
        method, proof = inquiry.bound_proofs.get(p, (None, None))
        return Bound(inquiry.lower[p], inquiry.upper[p], p in inquiry.unbounded, method, proof)


def reachability(workings: Workings, question: Question, budget: Budget) -> Verdict:
    """Can the net reach a marking that meets a condition, which may speak of ``jam``?"""
    if question == ("jam",):
        return Case(workings, budget, ["jam"]).decided("jam")
    if not mentions(question, "jam"):
        case = Case(workings, budget, goals={"goal": question})
        case.run()
        return case.verdict("goal")
    jam = reachability(workings, ("jam",), budget.part(1 / 2))
    if jam.verdict is False:
        found = reachability(workings, supposing(question, "jam", FALSE), budget)
        proof = {"kind": "without_jam", "jam": jam.evidence, "because": found.evidence}
        return Verdict(False, found.method, proof) if found.verdict is False else found
    surely, perhaps = jam_bounds(question, workings.net, workings.pending)
    case = Case(workings, budget, ["goal"], {"surely": surely, "perhaps": perhaps})
    jammed, free = (
        numbered(supposing(question, "jam", x), case.inquiry.net) for x in (TRUE, FALSE)
    )
    case.look_for(Work(case.inquiry, workings, "goal", jammed, free))
    return case.decided("goal")


def by_steps(workings: Workings, trouble: str, budget: Budget) -> Verdict:
    """``jam`` or ``deadlock``, for a net with more to it than the firing rule: false or unknown."""
    case = Case(workings, budget)
    case.inquiry.asked.add(trouble)
    case.entries = [Entry((partial(deferred.no_trouble, workings, trouble),))]
    return case.decided(trouble)
