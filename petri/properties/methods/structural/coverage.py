"""Coverage by invariants and structural boundedness, without listing the invariants.

Each is a theorem of the alternative: either weights for one side of the incidence matrix show the
property, or weights for the other side refute it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from petri.properties.algebra.linear_programs import Cone
from petri.properties.algebra.semiflows.listing import minimal_semiflows
from petri.properties.algebra.semiflows.system import Vector, weighted_sum
from petri.properties.inquiry import evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import Sparse

METHOD = "invariants"
_TOTAL = -1  # an extra coordinate that holds the sum of the others


def coverage(inquiry: Inquiry) -> Iterator[None]:
    """Decide the three properties."""
    net = inquiry.net
    places = net.changes, lambda y: evidence.place_weights(net, y)
    transitions = net.effect, lambda x: evidence.transition_weights(net, x)
    for name, (rows, proof), (columns, disproof) in (
        ("covered_by_p_invariants", places, transitions),
        ("covered_by_t_invariants", transitions, places),
    ):
        if not inquiry.is_open(name):
            continue
        cone = Cone(rows, inquiry.budget, exactly=frozenset(range(len(columns))))
        if (weights := cone.point(range(len(rows)))) is not None:
            inquiry.settle(name, True, METHOD, proof(weights))
        elif weights := _falling(inquiry, columns, free=frozenset(range(len(columns)))):
            inquiry.settle(name, False, METHOD, disproof(weights))
        else:  # numbers too far apart for floating point
            flows, complete = minimal_semiflows(rows, inquiry.budget, 1000)
            weights = weighted_sum((1, flow) for flow in flows)
            if len(weights) == len(rows):
                inquiry.settle(name, True, METHOD, proof(weights))
            elif complete:
                inquiry.settle(name, False, METHOD, evidence.theorem("all invariants are listed"))
        yield
    _structural_bound(inquiry)


def _falling(
    inquiry: Inquiry,
    vectors: Sequence[Sparse],
    free: frozenset[int] = frozenset(),
    exactly: frozenset[int] = frozenset(),
) -> Vector | None:
    """Factors under which the vectors add up to at most 0 everywhere, and to less somewhere."""
    totals = [sum(vector.values()) for vector in vectors]
    extended = [
        {**v, _TOTAL: total} if total else v for v, total in zip(vectors, totals, strict=True)
    ]
    return Cone(extended, inquiry.budget, exactly, free).point(below=_TOTAL)


def _structural_bound(inquiry: Inquiry) -> None:
    net, name = inquiry.net, "structurally_bounded"
    if not inquiry.is_open(name):
        return
    covered = inquiry.verdicts.get("covered_by_p_invariants")
    if covered and covered.verdict:
        return inquiry.settle(name, True, METHOD, covered.evidence)
    capped = frozenset(p for p, most in enumerate(net.ceiling) if most is not None)
    others = [p for p in range(len(net.places)) if p not in capped]
    weights = Cone(net.changes, inquiry.budget, free=capped).point(others) if others else {}
    if weights is not None:
        return inquiry.settle(name, True, METHOD, evidence.place_weights(net, weights))
    opposite = [{p: -amount for p, amount in effect.items()} for effect in net.effect]
    if counts := _falling(inquiry, opposite, exactly=capped):
        inquiry.settle(name, False, METHOD, evidence.transition_weights(net, counts))
