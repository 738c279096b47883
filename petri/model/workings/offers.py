"""Which of the tokens in a place each step accepts, and so what the place can offer it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from petri.model.expressions.token_formulas import Formula, Variable, variables_of
from petri.model.nodes import Transition
from petri.model.trains.arcs import NEVER
from petri.model.workings.steps import Choice, Limit
from petri.model.workings.values import Blank, Value, Values, passes, worked_out
from petri.model.workings.written import Written

_Look = dict[Variable, Value | int]
#: For more pairs of a look and a step than this, the attributes are taken as unknown.
_MOST_CASES = 50_000


class Offer(NamedTuple):
    """One way in which a place satisfies an arc.

    It does so while its ``choice``, if any, falls on that sort, and it holds ``least`` tokens. A
    carrier that is taken then has one of the ``sizes``.
    """

    choice: tuple[str, int] | None
    least: int
    sizes: frozenset[int | None]


class Offers:
    """``of[step]`` lists the offers of one ``place``. Without ``values``, only sizes count.

    The first token decides for an arc that takes the first. For one that picks its tokens, more
    tokens than every sort can have without being enough must include a sort that is enough.
    """

    def __init__(
        self, written: Written, place: str, takers: Sequence[Transition], values: Values | None
    ) -> None:
        self.written, self.place, self.values = written, place, values
        self.cargo, self.kind = written.net._cargo, written.net.places[place].holds or ""
        self.of: dict[str, list[Offer]] = {t.name: [] for t in takers}
        self.choices: dict[str, Choice] = {}
        #: For each sort of first token, the steps that accept it.
        self.first: list[tuple[str, ...]] = []
        self.tests = {t.name: self._tests(t) for t in takers}
        self.sizes = {t.name: written.sizes_taken(t.name, place) for t in takers}
        self.limits = {t.name: self._limit_formulas(t) for t in takers}
        self.by = {t.name: t.arc("inputs", place).by if values else None for t in takers}
        self.looks = self._looks()
        self.least = {t.name: [self._least(t, look) for look in self.looks] for t in takers}
        self.refusing = [name for name, needs in self.least.items() if None in needs]
        picking = {t.name for t in takers if values and self.cargo.picks(t, place)}
        for name in picking:  # the token that sets the limits may not be like the others
            asked = {variable for limit in self.limits[name] for variable in variables_of(limit)}
            if asked - {(self.kind, self.by[name])}:
                most = max(filter(None, self.least[name]), default=1)
                self.least[name] = [need and most for need in self.least[name]]
        choosy = [name for name in self.of if name in self.refusing or self.by[name]]
        for name in self.of.keys() - choosy:
            most = max(filter(None, self.least[name]), default=1)
            self.of[name].append(Offer(None, most, self.sizes[name]))
        self._by_first([n for n in choosy if n not in picking or self._is_single(n)], picking)
        if not all(self._is_single(name) for name in picking.intersection(choosy)):
            self._by_number([name for name in choosy if name in picking])

    @property
    def is_stranded(self) -> bool:
        """Whether there can be a token that no step accepts."""
        return any(not any(needs) for needs in zip(*self.least.values(), strict=True))

    def _is_single(self, name: str) -> bool:
        return set(self.least[name]) <= {1, None}

    def _is_own(self, t: Transition, formula: object) -> bool:
        """Whether a formula speaks only of the first token taken from here, and of its cargo."""
        flows, load = self.cargo.flows[t.name], self.cargo.carries.get(self.kind)
        if not self.kind or flows[self.kind].inputs != [self.place]:
            return False
        kinds = {self.kind, load} if load and not flows[load].inputs else {self.kind}
        sized = t.arc("inputs", self.place).weight == 1
        return all(
            k in kinds and n != "count" and (n != "size" or sized) for k, n in variables_of(formula)
        )

    def _tests(self, t: Transition) -> list[Formula]:
        if self.values is None:
            return []
        return self.values.tests(t, self.place) + [
            x for x in self.cargo.tests(t) if self._is_own(t, x)
        ]

    def _limit_formulas(self, t: Transition) -> list[object]:
        arc = t.arc("inputs", self.place)
        limits = [arc.min, arc.max, arc.timeout or 0] if arc.is_batch and self.values else []
        return [x if not variables_of(x) or self._is_own(t, x) else None for x in limits]

    def _looks(self) -> list[_Look]:
        formulas = [x for name in self.of for x in (*self.tests[name], *self.limits[name])]
        asked = {variable for formula in formulas for variable in variables_of(formula)}
        asked |= {(self.kind, name) for name in self.by.values() if name}
        sizes = self.written.sizes(self.place)
        domains: dict[Variable, Sequence[Value | int]] = {}
        for kind, name in sorted(asked - {(self.kind, "size")}) if self.values else ():
            found = set(self.values.at[self.place, kind, name]) if self.values else set()
            found |= {Blank.ABSENT} if kind != self.kind and 0 in sizes else set()
            domains[kind, name] = sorted(found, key=str)
        is_choosy = any(some != sizes.keys() for some in self.sizes.values())
        sized = {(self.kind, "size"): [size for size in sizes if size is not None]}
        sized = sized if is_choosy or (self.kind, "size") in asked else {}
        if math.prod(map(len, [*domains.values(), *sized.values(), self.of])) > _MOST_CASES:
            domains = dict.fromkeys(domains, (Blank.UNKNOWN,))
        domains |= sized
        return [dict(zip(domains, look, strict=True)) for look in product(*domains.values())]

    def _least(self, t: Transition, look: _Look) -> int | None:
        """How many such tokens are sure to be enough for it; `None` if it may refuse them."""
        size, by = look.get((self.kind, "size")), self.by[t.name]
        if size is not None and size not in self.sizes[t.name]:
            return None
        if not all(passes(test, look) for test in self.tests[t.name]):
            return None
        if by and look[self.kind, by] is Blank.ABSENT:
            return None
        counts = self.written.counts(t.name, self.place)
        if not t.arc("inputs", self.place).is_batch:
            least = t.inputs[self.place]
        elif not self.limits[t.name]:
            least = min(counts, default=1)
        else:
            low, high, patience = (worked_out(limit, look) for limit in self.limits[t.name])
            is_open = t.arc("inputs", self.place).max is None
            full = max(counts, default=1) if high is None else int(high)
            if patience is not None and patience < NEVER and low is not None:
                least = max(1, int(low) if is_open else min(int(low), full))
            elif is_open:
                return None
            else:
                least = max(1, full)
        is_vague = by and look[self.kind, by] is Blank.UNKNOWN
        return None if is_vague and least > 1 else least

    def _by_first(self, names: Sequence[str], picking: set[str]) -> None:
        sorts: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for number in range(len(self.looks)) if names else ():
            sorts[tuple(name for name in names if self.least[name][number])].append(number)
        facts, every = [], self.written.sizes(self.place)
        for sort, (accepting, numbers) in enumerate(sorted(sorts.items())):
            seen = {self.looks[number].get((self.kind, "size")) for number in numbers}
            sizes = frozenset(size for size in every if size in seen or None in seen)
            present: Limit = {every[size]: -1 for size in every if size in sizes}, -1
            facts.append([present] if len(sizes) < len(every) else [])
            self.first.append(accepting)
            for name in accepting:
                least = max(self.least[name][number] or 1 for number in numbers)
                is_first = (
                    name not in picking
                    and self.written.net.transitions[name].inputs[self.place] == 1
                )
                offer = Offer((self.place, sort), least, sizes if is_first else self.sizes[name])
                self.of[name].append(offer)
        if names:
            self.choices[self.place] = Choice(({self.place: 1}, 0), facts)

    def _by_number(self, names: Sequence[str]) -> None:
        for word, which in (("enough", min), ("plenty", max)):
            sorts, few = list[tuple[str, ...]](), 0
            for needs in self._groups(names):
                enough = which(filter(None, needs), default=1)
                served = tuple(
                    name for name, n in zip(names, needs, strict=True) if n and n <= enough
                )
                sorts += [served] * (served not in sorts)
                few += enough - 1
            choice = Choice(({self.place: 1}, few), [[] for _ in sorts])
            if word == "enough" or few > self.choices[f"{self.place}: enough"].few[1]:
                self.choices[key := f"{self.place}: {word}"] = choice
                for sort, served in enumerate(sorts):
                    for name in served:
                        self.of[name].append(Offer((key, sort), 0, self.sizes[name]))

    def _groups(self, names: Sequence[str]) -> Iterator[tuple[int | None, ...]]:
        """What each step needs, for each group of tokens that they all gather as one."""
        groups: dict[tuple[object, ...], list[tuple[int | None, ...]]] = defaultdict(list)
        for number, look in enumerate(self.looks):
            needs = tuple(self.least[name][number] for name in names)
            keys = (
                need and (look[self.kind, by] if (by := self.by[name]) else 0,)
                for name, need in zip(names, needs, strict=True)
            )
            groups[tuple(keys)].append(needs)
        for members in groups.values():
            yield tuple(
                column[0] and max(filter(None, column)) for column in zip(*members, strict=True)
            )


def merged(offers: Mapping[str, Offers]) -> dict[str, Choice]:
    """The choices of all places."""
    return {key: choice for some in offers.values() for key, choice in some.choices.items()}
