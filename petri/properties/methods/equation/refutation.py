"""Showing that no solution of the state equation meets a condition, case by case.

Clauses choose the cases and the linear program closes them. Traps and rounding cut off solutions
that no run can reach (Esparza and Melzer, "Verification of safety properties using integer
programming", 2000). The result is a list of small steps that the checker can follow.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from petri.properties.algebra.relaxation import Relaxation
from petri.properties.algebra.semiflows.system import Vector
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import (
    AllOf,
    AnyOf,
    AtMost,
    Condition,
    at_least,
    at_most,
    linear,
)
from petri.properties.inquiry.evidence import Evidence, named
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.equation.clauses import Search, derivation
from petri.properties.methods.structural.siphons import largest_trap

_MOST_CANDIDATES = 12
_MOST_ROUNDINGS = 300


class Refuter:
    """State the problem with `require` and `given`, run `attempts`, then read `proof`."""

    def __init__(self, net: IndexedNet, budget: Budget) -> None:
        self.net, self.equation, self.search = net, Relaxation(net, budget), Search()
        self.meanings: dict[int, dict[str, str]] = {}
        self._clauses: list[list[int]] = []
        self._reasons: list[dict[str, Any]] = []
        self._nested: list[Condition] = []
        self._sound = True
        for place, most in enumerate(net.ceiling):
            self.search.add([self.equation.literal(at_least(place, 0))], {"by": "range"})
            if most is not None:
                self.search.add([self.equation.literal(at_most(place, most))], {"by": "range"})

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
        pending: list[Condition] = [linear(goal, self.net)]
        while pending:
            part = pending.pop()
            options = part.parts if isinstance(part, AnyOf) else (part,)
            atoms = [option for option in options if isinstance(option, AtMost)]
            if isinstance(part, AllOf):
                pending += part.parts
            elif len(atoms) == len(options):
                self.given([self.equation.literal(atom) for atom in atoms], {"by": "condition"})
            else:
                self._nested.append(part)

    def attempts(self) -> Iterator[Vector | None]:
        """Yield now and then; at each solution that survives, yield its firing counts."""
        search, equation = self.search, self.equation
        self._order_limits()
        candidates = roundings = known = 0
        flat = starts = np.zeros(0, int)
        while not search.refutation:
            yield None
            search.propagate()
            if search.refutation:
                return
            if conflict := equation.solve(search.trail):
                reason = {"by": "weights", "weights": conflict.weights, "factors": conflict.factors}
                search.add([-literal for literal in conflict.factors], reason)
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
            if self._unfold(met, chosen) or self._add_trap():
                continue
            if not roundings % 50:
                yield equation.firing_counts([*search.trail, *chosen])
            gaps = np.abs(equation.values - np.rint(equation.values))
            if gaps.any() and gaps.max() > 1e-4 and roundings < _MOST_ROUNDINGS:
                roundings += 1
                row = int(gaps.argmax())
                search.decide(equation.variable(row, math.floor(equation.values[row])))
                continue
            candidates += 1
            if candidates > _MOST_CANDIDATES:
                return
            if roundings % 50:
                yield equation.firing_counts([*search.trail, *chosen])
            self._sound = False  # from here on only witnesses can be found
            self.given([-literal for literal in chosen], {})

    def _order_limits(self) -> None:
        """A tighter limit on a row implies a looser one."""
        equation = self.equation
        limits = sorted(zip(equation.row, equation.most, range(len(equation.row)), strict=True))
        for (row, _, tight), (other, _, loose) in pairwise(limits):
            if row == other >= 0 and not self.search.refutation:
                reason = {"by": "weights", "weights": {}, "factors": {tight: 1, -loose: 1}}
                self.search.add([-tight, loose], reason)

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

    def _add_trap(self) -> bool:
        net, equation = self.net, self.equation
        rows = zip(net.initial, equation.strides, equation.values.tolist(), strict=False)
        trap = largest_trap(net, (p for p, (m, k, v) in enumerate(rows) if m + k * v < 1e-6))
        if not any(net.initial[place] for place in trap):
            return False
        for place in sorted(trap)[:100]:
            smaller = largest_trap(net, trap - {place}) if place in trap else trap
            if any(net.initial[p] for p in smaller):
                trap = smaller
        literal = equation.literal(AtMost(tuple((place, -1) for place in sorted(trap)), -1))
        if literal in self.search.level:  # known already: the solver's tolerance hid a token
            return False
        self.search.add([literal], {"by": "trap"})
        return True

    def proof(self) -> Evidence | None:
        """The refutation, if one was found."""
        if not self.search.refutation or not self._sound:
            return None
        clauses = derivation(self.search.refutation)
        position = {clause: index for index, clause in enumerate(clauses)}
        numbers: dict[int, int] = {}
        steps = []
        for clause in clauses:
            step = dict(
                clause.reason or {"by": "steps", "from": [position[c] for c in clause.uses]}
            )
            if step["by"] == "weights":
                step["weights"] = named(self.net.places, step["weights"])
                step["factors"] = [step["factors"][-literal] for literal in clause.literals]
            for literal in clause.literals:
                numbers.setdefault(abs(literal), len(numbers) + 1)
            literals = [numbers[x] if x > 0 else -numbers[-x] for x in clause.literals]
            steps.append({"clause": literals, **step})
        atoms = [self.meanings.get(variable) or self._written(variable) for variable in numbers]
        return {"kind": "state_equation", "atoms": atoms, "steps": steps}

    def _written(self, variable: int) -> dict[str, Any]:
        atom = self.equation.atom(variable)
        return {"weights": named(self.net.places, dict(atom.terms)), "at_most": atom.bound}
