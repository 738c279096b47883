"""Weighted token counts that no firing raises: they bound places, and show what cannot recur."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial

from petri.properties.algebra.linear_programs import Cone
from petri.properties.algebra.semiflows.listing import minimal_semiflows
from petri.properties.algebra.semiflows.system import Vector, weighted_sum
from petri.properties.inquiry import evidence
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.findings import Inquiry

METHOD = "invariants"
#: Beyond this, a program for each place is slow: invariants go first, and a bound of 1 is enough.
_MANY_PLACES = 500


def place_bounds(inquiry: Inquiry) -> Iterator[None]:
    """Give each place the least bound that such a count proves."""
    net = inquiry.net
    if not inquiry.wants_bounds:
        return
    for place, most in enumerate(net.ceiling):
        if most is not None:
            inquiry.limit(place, most, "structure", {"kind": "ceiling"})
    for name in ("covered_by_p_invariants", "structurally_bounded"):
        proof = inquiry.verdicts[name].evidence if inquiry.value(name) else {}
        if (known := proof.get("weights")) and "excess" not in proof:
            _apply(inquiry, {net.place_number[place]: weight for place, weight in known.items()})
    large = len(net.places) - len(inquiry.minor) > _MANY_PLACES
    if large and not all(most in (0, 1) for most in inquiry.upper):
        spare = Budget(min(2, inquiry.budget.seconds / 20, inquiry.budget.left + 0.01))
        for flow in minimal_semiflows(net.class_changes, spare, 2 * len(net.places))[0]:
            _apply(inquiry, flow)
        yield
    # The room left under a ceiling behaves like one more place.
    capped = {p: most for p, most in enumerate(net.ceiling) if most is not None}
    rows = net.class_changes
    vectors = [*rows, *({t: -c for t, c in rows[p].items()} for p in capped)]
    costs = [*net.initial, *(most - net.initial[p] for p, most in capped.items())]
    units = [{p: 1} for p in range(len(net.places))] + [{p: -1} for p in capped]
    cone = cache(partial(Cone, vectors, inquiry.budget, costs=costs))
    for place in range(len(net.places)):
        most, enough = inquiry.upper[place], max(inquiry.lower[place], 1 if large else 0)
        if (
            place in inquiry.unbounded
            or place in inquiry.minor
            or (most is not None and most <= enough)
        ):
            continue
        if factors := (yield from cone().point([place])):
            _apply(inquiry, weighted_sum((factor, units[i]) for i, factor in factors.items()))
        yield


def _apply(inquiry: Inquiry, weights: Vector) -> None:
    net = inquiry.net
    total = sum(weight * net.initial[p] for p, weight in weights.items())
    total -= sum(weight * (net.ceiling[p] or 0) for p, weight in weights.items() if weight < 0)
    proof = evidence.place_weights(net, weights)
    for place, weight in weights.items():
        if weight > 0:
            most = total // weight
            most -= (most - net.initial[place]) % (net.stride[place] or 1)
            inquiry.limit(place, most, METHOD, proof)


def descent(inquiry: Inquiry) -> Iterator[None]:
    """A count that some firing lowers never comes back, and cannot be lowered for ever."""
    net = inquiry.net
    if inquiry.value("covered_by_t_invariants") is not False:
        return
    totals = [sum(row.values()) for row in net.changes]
    rows = [{**row, -1: n} if n else row for row, n in zip(net.changes, totals, strict=True)]
    if inquiry.is_open("live") and (
        weights := (yield from Cone(rows, inquiry.budget).point(below=-1))
    ):
        inquiry.settle("live", False, METHOD, evidence.place_weights(net, weights))
    cone = Cone(net.changes, inquiry.budget, free=frozenset(range(len(net.places))))
    tried: set[int] = set()
    for run in inquiry.runs:  # the list grows while the search for witnesses takes its turns
        for length, transition in enumerate(run, 1):
            if transition in tried or not inquiry.is_open("reversible"):
                continue
            tried.add(transition)
            if weights := (yield from cone.point(below=transition)):
                sequence = evidence.steps(net, run[:length])
                proof = evidence.place_weights(net, weights) | {"sequence": sequence}
                inquiry.settle("reversible", False, METHOD, proof)
            yield
