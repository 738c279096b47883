"""A refutation as evidence: numbered atoms, and the small steps that the checker follows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from petri.properties.algebra.relaxation import Relaxation
from petri.properties.inquiry.evidence import Evidence, named
from petri.properties.methods.equation.clauses import Clause, derivation


def written(last: Clause, equation: Relaxation, meanings: Mapping[int, dict[str, Any]]) -> Evidence:
    """``meanings`` are those of the variables that are not inequalities."""
    clauses, places = derivation(last), equation.net.places
    position = {clause: index for index, clause in enumerate(clauses)}
    numbers, variables = dict[int, int](), list[int]()

    def renumbered(literal: int) -> int:
        if abs(literal) not in numbers:
            variables.append(abs(literal))
            numbers[abs(literal)] = len(variables)
        return numbers[literal] if literal > 0 else -numbers[-literal]

    def atom(variable: int) -> dict[str, Any]:
        if meaning := meanings.get(variable):
            parts = meaning.keys() & {"all", "any"}
            return meaning | {key: [*map(renumbered, meaning[key])] for key in parts}
        limit = equation.atom(variable)
        return {"weights": named(places, dict(limit.terms)), "at_most": limit.bound}

    steps = []
    for clause in clauses:
        step = dict(clause.reason or {"by": "steps", "from": [position[c] for c in clause.uses]})
        if step["by"] == "weights":
            step["weights"] = named(places, step["weights"])
            step["factors"] = [step["factors"][-literal] for literal in clause.literals]
        steps.append({"clause": [*map(renumbered, clause.literals)], **step})
    return {"kind": "state_equation", "atoms": [*map(atom, variables)], "steps": steps}
