"""A sparse system ``y · rows = 0`` in exact integers: elimination, and shrinking without loss."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from petri._support.errors import LimitError
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.indexed import Sparse

Vector = dict[int, int]


def weighted_sum(terms: Iterable[tuple[int, Sparse]]) -> Vector:
    """The sum of ``factor * vector``, without zeros."""
    total: Vector = {}
    for factor, vector in terms:
        for index, value in vector.items():
            total[index] = total.get(index, 0) + factor * value
    return {index: value for index, value in total.items() if value}


class System:
    """Each of ``rows`` is the combination of the first rows that its entry in ``origins`` gives.

    An index of ``size + k`` in an origin stands for any one of the origins in ``choices[k]``.
    ``solved`` collects the origins of the rows that have become zero.
    """

    def __init__(self, rows: Sequence[Sparse], budget: Budget) -> None:
        self.budget = budget
        self.size = len(rows)
        self.rows: dict[int, Vector] = {}
        self.origins: dict[int, Vector] = {}
        self.columns: dict[int, set[int]] = defaultdict(set)
        self.choices: list[list[Vector]] = []
        self.solved: list[Vector] = []
        self._touched: set[int] = set()
        for index, row in enumerate(rows):
            self._put(index, dict(row), {index: 1})

    def shrink(self) -> None:
        """Take every step that maps minimal semiflows one to one, or one to a set of choices."""
        while True:
            self._eliminate(self._lone_sign)
            if not self._merge_parallel():
                return

    def kernel(self) -> list[Vector]:
        """A basis of all solutions. Each member is positive in an index where the rest are zero."""
        self._eliminate(lambda column: min(self.columns[column], key=self._length))
        return self.solved

    def parts(self) -> list[list[int]]:
        """The remaining rows in groups that share no column, smallest first."""
        unseen, columns, groups = set(self.rows), dict(self.columns), []
        while unseen:
            group = [unseen.pop()]
            for row in group:
                for column in self.rows[row]:
                    joined = unseen.intersection(columns.pop(column, ()))
                    unseen -= joined
                    group += joined
            groups.append(sorted(group))
        return sorted(groups, key=len)

    def _length(self, row: int) -> int:
        return len(self.rows[row]) + len(self.origins[row])

    def _put(self, index: int, row: Vector, origin: Vector) -> None:
        divisor = math.gcd(*origin.values(), *row.values())
        if divisor > 1:
            row, origin = ({i: v // divisor for i, v in part.items()} for part in (row, origin))
        if not row:
            self.solved.append(origin)
            return
        self.rows[index], self.origins[index] = row, origin
        self._touched.update(row)
        for column in row:
            self.columns[column].add(index)

    def _take(self, index: int) -> tuple[Vector, Vector]:
        row = self.rows.pop(index)
        self._touched.update(row)
        for column in row:
            self.columns[column].remove(index)
        return row, self.origins.pop(index)

    def _lone_sign(self, column: int) -> int | None:
        """The one row of its sign in a column: its weight follows from those of the others.

        If the column has one sign only, no semiflow uses its rows, and they are dropped.
        """
        members = sorted(self.columns[column])
        rising = [row for row in members if self.rows[row][column] > 0]
        falling = [row for row in members if self.rows[row][column] < 0]
        fewer = min(rising, falling, key=len)
        if not fewer:
            for row in members:
                self._take(row)
        return fewer[0] if len(fewer) == 1 else None

    def _eliminate(self, choose_pivot: Callable[[int], int | None]) -> None:
        """Clear each column that has a pivot, those with least fill-in first."""
        queue: list[tuple[int, int]] = []
        waiting: set[int] = set()
        while queue or self._touched:
            for column in self._touched - waiting:
                heapq.heappush(queue, (0, column))
            waiting |= self._touched
            self._touched = set()
            if not queue:
                break
            if not self.budget.left:
                raise LimitError("the time limit was reached.")
            promised, column = heapq.heappop(queue)
            members = self.columns[column]
            cost = (len(members) - 1) * sum(map(self._length, members))
            if cost > 2 * promised:
                heapq.heappush(queue, (cost, column))
                continue
            waiting.remove(column)
            if members and (pivot := choose_pivot(column)) is not None:
                self._clear(column, pivot)

    def _clear(self, column: int, pivot: int) -> None:
        pivot_row, pivot_origin = self._take(pivot)
        lead = pivot_row[column]
        for index in sorted(self.columns[column]):
            row, origin = self._take(index)
            own, other = abs(lead), -row[column] if lead > 0 else row[column]
            self._put(
                index,
                weighted_sum(((own, row), (other, pivot_row))),
                weighted_sum(((own, origin), (other, pivot_origin))),
            )

    def _merge_parallel(self) -> bool:
        """Make one choice of rows that point the same way: a minimal semiflow uses at most one."""
        classes = defaultdict(list)
        for index, row in self.rows.items():
            scale = math.gcd(*row.values())
            classes[frozenset((c, v // scale) for c, v in row.items())].append((index, scale))
        before = len(self.rows)
        for direction, members in classes.items():
            if len(members) > 1:
                common = math.lcm(*(scale for _, scale in members))
                choice = [weighted_sum([(common // s, self._take(i)[1])]) for i, s in members]
                origin = {self.size + len(self.choices): 1}
                self.choices.append(choice)
                self._put(members[0][0], {c: v * common for c, v in direction}, origin)
        return len(self.rows) < before
