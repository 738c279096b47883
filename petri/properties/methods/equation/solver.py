"""The compiled search over clauses, with the reasons that make its refutation a proof."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from petri._support.errors import LimitError
from petri.properties.compiled import learning as k
from petri.properties.methods.equation.clauses import Clause

_WORK = 2_000_000
#: A refutation that rests on more is not written out.
_MOST_USES = 400_000

#: A reason and the literal that it implied, or 0 and a literal that needs no decision.
_Use = tuple[int, int]


def _code(literal: int) -> int:
    return 2 * literal if literal > 0 else 1 - 2 * literal


def _literal(code: int) -> int:
    return -(code >> 1) if code & 1 else code >> 1


class Solver:
    """``marked`` has the literal that says so of each place, and ``beside`` is a matrix of pairs.

    ``facts`` are the literals that were given as clauses of their own.
    """

    def __init__(self, marked: Sequence[int], beside: np.ndarray, memory: int) -> None:
        self.memory, self.facts, self.is_refuted = memory, dict[int, None](), False
        self._reasons: list[dict[str, Any]] = []
        self._new: list[int] = []
        self.marked = np.array(marked, np.int64)
        codes = np.array([*map(_code, marked)], np.int64)
        places = np.arange(64 * (len(codes) // 64 + 1)) < len(codes)
        self.s = k.Solver(
            pool=np.zeros(0, np.int32),
            log=np.zeros((0, 2), np.int32),
            cells=np.zeros((k.DECISIONS + 1, codes.max(initial=0) + 2), np.int32),
            registers=np.array([1, 1] + [0] * (k.CONFLICTS - 1), np.int64),
            marked=codes,
            possible=np.packbits(places, bitorder="little").view(np.int64),
            beside=beside,
        )
        self.s.cells[k.PLACE, codes] = np.arange(1, len(codes) + 1)

    def add(self, literals: Iterable[int], reason: dict[str, Any]) -> None:
        """Take in a clause."""
        codes = [*map(_code, distinct := dict.fromkeys(literals))]
        self._reasons.append(reason)
        self._new += (len(codes), -len(self._reasons), 0, 0, *codes)
        if len(codes) == 1:
            self.facts |= distinct

    def run(self, variables: int) -> np.ndarray | None:
        """Work for a moment. If all clauses are met, return which literals are true.

        A negative literal counts from the end.
        """
        registers, new, self._new = self.s.registers, self._new, []
        used, logged, room = int(registers[k.USED]), int(registers[k.LOGGED]), 4 * variables + 16
        self.s = s = self.s._replace(
            pool=self._holding(self.s.pool, used + len(new) + room),
            log=self._holding(self.s.log, logged + room),
            cells=np.ascontiguousarray(self._holding(self.s.cells.T, 2 * variables + 2).T),
        )
        s.pool[used : used + len(new)] = new
        registers[k.USED], registers[k.VARIABLES] = used + len(new), variables
        status = k.solve(s, _WORK)
        self.is_refuted = status == k.REFUTED
        if status != k.SOLVED:
            return None
        true = s.cells[k.VALUE, : 2 * variables + 2 : 2] > 0
        return np.concatenate([true, ~true[:0:-1]])

    def _holding(self, array: np.ndarray, length: int) -> np.ndarray:
        if length <= len(array):
            return array
        if 32 * length > self.memory:
            raise LimitError("the search over clauses outgrew its memory.")
        return np.concatenate([array, np.zeros((length, *array.shape[1:]), array.dtype)])

    def refutation(self) -> Clause | None:
        """The empty clause with all that it rests on, unless that is too much."""
        last = self._named(*self.s.registers[[k.BLAMED, k.DENIED]].tolist())
        uses = [*((0, code ^ 1) for code in self._codes(*last)), last]
        clauses, empty = dict[_Use, Clause](), Clause([])
        waiting, total = [(empty, uses)], 0
        for clause, uses in waiting:
            if (total := total + len(uses)) > _MOST_USES:
                return None
            for use in uses:
                if use not in clauses:
                    clauses[use], own = self._explained(*use)
                    waiting.append((clauses[use], own))
            clause.uses = [clauses[use] for use in uses]
        return empty

    @staticmethod
    def _named(reason: int, implied: int) -> _Use:
        return reason, implied * (reason <= 0)

    def _codes(self, reason: int, implied: int) -> list[int]:
        if reason < 0:
            return [-reason ^ 1, implied]
        first = reason + k.FIRST
        return self.s.pool[first : first + self.s.pool[reason + k.SIZE]].tolist()

    def _explained(self, reason: int, implied: int) -> tuple[Clause, list[_Use]]:
        if not reason:
            cause = self._named(int(self.s.cells[k.REASON, implied >> 1]), implied)
            others = [(0, code ^ 1) for code in self._codes(*cause) if code != implied]
            return Clause([_literal(implied)]), [*others, cause]
        literals = [*map(_literal, self._codes(reason, implied))]
        if reason < 0:
            return Clause(literals, {"by": "apart"}), []
        if (note := int(self.s.pool[reason + k.NOTE])) < 0:
            return Clause(literals, self._reasons[~note]), []
        uses, rows = [], self.s.log.data
        while (use := (rows[note, 0], rows[note, 1])) != (0, 0):
            uses.append(self._named(*use))
            note += 1
        return Clause(literals), uses[::-1]
