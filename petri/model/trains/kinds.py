"""Kinds of token: what they carry, and how their sizes and attributes are drawn."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from petri._support.errors import InputError, Location
from petri.model.expressions.durations import Duration, Term
from petri.model.expressions.operators import LONGEST_LIST, as_number, as_text, as_whole
from petri.model.expressions.parser import evaluate
from petri.model.frozen import FrozenMap

#: A distribution without an upper end is cut where only this share lies beyond.
TAIL = 1e-4


@dataclass(frozen=True, init=False)
class Kind:
    """A kind of token. One that ``carries`` another kind is a carrier, as a train is of wagons.

    ``size`` and each of the ``attributes`` map values to their shares of the draws. They may be
    given as one value, a list or range of equally likely ones, or text such as ``"17..60"`` or
    ``"normal(36, 9)"``. An attribute with no values is not drawn, but comes from tables or ``set``.
    """

    name: str
    carries: str | None
    size: Mapping[int, float]
    attributes: Mapping[str, Mapping[str, float]]
    origin: Location | None = field(default=None, compare=False, repr=False)

    def __init__(
        self,
        name: str,
        carries: str | None = None,
        size: Any = None,
        attributes: Mapping[str, Any] | None = None,
        origin: Location | None = None,
    ) -> None:
        try:
            sizes = size_shares(evaluate(size) if isinstance(size, str) else size)
            drawn = {key: shares(values) for key, values in (attributes or {}).items()}
        except InputError as error:
            raise InputError(f'kind "{name}": {error}', origin) from None
        self.__dict__.update(
            name=name, carries=carries, size=sizes, attributes=FrozenMap(drawn), origin=origin
        )


def size_shares(given: Any) -> Mapping[int, float]:
    """The sizes that may be drawn, rising, with their shares."""
    if isinstance(given, Duration):
        given = rounded(given, 1, math.inf)
    sizes = shares(given, lambda size: as_whole(evaluate(size) if isinstance(size, str) else size))
    if sizes and min(sizes) < 0:
        raise InputError(f"a size cannot be {min(sizes)}.")
    return sizes


def shares(given: Any, convert: Callable[[Any], Any] = as_text) -> Mapping[Any, float]:
    """The values that may be drawn, in order, with their shares. Those of share 0 are left out."""
    if isinstance(given, Duration):
        given = rounded(given, 0, math.inf)
    elif not isinstance(given, Mapping):
        several = isinstance(given, Iterable) and not isinstance(given, str)
        given = Counter(given if several else () if given is None else (given,))
    found: dict[Any, float] = {}
    for value, share in given.items():
        if not 0 <= as_number(share) < math.inf:
            raise InputError(f"a share must be 0 or more, not {share}.")
        if share:
            key = convert(value)
            found[key] = found.get(key, 0.0) + share
    if given and not found:
        raise InputError("the shares are all 0.")
    return FrozenMap(sorted(found.items()))


def rounded(draw: Duration, least: float, most: float) -> Mapping[float, float]:
    """The share of each whole number when a draw is rounded, and drawn again if out of range."""
    if len(draw.terms) > 1:
        raise InputError("this needs one distribution, not a sum of several.")
    if not draw.terms:
        return {draw.constant: 1}
    term, found = draw.terms[0], dict[float, float]()
    if term.kind == "empirical":
        for point, weight in zip(*term.table, strict=True):
            value = math.floor(draw.constant + term.scale * point + 0.5)
            if least <= value <= most:
                found[value] = found.get(value, 0) + weight
    else:
        share_below = _share_below(term)
        value = max(math.ceil(least), math.floor(draw.lowest))
        first = below = share_below(max(value - 0.5 - draw.constant, 0) / term.scale)
        is_cut = most == math.inf and term.kind not in ("uniform", "triangular", "histogram")
        while value <= most and 1 - below > TAIL * (1 - first) * is_cut:
            if len(found) >= LONGEST_LIST:
                raise InputError(f"this gives more than {LONGEST_LIST:,} values.")
            above = share_below(max(value + 0.5 - draw.constant, 0) / term.scale)
            found[value], below, value = max(above - below, 0), above, value + 1
    if not any(found.values()):
        raise InputError(f"{draw} gives no whole number in the range allowed.")
    return found


def _share_below(term: Term) -> Callable[[float], float]:
    def normal(z: float) -> float:
        return math.erfc(-z / math.sqrt(2)) / 2

    args = term.args
    if term.kind == "normal":
        return lambda x: normal((x - args[0]) / args[1])
    if term.kind == "lognormal":
        spread = math.sqrt(math.log1p((args[1] / args[0]) ** 2))
        return lambda x: normal(math.log(x / args[0]) / spread + spread / 2) if x else 0.0
    if term.kind == "triangular":
        low, mode, high = args

        def triangle(x: float) -> float:
            if x <= low or x >= high:
                return float(x >= high)
            if x < mode:
                return (x - low) ** 2 / (high - low) / (mode - low)
            return 1 - (high - x) ** 2 / (high - low) / (high - mode)

        return triangle
    if term.kind in ("uniform", "histogram"):
        edges, counts = term.table if term.kind == "histogram" else (args, (1.0,))
        classes = list(zip(pairwise(edges), counts, strict=True))
        total = sum(counts)
        return lambda x: sum(n * min(max((x - a) / (b - a), 0), 1) for (a, b), n in classes) / total
    from scipy.special import gammainc

    shape = 1.0 if term.kind == "exponential" else args[0]
    scale = args[-1] if term.kind == "gamma" else args[-1] / shape
    return lambda x: float(gammainc(shape, x / scale))
