"""The double description method: the extreme rays of a subspace's non-negative part.

It starts from a basis of the subspace and asks one coordinate after another to be non-negative
(Fukuda and Prodon, "Double description method revisited", 1996). Which rays to combine depends on
their supports alone. Their numbers are 64-bit while a bound shows that they fit, then Python's.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from petri._support.errors import LimitError
from petri._support.progress import progress
from petri.properties.algebra.semiflows.system import Vector
from petri.properties.inquiry.budget import Budget

#: Up to this many pairs in one step, comparing them here is quicker than loading compiled code.
FEW_PAIRS = 40_000
_CELLS_AT_ONCE = 1 << 20


def extreme_rays(
    basis: Sequence[Vector], size: int, budget: Budget, limit: int
) -> tuple[Iterator[Vector], bool]:
    """The rays, and whether they are all there. ``basis`` is as `System.kernel` gives it."""
    room = budget.memory // (32 * size)
    if not 0 < len(basis) <= room:
        return iter(()), not basis
    largest = max(abs(value) for vector in basis for value in vector.values())
    rays = np.zeros((len(basis), size), np.int64 if largest < 2**62 else object)
    for ray, vector in zip(rays, basis, strict=True):
        ray[list(vector)] = list(vector.values())
    most = min(room, max(4 * limit, len(basis)))
    while True:
        falling = np.count_nonzero(rays < 0, axis=0)
        if not falling.any():
            return _sparse(rays), True
        progress("Finding invariants", int((falling == 0).sum()), size)
        pairs = falling * (np.count_nonzero(rays > 0, axis=0) - 1.0)
        column = int(np.where(falling > 0, pairs, np.inf).argmin())
        try:
            rays = _cut(rays, column, falling == 0, len(basis), budget, most)
        except LimitError:
            return _sparse(rays[(rays >= 0).all(axis=1)]), False


def _sparse(rays: np.ndarray) -> Iterator[Vector]:
    for ray in rays:
        support = ray.nonzero()[0]
        yield dict(zip(support.tolist(), ray[support].tolist(), strict=True))


def _cut(
    rays: np.ndarray, column: int, settled: np.ndarray, dimension: int, budget: Budget, most: int
) -> np.ndarray:
    """The rays of the cone's part in which ``column`` is not negative either."""
    values = rays[:, column]
    supports = (rays != 0)[:, settled]
    widest = supports.shape[1] - dimension + 2  # an edge is zero in dimension - 2 places or more
    rising, falling = np.flatnonzero(values > 0), np.flatnonzero(values < 0)
    if len(rising) * len(falling) <= FEW_PAIRS:
        batches = _adjacent(supports, rising, falling, widest)
    else:
        from petri.properties.compiled.adjacency import adjacent

        batches = adjacent(supports, rising, falling, widest)
    pieces, step = [rays[values >= 0]], _CELLS_AT_ONCE // rays.shape[1] + 1
    count = len(pieces[0])
    for pairs in batches:
        count += len(pairs)
        if count > most or not budget.left:
            raise LimitError("there are too many invariants to list.")
        for start in range(0, len(pairs), step):
            above, below = pairs[start : start + step].T
            pieces.append(_combined(rays[above], rays[below], column))
    return np.concatenate(pieces)


def _combined(above: np.ndarray, below: np.ndarray, column: int) -> np.ndarray:
    """The positive combination of each pair that is zero in ``column``, in lowest terms."""
    if 2 * int(np.abs(above).max()) * int(np.abs(below).max()) >= 2**63:
        above, below = above.astype(object), below.astype(object)
    joined = above[:, [column]] * below - below[:, [column]] * above
    divisors = np.gcd.reduce(joined, axis=1)
    reducible = divisors > 1
    joined[reducible] //= divisors[reducible, None]
    return joined


def _adjacent(
    supports: np.ndarray, rising: np.ndarray, falling: np.ndarray, widest: int
) -> Iterator[np.ndarray]:
    """The pairs whose joint support contains that of no third ray."""

    def as_bits(table: np.ndarray) -> list[int]:
        packed = np.packbits(table, axis=1, bitorder="little")
        return [int.from_bytes(row.tobytes(), "little") for row in packed]

    support, rays_without = as_bits(supports), as_bits(~supports.T)
    all_columns, all_rays = (1 << len(rays_without)) - 1, (1 << len(support)) - 1
    for above in rising.tolist():
        pairs = []
        for below in falling.tolist():
            joint = support[above] | support[below]
            if joint.bit_count() > widest:
                continue
            outside, inside = all_columns ^ joint, all_rays ^ (1 << above) ^ (1 << below)
            while outside and inside:
                last = outside.bit_length() - 1
                outside ^= 1 << last
                inside &= rays_without[last]
            if not inside:
                pairs.append((above, below))
        yield np.array(pairs, np.int64)
