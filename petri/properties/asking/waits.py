"""The wait-for graph of a jam: which work holds what the other work waits for."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from petri._support.graphs import strong_components
from petri.model.jams import Jam, Lack
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.roles import borrows
from petri.properties.asking.holders import holding_places, pools_of, units_held

#: Following one lack takes a pass over the net's arcs, so in a large net only some are followed.
_MOST_ARCS_PASSED, _MOST_PLACES = 200_000, 500
_MOST_CHOICES, _MOST_LACKS = 2, 3


class Wait(NamedTuple):
    """A step that would move some work on, and what it lacks."""

    step: Transition
    lacks: Sequence[Lack]


class Supply(NamedTuple):
    """Blocked ``work`` that is on its way to a place, and ``steps`` that would block any more."""

    work: list[str]
    steps: list[Wait]


class WaitGraph:
    """``waits`` has each place's nearest ways on, and ``awaited`` the places that block them.

    ``holders`` has, for each pool that is waited for, the work that has its units, and how many.
    """

    def __init__(self, net: Net, jam: Jam) -> None:
        self.net, self.jam, self.roles = net, jam, net._roles
        self.waits: dict[str, list[Wait]] = {}
        self.awaited: dict[str, list[str]] = {}
        self.holders: dict[str, dict[str, int | None]] = {}
        self.pools = pools_of(net)
        self._blocked = self._blocked_places()
        self._supplies: dict[str, Supply] = {}
        self._passes = _MOST_ARCS_PASSED // max(net.size["arcs"], 1)
        ahead = deque(jam.stuck)
        while ahead and len(self.waits) < _MOST_PLACES:
            place = ahead.popleft()
            if place in self.waits:
                continue
            self.waits[place] = self._nearest(place)
            lacks = [lack for wait in self.waits[place] for lack in wait.lacks]
            blockers = (other for lack in lacks for other in self._blockers(place, lack))
            jobs = (self.large_job(wait) for wait in self.waits[place])
            queued = (p for job in jobs if job for p in job.step.inputs if p in self._blocked)
            self.awaited[place] = list(dict.fromkeys([*blockers, *queued]))
            ahead.extendleft(reversed(self.awaited[place]))
            if self._passes <= 0:
                break

    def _may_pass(self) -> bool:
        """Use up one pass over the net, if any is left."""
        self._passes -= 1
        return self._passes >= 0

    def large_job(self, wait: Wait) -> Wait | None:
        """The member of a step's queue for which a pool is kept, if the step lacks nothing else."""
        step = wait.step
        if not step.queue or [lack.text for lack in wait.lacks] != ["its turn"]:
            return None
        for pool in (place for place in step.inputs if borrows(step, place)):
            for other in self.roles.takers[pool]:
                lacks = self.jam.lacks.get(other.name, ())
                is_rival = other.queue == step.queue and other.priority >= step.priority
                if is_rival and borrows(other, pool) and [lack.place for lack in lacks] == [pool]:
                    return Wait(other, lacks)
        return None

    def refuses(self, wait: Wait, place: str) -> bool:
        """Whether the step does not accept the place's tokens, whatever else it has."""
        return any(
            lack.what == "weight" or (lack.what == "fit" and lack.place in (place, ""))
            for lack in wait.lacks
        )

    def _nearest(self, place: str) -> list[Wait]:
        """A step that takes the work away, accepts it and has enough of it says most."""

        def remoteness(wait: Wait) -> tuple[bool, ...]:
            is_never_drawn = not wait.step.weight
            is_short = any(lack.place == place for lack in wait.lacks)
            return is_never_drawn, borrows(wait.step, place), self.refuses(wait, place), is_short

        takers = (t for t in self.roles.takers[place] if t.name in self.jam.lacks)
        waits = [Wait(taker, self.jam.lacks[taker.name]) for taker in takers]
        waits.sort(key=lambda wait: (remoteness(wait), len(wait.lacks)))
        nearest: dict[tuple[str, ...], Wait] = {}
        for wait in waits:
            if remoteness(wait) == remoteness(waits[0]):
                # Steps that lack the same, such as one for each length of train, are told once.
                places = tuple(lack.place for lack in wait.lacks)
                nearest.setdefault((wait.step.name,) if self.refuses(wait, place) else places, wait)
        chosen = list(nearest.values())[:_MOST_CHOICES]
        return [Wait(step, lacks[:_MOST_LACKS]) for step, lacks in chosen]

    def _blocked_places(self) -> set[str]:
        """The stuck work, and other work that no step can take now."""
        found = set(self.jam.stuck)
        for place in self.jam.marking.keys() - self.pools:
            takers = self.roles.takers[place]
            if takers and all(taker.name in self.jam.lacks for taker in takers):
                found.add(place)
        return found

    def is_beyond_size(self, lack: Lack) -> bool:
        """Whether more tokens are wanted than the place can ever have, whatever else moves."""
        place = self.net.places[lack.place]
        if lack.place not in self.pools:
            return place.capacity is not None and place.capacity < lack.wanted
        # A pool that steps staff by the clock may have more than it starts with.
        is_whole = lack.has == place.tokens or bool(self._holders_of(lack.place))
        return is_whole and place.tokens < lack.wanted

    def _blockers(self, waiting: str, lack: Lack) -> list[str]:
        """The work that would have to move for a lack to end."""
        if lack.what == "fit" and lack.place in (waiting, ""):
            changer = self.changer(waiting)
            return changer[1] if changer else []
        if lack.what in ("room", "absence", "fit"):
            return [lack.place] if lack.place in self._blocked else []
        if lack.what != "tokens" or self.is_beyond_size(lack):
            return []
        if lack.place in self.pools:
            return self._holders_of(lack.place)
        supply = self.supply(lack.place)
        if supply.work or not supply.steps:
            return supply.work
        return [other for bar in supply.steps[0].lacks for other in self._blockers(waiting, bar)]

    def _holders_of(self, pool: str) -> list[str]:
        """The blocked work that has units of a pool, that with the most first."""
        if pool not in self.holders:
            is_out = self.jam.marking.get(pool, 0) < self.net.places[pool].tokens
            places = set[str]()
            if is_out and self._may_pass():
                places = holding_places(self.net, pool, self.pools)
            units = units_held(self.net, pool, places, self.jam.marking)
            amounts = units or self.jam.marking
            holding = [place for place in sorted(places & self._blocked) if amounts.get(place)]
            holding.sort(key=lambda place: -amounts[place])
            self.holders[pool] = {place: units[place] if units else None for place in holding}
        return list(self.holders[pool])

    def supply(self, place: str) -> Supply:
        """What is in the way of more tokens for a place, at the nearest points before it."""
        if place not in self._supplies:
            self._supplies[place] = self._upstream(place) if self._may_pass() else Supply([], [])
        return self._supplies[place]

    def _upstream(self, place: str) -> Supply:
        found, places, seen = Supply([], []), deque([place]), {place}
        while places:
            name = places.popleft()
            for step in self.roles.fillers[name]:
                if borrows(step, name):
                    continue
                sources = [p for p in step.inputs if not (p in self.pools or borrows(step, p))]
                blocked = [p for p in sources if p != place and p in self._blocked]
                lacks = [lack for lack in self.jam.lacks.get(step.name, ()) if self._bars(lack)]
                if blocked:
                    found.work.extend(blocked)
                elif lacks:
                    found.steps.append(Wait(step, lacks[:_MOST_LACKS]))
                else:
                    places.extend(p for p in sources if p not in seen)
                    seen.update(sources)
        return Supply(list(dict.fromkeys(found.work)), found.steps)

    def _bars(self, lack: Lack) -> bool:
        """Whether a lack would keep a step from starting even if it had its work."""
        if lack.what == "tokens" and lack.place in self.pools:
            return self.is_beyond_size(lack) or bool(self._holders_of(lack.place))
        return lack.what in ("room", "absence") and lack.place in self._blocked

    def changer(self, place: str) -> tuple[Transition, list[str]] | None:
        """A step that would change a place's tokens and put them back, with its blocked work."""
        for step in self.roles.takers[place]:
            if borrows(step, place) and (step.set or step.reloads) and step.name in self.jam.lacks:
                work = [p for p in step.inputs if p != place and p in self._blocked]
                if work:
                    return step, work
        return None

    def causes(self) -> list[list[str]]:
        """The work that waits for no other work, or only for itself: single places and circles."""
        names = list(self.waits)
        number = {name: n for n, name in enumerate(names)}
        following = [[number.get(p, number[name]) for p in self.awaited[name]] for name in names]
        found = []
        for part in strong_components(following):
            if all(set(following[node]) <= set(part) for node in part):
                found.append(self._circle(names[min(part)]))
        return sorted(found, key=lambda cause: -len(self.behind(cause)))

    def _circle(self, start: str) -> list[str]:
        """The circle that one comes to by following the chief blocker, or else the place alone."""
        path = [start]
        while blockers := [p for p in self.awaited[path[-1]] if p in self.awaited]:
            if blockers[0] in path:
                return path[path.index(blockers[0]) :]
            path.append(blockers[0])
        return [start]

    def behind(self, places: Sequence[str]) -> list[str]:
        """The work that waits for these places, at once or through others, the nearest first."""
        waiters: dict[str, list[str]] = {}
        for name, awaited in self.awaited.items():
            for other in awaited:
                waiters.setdefault(other, []).append(name)
        found, seen = list(places), set(places)
        for name in found:  # the list grows, which makes this a breadth-first search
            fresh = [other for other in waiters.get(name, ()) if other not in seen]
            seen.update(fresh)
            found += fresh
        return found[len(places) :]
