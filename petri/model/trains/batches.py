"""The limits that an arc with ``min``, ``max`` or ``timeout`` can have in a run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from petri.model.expressions.token_formulas import variables_of
from petri.model.expressions.token_values import Known, as_amount, value_of
from petri.model.nodes import Transition
from petri.model.trains.arcs import NEVER
from petri.model.trains.attributes import Attributes
from petri.model.validation import MOST_TOKENS


class Limits(NamedTuple):
    """It takes ``most`` as soon as they are there, and as few as ``least`` if it ``times_out``.

    ``times_out`` is `None` where that is not known. A ``most`` of 0 means that it never starts.
    """

    least: int
    most: int
    times_out: bool | None


def batch_limits(attributes: Attributes, step: Transition, place: str) -> Iterator[Limits | None]:
    """The limits for all the tokens that the arc may meet; `None` for those that are not known.

    Tokens for which a limit is no number of tokens are left out: they end a run with an error.
    """
    arc = step.arc("inputs", place)
    is_fixed = not any(map(variables_of, (arc.min, arc.max, arc.timeout)))
    cases: list[Known] = [{}] if is_fixed else attributes.for_limits(step, place)
    for known in cases:
        low = value_of(arc.min, known)
        high = value_of(MOST_TOKENS if arc.max is None else arc.max, known)
        if low is None or high is None:
            yield None
            continue
        least, most = as_amount(low), as_amount(high)
        if least is None or most is None:
            continue
        timeout = value_of(arc.timeout or 0, known)
        times_out = timeout < NEVER if isinstance(timeout, float) else None
        yield Limits(min(least, most), most, times_out)
