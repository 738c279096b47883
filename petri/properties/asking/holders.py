"""Where a pool's units are while they are in use, as far as the arcs tell."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction

from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.roles import borrows, spread


def pools_of(net: Net) -> set[str]:
    """The resources, and other stocks of plain tokens that are not work."""
    pending = set(net.pending)
    stocks = (name for name, place in net.places.items() if place.tokens and not place.holds)
    return {*net.resources, *(name for name in stocks if name not in pending)}


def holding_places(net: Net, pool: str, pools: Collection[str]) -> set[str]:
    """The places that work passes after it has taken from a pool, and before it gives back.

    Where a step fills several places that lead there, the units go on with the train or the
    wagons, and not with an order or a counter.
    """
    roles, carries = net._roles, net._cargo.carries

    def freight(place: str) -> str | None:
        kind = net.places[place].holds
        return carries.get(kind or "", kind)

    def takes(step: Transition) -> bool:
        return pool in step.inputs and not borrows(step, pool)

    def gives_back(step: Transition) -> bool:
        return pool in step.outputs and not borrows(step, pool)

    def sources(steps: Iterable[Transition]) -> list[str]:
        return [place for step in steps for place in step.inputs if place not in pools]

    def earlier(place: str) -> list[str]:
        return sources(step for step in roles.fillers[place] if not takes(step))

    leading_back = spread(sources(filter(gives_back, roles.fillers[pool])), earlier)

    def onward(step: Transition, kinds: Collection[str | None]) -> list[str]:
        filled = [place for place in step.outputs if place in leading_back]
        return [place for place in filled if freight(place) in kinds] or filled

    def later(place: str) -> list[str]:
        passing = (step for step in roles.takers[place] if not gives_back(step))
        return [other for step in passing for other in onward(step, [freight(place)])]

    takers = filter(takes, roles.takers[pool])
    return spread((place for step in takers for place in onward(step, roles.freight)), later)


def units_held(
    net: Net, pool: str, places: Collection[str], marking: Mapping[str, int]
) -> dict[str, int] | None:
    """How many units the work in each holding place has, or `None` if the arcs do not tell.

    The units for one token are passed on from step to step. They are trusted only if they add up
    to just what the pool is missing.
    """
    for_one: dict[str, Fraction] = {}
    steps = deque(net._roles.takers[pool])
    while steps:
        step = steps.popleft()
        filled = [place for place in step.outputs if place in places and not borrows(step, place)]
        if len(filled) == 1 and filled[0] not in for_one:
            brought = sum(for_one.get(place, 0) * weight for place, weight in step.inputs.items())
            taken = -step.effect.get(pool, 0)
            for_one[filled[0]] = Fraction(brought + taken) / max(step.outputs[filled[0]], 1)
            steps.extend(net._roles.takers[filled[0]])
    units = {place: for_one.get(place, Fraction()) * marking.get(place, 0) for place in places}
    missing = net.places[pool].tokens - marking.get(pool, 0)
    if sum(units.values()) != missing or any(count.denominator > 1 for count in units.values()):
        return None
    return {place: int(count) for place, count in units.items()}
