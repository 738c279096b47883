"""A parameter that a search turns, and the nets that its values give."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from petri._support.errors import InputError, suggest
from petri.model.expressions.operators import as_number, describe
from petri.model.net import Net

#: Loads one net with these settings, on top of those that the question began with.
Loader = Callable[[Mapping[str, Any]], Net]
#: No multiple of this by a likely factor is whole.
_ODD_FRACTION = 0.3712319


def present_value(net: Net, name: str) -> float:
    """The number that a parameter has now. ``name`` may be shortened as for ``--set``."""
    if not net.parameters:
        raise InputError(f"{net.name} has no parameters to vary.")
    fitting = [full for full in net.parameters if f".{full}".endswith(f".{name}")]
    if not fitting:
        known = [full.rpartition(".")[2] for full in net.parameters]
        hint = suggest(name, known) or f" Its parameters are: {', '.join(known[:40])}."
        raise InputError(f'"{name}" is not a parameter of {net.name}.{hint}')
    value = net.parameters[min(fitting, key=len)].value
    if not isinstance(value, bool):
        with suppress(InputError):
            return as_number(value)
    raise InputError(
        f'"{name}" is {describe(value)}, and only a number can be varied. '
        "Give the number in it a parameter of its own."
    )


def is_whole(load: Loader, name: str, value: float) -> bool:
    """Whether the net takes only whole numbers near ``value``, or rounds to them."""
    if value != int(value):
        return False

    def digest(number: float) -> str | None:
        with suppress(InputError):
            return load({name: number}).digest
        return None

    for side in (1, -1):
        if between := digest(value + side * _ODD_FRACTION):
            ends = digest(int(value)), digest(int(value) + side)
            return between in ends and ends[0] != ends[1]
    return bool(digest(int(value) + 1) or digest(int(value) - 1))


def checked_range(low: Any, high: Any) -> tuple[float, float]:
    """Two finite numbers, the lower first."""
    low, high = as_number(low), as_number(high)
    if not -math.inf < low < high < math.inf:
        raise InputError(f"a range must run upwards, not from {low:g} to {high:g}.")
    return low, high
