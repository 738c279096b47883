"""The pairs of places that may hold tokens together, worked out again from the definition."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from petri.properties.checker.rules import Rules, UncheckableError

_MOST_PLACES, _MOST_WORK = 20_000, 5 * 10**9


class Pairs:
    """``together[p, q]``: one token may be in ``p`` while another is in ``q``.

    It is the least relation that holds at the start and that no firing leaves. ``dead`` has the
    transitions that need what is never there together.
    """

    def __init__(self, rules: Rules) -> None:
        if len(rules.start) > _MOST_PLACES:
            raise UncheckableError
        self.rules, self.number = rules, {place: i for i, place in enumerate(rules.start)}
        self.marked = np.zeros(len(self.number), bool)
        self.together = np.zeros((len(self.number),) * 2, bool)
        self._add(rules.start, self.marked.copy())
        self.dead, work, growing = set(rules.change), 0, True
        while growing:
            growing = False
            for t in rules.change:
                work += 2000 + (len(self.number) * 10 if t not in self.dead else 0)
                if work > _MOST_WORK:
                    raise UncheckableError
                growing |= self._fire(t)

    def _fire(self, t: str) -> bool:
        least, change = self.rules.least[t], self.rules.change[t]
        needs = {self.number[p]: n for p, n in least.items()}
        if t in self.dead and not all(
            self.together[p, q] or (p == q and n == 1 and self.marked[p])
            for p, n in needs.items()
            for q in needs
        ):
            return False
        self.dead.discard(t)
        left = {p: least.get(p, 0) + change.get(p, 0) for p in {*least, *change}}
        return self._add(left, self.marked & self.together[list(needs)].all(axis=0))

    def _add(self, tokens: dict[str, int], beside: np.ndarray) -> bool:
        """Take in that these tokens may be there at once, with one more in any place ``beside``."""
        held, grown = {self.number[p]: n for p, n in tokens.items() if n}, False
        for p, n in held.items():
            row = beside.copy()
            row[list(held)] = True
            row[p] = beside[p] or n > 1
            new = np.flatnonzero(row > self.together[p])
            grown |= bool(len(new)) or not self.marked[p]
            self.together[p, new] = self.together[new, p] = self.marked[p] = True
        return grown

    def are_apart(self, one: str, other: str) -> bool:
        """Whether two places never hold tokens at the same time."""
        return not self.together[self.number[one], self.number[other]]

    def most(self, places: list[str]) -> int | None:
        """The most tokens in these places, if that is known to be 0 or 1."""
        numbers = [self.number[place] for place in places]
        if self.together[np.ix_(numbers, numbers)].any():
            return None
        return int(self.marked[numbers].any())


pairs_of = lru_cache(2)(Pairs)
