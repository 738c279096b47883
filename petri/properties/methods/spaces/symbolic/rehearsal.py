"""Choosing an order for a net with many tokens, by trying some on the same net with fewer."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from petri._support import clock
from petri._support.errors import LimitError
from petri.properties.compiled import diagrams as vm
from petri.properties.methods.spaces.recurrence import Work
from petri.properties.methods.spaces.symbolic.forest import Forest
from petri.properties.methods.spaces.symbolic.variables import Variables

_FEWEST = 4
#: In seconds: a shorter try says nothing, a longer one says enough, and the first gets no more.
_SHORT, _LONG, _LONGEST = 0.002, 0.02, 0.25

Order = tuple[Variables, list[int]]


def has_many_tokens(variables: Variables) -> bool:
    return _fullest(variables) > 2 * _FEWEST


def _fullest(variables: Variables) -> int:
    values = zip(variables.members, variables.initial, strict=True)
    return max((value for unit, value in values if len(unit) == 1), default=0)


def rehearsed(orders: Sequence[Order], memory: int) -> Work[Order | None]:
    """The quickest, as the tokens are doubled and the slower half is dropped each time."""
    fullest, tokens, winner = _fullest(orders[0][0]), _FEWEST, None
    while 2 * tokens < fullest:
        times: list[float] = []
        for order in orders:
            allowed = min(_LONGEST, 2 * min(times, default=math.inf) + _SHORT)
            times.append((yield from _timed(order, tokens / fullest, allowed, memory)))
        if min(times) == math.inf:
            break
        orders = [orders[i] for i in sorted(range(len(orders)), key=times.__getitem__)]
        winner, tokens = orders[0], 2 * tokens
        if min(times) > _LONG:
            break
        if min(times) > _SHORT:
            orders = orders[: max(3, len(orders) // 2)]
    return winner


def _timed(order: Order, share: float, allowed: float, memory: int) -> Work[float]:
    variables, seconds = order[0], 0.0
    values = [
        max(min(value, 2), math.ceil(share * value)) if len(unit) == 1 else value
        for unit, value in zip(variables.members, variables.initial, strict=True)
    ]
    with suppress(LimitError):
        forest = Forest(*order, memory)
        start, began = forest.single(variables.marking(values)), clock.now()
        for _ in forest.apply(vm.FORWARD, start, vm.RAW):
            if (seconds := seconds + clock.now() - began) > allowed:
                break
            yield
            began = clock.now()
        else:
            return seconds
    return math.inf
