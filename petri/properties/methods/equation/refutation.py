"""Showing that no solution of the state equation meets a condition, case by case.

Clauses choose the cases and the linear program closes them. Traps and rounding cut off solutions
that no run can reach (Esparza and Melzer, "Verification of safety properties using integer
programming", 2000). The result is a list of small steps that the checker can follow.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from petri.properties.algebra.relaxation import Relaxation
from petri.properties.algebra.semiflows.system import Vector
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import (
    AllOf,
    AnyOf,
    AtMost,
    Condition,
    Deadlock,
    Enabled,
    linear,
)
from petri.properties.inquiry.evidence import Evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.equation import cuts
from petri.properties.methods.equation.clauses import Clause, Search
from petri.properties.methods.equation.proofs import written
from petri.properties.methods.structural.siphons import largest_trap

_MOST_CANDIDATES = 12
_MOST_ROUNDINGS = 300


@lru_cache(4)
def _facts(ranges: tuple[int, ...]) -> dict[int, Clause]:
    return {literal: Clause([literal], {"by": "range"}) for literal in ranges}


class Refuter:
    """State the problem with `require` and `given`, run `attempts`, then read `proof`.

    With an ``inquiry``, it also uses what is known there of places that exclude each other.
    """

    def __init__(self, net: IndexedNet, budget: Budget, inquiry: Inquiry | None = None) -> None:
        self.inquiry = inquiry
        self.net, self.equation = net, Relaxation(net, budget)
        self.search = Search(_facts(tuple(self.equation.ranges)))
        self.meanings: dict[int, dict[str, str]] = {}
        self._clauses: list[list[int]] = []
        self._reasons: list[dict[str, Any]] = []
        self._nested: list[Condition] = []
        self._sound = True

    def given(self, literals: Sequence[int], reason: dict[str, Any]) -> None:
        """Add a clause that every solution must meet."""
        self._clauses.append(list(literals))
        self._reasons.append(reason)
        for literal in literals:
            self.search.activity[abs(literal)] += 1e-3
        if not self.search.refutation:
            self.search.add(literals, reason)

    def require(self, goal: Condition) -> None:
        """Add a condition. What is not a plain clause is unfolded only as far as needed."""
        for _ in self.requiring(goal):
            pass

    def requiring(self, goal: Condition) -> Iterator[None]:
        """The same, a little at a time."""
        pending = [goal]
        while pending:
            yield
            part = pending.pop()
            if part == Deadlock():
                part = AllOf(tuple(Enabled(t, False) for t in range(len(self.net.transitions))))
            elif not isinstance(part, AllOf):
                part = linear(part, self.net)
            options = part.parts if isinstance(part, AnyOf) else (part,)
            atoms = [option for option in options if isinstance(option, AtMost)]
            if isinstance(part, AllOf):
                pending += part.parts
            elif len(atoms) == len(options):
                self.given([self.equation.literal(atom) for atom in atoms], {"by": "condition"})
            else:
                self._nested.append(part)

    def attempts(self, mend: cuts.Mender | None = None) -> Iterator[Vector | None]:
        """Yield now and then; at each solution that survives, yield its firing counts.

        If there is a ``mend``, that gets the solution's marking instead.
        """
        search, equation = self.search, self.equation
        for lemma in cuts.ordered_limits(equation):
            if not search.refutation:
                search.add(*lemma)
                yield None
        candidates = roundings = known = 0
        flat = starts = np.zeros(0, int)
        while not search.refutation:
            yield None
            search.propagate()
            if search.refutation:
                return
            if conflict := (yield from equation.solve(search.trail)):
                search.add(*cuts.closing(conflict))
                continue
            if known != len(self._clauses):
                known = len(self._clauses)
                flat = np.concatenate(self._clauses)
                starts = np.cumsum([0, *map(len, self._clauses[:-1])])
            true, false = equation.truth()
            met = np.concatenate([true, false[:0:-1]])  # a negative literal counts from the end
            met[search.trail], met[np.negative(search.trail, dtype=int)] = True, False
            unmet = np.flatnonzero(~np.logical_or.reduceat(met[flat], starts)) if known else ()
            if len(unmet):
                options = {literal for i in unmet for literal in self._clauses[i]}
                if free := [literal for literal in options if -literal not in search.level]:
                    search.decide(max(free, key=lambda literal: search.activity[abs(literal)]))
                else:  # a clause that was false when given was learnt from, and not kept
                    search.add(self._clauses[min(unmet)], self._reasons[min(unmet)])
                continue
            chosen = [next(x for x in clause if met[x]) for clause in self._clauses]
            if self._unfold(met, chosen) or self._add_exclusion() or self._add_trap():
                continue
            # In an inquiry, compiled runs make use of a rough guess, so exact ones can wait.
            roughly = bool(self.inquiry) and candidates < 2
            if not mend and not roundings % 50:
                yield equation.firing_counts([*search.trail, *chosen], roughly)
            if roundings < _MOST_ROUNDINGS and (split := cuts.rounding(equation)):
                roundings += 1
                search.decide(split)
                continue
            if mend:
                if roundings >= _MOST_ROUNDINGS or not (yield from mend(cuts.marking(equation))):
                    return
                roundings = 0
                continue
            candidates += 1
            if candidates > _MOST_CANDIDATES:
                return
            if roundings % 50:
                yield equation.firing_counts([*search.trail, *chosen], roughly)
            self._sound = False  # from here on only witnesses can be found
            self.given([-literal for literal in chosen], {})

    def _unfold(self, met: np.ndarray, chosen: list[int]) -> bool:
        """Add a clause of a nested condition that the solution misses; else say what meets it."""

        def judge(part: Any) -> tuple[bool, list[int]]:
            if isinstance(part, AtMost):
                literal = self.equation.literal(part)
                return abs(literal) <= len(met) // 2 and bool(met[literal]), [literal]
            results = [judge(inner) for inner in part.parts]
            decisive = isinstance(part, AnyOf)
            whole = (not decisive, [literal for _, literals in results for literal in literals])
            return next((result for result in results if result[0] == decisive), whole)

        for part in self._nested:
            holds, literals = judge(part)
            if not holds:
                self.given(literals, {"by": "condition"})
                return True
            chosen += literals
        return False

    def _add_exclusion(self) -> bool:
        """Cut off a solution that has more than one token in places that exclude each other."""
        broken = cuts.exclusions(self.equation, self.inquiry.pairs if self.inquiry else None)
        new = [literal for literal in broken if literal not in self.search.level]
        for literal in new:
            if not self.search.refutation:
                self.search.add([literal], {"by": "pairs"})
        return bool(new)

    def _add_trap(self) -> bool:
        net, equation = self.net, self.equation
        trap = largest_trap(net, np.flatnonzero(cuts.tokens(equation) < cuts.NEARLY_NONE).tolist())
        if not any(net.initial[place] for place in trap):
            return False
        for place in sorted(trap)[: 100_000 // (1000 + 10 * len(net.transitions))]:
            smaller = largest_trap(net, trap - {place}) if place in trap else trap
            if any(net.initial[p] for p in smaller):
                trap = smaller
        literal = cuts.some_token(equation, trap)
        if literal in self.search.level:  # known already: the solver's tolerance hid a token
            return False
        self.search.add([literal], {"by": "trap"})
        return True

    def proof(self) -> Evidence | None:
        """The refutation, if one was found."""
        if not self.search.refutation or not self._sound:
            return None
        return written(self.search.refutation, self.equation, self.meanings)


class Refuting(Protocol):
    """A `Refuter`, or another search that is used in the same way."""

    def requiring(self, goal: Condition) -> Iterator[None]: ...
    def attempts(self, mend: cuts.Mender | None = None) -> Iterator[Vector | None]: ...
    def proof(self) -> Evidence | None: ...


Maker = Callable[[Inquiry], Refuting]


def usual(inquiry: Inquiry) -> Refuting:
    """The search that suits many tokens, and needs no compiled code."""
    return Refuter(inquiry.net, inquiry.budget, inquiry)
