"""Coverage by invariants and structural boundedness, from weights."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from petri.properties.checker.rules import Rules, UncheckableError, require


def coverage(rules: Rules, name: str, verdict: bool, proof: Mapping[str, Any]) -> None:
    """Check one of the three properties."""
    if proof["kind"] == "theorem":
        raise UncheckableError
    weights, of_places = proof["weights"], (name == "covered_by_t_invariants") != verdict
    kind = "place_weights" if of_places else "transition_weights"
    require(proof["kind"] == kind, "the weights are of the wrong kind")
    sums = rules.rises(weights) if of_places else rules.gains(weights)
    nodes = rules.start if of_places else rules.change
    if name != "structurally_bounded":
        covers = not sums and all(weights.get(node, 0) > 0 for node in nodes)
        shown = covers if verdict else len({amount > 0 for amount in sums.values()}) == 1
    elif verdict:
        shown = _bounds_all(rules, weights, proof.get("excess", ()))
    else:
        shown = bool(sums) and min(sums.values()) > 0 and min(weights.values()) > 0
        require(
            not any(sums.keys() & rules.most[t].keys() for t in weights), "they block themselves"
        )
        if shown and not _can_start(rules, proof.get("loop"), weights):
            raise UncheckableError
    require(shown, "the weights do not show this")


def _bounds_all(rules: Rules, weights: Mapping[str, int], excess: Any) -> bool:
    """An ``excess`` place counts only above its limits, so just its unlimited fillers change it."""
    for t, change in rules.change.items():
        counted = (
            p for p, n in change.items() if p not in excess or (n > 0 and p not in rules.most[t])
        )
        if sum(weights.get(place, 0) * change[place] for place in counted) > 0:
            return False
    return all(weights.get(p, 0) > 0 or rules.ceiling(p) is not None for p in rules.start)


def _can_start(rules: Rules, loop: list[str] | None, counts: Mapping[str, int]) -> bool:
    """Whether some marking lets all these firings happen, in this order if one is given."""
    capped = {name for name, place in rules.net.places.items() if place.capacity is not None}
    if loop is None and all(
        not rules.most[t] and capped.isdisjoint(rules.least[t]) for t in counts
    ):
        return True
    if loop is None:
        if sum(counts.values()) > 10_000:
            return False
        loop = [t for t, count in counts.items() for _ in range(count)]
    require(len(loop) == sum(counts.values()), "the loop has other firings")
    require(
        all(loop.count(t) == count for t, count in counts.items()), "the loop has other firings"
    )
    shift, low = dict.fromkeys(rules.start, 0), dict.fromkeys(rules.start, 0)
    high = {name: p.capacity for name, p in rules.net.places.items() if p.capacity is not None}
    for t in loop:
        for place, least in rules.least[t].items():
            low[place] = max(low[place], least - shift[place])
        for place, most in rules.most[t].items():
            high[place] = min(high.get(place, most - shift[place]), most - shift[place])
        for place, amount in rules.change[t].items():
            shift[place] += amount
    return all(low[place] <= most for place, most in high.items())
