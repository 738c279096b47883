"""How many units a pool has. A size is given only where one of the arguments here shows it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from petri._support.errors import PetriError
from petri.model.conservation import counted
from petri.model.net import Net
from petri.model.nodes import Place
from petri.model.roles import borrows, spread
from petri.model.trains.unfolding import unfold

_BY_THE_CLOCK = (
    "transitions add to it or take from it by the clock, so its size is not known. "
    'Give it "shifts" instead.'
)
_NO_LAW = (
    "it can get tokens that were not taken from it, so its size is not known. Give back just "
    'what is taken; or, if it is a stock and no pool, mark it "resource: false".'
)


def pool_size(net: Net, name: str, most_seen: int) -> tuple[int | None, str | None]:
    """The size, or else why there is none. ``most_seen`` is the most tokens in it in any run."""
    place = net.places[name]
    if not (place.shifts or place.failures) and is_staffed_by_the_clock(net, name):
        return None, _BY_THE_CLOCK
    # 1. It starts with all its units, since it can never have more tokens than then.
    if _starts_full(net, name):
        return place.tokens, None
    # 2. Some are in use at the start, and no firing changes the number of those free and in use.
    #    A part of a unit would mean that the law counts something else than units.
    holders = _holders(net, name)
    total = counted(net, name, lambda other: other.name in holders, is_kept=True)
    has_own_units = bool(place.shifts or place.failures or place.units)
    if total is not None and total.denominator == 1:
        # Shifts, failures and names are given for just so many units as it starts with.
        return (None, _NO_LAW) if has_own_units and total > place.tokens else (int(total), None)
    # 3. As 1, by a law that tells the sizes apart: a train may hold a track unless it is empty.
    if not net.is_plain and _starts_full_when_unfolded(net, name):
        return place.tokens, None
    # 4. Its keys list its units one by one, and no run has shown more.
    if has_own_units:
        return (place.tokens, None) if most_seen <= place.tokens else (None, _NO_LAW)
    # 5. So many have been free at once, and its capacity allows no more.
    if place.capacity in (place.tokens, most_seen):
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


def _starts_full_when_unfolded(net: Net, name: str) -> bool:
    """Every run is one of the unfolding, which is slow to make but has a place for each size."""
    try:
        plain = unfold(net).net
    except PetriError:
        return False
    is_whole = name in plain.places and not net._cargo.carries.get(net.places[name].holds or "")
    return is_whole and _starts_full(plain, name)


def _holders(net: Net, pool: str) -> set[str]:
    """The places whose tokens may hold its units: on the way back, and not still before it.

    A train that is yet to take its first unit holds none, even if a law can be made to count it.
    """
    roles = net._roles

    @cache
    def may_hold(name: str) -> bool:
        return name != pool and _may_hold_units(net, pool, net.places[name])

    def before(name: str) -> Iterable[str]:
        return (p for t in roles.fillers[name] for p in t.inputs if may_hold(p))

    def after(name: str) -> Iterable[str]:
        return (p for t in roles.takers[name] for p in t.outputs if may_hold(p))

    takers = [taker for taker in roles.takers[pool] if not borrows(taker, pool)]
    waiting = spread((p for taker in takers for p in taker.inputs if may_hold(p)), before)
    served = spread((p for taker in takers for p in taker.outputs if may_hold(p)), after)
    return spread(before(pool), before) - (waiting - served)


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
