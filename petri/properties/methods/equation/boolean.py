"""Refuting a condition with many cases, by first asking only which places are marked.

Clauses, traps and pairs of places close most cases at the speed of compiled code. The linear
program sees only those that survive.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from operator import neg
from typing import Any

import numpy as np

from petri.properties.algebra.relaxation import Relaxation
from petri.properties.algebra.semiflows.system import Vector
from petri.properties.compiled import traps
from petri.properties.inquiry import evidence
from petri.properties.inquiry.conditions import (
    AllOf,
    AtMost,
    Condition,
    Deadlock,
    Enabled,
    at_least,
    at_most,
)
from petri.properties.inquiry.evidence import Evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.equation import cuts
from petri.properties.methods.equation.proofs import written
from petri.properties.methods.equation.solver import Solver
from petri.properties.methods.runs.board import arcs, packed

_MOST_CANDIDATES, _MOST_ROUNDINGS, _MOST_SUMS = 12, 100, 10
_TRAP_WORK = 1_000_000

#: Whether all the literals must hold or just one, and the literals.
_Junction = tuple[bool, frozenset[int]]


@lru_cache(4)
def _flows(net: IndexedNet) -> tuple[np.ndarray, np.ndarray]:
    changes, gives = arcs(net.effect), arcs(net.gives)[:, :2]
    takes = changes[changes[:, 2] < 0, :2]
    size = max(len(net.places), len(net.transitions))
    return packed([takes, gives, takes[:, ::-1], gives[:, ::-1]], size)


class BooleanRefuter:
    """Used like a `Refuter`. Each nested part of the goal has a variable that implies it."""

    def __init__(self, inquiry: Inquiry) -> None:
        self.net, self.pairs = (net := inquiry.net), inquiry.pairs
        self.equation = equation = Relaxation(net, inquiry.budget)
        self._marked = [equation.literal(at_least(p, 1)) for p in range(len(net.places))]
        beside = self.pairs.bits if self.pairs else np.zeros((0, 0), np.int64)
        self.solver = Solver(self._marked, beside, inquiry.budget.memory // 8)
        self.meanings: dict[int, _Junction] = {}
        self._variables: dict[_Junction, int] = {}
        self._clauses: dict[frozenset[int], None] = {}
        self._seeds = np.flatnonzero([*map(bool, net.initial)])
        self._draw = np.random.default_rng(0)
        self._sound, self._plain = True, len(equation.row)

    def requiring(self, goal: Condition) -> Iterator[None]:
        """Add a condition, a little at a time."""
        pending = [goal]
        for count, part in enumerate(pending):
            if isinstance(part, AllOf):
                pending += part.parts
            elif part == Deadlock():
                pending += (Enabled(t, False) for t in range(len(self.net.transitions)))
            else:
                every, literals = self._junction(part)
                for clause in map(self._clause, literals) if every else [literals]:
                    self._given(clause, {"by": "condition"})
            if count % 2000 == 1999:
                yield

    def _given(self, clause: frozenset[int], reason: dict[str, Any]) -> None:
        if clause not in self._clauses:
            self._clauses[clause] = None
            self.solver.add(clause, reason)

    def _lemmas(self) -> Iterator[None]:
        """State what is known of single places, and some traps."""
        equation, solver = self.equation, self.solver
        for literal in equation.ranges:
            solver.add([literal], {"by": "range"})
        if pairs := self.pairs:
            counted = (equation.forms[row] for row in equation.row[self._plain :] if row >= 0)
            named = {place for form in counted for place, _ in form}
            for place in np.flatnonzero(pairs.single).tolist():
                if place in named or not (pairs.markable[place] and self.net.is_large):
                    most = at_most(place, int(pairs.markable[place]))
                    solver.add([equation.literal(most)], {"by": "pairs"})
        yield
        self._add_traps(np.ones(len(self._marked), bool))
        for lemma in cuts.ordered_limits(equation):
            solver.add(*lemma)

    def _clause(self, literal: int) -> frozenset[int]:
        return self.meanings[literal][1] if literal in self.meanings else frozenset([literal])

    def _junction(self, part: Condition) -> _Junction:
        """A part in its flattest form, which is how the checker will see it too."""
        literal, net = self.equation.literal, self.net
        match part:
            case AtMost():
                return True, frozenset([literal(part)])
            case Enabled(t, wanted):
                needs, marked = net.needs[t].items(), self._marked
                guard = [marked[p] if n == 1 else literal(at_least(p, n)) for p, n in needs]
                guard += (literal(at_most(*arc)) for arc in net.allows[t].items())
                return wanted, frozenset(guard if wanted else map(neg, guard))
            case Deadlock(every):
                parts: Any = (Enabled(t, not every) for t in range(len(net.transitions)))
            case _:
                every, parts = isinstance(part, AllOf), part.parts
        found: set[int] = set()
        for inner in map(self._junction, parts):
            if inner[0] == every or len(inner[1]) == 1:
                found |= inner[1]
            elif not inner[1]:
                return inner
            else:
                found.add(self._variables.get(inner) or self._defined(inner))
        if len(found) == 1 and min(found) in self.meanings:
            return self.meanings[min(found)]
        return every, frozenset(found)

    def _defined(self, part: _Junction) -> int:
        self._variables[part] = variable = self.equation.free_variable()
        self.meanings[variable] = every, literals = part
        for some in ([literal] for literal in literals) if every else [literals]:
            self.solver.add([-variable, *some], {"by": "definition"})
        return variable

    def attempts(self, mend: cuts.Mender | None = None) -> Iterator[Vector | None]:
        """See `Refuter`."""
        yield from self._lemmas()
        solver, equation, splits, candidates = self.solver, self.equation, list[int](), 0
        while not solver.is_refuted and candidates < _MOST_CANDIDATES:
            yield None
            met = solver.run(len(equation.row) - 1)
            if met is None or self._add_traps(~met[solver.marked]):
                continue
            chosen = self._needed(met.tolist())
            literals = [*solver.facts, *chosen, *(x if met[x] else -x for x in splits)]
            if conflict := (yield from equation.solve(literals)):
                solver.add(*cuts.closing(conflict))
            elif not self._add_cuts():
                split = cuts.rounding(equation) if len(splits) < _MOST_ROUNDINGS else None
                if not (mend or (split and len(splits) % 20)):
                    yield equation.firing_counts(literals, roughly=True)
                if split:
                    splits.append(split)
                elif mend:
                    if cuts.rounding(equation) or not (yield from mend(cuts.marking(equation))):
                        return
                    splits.clear()
                else:
                    candidates, self._sound = candidates + 1, False  # only witnesses can follow
                    solver.add(map(neg, chosen), {})

    def _needed(self, met: list[bool]) -> list[int]:
        """Some of the true literals, which are enough for the goal."""
        found = {next(filter(met.__getitem__, clause)) for clause in self._clauses}
        waiting = [*(found & self.meanings.keys())]
        for variable in waiting:
            every, literals = self.meanings[variable]
            for literal in literals if every else [next(filter(met.__getitem__, literals))]:
                waiting += [literal] * (literal not in found and literal in self.meanings)
                found.add(literal)
        return sorted(found - self.meanings.keys())

    def _add_traps(self, empty: np.ndarray) -> list[list[int]]:
        """Rule out, and return, traps among these places that have a token at the start."""
        seeds, (at, rows) = self._seeds[empty[self._seeds]], _flows(self.net)
        if not len(seeds):
            return []
        cells = np.zeros((traps.MEMBERS + 1, at.shape[1]), np.int64)
        cells[traps.ALLOWED, : len(empty)], room = empty, np.zeros(3 * at.shape[1], np.int64)
        size = traps.small_traps(
            at, rows, cells, self.solver.s.beside, self._draw.permutation(seeds), room, _TRAP_WORK
        )
        found = [
            [*group] for is_trap, group in groupby(room[:size].tolist(), (-1).__ne__) if is_trap
        ]
        for trap in found:
            self.solver.add((self._marked[place] for place in trap), {"by": "trap"})
        return found

    def _add_cuts(self) -> bool:
        """Cut off the linear program's solution, if pairs or traps can."""
        equation, tokens = self.equation, cuts.tokens(self.equation)
        found = dict.fromkeys(cuts.exclusions(equation, self.pairs), "pairs")
        for trap in () if found else self._add_traps(tokens < cuts.NEARLY_NONE)[:_MOST_SUMS]:
            found[cuts.some_token(equation, trap)] = "trap"
        new = [literal for literal in found if literal not in self.solver.facts]
        for literal in new:
            self.solver.add([literal], {"by": found[literal]})
        return bool(new)

    def proof(self) -> Evidence | None:
        """The refutation, if one was found."""
        if not self.solver.is_refuted or not self._sound:
            return None
        if not (last := self.solver.refutation()):
            return evidence.exhaustive(None)
        parts = self.meanings.items()
        meanings = {v: {"all" if every else "any": sorted(own)} for v, (every, own) in parts}
        return written(last, self.equation, meanings)
