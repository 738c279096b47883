"""Claims about numbers of markings and tokens, and about lists of invariants."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from petri.properties.checker.listing import EndlessError, Search
from petri.properties.checker.reaching import Proof, Reaching
from petri.properties.checker.rules import Rules, UncheckableError, require

COUNTS = ("states", "edges", "max_tokens_in_place", "max_tokens_in_marking")
_Vector = Mapping[str, int]
_MOST_PEAK_WORK, _MOST_ELIMINATION = 100_000, 3_000_000


def census(reaching: Reaching, document: Proof) -> None:
    """The size of a finite state space."""
    require(document["bounded"] is True and document["complete"] is True, "counts are finite")
    try:
        listing = reaching.listing()
    except EndlessError:
        return require(False, "the markings are infinitely many")
    tokens = [marking.values() for marking in listing.markings]
    peak = max(max(held, default=0) for held in tokens)
    found = [len(tokens), sum(map(len, listing.edges)), peak, max(map(sum, tokens))]
    require([document[key] for key in COUNTS] == found, "a search gives other counts")


def boundedness(reaching: Reaching, document: Proof) -> None:
    """A result with no counts is complete if they are infinite."""
    bounded = document["bounded"]
    require(type(bounded) is bool and document["complete"] is not bounded, "the flags disagree")
    try:
        reaching.listing()
    except EndlessError:
        return require(not bounded, "the markings are infinitely many")
    require(bounded, "the markings are finitely many")


class Peaks:
    """The most tokens seen in each place, in the nearest markings."""

    def __init__(self, reaching: Reaching) -> None:
        self.rules = reaching.rules

    @cached_property
    def _seen(self) -> tuple[Sequence[Mapping[str, int]], bool]:
        search = Search(self.rules)
        with suppress(UncheckableError):
            for _ in search.nodes(_MOST_PEAK_WORK):
                pass
        return search.markings, len(search.edges) == len(search.markings)

    def check(self, place: str, entry: Proof) -> None:
        """Some run puts ``lower`` tokens in the place. That it has no bound is checked apart."""
        lower, upper = entry["lower"], entry["upper"]
        require(type(lower) is int and (upper is None or lower <= upper), "lower exceeds upper")
        if entry["unbounded"] or lower <= self.rules.start[place]:
            return
        markings, whole = self._seen
        if all(marking[place] < lower for marking in markings):
            require(not whole, "no run puts so many tokens there")
            raise UncheckableError


def as_set(vectors: Iterable[_Vector]) -> set[frozenset[tuple[str, int]]]:
    """Vectors in a form that can be compared, whatever their order."""
    return {frozenset(vector.items()) for vector in vectors}


def semiflows(rules: Rules, side: str, listed: Any) -> None:
    """Each listed invariant is one, and is in lowest terms."""
    total = rules.rises if side == "p" else rules.gains
    require(isinstance(listed, list) and len(as_set(listed)) == len(listed), "one is there twice")
    for weights in listed:
        require(min(weights.values()) > 0 and not total(weights), "one breaks its equation")
        require(math.gcd(*weights.values()) == 1, "one is not in lowest terms")


def completeness(side: str, document: Proof) -> None:
    """Only listing them again shows that none is missing."""
    require(document[f"{side}_complete"] is True, "it must be true or false")
    raise UncheckableError


def covered(rules: Rules, side: str, listed: Any, document: Proof) -> None:
    """Whether every node is in some invariant, as far as the list shows."""
    stated = document[f"covered_by_{side}_invariants"]
    nodes = rules.start if side == "p" else rules.change
    covers = set[str]().union(*listed) == nodes.keys()
    require(type(stated) is bool, "it must be true or false")
    if not covers and not document[f"{side}_complete"]:
        raise UncheckableError
    require(stated == covers, "the invariants say otherwise")


def basis(rules: Rules, laws: Any) -> None:
    """The laws hold, are independent, and are as many as the rank of the matrix leaves."""
    require(isinstance(laws, list) and not any(map(rules.rises, laws)), "one breaks its equation")
    require(all(math.gcd(*law.values()) == 1 for law in laws), "one is not in lowest terms")
    require(_rank(laws) == len(laws), "one follows from the others")
    require(len(laws) + _rank(rules.change.values()) == len(rules.start), "one is missing")


def _rank(vectors: Iterable[_Vector]) -> int:
    pivots: dict[str, _Vector] = {}
    work = 0
    for vector in vectors:
        row = {key: value for key, value in vector.items() if value}
        while row and (lead := min(row)) in pivots:
            other = pivots[lead]
            mixed = {
                k: row.get(k, 0) * other[lead] - other.get(k, 0) * row[lead] for k in {*row, *other}
            }
            divisor = math.gcd(*mixed.values())
            row = {key: value // divisor for key, value in mixed.items() if value}
            if (work := work + len(mixed)) > _MOST_ELIMINATION:
                raise UncheckableError
        if row:
            pivots[min(row)] = row
    return len(pivots)
