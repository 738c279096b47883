"""Which places can hold tokens at the same time, estimated from above.

This is the concurrency relation of Kovalyov and Esparza (1996). Unlike the state equation, it sees
read arcs. It ignores inhibitor arcs and capacities, which can only rule out more.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from petri.properties.compiled.pairs import NEXT, TICK, sweep
from petri.properties.inquiry.findings import Inquiry
from petri.properties.methods.runs.board import arcs, packed

METHOD = "pairs of places"
_WORK = 10_000_000


def pairs(inquiry: Inquiry) -> Iterator[None]:
    """Find transitions that never fire and places that never hold two tokens."""
    size = len(inquiry.net.places)
    if size**2 // 8 > inquiry.budget.memory // 8:
        return
    if inquiry.pairing is None:
        inquiry.pairing = _search(inquiry)
    while not inquiry.pairs and next(inquiry.pairing, True) is None:
        yield


def _search(inquiry: Inquiry) -> Iterator[None]:
    net, size = inquiry.net, len(inquiry.net.places)
    at, rows = packed([arcs(net.needs), arcs(net.gives)], len(net.transitions))
    bits = np.zeros((size + 1, size // 64 + 1), np.int64)
    marked = [place for place, tokens in enumerate(net.initial) if tokens]
    row = np.zeros(64 * bits.shape[1], bool)
    row[marked] = True
    bits[[*marked, size]] = np.packbits(row, bitorder="little").view(np.int64)
    for place in marked:
        bits[place, place >> 6] ^= np.int64(net.initial[place] == 1) << (place & 63)
    changed, visited = np.ones(size + 1, np.int64), np.zeros(len(net.transitions), np.int64)
    fires, tally, before = np.zeros(len(visited), bool), np.array([1, 0], np.int64), 0
    while tally[TICK] != before:
        before, tally[NEXT] = tally[TICK], 0
        while tally[NEXT] < len(fires):
            sweep(at, rows, bits, changed, visited, fires, bits[0].copy(), tally, _WORK)
            yield
    proof, relation = {"kind": "pairs"}, Relation(bits)
    inquiry.pairs = relation
    inquiry.ruled_out(set(np.flatnonzero(~fires).tolist()), METHOD, proof)
    for place in np.flatnonzero(relation.single).tolist():
        inquiry.limit(place, int(relation.markable[place]), METHOD, proof)


class Relation:
    """The finished matrix. ``single`` marks the places that never hold two tokens."""

    def __init__(self, bits: np.ndarray) -> None:
        self.bits, places = bits, np.arange(len(bits) - 1)
        self.single = bits[places, places >> 6] >> (places & 63) & 1 == 0
        anywhere = np.unpackbits(bits[-1].view(np.uint8), bitorder="little")[: len(places)]
        self.markable: Sequence[bool] = anywhere.astype(bool).tolist()
        self._single = self.single.tolist()

    def beside(self, place: int) -> int:
        """See `Pairs`."""
        return int.from_bytes(self.bits[place].tobytes(), "little")

    def exclusive(self, places: Sequence[int]) -> list[int]:
        """See `Pairs`."""
        clashing, chosen = 0, []
        for place in places:
            if self._single[place] and not clashing >> place & 1:
                chosen.append(place)
                clashing |= self.beside(place) | 1 << place
            elif not chosen:
                break
        return chosen
