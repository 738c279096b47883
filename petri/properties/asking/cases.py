"""One plain net put to the methods: the portfolio, and those for jams beside it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import closing
from functools import partial

from petri._support.progress import progress
from petri.model.net import PROPERTY_NAMES, Net
from petri.model.questions import FALSE, TRUE, Question, jam_bounds, mentions, standstill, supposing
from petri.model.trains.unfolding import unfold
from petri.model.workings.steps import Workings
from petri.model.workings.written import Written
from petri.properties import portfolio
from petri.properties.asking.answers import Bound
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import numbered
from petri.properties.inquiry.evidence import Verdict
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.inquiry.turns import Entry, turns
from petri.properties.methods import deferred
from petri.properties.methods.jams.search import conclude, in_space, search, sooner
from petri.properties.methods.jams.stepwise import OF_STEPS, Stepwise
from petri.properties.methods.jams.stuck import Work
from petri.properties.methods.structural.classes import structural_verdicts

OF_THE_ARCS = PROPERTY_NAMES[: PROPERTY_NAMES.index("covered_by_p_invariants")]
_FOR_LOST_TRANSITIONS = (Entry((deferred.goals,)), portfolio.SMALL_GRAPH)
_BY_STEPS, _HEAD_START = 30, 0.3


def verdict_of(inquiry: Inquiry, name: str) -> Verdict:
    """The verdict, or else why there is none."""
    limited = inquiry.limits and name in inquiry.asked
    reason = inquiry.limits[-1] if limited else "no method can decide this for this net."
    unknown = Verdict(None, "none", {"kind": "unknown", "reason": reason})
    return inquiry.verdicts.get(name) or unknown


def _for_jams(work: Work) -> list[Entry]:
    """The search for a jam, and the proofs that there is none."""
    looking, workings = partial(search, work, _FOR_LOST_TRANSITIONS), work.workings
    proving = partial(deferred.no_jam, work, workings, True)
    if not workings.is_grouped:
        return [Entry((looking,), growth=0.05), Entry((proving,), 0.02, 4, growth=0.15)]
    return [
        Entry((looking,), 0, 4),
        Entry((partial(deferred.no_jam, work, workings, False),), 0.02, _BY_STEPS),
        Entry((proving,), _HEAD_START, 2),
        Entry((partial(deferred.no_jam, work, workings.ungrouped, False),), _HEAD_START, 2),
    ]


def _portfolio(workings: Workings) -> list[Entry]:
    """A proof for each written step is far shorter than one for each size, and so goes first."""
    if not workings.is_grouped:
        return list(portfolio.ALL)
    later = (
        entry for entry in portfolio.ALL if entry not in (portfolio.STRUCTURE, portfolio.WALKS)
    )
    first = portfolio.STRUCTURE._replace(share=_BY_STEPS / 4), portfolio.WALKS
    return [*first, *(entry._replace(delay=entry.delay + _HEAD_START) for entry in later)]


class Case:
    """``names`` are the properties that are asked, and ``goals`` the conditions.

    The properties are those of the ``written`` net, if the plain one stands for that.
    """

    def __init__(
        self,
        workings: Workings,
        budget: Budget,
        names: Iterable[str] = (),
        goals: Mapping[str, Question] | None = None,
        written: Written | None = None,
    ) -> None:
        self.workings, net = workings, IndexedNet.of(workings.net)
        names, goals = set(names), dict(goals or {})
        if "deadlock" in names:
            goals["deadlock"] = ("deadlock",)
        if "jam" in names:
            goals["standstill"] = standstill(workings.pending)
        self._renamed = {name: OF_STEPS[name] for name in OF_STEPS if workings.is_grouped}
        asked = [self._renamed.get(name, name) for name in names]
        self.inquiry = Inquiry(net, budget, {k: numbered(q, net) for k, q in goals.items()}, asked)
        self.entries = _portfolio(workings)
        self.work: Work | None = None
        if written and not written.net.is_plain:
            number = net.place_number
            for place, parts in written.unfolding.parts.items():
                if place in written.net.places and parts != (place,):
                    self.inquiry.divide(number[place], [number[part] for part in parts])
        if written and not names.isdisjoint(OF_THE_ARCS):
            self.inquiry.verdicts |= _of_the_arcs(unfold(written.net).net, workings.net, net)
        self.stepwise: Stepwise | None = None
        if written and not names.isdisjoint(self._renamed):
            self.stepwise = Stepwise(self.inquiry, workings, list(written.net.transitions))
            self.entries.append(
                Entry((partial(self.stepwise.live, _for_jams),), 0.02, _BY_STEPS / 2)
            )
        if "deadlock" in names and workings.is_grouped:
            self.entries.append(
                Entry((partial(deferred.no_trouble, workings, "deadlock"),), 0.1, _BY_STEPS)
            )
        if "jam" in names:
            self.work = Work(self.inquiry, workings)
            self.entries[:0] = _for_jams(self.work)
            self.inquiry.on_space.append(partial(in_space, self.work))

    def run(
        self,
        optional: Collection[str] = (),
        meanwhile: Callable[[], object] = lambda: None,
        until: Callable[[], bool] = lambda: False,
    ) -> None:
        """Let the methods work. ``meanwhile`` is called after each turn."""
        budget = self.inquiry.budget
        with closing(turns(self.inquiry, self.entries, optional)) as steps:
            for _ in steps:
                progress("Searching, share of the time limit", budget.used, budget.seconds)
                if self.work:
                    conclude(self.work)
                if self.stepwise:
                    self.stepwise.conclude()
                if until():
                    break
                meanwhile()
        if self.work:
            conclude(self.work, at_last=True)
        if self.work and self.workings.is_grouped:
            deque(sooner(self.work, _FOR_LOST_TRANSITIONS), 0)

    def decided(self, name: str) -> Verdict:
        """The verdict on one question, with no time spent on a better witness."""
        self.run(until=lambda: not self.inquiry.is_open(name))
        return self.verdict(name)

    def verdict(self, name: str) -> Verdict:
        return verdict_of(self.inquiry, self._renamed.get(name, name))

    def bound(self, place: str) -> Bound:
        inquiry, p = self.inquiry, self.inquiry.net.place_number[place]
        method, proof = inquiry.bound_proofs.get(p, (None, None))
        return Bound(inquiry.lower[p], inquiry.upper[p], p in inquiry.unbounded, method, proof)


def _of_the_arcs(net: Net, known: Net, indexed: IndexedNet) -> dict[str, Verdict]:
    indexed = indexed if net is known else IndexedNet.of(net)
    inhibitors = [
        (indexed.place_number[place], t)
        for t, name in enumerate(indexed.transitions)
        for place in net.transitions[name].inhibits
    ]
    return structural_verdicts(indexed, inhibitors)


def reachability(workings: Workings, question: Question, budget: Budget) -> Verdict:
    """Can the net reach a marking that meets a condition, which may speak of ``jam``?"""
    if question == ("jam",):
        return Case(workings, budget, ["jam"]).decided("jam")
    if question == ("deadlock",) and workings.is_grouped:
        (case := Case(workings, budget, ["deadlock"])).run()
        return case.verdict("deadlock")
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
    case.work = Work(case.inquiry, workings, "goal", jammed, free)
    case.entries.insert(0, _for_jams(case.work)[0])
    return case.decided("goal")


def by_steps(workings: Workings, trouble: str, budget: Budget) -> Verdict:
    """``jam`` or ``deadlock``, for a net with more to it than the firing rule: false or unknown."""
    case = Case(workings, budget)
    case.inquiry.asked.add(trouble)
    case.entries = [Entry((partial(deferred.no_trouble, workings, trouble),))]
    return case.decided(trouble)
