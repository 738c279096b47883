"""Other tools' delays as durations, where the two mean the same.

In a stochastic or time Petri net the tokens stay in their places during a delay, and the first
transition to finish takes them. Here a firing takes its tokens at its start. The two agree on when
a transition fires as long as no other transition looks at its input places. The whole net then runs
alike, unless some other timing is lost or delays can end at the same instant.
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
    "same, but the mean tokens in a place differ, as tokens leave their places when a delay starts"
)
_OTHERS_LOST = (
    "delays are read as durations, but not all of the net's timing is kept, so simulated figures "
    "may differ"
)
_TIES = (
    "delays are read as durations, but here all that end at one instant do so before the next "
    "choice is made, so simulated figures may differ"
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
    """Give transitions their delays, and say what that changes. All else must have been read."""
    racing = contested(draft) if delays else set()
    kept: dict[str, Duration] = {}
    for name, delay in delays.items():
        duration = _checked(delay.duration)
        if duration is None:
            draft.lose_timing(UNKNOWN_DELAY, delay.line, name)
            continue
        if name in racing and delay.rate is None:
            draft.lose_timing(_DROPPED, delay.line, name)
            continue
        if name in racing:
            draft.lose_timing(RACING, delay.line, name)
        else:
            kept[name] = duration
        draft.transitions[name] |= {"duration": delay.duration, "servers": delay.servers}
        if delay.rate:
            draft.transitions[name]["weight"] = delay.rate
    if draft.timing_is_lost:
        note = _OTHERS_LOST
    elif racing and any(map(_can_tie, kept.values())):
        # Other tools fire one transition at a time. A choice between instant transitions may be
        # made there after the first of two simultaneous firings, and here only after both.
        note = _TIES
    else:
        note = _KEPT
    for name in kept:
        draft.warn(note, delays[name].line, name)


def _checked(text: str) -> Duration | None:
    """The duration, if its arguments are ones that petri allows."""
    try:
        value = evaluate(text)
    except InputError:
        return None
    duration = value if isinstance(value, Duration) else Duration(value)
    return duration if duration.lowest >= 0 and math.isfinite(duration.mean) else None


def _can_tie(duration: Duration) -> bool:
    """Whether it has single values that come again, as a constant has."""
    return all(term.kind == "empirical" for term in duration.terms)
