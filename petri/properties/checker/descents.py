"""Following a proof that every marking leads back to the initial one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from petri.model.questions import Question
from petri.properties.checker.rules import Rules, require
from petri.properties.checker.steps import Refutation


def check_descents(rules: Rules, proof: Mapping[str, Any]) -> None:
    """Each sequence lowers a count that cannot fall for ever, and only the start enables none."""
    weights = proof["weights"]
    require(min(weights.values(), default=1) > 0, "weights must be above 0")
    rises, blocked = rules.rises(weights), []
    for sequence in proof["sequences"]:
        require(sum(rises.get(t, 0) for t in sequence) < 0, "a sequence does not lower the count")
        blocked.append(("or", *_obstacles(rules, sequence)))
    empty = {place: -1 for place, tokens in rules.start.items() if not tokens}
    away = [("at_most", empty, -1)] + [
        ("at_most", {place: sign}, sign * tokens - 1)
        for place, tokens in rules.start.items()
        for sign in (1, -1)
        if tokens
    ]
    Refutation(rules, proof["because"]).check(("and", ("or", *away), *blocked))


def _obstacles(rules: Rules, sequence: list[str]) -> list[Question]:
    """Each way in which a marking can keep a sequence from firing."""
    added: Counter[str] = Counter()
    limits: dict[tuple[str, int], int] = {}
    for t in sequence:
        found = [(p, 1, n - added[p] - 1) for p, n in rules.least[t].items() if n > added[p]]
        found += [(p, -1, added[p] - n - 1) for p, n in rules.most[t].items()]
        for place, sign, bound in found:
            limits[place, sign] = max(bound, limits.get((place, sign), bound))
        added.update(rules.change[t])
    return [("at_most", {place: sign}, bound) for (place, sign), bound in limits.items()]
