"""What rules out a solution of the state equation, for whichever search chooses the cases."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from petri.properties.algebra.relaxation import Contradiction, Relaxation
from petri.properties.inquiry.conditions import AtMost, at_most
from petri.properties.inquiry.findings import Pairs

NEARLY_NONE = 1e-6
_MOST_SEEDS = 100

#: The literals of a clause, and why one of them holds.
Lemma = tuple[list[int], dict[str, Any]]
#: Given a marking that survives, it rules that out by one more condition or returns false.
Mender = Callable[[list[int]], Generator[None, None, bool]]


def closing(conflict: Contradiction) -> Lemma:
    """The literals that contradict each other cannot all hold."""
    reason = {"by": "weights", "weights": conflict.weights, "factors": conflict.factors}
    return [-literal for literal in conflict.factors], reason


def ordered_limits(equation: Relaxation) -> Iterator[Lemma]:
    """A tighter limit on a row implies a looser one."""
    limits = sorted(zip(equation.row, equation.most, range(len(equation.row)), strict=True))
    for (row, _, tight), (other, _, loose) in pairwise(limits):
        if row == other >= 0:
            yield closing(Contradiction({tight: 1, -loose: 1}, {}))


def tokens(equation: Relaxation) -> np.ndarray:
    """The marking of the last solution."""
    start = np.array(equation.net.initial, float)
    return equation.values[: len(start)] * equation.strides[: len(start)] + start


def marking(equation: Relaxation) -> list[int]:
    """The same in whole numbers."""
    rows = zip(equation.net.initial, equation.strides, equation.values.tolist(), strict=False)
    return [start + stride * round(steps) for start, stride, steps in rows]


def exclusions(equation: Relaxation, pairs: Pairs | None) -> list[int]:
    """Literals that the solution breaks, with tokens in places that exclude each other."""
    if not pairs:
        return []
    there = tokens(equation)
    held, empty = np.flatnonzero(there > NEARLY_NONE), np.flatnonzero(there <= NEARLY_NONE)
    marked, cuts = held[np.argsort(-there[held], kind="stable")].tolist(), []
    for place in marked[:_MOST_SEEDS]:
        if not pairs.markable[place]:
            cuts.append(at_most(place, 0))
        elif there[chosen := pairs.exclusive([place, *marked])].sum() > 1 + 1e-4:
            wider = pairs.exclusive([*chosen, *empty.tolist()])
            cuts.append(AtMost(tuple((p, 1) for p in sorted(wider)), 1))
        if len(cuts) > 3:
            break
    return list(dict.fromkeys(map(equation.literal, cuts)))


def some_token(equation: Relaxation, places: Iterable[int]) -> int:
    """The literal that says that the places are not all empty."""
    return equation.literal(AtMost(tuple((place, -1) for place in sorted(places)), -1))


def rounding(equation: Relaxation) -> int | None:
    """A variable that the solution makes neither true nor false, unless it is in whole numbers."""
    gaps = np.abs(equation.values - np.rint(equation.values))
    if gaps.max(initial=0) <= 1e-4:
        return None
    row = int(gaps.argmax())
    return equation.variable(row, math.floor(equation.values[row]))
