"""The state equation ``m = m0 + C·x`` with ``x >= 0``, under inequalities that come and go."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from petri._support.errors import LimitError
from petri.properties.algebra import linear_programs
from petri.properties.algebra.semiflows.system import Vector, weighted_sum
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import AtMost
from petri.properties.inquiry.indexed import IndexedNet, Sparse

Terms = tuple[tuple[int, int], ...]
_SLACK = 1e-6
#: Beyond this, the search for a solution in integers does not keep to its time limit.
_MOST_COLUMNS = 3000
#: Up to this it is quick enough to be worth while even for a first guess.
_FEW_COLUMNS = 100


class Contradiction(NamedTuple):
    """The literals times their factors, plus ``weights · m <= weights · m0``, give ``0 < 0``."""

    factors: dict[int, int]
    weights: Vector


class _Places:
    """What every program for one net starts from: a row for each place, limited to its range.

    In a large net, transitions with the same effect share a column: ``columns`` lists them.
    """

    def __init__(self, net: IndexedNet) -> None:
        self.columns, self.changes = net.effect_classes, net.class_changes
        self.strides = [stride or 1 for stride in net.stride]
        self.slopes: list[Sparse] = [
            row if stride == 1 else {t: amount // stride for t, amount in row.items()}
            for row, stride in zip(self.changes, self.strides, strict=True)
        ]
        self.matrix = linear_programs.matrix(self.slopes)
        self.rows = {((place, 1),): place for place in range(len(net.places))}
        self.limits = np.full((2, len(net.places)), np.inf)
        self.variables: dict[tuple[int, int], int] = {}
        self.ranges: list[int] = []
        for p, (start, stride) in enumerate(zip(net.initial, self.strides, strict=True)):
            self.limits[0, p] = -(start // stride)
            self.variables[p, -(start // stride) - 1] = len(self.variables) + 1
            self.ranges.append(-len(self.variables))
            if (ceiling := net.ceiling[p]) is not None:
                self.limits[1, p] = most = (ceiling - start) // stride
                self.variables[p, most] = len(self.variables) + 1
                self.ranges.append(len(self.variables))


_places = lru_cache(4)(_Places)


class Relaxation:
    """Row ``r`` is the weighted count ``forms[r]``, in steps of ``strides[r]`` from its start.

    The first rows are the places. Variable ``v`` says that row ``row[v]`` is at most ``most[v]``
    steps from its start; a free variable has row -1. The literals ``ranges`` always hold.
    """

    def __init__(self, net: IndexedNet, budget: Budget) -> None:
        self.net, self.budget = net, budget
        self._places = places = _places(net)
        self.solver: Any = linear_programs.program([1] * max(1, len(places.columns)))
        self._rows: dict[Terms, int] = dict(places.rows.items())
        self.forms, self.starts = list(self._rows), list(net.initial)
        self.strides, self.slopes = list(places.strides), list(places.slopes)
        self._variables, self.ranges = dict(places.variables), places.ranges
        self.row = [-1, *(row for row, _ in self._variables)]
        self.most = [0, *(most for _, most in self._variables)]
        self.values, self._literals, self._table = np.zeros(0), np.zeros(0, int), np.zeros((2, 0))
        self._solution: Any = None
        self._limits = places.limits
        status = self.solver.addRows(len(self.forms), *places.limits, *places.matrix)
        if status == linear_programs.REFUSED:
            raise LimitError("the numbers are too large for the state equation.")

    def _row(self, form: Terms) -> int:
        if form not in self._rows:
            slope = weighted_sum((weight, self._places.changes[p]) for p, weight in form)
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
        rows, most = self._variable_table()
        values = np.append(self.values, np.inf)[rows]
        return values <= most + _SLACK, values >= most + 1 - _SLACK

    def _variable_table(self) -> tuple[np.ndarray, np.ndarray]:
        known = self._table.shape[1]
        if known < len(self.row):
            self._table = np.hstack(
                [self._table, np.array([self.row[known:], self.most[known:]], float)]
            )
        return self._table[0].astype(int), self._table[1]

    def _apply(self, literals: Iterable[int]) -> None:
        """Limit the rows."""
        size, self._literals = len(self.forms), np.fromiter(literals, int)
        rows, most = (column[np.abs(self._literals)] for column in self._variable_table())
        limits = np.array([[-np.inf], [np.inf]]).repeat(size + 1, axis=1)  # the last for row -1
        lower = self._literals < 0
        np.maximum.at(limits[0], rows[lower], most[lower] + 1)
        np.minimum.at(limits[1], rows[~lower], most[~lower])
        limits, known = limits[:, :-1], self._limits.shape[1]
        changed = (limits[:, :known] != self._limits).any(axis=0)
        for row in (*np.flatnonzero(changed).tolist(), *range(known, size)):
            self.solver.changeRowBounds(row, limits[0, row], limits[1, row])
        self._limits = limits

    def _history(self, rows: Iterable[int]) -> dict[tuple[int, bool], list[int]]:
        """The literals that limit these rows from above, and from below, the earliest first."""
        own = self._variable_table()[0][np.abs(self._literals)]
        history: dict[tuple[int, bool], list[int]] = {}
        for literal in self._literals[np.isin(own, list(rows))].tolist():
            history.setdefault((self.row[abs(literal)], literal > 0), []).append(literal)
        return history

    def _tightest(self, literals: list[int]) -> int:
        return min(literals, key=lambda x: self.most[x] if x > 0 else -self.most[-x])

    def solve(self, literals: Iterable[int]) -> Generator[None, None, Contradiction | None]:
        """Leave a solution in ``values``, or say exactly why there is none."""
        self._apply(literals)
        low, high = self._limits
        for row in np.flatnonzero(low > high).tolist():
            sides = self._history([row]).values()
            return Contradiction({self._tightest(side): 1 for side in sides}, {})
        for row in np.flatnonzero((low > 0) | (high < 0)).tolist():
            if not self.slopes[row]:
                return self._exact({row: 1 if low[row] > 0 else -1})
        if len(self.values) == len(low) and np.all(
            (low - _SLACK <= self.values) & (self.values <= high + _SLACK)
        ):
            return None
        for _ in range(2):
            status = yield from linear_programs.solving(self.solver, self.budget)
            if status == linear_programs.OPTIMAL:
                solution = self.solver.getSolution()
                self.values, self._solution = np.array(solution.row_value), solution
                return None
            if status == linear_programs.INFEASIBLE:
                ray = np.array(self.solver.getDualRay()[2])
                for factors in linear_programs.roundings(ray, self.slopes, self.budget):
                    if found := self._exact(factors):
                        return found
            self.solver.clearSolver()
        raise LimitError("the state equation could not be solved exactly.")

    def _exact(self, factors: Vector) -> Contradiction | None:
        """A positive factor takes a row's lower limit, and a negative one its upper limit."""
        history = self._history(factors)
        if any((row, factor < 0) not in history for row, factor in factors.items()):
            return None
        common = math.lcm(*(self.strides[row] for row in factors))
        scaled = {row: factor * common // self.strides[row] for row, factor in factors.items()}
        divisor = math.gcd(*scaled.values())
        used = {self._tightest(history[row, f < 0]): abs(f) // divisor for row, f in scaled.items()}
        weights = weighted_sum((f // divisor, dict(self.forms[row])) for row, f in scaled.items())
        rise = weighted_sum((weight, self._places.changes[p]) for p, weight in weights.items())
        total = sum(weight * self.net.initial[p] for p, weight in weights.items())
        total += sum(factor * self.atom(literal).bound for literal, factor in used.items())
        if total >= 0 or any(amount > 0 for amount in rise.values()):
            return None
        return Contradiction(self._weakened(used, -total, history), weights)

    def _weakened(
        self, used: dict[int, int], margin: int, history: dict[tuple[int, bool], list[int]]
    ) -> dict[int, int]:
        """Swap the latest literals for earlier, looser ones as far as the margin allows."""
        looser = {}
        for literal in self._literals[np.isin(self._literals, list(used))][::-1].tolist():
            if factor := used.pop(literal, 0):
                row, most = self.row[abs(literal)], self.most[abs(literal)]
                for earlier in history[row, literal > 0]:
                    cost = factor * self.strides[row] * abs(self.most[abs(earlier)] - most)
                    if cost < margin:
                        looser[earlier], margin = factor, margin - cost
                        break
        return looser

    def firing_counts(self, literals: Iterable[int], roughly: bool = False) -> Vector:
        """Few firings, in whole numbers, that meet the literals; in a large net, nearly."""
        counts = np.array(self._solution.col_value if self._solution else ())
        roughly = len(counts) > (_FEW_COLUMNS if roughly else _MOST_COLUMNS)
        if roughly or np.abs(counts - np.rint(counts)).max(initial=0) < _SLACK:
            return self._whole(np.ceil(counts - _SLACK))
        self._apply(literals)
        whole = linear_programs.program(())
        whole.passModel(self.solver.getLp())
        seconds = min(self.budget.left, 0.3 + min(0.7, self.budget.used / 20))
        found = linear_programs.in_integers(whole, seconds, gap=0.1)
        return self._whole(np.ceil(counts - _SLACK) if found is None else found)

    def _whole(self, counts: np.ndarray) -> Vector:
        columns = self._places.columns
        used = np.flatnonzero(counts[: len(columns)] > 0).tolist()
        return {t: int(counts[column]) for column in used for t in columns[column]}
