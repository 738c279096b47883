"""Other tools' delays as durations, where the two mean the same.

In a stochastic or time Petri net the tokens stay in their places during a delay, and the first
transition to finish takes them. Here a firing takes its tokens at its start. The two agree on when
a transition fires as long as no other transition looks at its input places.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from petri._support.errors import InputError
from petri.formats.draft import Draft
from petri.model.expressions.durations import Duration
from petri.model.expressions.parser import evaluate

_KEPT = (
    "delays are read as durations, with the race between transitions dropped: the timing is the "
    "same, but the tokens leave their places when a delay starts"
)
RACING = (
    "rates become exponential durations, but a firing here takes its tokens at its start, where a "
    "stochastic net lets transitions race; simulated figures will differ"
)
_DROPPED = (
    "the timing of delays that race for tokens is dropped, since a firing here takes its tokens "
    "at its start"
)
UNKNOWN_DELAY = "the timing is dropped where a delay is of a kind that petri does not have"


class Delay(NamedTuple):
    """``duration`` is an expression. An exponential delay also has its ``rate``."""

    duration: str
    line: int
    servers: int | None = 1
    rate: float | None = None


def number(text: str, constants: Mapping[str, float]) -> float | None:
    """Arithmetic on numbers and named constants, or `None` for anything else."""
    try:
        value = evaluate(text, constants)
    except (InputError, RecursionError):
        return None
    return value if type(value) in (int, float) and math.isfinite(value) else None


def contested(draft: Draft) -> set[str]:
    """The transitions whose delay can be cut short, or shows to another transition."""
    kinds = ("inputs", "reads", "inhibits")
    arcs = {name: [t.get(kind, {}) for kind in kinds] for name, t in draft.transitions.items()}
    users = Counter(place for groups in arcs.values() for place in set().union(*groups))
    return {
        name
        for name, (inputs, reads, inhibits) in arcs.items()
        if reads or inhibits or any(users[place] > 1 for place in inputs)
    }


def keep_delays(draft: Draft, delays: Mapping[str, Delay]) -> None:
    """Give transitions their delays once all the arcs are known, and say what that changes."""
    racing = contested(draft) if delays else set()
    for name, delay in delays.items():
        try:
            duration = evaluate(delay.duration)
        except InputError:
            duration = -1
        if (duration.lowest if isinstance(duration, Duration) else duration) < 0:
            draft.warn(UNKNOWN_DELAY, delay.line, name)
        elif name in racing and delay.rate is None:
            draft.warn(_DROPPED, delay.line, name)
        else:
            draft.warn(RACING if name in racing else _KEPT, delay.line, name)
            draft.transitions[name] |= {"duration": delay.duration, "servers": delay.servers}
            draft.transitions[name] |= {"weight": delay.rate} if delay.rate else {}
