"""The bound of a place that simple evidence shows."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from petri.properties.checker.pairs import pairs_of
from petri.properties.checker.rules import RejectedError, Rules, weigh


def proved_bound(rules: Rules, place: str, proof: Mapping[str, Any]) -> Any:
    """The most tokens that the evidence allows."""
    match proof["kind"]:
        case "ceiling":
            return rules.ceiling(place)
        case "pairs" if (most := pairs_of(rules).most([place])) is not None:
            return most
        case "siphon" if proof["sequence"] == [] and place in proof["places"]:
            rules.starved(proof)
            return rules.start[place]
        case "place_weights" if (weights := proof["weights"])[place] > 0:
            rules.never_raised(proof)
            owed = {p: weight for p, weight in weights.items() if weight < 0}
            tops: Any = {p: rules.ceiling(p) for p in owed}
            most = (weigh(weights, rules.start) - weigh(owed, tops)) // weights[place]
            stride = math.gcd(*rules.touching[place].values()) or 1
            return most - (most - rules.start[place]) % stride
    raise RejectedError("the evidence shows no bound")
