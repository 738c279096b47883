"""What a condition means in a timed run, where ``deadlock`` is that the run has stopped."""

from __future__ import annotations

from collections.abc import Collection

from petri.model.questions import FALSE, TRUE, Question, leaves, mentions, supposing
from petri.model.workings.steps import lacks
from petri.model.workings.timed import Timed
from petri.model.workings.written import Written


class TimedCondition:
    """``troubles`` are those of ``jam`` and ``deadlock`` that help to meet the condition."""

    def __init__(self, written: Written, question: Question) -> None:
        self._written, self._losses = written, list[str]()
        self._question = self._spelt(written.question(question), True)
        counts = (leaf[1] for leaf, _ in leaves(self._question) if leaf[0] == "at_most")
        self.timed = Timed(written, {p for weights in counts for p, w in weights.items() if w > 0})
        self.troubles = [word for word in ("jam", "deadlock") if mentions(self._question, word)]

    @property
    def obstacles(self) -> list[str]:
        """Why it might be met in time though the untimed net cannot meet it."""
        more = self.timed.hindrances if self.troubles else self.timed.blind_spots
        return [*dict.fromkeys(self._losses), *more]

    def question(self, never: Collection[str]) -> Question:
        """What the net of ``timed`` must reach for it, if these troubles never arise in time."""
        stopped = ("deadlock",) if self.timed.workings.is_plain else TRUE
        question = supposing(self._question, "jam", FALSE if "jam" in never else TRUE)
        return supposing(question, "deadlock", FALSE if "deadlock" in never else stopped)

    def _is_away(self, place: str) -> bool:
        """Whether some of a place's tokens can be off duty, which the plain net does not show."""
        node = self._written.net.places[place]
        if away := bool(node.shifts or node.failures):
            self._losses.append(f'"{place}" can be off duty')
        return away

    def _spelt(self, question: Question, wanted: bool) -> Question:
        """A condition that follows from this one, with no ``not`` and no ``enabled``."""
        kind, *parts = question
        if kind == "not":
            return self._spelt(parts[0], not wanted)
        if kind == "enabled":
            step = self._written.net.transitions[self._written.step(parts[0])]
            if not wanted and any(map(self._is_away, [*step.inputs, *step.reads, *step.inhibits])):
                return TRUE
            disabled = (
                "or",
                *(("at_most", *lack) for lack in lacks(self._written.plain, parts[0])),
            )
            return self._spelt(disabled, not wanted)
        if kind == "at_most":
            weights, bound = (
                parts if wanted else ({p: -w for p, w in parts[0].items()}, -parts[1] - 1)
            )
            return kind, weights, bound
        if kind in ("deadlock", "jam"):
            self._losses += [f"it denies a {kind}"] * (not wanted)
            return question if wanted else TRUE
        join = "and" if (kind == "and") == wanted else "or"
        return (join, *(self._spelt(part, wanted) for part in parts))
