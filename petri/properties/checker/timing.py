"""Claims that a verdict holds in every timed run. Not claiming so is never wrong."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from petri.model.net import PROPERTY_NAMES
from petri.model.questions import Question
from petri.model.workings.conditions import TimedCondition
from petri.model.workings.timed import Timed
from petri.model.workings.written import Written
from petri.properties.checker.claims import Claims
from petri.properties.checker.progress import Progress
from petri.properties.checker.reaching import Proof
from petri.properties.checker.rules import require

_OF_THE_ARCS = PROPERTY_NAMES[: PROPERTY_NAMES.index("structurally_bounded")]
_NEVER = {("bounded", True), ("safe", True), ("structurally_bounded", True), ("quasi_live", False)}
_WRONG = "the evidence does not carry over to timed runs"


class InTime:
    """Each check takes the verdict for the untimed net as true."""

    def __init__(self, written: Written) -> None:
        self.written, self.net, self.timed = written, written.net, Timed(written)

    @cached_property
    def _claims(self) -> Claims:
        return Claims(self.timed.workings, {})

    def property(self, name: str, verdict: Any, proof: Proof) -> None:
        """One of the properties that ``check`` reports."""
        require(type(verdict) is bool, "a verdict is needed")
        if name in _OF_THE_ARCS:
            require(proof["kind"] == "structure", _WRONG)
            return
        require(not self.timed.unlisted, _WRONG)
        if name in ("jam", "deadlock"):
            require(not verdict, _WRONG)
            if proof["kind"] != "untimed" or self.timed.hindrances:
                self._never(name, proof)
        else:
            require((name, verdict) in _NEVER, _WRONG)
            if proof["kind"] != "untimed" or self.timed.blind_spots:
                require(name in ("bounded", "safe"), _WRONG)
                self._within(dict.fromkeys(self.net.places, 1 if name == "safe" else None), proof)

    def bound(self, place: str, upper: Any, proof: Proof) -> None:
        """A place's upper bound."""
        require(type(upper) is int, "a bound is needed")
        require(not self.timed.unlisted, _WRONG)
        if proof["kind"] != "untimed" or self.timed.blind_spots:
            self._within({place: upper}, proof)

    def question(self, question: Question, verdict: Any, proof: Proof) -> None:
        """The answer to ``reach``."""
        if question in (("jam",), ("deadlock",)):
            return self.property(question[0], verdict, proof)
        require(verdict is False and not self.timed.unlisted, _WRONG)
        condition = TimedCondition(self.written, question)
        if proof["kind"] != "untimed" or condition.obstacles:
            require(proof["kind"] == "timed_net", _WRONG)
            for trouble in proof["never"]:
                self._never(trouble, proof["never"][trouble])
            claims = Claims(condition.timed.workings, {})
            claims.reachability(condition.question(proof["never"]), False, proof["evidence"])

    def _never(self, trouble: str, proof: Proof) -> None:
        require(trouble in ("jam", "deadlock") and proof["kind"] == "timed_net", _WRONG)
        require(not self.timed.unending, _WRONG)
        workings, inner = self.timed.workings, proof["evidence"]
        if inner["kind"] == "progress":
            return Progress(self._claims.rules, workings, trouble, inner).follow()
        require(workings.is_plain, _WRONG)
        self._claims.reachability((trouble,), False, inner)

    def _within(self, limits: Mapping[str, int | None], proof: Proof) -> None:
        require(proof["kind"] == "timed_net", _WRONG)
        for place, limit in limits.items():
            upper = self._claims.upper_bound(place, proof["bounds"][place])
            require(upper is not None and (limit is None or upper <= limit), _WRONG)
