"""A small conflict-driven search over clauses, which keeps the reason for every clause it learns.

A literal is a variable's number, negative for its denial.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(eq=False)
class Clause:
    """At least one of the literals holds, because of ``reason`` or else of the clauses ``uses``."""

    literals: list[int]
    reason: dict[str, Any] | None = None
    uses: list[Clause] = field(default_factory=list)


class Search:
    """``trail`` lists the literals now taken as true; ``refutation`` is the empty clause.

    ``facts`` are literals that hold from the start, each with the clause that says so.
    """

    def __init__(self, facts: Mapping[int, Clause]) -> None:
        self.trail, self.level = list(facts), dict.fromkeys(facts, 0)
        self.activity: dict[int, float] = defaultdict(float)
        self.refutation: Clause | None = None
        self._cause = dict(facts)
        self._decisions: list[int] = []  # positions in the trail
        self._watching: dict[int, list[Clause]] = defaultdict(list)
        self._done = len(facts)
        self._bump = 1.0

    def add(self, literals: Iterable[int], reason: dict[str, Any]) -> None:
        """Take in a clause. If the trail denies all of it, learn from that; else start afresh."""
        clause = Clause(list(dict.fromkeys(literals)), reason)
        if all(-literal in self.level for literal in clause.literals):
            return self._learn(clause)
        self._undo(0)
        self._attach(clause)

    def decide(self, literal: int) -> None:
        """Try a literal."""
        self._decisions.append(len(self.trail))
        self.level[literal] = len(self._decisions)
        self.trail.append(literal)

    def propagate(self) -> None:
        """Draw all conclusions, learning from each conflict."""
        level = self.level
        while self._done < len(self.trail) and not self.refutation:
            denied = -self.trail[self._done]
            self._done += 1
            watchers, self._watching[denied] = self._watching[denied], []
            for position, clause in enumerate(watchers):
                literals = clause.literals
                if literals[0] == denied:
                    literals[0], literals[1] = literals[1], denied
                if literals[0] not in level:
                    spare = (i for i in range(2, len(literals)) if -literals[i] not in level)
                    if index := next(spare, 0):
                        literals[1], literals[index] = literals[index], denied
                    elif -literals[0] in level:
                        self._watching[denied] += watchers[position:]
                        self._learn(clause)
                        break
                    else:
                        self._imply(literals[0], clause)
                self._watching[literals[1]].append(clause)

    def _attach(self, clause: Clause) -> None:
        literals = clause.literals
        literals.sort(key=lambda literal: -self.level.get(-literal, len(self._decisions) + 1))
        if len(literals) > 1:
            self._watching[literals[0]].append(clause)
            self._watching[literals[1]].append(clause)
        if literals[0] not in self.level and (len(literals) == 1 or -literals[1] in self.level):
            self._imply(literals[0], clause)

    def _imply(self, literal: int, cause: Clause) -> None:
        if not self._decisions and len(cause.literals) > 1:
            facts = [self._cause[-other] for other in cause.literals if other != literal]
            cause = Clause([literal], uses=[*facts, cause])
        self.level[literal], self._cause[literal] = len(self._decisions), cause
        self.trail.append(literal)

    def _undo(self, level: int) -> None:
        if level < len(self._decisions):
            for literal in self.trail[self._decisions[level] :]:
                del self.level[literal]
            del self.trail[self._decisions[level] :], self._decisions[level:]
            self._done = min(self._done, len(self.trail))

    def _learn(self, conflict: Clause) -> None:
        """Resolve back to the first unique implication point, and jump back."""
        top = max((self.level[-literal] for literal in conflict.literals), default=0)
        uses, involved = [conflict], {-literal for literal in conflict.literals}
        at_top = sum(self.level[literal] == top for literal in involved) if top else 0
        for literal in reversed(self.trail):
            if at_top <= 1:
                break
            if literal in involved:
                cause = self._cause[literal]
                new = {-other for other in cause.literals if other != literal} - involved
                involved = (involved | new) - {literal}
                at_top += sum(self.level[other] == top for other in new) - 1
                self.activity[abs(literal)] += self._bump
                uses.append(cause)
        uses += [self._cause[literal] for literal in involved if not self.level[literal]]
        learnt = Clause([-literal for literal in involved if self.level[literal]], uses=uses[::-1])
        if not learnt.literals:
            self.refutation = learnt
            return
        for literal in learnt.literals:
            self.activity[abs(literal)] += self._bump
        self._bump *= 1.02
        if self._bump > 1e100:
            self.activity = defaultdict(float, {v: a / 1e100 for v, a in self.activity.items()})
            self._bump = 1.0
        levels = sorted(self.level[-literal] for literal in learnt.literals)
        self._undo(levels[-2] if len(levels) > 1 else 0)
        self._attach(learnt)


def derivation(last: Clause) -> list[Clause]:
    """The clauses that ``last`` rests on, each after those it uses, and itself at the end."""
    ordered: dict[Clause, None] = {}
    stack = [last]
    while stack:
        if waiting := [clause for clause in stack[-1].uses if clause not in ordered]:
            stack += waiting
        else:
            ordered[stack.pop()] = None
    return list(ordered)
