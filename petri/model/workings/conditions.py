"""What a condition means in a timed run, where ``deadlock`` is that the run has stopped."""

from __future__ import annotations

from collections.abc import Collection

from petri.model.net import Net
from petri.model.questions import FALSE, TRUE, Question, leaves, mentions, supposing
from petri.model.workings.steps import lacks
from petri.model.workings.timed import Timed


class TimedCondition:
    """``troubles`` are those of ``jam`` and ``deadlock`` that help to meet the condition."""

    def __init__(self, net: Net, question: Question) -> None:
        self._question = _spelt(question, net, True)
        counts = (leaf[1] for leaf, _ in leaves(self._question) if leaf[0] == "at_most")
        self.timed = Timed(net, {p for weights in counts for p, w in weights.items() if w > 0})
        self.troubles = [word for word in ("jam", "deadlock") if mentions(self._question, word)]
        self._denies_trouble = any(
            len(leaf) == 1 and not wanted for leaf, wanted in leaves(question)
        )

    @property
    def obstacles(self) -> list[str]:
        """Why it might be met in time though the untimed net cannot meet it."""
        denial = ["it denies a jam or a deadlock"] * self._denies_trouble
        return denial + (self.timed.hindrances if self.troubles else self.timed.blind_spots)

    def question(self, never: Collection[str]) -> Question:
        """What the net of ``timed`` must reach for it, if these troubles never arise in time."""
        stopped = ("deadlock",) if self.timed.workings.is_plain else TRUE
        question = supposing(self._question, "jam", FALSE if "jam" in never else TRUE)
        return supposing(question, "deadlock", FALSE if "deadlock" in never else stopped)


def _spelt(question: Question, net: Net, wanted: bool) -> Question:
    """A condition that follows from this one, with no ``not`` and no ``enabled``."""
    kind, *parts = question
    if kind == "not":
        return _spelt(parts[0], net, not wanted)
    if kind == "enabled":
        return _spelt(
            ("or", *(("at_most", *lack) for lack in lacks(net, parts[0]))), net, not wanted
        )
    if kind == "at_most":
        return question if wanted else (kind, {p: -w for p, w in parts[0].items()}, -parts[1] - 1)
    if kind in ("deadlock", "jam"):
        return question if wanted else TRUE
    join = "and" if (kind == "and") == wanted else "or"
    return (join, *(_spelt(part, net, wanted) for part in parts))
