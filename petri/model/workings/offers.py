"""Which of the tokens in a place each step accepts, and so when the place is sure to serve it.

A marking says how many tokens a place holds, but not what they look like. A *look* is one
combination of the sizes and attributes that the steps ask about, and looks that the same steps
accept make one *sort*. A proof must work whichever sort the place offers. There are three cases:

- A step that accepts every look needs only enough tokens.
- A step that takes the first token, or picks any single one, is served if the first is of a sort
  that it accepts: the step for Kyiv is served while a wagon for Kyiv is first.
- A step that gathers several is served by counting. With three destinations and trains of 20, any
  58 wagons include 20 for one destination, so the step for that one is sure to start.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from petri.model.expressions.token_values import ABSENT, Known, holds
from petri.model.nodes import Transition
from petri.model.trains.batches import batch_limits
from petri.model.workings.steps import Choice, Limit
from petri.model.workings.written import Written


class Offer(NamedTuple):
    """One way in which a place serves an arc.

    It does so while its ``choice``, if any, falls on that sort, and it holds ``least`` tokens. A
    carrier that is taken then has one of the ``sizes``.
    """

    choice: tuple[str, int] | None
    least: int
    sizes: frozenset[int | None]


class _Taker:
    """One step's arc from the place. Unless ``in_time``, attributes do not count."""

    def __init__(self, written: Written, step: Transition, place: str, in_time: bool) -> None:
        cargo, arc = written.net._cargo, step.arc("inputs", place)
        self.name, self.kind = step.name, written.net.places[place].holds or ""
        self.sizes = written.sizes_taken(step.name, place)
        self.tests = cargo.tests_on(step, place) if in_time else []
        self.by = arc.by if in_time else None
        self.picks = in_time and cargo.picks(step, place)
        self.takes_the_first = not self.picks and arc.weight == 1
        #: So many tokens that it accepts are enough for it.
        self.enough = step.inputs[place]
        if arc.is_batch and in_time:
            cases = filter(None, batch_limits(written.attributes, step, place))
            self.enough = max([1, *(x.least if x.times_out else x.most for x in cases)])
        elif arc.is_batch:
            self.enough = min(written.counts(step.name, place), default=1)

    def accepts(self, look: Known) -> bool:
        """Whether it surely accepts such a token. What is not known counts as refused."""
        if (self.kind, "size") in look and look[self.kind, "size"] not in self.sizes:
            return False
        if self.by and look.get((self.kind, self.by)) in (None, ABSENT):
            return False
        return all(holds(test, look) for test in self.tests)


class Offers:
    """``of[step]`` lists the ways in which one place serves each of the steps that take from it.

    ``refusing`` names the steps that do not accept every token, and ``gathering`` those that have
    ``by``. The place ``is_stranded`` if it can hold a token that no step accepts.
    """

    def __init__(
        self, written: Written, place: str, steps: Sequence[Transition], in_time: bool
    ) -> None:
        self._place, self._sizes = place, written.sizes(place)
        self._kind = written.net.places[place].holds or ""
        takers = [_Taker(written, step, place, in_time) for step in steps]
        looks = written.looks(place, self._asked(takers))
        #: Each look, with the steps that accept it.
        self._looks = [(look, [t for t in takers if t.accepts(look)]) for look in looks]
        refusing = {t for _, accepting in self._looks for t in set(takers).difference(accepting)}

        self.refusing = [t.name for t in takers if t in refusing]
        self.gathering = [t.name for t in takers if t.by]
        self.is_stranded = any(not accepting for _, accepting in self._looks)
        self.of: dict[str, list[Offer]] = {t.name: [] for t in takers}
        self.choices: dict[str, Choice] = {}

        choosy = [t for t in takers if t in refusing or t.by]
        for taker in takers:
            if taker not in choosy:
                self.of[taker.name].append(Offer(None, taker.enough, taker.sizes))
        self._by_the_first([t for t in choosy if not t.picks or t.enough == 1])
        if any(t.picks and t.enough > 1 for t in choosy):
            self._by_counting([t for t in choosy if t.picks])

    def _asked(self, takers: Sequence[_Taker]) -> set[tuple[str, str]]:
        asked = {variable for t in takers for test in t.tests for variable in test.variables}
        asked |= {(self._kind, t.by) for t in takers if t.by}
        if any(t.sizes != self._sizes.keys() for t in takers):
            asked.add((self._kind, "size"))
        return asked

    def _by_the_first(self, takers: Sequence[_Taker]) -> None:
        """Unless the place is empty, its first token is of some sort."""
        if not takers:
            return
        sizes_of: dict[tuple[str, ...], set[int | None]] = defaultdict(set)
        for look, accepting in self._looks:
            names = tuple(t.name for t in takers if t in accepting)
            size = look.get((self._kind, "size"))
            sizes_of[names].update([size] if isinstance(size, int) else self._sizes)
        facts: list[list[Limit]] = []
        for sort, (names, sizes) in enumerate(sorted(sizes_of.items())):
            # While this sort is first, the place holds a carrier of one of its sizes.
            one_is_there = {part: -1 for size, part in self._sizes.items() if size in sizes}, -1
            facts.append([one_is_there] if len(sizes) < len(self._sizes) else [])
            for taker in takers:
                if taker.name in names:
                    taken = frozenset(sizes) if taker.takes_the_first else taker.sizes
                    self.of[taker.name].append(Offer((self._place, sort), taker.enough, taken))
        self.choices[self._place] = Choice(({self._place: 1}, 0), facts)

    def _by_counting(self, takers: Sequence[_Taker]) -> None:
        """The pigeonhole principle: with more than ``few`` tokens, some group is large enough."""
        groups: dict[tuple[object, ...], list[_Taker]] = {}
        for look, accepting in self._looks:
            # Tokens are in one group if every step treats them alike.
            willing = [t for t in takers if t in accepting]
            key = tuple((t.name, look[self._kind, t.by] if t.by else None) for t in willing)
            groups[key] = willing
        sorts: list[list[_Taker]] = []
        few = 0
        for willing in groups.values():
            enough = min((t.enough for t in willing), default=1)
            few += enough - 1
            served = [t for t in willing if t.enough == enough]
            if served not in sorts:
                sorts.append(served)
        name = f"{self._place}: enough"
        self.choices[name] = Choice(({self._place: 1}, few), [[] for _ in sorts])
        for sort, served in enumerate(sorts):
            for taker in served:
                self.of[taker.name].append(Offer((name, sort), 1, taker.sizes))
