"""The state equation ``m = m0 + C·x`` with ``x >= 0``, under inequalities that come and go."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np

from petri._support.errors import LimitError
from petri.properties.algebra import linear_programs
from petri.properties.algebra.semiflows.system import Vector, weighted_sum
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import AtMost
from petri.properties.inquiry.indexed import IndexedNet

Terms = tuple[tuple[int, int], ...]
_SLACK = 1e-6


class Contradiction(NamedTuple):
    """The literals times their factors, plus ``weights · m <= weights · m0``, give ``0 < 0``."""

    factors: dict[int, int]
    weights: Vector


class Relaxation:
    """Row ``r`` is the weighted count ``forms[r]``, in steps of ``strides[r]`` from its start.

    The first rows are the places. Variable ``v`` says that row ``row[v]`` is at most ``most[v]``
    steps from its start; a free variable has row -1.
    """

    def __init__(self, net: IndexedNet, budget: Budget) -> None:
        self.net, self.budget = net, budget
        self.solver: Any = linear_programs.program(
            [1] * max(1, len(net.transitions))
        )  # never no columns
        self.forms: list[Terms] = []
        self.starts: list[int] = []
        self.strides: list[int] = []
        self.slopes: list[Vector] = []
        self.row, self.most = [-1], [0]
        self.values = np.zeros(0)
        self._rows: dict[Terms, int] = {}
        self._variables: dict[tuple[int, int], int] = {}
        self._limits = np.zeros((2, 0))
        self._literals: list[int] = []
        for place in range(len(net.places)):
            self._row(((place, 1),))

    def _row(self, form: Terms) -> int:
        if form not in self._rows:
            slope = weighted_sum((weight, self.net.changes[p]) for p, weight in form)
            stride = math.gcd(*slope.values()) or 1
            self._rows[form] = len(self.forms)
            self.forms.append(form)
            self.starts.append(sum(weight * self.net.initial[p] for p, weight in form))
            self.strides.append(stride)
            self.slopes.append({t: amount // stride for t, amount in slope.items()})
            linear_programs.add_row(self.solver, self.slopes[-1], -np.inf, np.inf)
        return self._rows[form]

    def free_variable(self) -> int:
        """A variable that says nothing of the marking."""
        self.row.append(-1)
        self.most.append(0)
        return len(self.row) - 1

    def variable(self, row: int, most: int) -> int:
        """The variable for an upper limit on a row."""
        if (row, most) not in self._variables:
            self._variables[row, most] = self.free_variable()
            self.row[-1], self.most[-1] = row, most
        return self._variables[row, most]

    def literal(self, atom: AtMost) -> int:
        """The literal that means the same as ``atom`` in every reachable marking."""
        if atom.terms[0][1] < 0:
            return -self.literal(AtMost(tuple((p, -w) for p, w in atom.terms), -atom.bound - 1))
        row = self._row(atom.terms)
        return self.variable(row, (atom.bound - self.starts[row]) // self.strides[row])

    def atom(self, literal: int) -> AtMost:
        """The tightest inequality that a literal stands for."""
        row, sign = self.row[abs(literal)], 1 if literal > 0 else -1
        edge = self.starts[row] + self.strides[row] * (self.most[abs(literal)] + (literal < 0))
        return AtMost(tuple((p, sign * w) for p, w in self.forms[row]), sign * edge)

    def truth(self) -> tuple[np.ndarray, np.ndarray]:
        """Which variables the last solution makes true, and which false. Free ones are false."""
        values = np.append(self.values, np.inf)[self.row]
        most = np.array(self.most, float)
        return values <= most + _SLACK, values >= most + 1 - _SLACK

    def _apply(self, literals: Iterable[int]) -> list[dict[int, int]]:
        """Limit the rows. Return the literal behind each lower limit, and each upper one."""
        size, self._literals = len(self.forms), list(literals)
        low, high, behind = [-np.inf] * size, [np.inf] * size, [dict[int, int](), {}]
        for literal in self._literals:
            row, most = self.row[abs(literal)], self.most[abs(literal)]
            if row >= 0 and literal > 0 and most < high[row]:
                high[row], behind[1][row] = most, literal
            elif row >= 0 and literal < 0 and most + 1 > low[row]:
                low[row], behind[0][row] = most + 1, literal
        limits = np.array([low, high], float)
        old = np.pad(
            self._limits, ((0, 0), (0, size - self._limits.shape[1])), constant_values=np.nan
        )
        for row in np.flatnonzero((limits != old).any(axis=0)).tolist():
            self.solver.changeRowBounds(row, limits[0, row], limits[1, row])
        self._limits = limits
        return behind

    def solve(self, literals: Iterable[int]) -> Contradiction | None:
        """Leave a solution in ``values``, or say exactly why there is none."""
        behind = self._apply(literals)
        low, high = self._limits
        for row in np.flatnonzero(low > high).tolist():
            return Contradiction({behind[0][row]: 1, behind[1][row]: 1}, {})
        for row in np.flatnonzero((low > 0) | (high < 0)).tolist():
            if not self.slopes[row]:
                return self._exact({row: 1 if low[row] > 0 else -1}, behind)
        if len(self.values) == len(low) and np.all(
            (low - _SLACK <= self.values) & (self.values <= high + _SLACK)
        ):
            return None
        for _ in range(2):
            status = linear_programs.solve(self.solver, self.budget.left / 2)
            if status == linear_programs.OPTIMAL:
                self.values = np.array(self.solver.getSolution().row_value)
                return None
            if status == linear_programs.INFEASIBLE:
                ray = np.array(self.solver.getDualRay()[2])
                for factors in linear_programs.roundings(ray, self.slopes, self.budget):
                    if found := self._exact(factors, behind):
                        return found
            self.solver.clearSolver()
        raise LimitError("the state equation could not be solved exactly.")

    def _exact(self, factors: Vector, behind: list[dict[int, int]]) -> Contradiction | None:
        """A positive factor takes a row's lower limit, and a negative one its upper limit."""
        if any(row not in behind[factor < 0] for row, factor in factors.items()):
            return None
        common = math.lcm(*(self.strides[row] for row in factors))
        scaled = {row: factor * common // self.strides[row] for row, factor in factors.items()}
        divisor = math.gcd(*scaled.values())
        used = {behind[f < 0][row]: abs(f) // divisor for row, f in scaled.items()}
        weights = weighted_sum((f // divisor, dict(self.forms[row])) for row, f in scaled.items())
        rise = weighted_sum((weight, self.net.changes[p]) for p, weight in weights.items())
        total = sum(weight * self.net.initial[p] for p, weight in weights.items())
        total += sum(factor * self.atom(literal).bound for literal, factor in used.items())
        if total >= 0 or any(amount > 0 for amount in rise.values()):
            return None
        return Contradiction(self._weakened(used, -total), weights)

    def _weakened(self, used: dict[int, int], margin: int) -> dict[int, int]:
        """Swap the latest literals for earlier, looser ones as far as the margin allows."""
        history: dict[tuple[int, bool], list[int]] = {}
        for literal in self._literals:
            history.setdefault((self.row[abs(literal)], literal > 0), []).append(literal)
        looser = {}
        for literal in reversed(self._literals):
            if factor := used.get(literal):
                row, most = self.row[abs(literal)], self.most[abs(literal)]
                for earlier in history[row, literal > 0]:
                    cost = factor * self.strides[row] * abs(self.most[abs(earlier)] - most)
                    if cost < margin:
                        looser[earlier], margin = factor, margin - cost
                        break
        return looser

    def firing_counts(self, literals: Iterable[int]) -> Vector | None:
        """Few firings, in whole numbers, whose sum meets the literals."""
        self._apply(literals)
        whole = linear_programs.program(())
        whole.passModel(self.solver.getLp())
        size = whole.getNumCol()
        kinds = np.full(size, highspy.HighsVarType.kInteger.value, np.uint8)
        whole.changeColsIntegrality(size, np.arange(size, dtype=np.int32), kinds)
        for option, value in (("presolve", "on"), ("mip_rel_gap", 0.1)):
            whole.setOptionValue(option, value)
        linear_programs.solve(whole, min(self.budget.left, max(1, self.budget.used / 5)))
        if whole.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        counts = np.rint(whole.getSolution().col_value).tolist()[: len(self.net.transitions)]
        return {t: int(count) for t, count in enumerate(counts) if count > 0}
