"""Which verdicts hold in every timed run too. `petri.model.workings.timed` has the argument."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from petri.model.net import PROPERTY_NAMES
from petri.model.questions import Question
from petri.model.workings.conditions import TimedCondition
from petri.model.workings.starvation import starvation
from petri.model.workings.timed import Timed
from petri.model.workings.written import Written
from petri.properties.asking.answers import Bound
from petri.properties.asking.cases import Case, by_steps
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.evidence import Evidence, Verdict

_Answer = TypeVar("_Answer", Verdict, Bound)
_OF_THE_ARCS = PROPERTY_NAMES[: PROPERTY_NAMES.index("structurally_bounded")]
#: The verdicts that say that something never happens. Timing may rule out whatever can.
_NEVER = {"bounded": True, "safe": True, "structurally_bounded": True}
_NEVER |= {"jam": False, "deadlock": False, "quasi_live": False}
_CARRIES = {"kind": "untimed"}


def _unproved(reason: str) -> Evidence:
    return {"kind": "unknown", "reason": reason}


def _despite(obstacles: Sequence[str]) -> Evidence:
    reason = "; ".join(obstacles[:2])
    if len(obstacles) > 2:
        reason += f", and {len(obstacles) - 2:,} more"
    return _unproved(reason)


def _with(answer: _Answer, proof: Evidence) -> _Answer:
    return replace(answer, holds_in_time=proof["kind"] != "unknown", in_time=proof)


def _no_promise(answer: Verdict) -> Verdict:
    reason = "there is no verdict" if answer.verdict is None else "timing may decide otherwise"
    return _with(answer, _unproved(reason))


class Timing:
    """Each proof is tried once, and gets a part of the time limit."""

    def __init__(self, written: Written, budget: Budget) -> None:
        self.written, self.timed, self.budget = written, Timed(written), budget
        self._troubles: dict[str, Evidence] = {}

    def of_property(self, name: str, found: Verdict) -> Verdict:
        """The verdict, with what it means in time."""
        if name in _OF_THE_ARCS and found.verdict is not None:
            return _with(found, {"kind": "structure"})
        if name not in _NEVER or found.verdict is not _NEVER[name]:
            return _no_promise(found)
        if self.timed.unlisted:
            return _with(found, _despite(self.timed.unlisted))
        if name in ("jam", "deadlock"):
            proof = self._never(name) if self.timed.hindrances else _CARRIES
            return _with(found, self._with_its_limit(proof) if name == "jam" else proof)
        if not self.timed.blind_spots:
            return _with(found, _CARRIES)
        if name not in ("bounded", "safe"):
            return _with(found, _despite(self.timed.blind_spots))
        most = 1 if name == "safe" else None
        return _with(found, self._within(dict.fromkeys(self.written.net.places, most)))

    def _with_its_limit(self, proof: Evidence) -> Evidence:
        """A promise of no jam says so itself if it leaves starvation open."""
        sentence = None if proof["kind"] == "unknown" else starvation(self.written.net)
        return proof | {"starvation": sentence} if sentence else proof

    def of_bound(self, place: str, found: Bound) -> Bound:
        """The same for a place's upper bound."""
        if found.upper is None:
            return _with(found, _unproved("there is no bound"))
        if self.timed.unlisted:
            return _with(found, _despite(self.timed.unlisted))
        return _with(
            found, self._within({place: found.upper}) if self.timed.blind_spots else _CARRIES
        )

    def of_question(self, question: Question, found: Verdict) -> Verdict:
        """The same for the answer to ``reach``."""
        if question in (("jam",), ("deadlock",)):
            return self.of_property(question[0], found)
        if found.verdict is not False:
            return _no_promise(found)
        if self.timed.unlisted:
            return _with(found, _despite(self.timed.unlisted))
        condition = TimedCondition(self.written, question)
        proof = self._unreachable(condition) if condition.obstacles else _CARRIES
        return _with(found, self._with_its_limit(proof) if "jam" in condition.troubles else proof)

    def _unreachable(self, condition: TimedCondition) -> Evidence:
        tried = {trouble: self._never(trouble) for trouble in condition.troubles}
        never = {trouble: proof for trouble, proof in tried.items() if proof["kind"] != "unknown"}
        goals = {"goal": condition.question(never)}
        inner = Case(condition.timed.workings, self.budget.part(1 / 4), goals=goals).decided("goal")
        return _on_timed_net(inner, condition.obstacles, never=never)

    def _never(self, trouble: str) -> Evidence:
        if self.timed.unending:
            return _despite(self.timed.unending)
        if trouble not in self._troubles:
            workings = self.timed.workings
            spare = self.budget.part(1 / 4 if workings.is_plain else 1 / 2)
            if workings.is_plain:
                found = Case(workings, spare, [trouble]).decided(trouble)
            else:
                found = by_steps(workings, trouble, spare)
            obstacles = self.timed.hindrances or [f"a {trouble} is not ruled out"]
            obstacles = obstacles if spare.left else ["the time limit was reached"]
            self._troubles[trouble] = _on_timed_net(found, obstacles)
        return self._troubles[trouble]

    @cached_property
    def _bounds(self) -> Case:
        case = Case(self.timed.workings, self.budget.part(1 / 12), ["bounds"], written=self.written)
        case.run()
        return case

    def _within(self, limits: Mapping[str, int | None]) -> Evidence:
        """The proof that places stay within these limits, or within any if they are `None`."""
        bounds = {}
        for place, limit in limits.items():
            found = self._bounds.bound(place)
            if found.upper is None or (limit is not None and found.upper > limit):
                return _despite(self.timed.blind_spots)
            bounds[place] = {"upper": found.upper, "evidence": found.evidence}
        return {"kind": "timed_net", "bounds": bounds}


def _on_timed_net(found: Verdict, obstacles: Sequence[str], **more: object) -> Evidence:
    if found.verdict is not False:
        return _despite(obstacles)
    return {"kind": "timed_net", "method": found.method, "evidence": found.evidence, **more}
