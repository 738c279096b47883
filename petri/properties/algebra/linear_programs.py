"""Linear programs by HiGHS, and the way back from its floating-point answers to exact integers."""

from __future__ import annotations

import math
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

import highspy
import numpy as np

from petri.properties.algebra.semiflows.system import System, Vector, weighted_sum
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.indexed import Sparse

OPTIMAL = highspy.HighsModelStatus.kOptimal
INFEASIBLE = highspy.HighsModelStatus.kInfeasible
REFUSED = highspy.HighsStatus.kError
_OUT_OF_TIME = highspy.HighsModelStatus.kTimeLimit
_NEGLIGIBLE = 1e-11
_LARGEST_ENTRY, _LARGEST_LIMIT = 1e5, 1e8


def program(costs: Sequence[float]) -> highspy.Highs:
    """A silent minimisation over columns that are 0 or more, with no rows yet."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("presolve", "off")  # it would lose the basis and the dual ray
    size = len(costs)
    solver.addVars(size, np.zeros(size), np.full(size, np.inf))
    solver.changeColsCost(size, np.arange(size, dtype=np.int32), np.array(costs, float))
    return solver


def matrix(rows: Collection[Sparse]) -> Any:
    """The last arguments of HiGHS' ``addRows``."""
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    columns = np.fromiter(chain.from_iterable(rows), np.int32)
    values = np.fromiter(chain.from_iterable(row.values() for row in rows), float)
    return len(columns), starts[:-1], columns, values


def add_row(solver: highspy.Highs, row: Sparse, low: float, high: float) -> None:
    """Ask for ``low <= row · x <= high``. A row that HiGHS refuses stays, empty and free."""
    columns, values = np.array(list(row), np.int32), np.array(list(row.values()), float)
    if solver.addRow(low, high, len(row), columns, values) == REFUSED:
        solver.addRow(-np.inf, np.inf, 0, columns, values)


def solve(solver: highspy.Highs, seconds: float) -> highspy.HighsModelStatus:
    """Run for at most so long. HiGHS counts the time of all its runs together."""
    if solver.getOptionValue("presolve")[1] != "off" and not _is_tame(solver):
        return highspy.HighsModelStatus.kNotset
    solver.setOptionValue("time_limit", solver.getRunTime() + max(seconds, 0.01))
    solver.run()
    return solver.getModelStatus()


def _is_tame(solver: highspy.Highs) -> bool:
    """Whether the numbers are small enough: the search in integers crashes on large ones."""
    lp = solver.getLp()
    limits = np.abs(np.concatenate([lp.row_lower_, lp.row_upper_]))
    entries = np.abs(lp.a_matrix_.value_)
    return (
        entries.max(initial=0) <= _LARGEST_ENTRY
        and limits[limits < np.inf].max(initial=0) <= _LARGEST_LIMIT
    )


def solving(
    solver: highspy.Highs, budget: Budget
) -> Generator[None, None, highspy.HighsModelStatus]:
    """Run a little at a time. The simplex method goes on from where it stopped."""
    seconds = 0.1
    while (status := solve(solver, min(seconds, budget.left))) == _OUT_OF_TIME and budget.left:
        seconds = min(0.5, 1.5 * seconds)
        yield
    return status


def in_integers(solver: highspy.Highs, seconds: float, gap: float) -> np.ndarray | None:
    """A solution in whole numbers, if one is found in time. It may miss the best by ``gap``."""
    size = solver.getNumCol()
    kinds = np.full(size, highspy.HighsVarType.kInteger.value, np.uint8)
    solver.changeColsIntegrality(size, np.arange(size, dtype=np.int32), kinds)
    solver.setOptionValue("presolve", "on")
    solver.setOptionValue("mip_rel_gap", gap)
    solve(solver, seconds)
    found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return np.rint(solver.getSolution().col_value) if found else None


def roundings(guess: np.ndarray, vectors: Sequence[Sparse], budget: Budget) -> Iterator[Vector]:
    """Integer factors for ``vectors``, nearly in proportion to ``guess``, for the caller to check.

    The first try is the nearest simple fractions. The second solves exactly for the coordinates
    in which the guess makes the vectors cancel.
    """
    size = np.abs(guess)
    if not size.any() or not np.isfinite(size).all():
        return
    support = np.flatnonzero(size > _NEGLIGIBLE * min(1.0, size.max())).tolist()
    values = dict(zip(support, (guess[support] / size[support].min()).tolist(), strict=True))
    yield _whole(values)
    total: dict[int, float] = {}
    scale: dict[int, float] = {}
    for index, value in values.items():
        for column, entry in vectors[index].items():
            total[column] = total.get(column, 0) + value * entry
            scale[column] = scale.get(column, 0) + abs(value * entry)
    tight = {column for column in total if abs(total[column]) <= 1e-7 * scale[column]}
    rows = [{c: v for c, v in vectors[index].items() if c in tight} for index in support]
    basis = System(rows, budget.part(1 / 10)).kernel()
    uses = weighted_sum((1, dict.fromkeys(vector, 1)) for vector in basis)
    own = [next(i for i in vector if uses[i] == 1) for vector in basis]
    shares = [values[support[i]] / vector[i] for i, vector in zip(own, basis, strict=True)]
    if shares:
        least = min(map(abs, shares))
        factors = _whole({k: share / least for k, share in enumerate(shares)})
        exact = weighted_sum((factor, basis[k]) for k, factor in factors.items())
        yield {support[i]: value for i, value in exact.items()}


def _whole(values: Mapping[int, float]) -> Vector:
    near = {
        index: Fraction(round(value))
        if abs(value - round(value)) < 1e-7
        else Fraction(value).limit_denominator(10_000)
        for index, value in values.items()
    }
    common = math.lcm(*(fraction.denominator for fraction in near.values()))
    return {index: int(fraction * common) for index, fraction in near.items() if fraction}


class Cone:
    """Integer factors, none negative, under which ``vectors`` add up to at most 0 everywhere.

    In the coordinates ``exactly`` the sum must be 0. Factors at the indices ``free`` may have any
    sign. Of all solutions, one of the least cost is found.
    """

    def __init__(
        self,
        vectors: Sequence[Sparse],
        budget: Budget,
        exactly: frozenset[int] = frozenset(),
        free: frozenset[int] = frozenset(),
        costs: Sequence[int] | None = None,
    ) -> None:
        self.vectors, self.budget, self.exactly, self.free = vectors, budget, exactly, free
        self.solver = program(costs or [int(i not in free) for i in range(len(vectors))])
        for index in free:
            self.solver.changeColBounds(index, -np.inf, np.inf)
        rows: dict[int, Vector] = {}
        for index, vector in enumerate(vectors):
            for column, value in vector.items():
                rows.setdefault(column, {})[index] = value
        self.row_of = {column: number for number, column in enumerate(rows)}
        for row in rows.values():
            if (divisor := math.gcd(*row.values())) > 1:
                row.update({index: value // divisor for index, value in row.items()})
        lows = np.array([0 if column in exactly else -np.inf for column in rows], float)
        status = self.solver.addRows(len(rows), lows, np.zeros(len(rows)), *matrix(rows.values()))
        for row, low in zip(rows.values(), lows, strict=True) if status == REFUSED else ():
            add_row(self.solver, row, low, 0)

    def point(
        self, positive: Sequence[int] = (), below: int | None = None
    ) -> Generator[None, None, Vector | None]:
        """A solution with these factors above 0 and that coordinate below 0, if one is found."""
        if below is not None and below not in self.row_of:
            return None
        if not self.vectors:
            return {}
        self._demand(positive, below, 1)
        solved = (yield from solving(self.solver, self.budget)) == OPTIMAL
        guess = np.array(self.solver.getSolution().col_value) if solved else np.zeros(0)
        self._demand(positive, below, 0)
        for factors in roundings(guess, self.vectors, self.budget):
            total = weighted_sum((factor, self.vectors[i]) for i, factor in factors.items())
            if (
                all(value < 0 and column not in self.exactly for column, value in total.items())
                and all(factor > 0 or i in self.free for i, factor in factors.items())
                and all(index in factors for index in positive)
                and (below is None or below in total)
            ):
                return factors
        return {} if solved and not positive and below is None else None

    def _demand(self, positive: Sequence[int], below: int | None, margin: int) -> None:
        for index in positive:
            self.solver.changeColBounds(index, margin, np.inf)
        if below is not None:
            self.solver.changeRowBounds(self.row_of[below], -np.inf, -margin)
