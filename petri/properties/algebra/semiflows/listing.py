"""All minimal semi-positive invariants (semiflows), in exact integers of any size.

A semiflow gives the rows of a matrix weights, none negative and not all zero, under which they add
up to nothing. It is minimal if no other uses only some of its rows. The system is first shrunk
without loss, and only what remains needs the double description method.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from petri._support.errors import LimitError
from petri.properties.algebra.semiflows.system import System, Vector, weighted_sum
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.indexed import Sparse

#: No more invariants than this are listed.
MOST_LISTED = 250_000
_BYTES_PER_WEIGHT = 60


def minimal_semiflows(
    rows: Sequence[Sparse], budget: Budget, limit: int = MOST_LISTED
) -> tuple[list[Vector], bool]:
    """The minimal semiflows of a sparse matrix, each in lowest terms, and whether none is missing.

    If ``limit``, time or memory cuts the list short, those listed are still minimal semiflows.

    >>> minimal_semiflows([{0: -2}, {0: 3}], Budget()) == ([{0: 3, 1: 2}], True)
    True
    """
    found: list[Vector] = []
    room = budget.memory // 2 // _BYTES_PER_WEIGHT
    try:
        for semiflow in _each(rows, budget, limit):
            room -= len(semiflow) + 4
            if len(found) >= limit or room < 0 or (len(found) % 256 == 255 and not budget.left):
                return found, False
            found.append(semiflow)
    except LimitError:
        return found, False
    return found, True


def _each(rows: Sequence[Sparse], budget: Budget, limit: int) -> Iterator[Vector]:
    system = System(rows, budget)
    system.shrink()
    for origin in system.solved:
        yield from _spelt_out(origin, system)
    whole = True
    for part in system.parts():
        from petri.properties.algebra.semiflows.cone import extreme_rays  # needs numpy

        core = System([system.rows[row] for row in part], budget)
        rays, complete = extreme_rays(core.kernel(), len(part), budget, limit)
        whole &= complete
        for ray in rays:
            origin = weighted_sum((weight, system.origins[part[i]]) for i, weight in ray.items())
            yield from _spelt_out(origin, system)
    if not whole:
        raise LimitError("there are too many invariants to list.")


def _spelt_out(origin: Vector, system: System) -> Iterator[Vector]:
    """Every way to put one of its alternatives for each choice in ``origin``.

    An alternative mentions only older choices, so the newest has its full weight when it is taken.
    """
    size, choices = system.size, system.choices
    stack: list[tuple[Vector, Vector]] = [({}, {})]
    for index, weight in origin.items():
        stack[0][index >= size][index] = weight
    while stack:
        plain, undecided = stack.pop()
        if not undecided:
            divisor = math.gcd(*plain.values())
            yield plain if divisor == 1 else {i: w // divisor for i, w in plain.items()}
            continue
        newest = max(undecided)
        factor = undecided.pop(newest)
        for alternative in choices[newest - size]:
            known, unknown = plain.copy(), undecided.copy()
            for index, weight in alternative.items():
                side = known if index < size else unknown
                side[index] = side.get(index, 0) + factor * weight
            stack.append((known, unknown))
