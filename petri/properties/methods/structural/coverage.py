"""Coverage by invariants and structural boundedness, without listing the invariants.

Each is a theorem of the alternative: either weights for one side of the incidence matrix show the
property, or weights for the other side refute it.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Generator, Iterator, Sequence

from petri.properties.algebra.linear_programs import Cone
from petri.properties.algebra.semiflows.listing import minimal_semiflows
from petri.properties.algebra.semiflows.system import Vector, weighted_sum
from petri.properties.inquiry import evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet, Sparse

METHOD = "invariants"
_LONGEST_LOOP = 2000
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
        if not any(sum(column.values()) for column in columns):
            inquiry.settle(name, True, METHOD, proof(dict.fromkeys(range(len(rows)), 1)))
            continue
        cone = Cone(rows, inquiry.budget, exactly=frozenset(range(len(columns))))
        if (weights := (yield from cone.point(range(len(rows))))) is not None:
            inquiry.settle(name, True, METHOD, proof(weights))
        elif weights := (
            yield from _falling(inquiry, columns, free=frozenset(range(len(columns))))
        ):
            inquiry.settle(name, False, METHOD, disproof(weights))
        else:  # numbers too far apart for floating point
            flows, complete = minimal_semiflows(rows, inquiry.budget.part(1 / 10), 1000)
            weights = weighted_sum((1, flow) for flow in flows)
            if len(weights) == len(rows):
                inquiry.settle(name, True, METHOD, proof(weights))
            elif complete:
                inquiry.settle(name, False, METHOD, evidence.theorem("all invariants are listed"))
        yield
    yield from _structural_bound(inquiry)


def _falling(
    inquiry: Inquiry,
    vectors: Sequence[Sparse],
    free: frozenset[int] = frozenset(),
    exactly: frozenset[int] = frozenset(),
) -> Generator[None, None, Vector | None]:
    """Factors under which the vectors add up to at most 0 everywhere, and to less somewhere."""
    totals = [sum(vector.values()) for vector in vectors]
    extended = [
        {**v, _TOTAL: total} if total else v for v, total in zip(vectors, totals, strict=True)
    ]
    return Cone(extended, inquiry.budget, exactly, free).point(below=_TOTAL)


def _structural_bound(inquiry: Inquiry) -> Iterator[None]:
    net, name = inquiry.net, "structurally_bounded"
    if not inquiry.is_open(name):
        return
    covered = inquiry.verdicts.get("covered_by_p_invariants")
    if covered and covered.verdict:
        return inquiry.settle(name, True, METHOD, covered.evidence)
    capped = frozenset(p for p, most in enumerate(net.ceiling) if most is not None)
    others = [p for p in range(len(net.places)) if p not in capped]
    weights = (
        (yield from Cone(net.changes, inquiry.budget, free=capped).point(others)) if others else {}
    )
    if weights is not None:
        return inquiry.settle(name, True, METHOD, evidence.place_weights(net, weights))
    # Above all its limits, a place is filled only by the transitions that have none.
    excess = [p for p in others if any(net.changes[p].get(t, 0) > 0 for t in net.limited_by[p])]
    rows = list(net.changes)
    for p in excess:
        rows[p] = {t: n for t, n in rows[p].items() if n > 0 and t not in net.limited_by[p]}
    if excess and (weights := (yield from Cone(rows, inquiry.budget, free=capped).point(others))):
        proof = evidence.place_weights(net, weights) | {"excess": [net.places[p] for p in excess]}
        return inquiry.settle(name, True, METHOD, proof)
    limited = frozenset(p for p, row in enumerate(net.limited_by) if row)
    losses = [{p: -amount for p, amount in effect.items()} for effect in net.effect]
    unlimited = [
        loss if not allows and all(net.capacity[p] is None for p in needs) else {}
        for loss, needs, allows in zip(losses, net.needs, net.allows, strict=True)
    ]
    if counts := (yield from _falling(inquiry, unlimited)):
        return inquiry.settle(name, False, METHOD, evidence.transition_weights(net, counts))
    counts = yield from _falling(inquiry, losses, exactly=limited)
    if counts and (loop := _ordered(net, counts)):
        proof = evidence.transition_weights(net, counts) | {"loop": evidence.steps(net, loop)}
        return inquiry.settle(name, False, METHOD, proof)
    inquiry.asked.remove(name)  # no other method works on it, so nothing should wait for it


def _ordered(net: IndexedNet, counts: Vector) -> list[int] | None:
    """An order of the firings that some marking allows, though they are limited."""
    if sum(counts.values()) > _LONGEST_LOOP:
        return None
    draw, loop = random.Random(0), [t for t, count in counts.items() for _ in range(count)]
    for _ in range(20):
        shift, low = Counter[int](), Counter[int]()
        high = {p: most for p, most in enumerate(net.capacity) if most is not None}
        for t in loop:
            for p, least in net.needs[t].items():
                low[p] = max(low[p], least - shift[p])
            for p, most in net.allows[t].items():
                high[p] = min(high.get(p, most - shift[p]), most - shift[p])
            shift.update(net.effect[t])
        if all(low[p] <= most for p, most in high.items()):
            return loop
        draw.shuffle(loop)
    return None
