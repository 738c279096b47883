"""What a condition means in a timed run, where ``deadlock`` is that the run has stopped."""

from __future__ import annotations

from collections.abc import Collection

from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.questions import FALSE, TRUE, Question, leaves, mentions, supposing
from petri.model.workings.steps import lacks
from petri.model.workings.timed import Timed
from petri.model.workings.written import Written


class TimedCondition:
    """``troubles`` are those of ``jam`` and ``deadlock`` that help to meet the condition.

    Where a part of the condition cannot be followed in time, it is taken to be met. So the
    condition only grows weaker, and if it still cannot be reached, no timed run meets it.
    """

    def __init__(self, written: Written, question: Question) -> None:
        self._written, self._losses = written, list[str]()
        self._question = self._weakened(written.renamed(question), True)
        # Tokens in flight matter where fewer tokens in a place help to meet the condition.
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
        question = supposing(question, "deadlock", FALSE if "deadlock" in never else stopped)
        return self._written.once_drawn(question)

    def _weakened(self, question: Question, wanted: bool) -> Question:
        """A condition with no ``not`` or ``enabled`` that follows from this, or from its denial."""
        kind, *parts = question
        if kind == "not":
            return self._weakened(parts[0], not wanted)
        if kind == "enabled":
            if not wanted and self._needs_more_than_tokens(parts[0]):
                return TRUE
            lacking = (("at_most", *lack) for lack in lacks(self._written.plain, parts[0]))
            return self._weakened(("or", *lacking), not wanted)
        if kind == "at_most":
            if wanted:
                return question
            return kind, {place: -weight for place, weight in parts[0].items()}, -parts[1] - 1
        if kind in ("deadlock", "jam"):
            if wanted:
                return question
            self._losses.append(f"it denies a {kind}")
            return TRUE
        join = "and" if (kind == "and") == wanted else "or"
        return (join, *(self._weakened(part, wanted) for part in parts))

    def _needs_more_than_tokens(self, transition: str) -> bool:
        """Whether its step may be unable to start for a reason that no marking shows."""
        net = self._written.net
        step = net.transitions[self._written.step(transition)]
        reason = _hidden_need(net, step)
        if reason:
            self._losses.append(reason)
        return reason is not None


def _hidden_need(net: Net, step: Transition) -> str | None:
    for name in (*step.inputs, *step.reads, *step.inhibits):
        if net.places[name].shifts or net.places[name].failures:
            return f'"{name}" can be off duty'
    for name in step.outputs:
        is_filled_in_time = any(not t.duration.is_zero for t in net._roles.fillers[name])
        if net.places[name].capacity is not None and is_filled_in_time:
            return f'the room in "{name}" can be reserved'
    if step.when or step.condition or step.arcs:
        return f'"{step.name}" depends on which tokens are first'
    if step.closed or step.timetable or step.rate:
        return f'"{step.name}" goes by the clock'
    if step.servers is not None or step.queue or not step.weight:
        return f'"{step.name}" may have to wait for its turn'
    if any(place.failures for place in net.places.values()):
        return f'the work of "{step.name}" may have a unit with it that is under repair'
    return None
