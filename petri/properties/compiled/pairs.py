"""The pairs of places that may hold tokens together, as a matrix of bits.

Bit ``q`` of row ``p`` says that one token may be in ``p`` while another is in ``q``. The last row
has the places that may hold a token at all. A transition may fire if all that it needs may be
there together; what it gives then pairs with itself, and with each token that may stand by.
"""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from petri._support.jit import bare

NEEDS, GIVES = range(2)
#: Fields of ``tally``: a clock that ticks with each change, and the next transition to look at.
TICK, NEXT = range(2)


@bare
def _has(bits: np.ndarray, row: int, place: int) -> bool:
    return bits[row, place >> 6] >> (place & 63) & 1 != 0


@bare
def _may_fire(at: np.ndarray, rows: np.ndarray, bits: np.ndarray, t: int) -> bool:
    for i in range(at[NEEDS, t], at[NEEDS, t + 1]):
        if not _has(bits, len(bits) - 1, rows[i, 0]):
            return False
        for j in range(at[NEEDS, t], i + (rows[i, 1] > 1)):
            if not _has(bits, rows[i, 0], rows[j, 0]):
                return False
    return True


@bare
def sweep(
    at: np.ndarray,
    rows: np.ndarray,
    bits: np.ndarray,
    changed: np.ndarray,
    visited: np.ndarray,
    fires: np.ndarray,
    spare: np.ndarray,
    tally: np.ndarray,
    work: int,
) -> None:
    """Look at transitions in turn for so much work, or until ``NEXT`` is past the last one.

    ``changed`` has the tick of each row's last change, and ``visited`` that of each last look.
    """
    anywhere, words = len(bits) - 1, bits.shape[1]
    while work > 0 and tally[NEXT] < len(fires):
        t = tally[NEXT]
        tally[NEXT] += 1
        first, last = at[NEEDS, t], at[NEEDS, t + 1]
        latest = changed[anywhere] if first == last else 0
        for i in range(first, last):
            latest = max(latest, changed[rows[i, 0]])
        work -= 4 + last - first
        if latest <= visited[t]:
            continue
        visited[t] = tally[TICK]
        if not fires[t] and not _may_fire(at, rows, bits, t):
            continue
        fires[t], tick = True, tally[TICK] + 1
        for word in range(words):
            spare[word] = bits[anywhere, word]
        for i in range(first, last):
            for word in range(words):
                spare[word] &= bits[rows[i, 0], word]
        first, last = at[GIVES, t], at[GIVES, t + 1]
        work -= words * (2 + last - first)
        for i in range(first, last):
            place = rows[i, 0]
            column, bit = place >> 6, 1 << (place & 63)
            if not bits[anywhere, column] & bit:
                bits[anywhere, column] |= bit
                tally[TICK] = changed[anywhere] = changed[place] = tick
            for j in range(first, last):
                if (i != j or rows[i, 1] > 1) and not _has(bits, place, rows[j, 0]):
                    bits[place, rows[j, 0] >> 6] |= 1 << (rows[j, 0] & 63)
                    tally[TICK] = changed[place] = tick
            for word in range(words):
                new = spare[word] & ~bits[place, word]
                bits[place, word] |= new
                while new:
                    other = 64 * word + trailing_zeros(new)
                    new &= new - 1
                    bits[other, column] |= bit
                    tally[TICK] = changed[other] = changed[place] = tick
                    work -= 4
