"""How many units a pool has. A size is given only where one of the arguments here shows it."""

from __future__ import annotations

from petri.model.conservation import counted
from petri.model.net import Net
from petri.model.nodes import Place
from petri.model.roles import borrows

_BY_THE_CLOCK = (
    "transitions add to it or take from it by the clock, so its size is not known. "
    'Give it "shifts" instead.'
)
_NO_LAW = (
    "it can get tokens that were not taken from it, so its size is not known. Give back just "
    'what is taken; or, if it is a stock and no pool, mark it "resource: false".'
)


def pool_size(net: Net, name: str, most_seen: int) -> tuple[int | None, str | None]:
    """The size, or else why there is none. ``most_seen`` is the most tokens that it had in a run."""
    place = net.places[name]
    if not (place.shifts or place.failures) and is_staffed_by_the_clock(net, name):
        return None, _BY_THE_CLOCK
    # 1. It starts with all its units, since it can never have more tokens than then.
    if _starts_full(net, name):
        return place.tokens, None
    # 2. Some are in use at the start, and no firing changes the number of those free and in use.
    #    A part of a unit would mean that the law counts something else than units.
    total = counted(net, name, lambda other: _may_hold_units(net, name, other), is_kept=True)
    has_own_units = bool(place.shifts or place.failures or place.units)
    if total is not None and total.denominator == 1:
        if total == place.tokens or not has_own_units:
            return int(total), None
    # 3. Its keys list its units one by one, and no run has shown more.
    elif has_own_units and most_seen <= place.tokens:
        return place.tokens, None
    # 4. So many have been free at once, and its capacity allows no more.
    elif place.capacity in (place.tokens, most_seen) and not has_own_units:
        return place.capacity, None
    return None, _NO_LAW


def is_staffed_by_the_clock(net: Net, name: str) -> bool:
    """Whether transitions bring and fetch its units, so that those away are not in use."""
    roles = net._roles
    timed = any(t.timetable and t.effect.keys() == {name} for t in roles.fillers[name])
    return timed or roles.is_staffed_by_a_clock(name)


def _starts_full(net: Net, name: str, apart_from: str | None = None) -> bool:
    """Whether all only borrow from it, or a law over places that start empty bounds it."""
    if all(borrows(filler, name) for filler in net._roles.fillers[name]):
        return True

    def is_empty(place: Place) -> bool:
        return not place.tokens and place.name != apart_from

    return counted(net, name, is_empty, is_kept=False) is not None


def _may_hold_units(net: Net, pool: str, place: Place) -> bool:
    """Whether a place's tokens may be units of the pool in use, and are not another pool's.

    A law can run through two pools. If a train takes a track and leaves its engine, and later
    takes an engine and frees the track, then free tracks and engines add up to a constant. That
    says nothing about how many engines there are.
    """
    if place.resource or place.shifts or place.failures or place.units:
        return False
    if not place.tokens or place.pending:
        return True
    roles = net._roles
    if place.name in roles.pools:
        # Units in use go on by themselves. Those of a pool stand until work or its time comes.
        for taker in roles.takers[place.name]:
            if taker.timetable or taker.rate or not set(taker.inputs) <= set(roles.pools):
                return False
    # Tokens that go round by a law of their own, without this pool, are not its units either.
    goes_round = not place.holds and roles.fillers[place.name]
    return not (goes_round and _starts_full(net, place.name, apart_from=pool))
