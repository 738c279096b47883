"""The proofs about jams, joined with simulated runs where they promise nothing in time."""

from __future__ import annotations

from dataclasses import replace

from petri.model.jams import Runs
from petri.model.net import Net
from petri.model.questions import parse_question
from petri.properties.asking import questions
from petri.properties.asking.answers import CheckResult, ReachResult
from petri.properties.asking.simulated import starvation
from petri.properties.inquiry.budget import Budget, loading
from petri.properties.inquiry.evidence import Verdict

#: The share of the time limit that the proofs leave for the runs, and the most that these use.
_KEPT, _MOST = 1 / 10, 1 / 4
#: They use less where there is no jam, and only starved work is looked for.
_FOR_STARVATION = 1 / 15
#: Laying a net out for the engine cannot be interrupted. It does about so many arcs in a second.
_ARCS_A_SECOND = 20_000


def check(net: Net, budget: Budget) -> CheckResult:
    """Every property and bound, and the runs."""
    with budget.keeping(_KEPT if _has_timing(net) else 0):
        result = questions.check(net, budget)
    jam, runs = _tried(net, result.properties["jam"], budget)
    return replace(result, properties={**result.properties, "jam": jam}, runs=runs)


def reach(net: Net, condition: str, budget: Budget) -> ReachResult:
    """The answer about a condition, and the runs if that is ``jam``."""
    if parse_question(condition, net) != ("jam",):
        return questions.reach(net, condition, budget)
    with budget.keeping(_KEPT if _has_timing(net) else 0):
        result = questions.reach(net, condition, budget)
    jam, runs = _tried(net, result._answer, budget)
    return replace(result, holds_in_time=jam.holds_in_time, in_time=jam.in_time, runs=runs)


def _has_timing(net: Net) -> bool:
    """Whether a run could show anything that the untimed net does not."""
    return not net.is_plain or any(
        not step.duration.is_zero or step.timetable or step.when or not step.weight
        for step in net.transitions.values()
    )


def _tried(net: Net, jam: Verdict, budget: Budget) -> tuple[Verdict, Runs | None]:
    """The verdict on jams, which keeps no promise that a run has broken, and the runs."""
    if jam.holds_in_time and not starvation(jam):
        return jam, None
    share = _FOR_STARVATION if jam.holds_in_time else _MOST
    runs = _run(net, budget.part(share).seconds)
    if runs.outcome == "stuck" and jam.holds_in_time:
        refuted = {"kind": "unknown", "reason": "work sticks in a simulated run"}
        jam = replace(jam, holds_in_time=False, in_time=refuted)
    return jam, runs


def _run(net: Net, seconds: float) -> Runs:
    if not _has_timing(net):
        return Runs("not_run", "it has no timing")
    if net.size["arcs"] > _ARCS_A_SECOND * seconds:
        return Runs("not_run", "it is too large for the time limit")
    with loading():
        from petri.simulation.running.jam_search import search
    return search(net, seconds)
