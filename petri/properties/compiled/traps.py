"""Small traps that hold a token at the start, among some given places."""

from __future__ import annotations

import numpy as np

from petri._support.jit import bare
from petri.properties.compiled.building import step

#: The lists in ``at`` and ``rows``: of a transition's places, and of a place's transitions.
TAKES, GIVES, TAKEN_BY, GIVEN_BY = range(4)
#: Rows of ``cells``, which start as 0 but for ``ALLOWED``. ``LEFT`` counts the places ``INSIDE``
#: the set that a transition leaves a token in.
ALLOWED, INSIDE, LEFT, NEEDED, GONE, MEMBERS = range(6)


@step
def _move(at: np.ndarray, rows: np.ndarray, cells: np.ndarray, place: int, way: int) -> None:
    cells[INSIDE, place] += way
    for i in range(at[GIVEN_BY, place], at[GIVEN_BY, place + 1]):
        cells[LEFT, rows[i, 0]] += way


@bare
def _remove(at: np.ndarray, rows: np.ndarray, cells: np.ndarray, place: int) -> int:
    """Take out a place and all that then leak, unless one is ``NEEDED``. Return the work done."""
    _move(at, rows, cells, place, -1)
    cells[GONE, 0], done, gone, work = place, 0, 1, 0
    while done < gone:
        lost = cells[GONE, done]
        done += 1
        if cells[NEEDED, lost]:
            for i in range(gone):
                _move(at, rows, cells, cells[GONE, i], 1)
            cells[NEEDED, place] = 1
            break
        work += at[GIVEN_BY, lost + 1] - at[GIVEN_BY, lost]
        for i in range(at[GIVEN_BY, lost], at[GIVEN_BY, lost + 1]):
            t = rows[i, 0]
            for j in range(at[TAKES, t], at[TAKES, t + (cells[LEFT, t] == 0)]):
                if cells[INSIDE, rows[j, 0]]:
                    _move(at, rows, cells, rows[j, 0], -1)
                    cells[GONE, gone] = rows[j, 0]
                    gone += 1
    return work


@step
def _outlet(
    at: np.ndarray,
    rows: np.ndarray,
    cells: np.ndarray,
    beside: np.ndarray,
    t: int,
    near: tuple[int, int],
) -> int:
    """Where a transition leaves a token; at best, where none is beside one in those ``near``."""
    best, fewest = 0, len(near) + 1
    for i in range(at[GIVES, t], at[GIVES, t + 1]):
        place, company = rows[i, 0], 0
        for other in near:
            company += beside[other, place >> 6] >> (place & 63) & 1 if len(beside) else 0
        if cells[ALLOWED, place] and company < fewest:
            best, fewest = place, company
    return best


@bare
def small_traps(
    at: np.ndarray,
    rows: np.ndarray,
    cells: np.ndarray,
    beside: np.ndarray,
    seeds: np.ndarray,
    found: np.ndarray,
    work: int,
) -> int:
    """Write traps into ``found``, each followed by -1, and return how much that is.

    Each grows within the largest trap from one of the ``seeds``, and then loses what it can.
    ``beside`` is the matrix of `petri.properties.compiled.pairs`, or empty.
    """
    size, written = cells.shape[1] - 1, 0
    for place in range(size):
        if cells[ALLOWED, place]:
            _move(at, rows, cells, place, 1)
    for t in range(size):
        for i in range(at[TAKES, t], at[TAKES, t + 1]):
            if not cells[LEFT, t] and cells[INSIDE, rows[i, 0]]:
                _remove(at, rows, cells, rows[i, 0])
    for i in range(size):
        cells[ALLOWED, i], cells[INSIDE, i], cells[LEFT, i] = cells[INSIDE, i], 0, 0
    for seed in seeds:
        if cells[ALLOWED, seed] != 1 or work < 0 or written + size >= len(found):
            continue
        _move(at, rows, cells, seed, 1)
        cells[MEMBERS, 0], cells[NEEDED, seed], done, count = seed, 1, 0, 1
        while done < count:
            place = cells[MEMBERS, done]
            done += 1
            for i in range(at[TAKEN_BY, place], at[TAKEN_BY, place + 1]):
                if not cells[LEFT, rows[i, 0]]:
                    cells[MEMBERS, count] = _outlet(
                        at, rows, cells, beside, rows[i, 0], (seed, place)
                    )
                    _move(at, rows, cells, cells[MEMBERS, count], 1)
                    count += 1
        for i in range(1, count):
            if cells[INSIDE, cells[MEMBERS, i]] and work > 0:
                work -= 10 + _remove(at, rows, cells, cells[MEMBERS, i])
        for i in range(count):
            place = cells[MEMBERS, i]
            if cells[INSIDE, place]:
                _move(at, rows, cells, place, -1)
                found[written], cells[NEEDED, place], cells[ALLOWED, place] = place, 0, 2
                written += 1
        found[written] = -1
        written, work = written + 1, work - count
    return written
