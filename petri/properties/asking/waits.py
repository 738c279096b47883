"""The wait-for graph of a jam: which work holds what the other work waits for."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from petri._support.graphs import strong_components
from petri.model.jams import Jam, Lack
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.roles import borrows

#: Following one place takes a pass over the net, so in a large net only some are followed.
_MOST_WORK, _FEWEST_FOLLOWED = 100_000, 8
_MOST_CHOICES = 2


class Wait(NamedTuple):
    """A step that would move some work on, and what it lacks."""

    step: Transition
    lacks: Sequence[Lack]


class Supply(NamedTuple):
    """Blocked ``work`` that is on its way to a place, and ``steps`` that would block any more."""

    work: list[str]
    steps: list[Wait]


class WaitGraph:
    """``waits`` has each place's nearest ways on, and ``awaited`` the places that block them."""

    def __init__(self, net: Net, jam: Jam) -> None:
        self.net, self.jam, self.roles = net, jam, net._roles
        self.waits: dict[str, list[Wait]] = {}
        self.awaited: dict[str, list[str]] = {}
        self.holders: dict[str, list[str]] = {}
        self._pools, self._pending = set(net.resources), set(net.pending)
        most = max(_FEWEST_FOLLOWED, _MOST_WORK // max(len(net.transitions), 1))
        ahead = deque(jam.stuck)
        while ahead and len(self.waits) < most:
            place = ahead.popleft()
            if place in self.waits:
                continue
            self.waits[place] = self._nearest(place)
            lacks = [lack for wait in self.waits[place] for lack in wait.lacks]
            blockers = (other for lack in lacks for other in self._blockers(place, lack))
            self.awaited[place] = list(dict.fromkeys(blockers))
            ahead.extendleft(self.awaited[place])

    def is_pool(self, name: str) -> bool:
        """A resource, or another stock of plain tokens that work takes and gives back."""
        place = self.net.places[name]
        is_stock = place.tokens > 0 and not place.holds and name not in self._pending
        return name in self._pools or is_stock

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
        return list(nearest.values())[:_MOST_CHOICES]

    def _is_blocked(self, place: str) -> bool:
        if place in self.jam.stuck:
            return True
        takers = self.roles.takers[place]
        is_work = bool(takers) and place in self.jam.marking and not self.is_pool(place)
        return is_work and all(taker.name in self.jam.lacks for taker in takers)

    def _blockers(self, waiting: str, lack: Lack) -> list[str]:
        """The work that would have to move for a lack to end."""
        if lack.what == "fit" and lack.place in (waiting, ""):
            changer = self.changer(waiting)
            return changer[1] if changer else []
        if lack.what in ("room", "absence", "fit"):
            return [lack.place] if self._is_blocked(lack.place) else []
        if lack.what != "tokens":
            return []
        if self.is_pool(lack.place):
            return self._holders_of(lack.place)
        supply = self.supply(lack.place)
        if supply.work or not supply.steps:
            return supply.work
        return [other for bar in supply.steps[0].lacks for other in self._blockers(waiting, bar)]

    def _holders_of(self, pool: str) -> list[str]:
        if pool not in self.holders:
            is_out = self.jam.marking.get(pool, 0) < self.net.places[pool].tokens
            way = self.roles.ways_back(pool) if is_out else set()
            self.holders[pool] = sorted(filter(self._is_blocked, way))
        return self.holders[pool]

    def supply(self, place: str) -> Supply:
        """What is in the way of more tokens for a place, at the nearest points before it."""
        found, places, seen = Supply([], []), deque([place]), {place}
        while places:
            name = places.popleft()
            for step in self.roles.fillers[name]:
                if borrows(step, name):
                    continue
                sources = [p for p in step.inputs if not (self.is_pool(p) or borrows(step, p))]
                blocked = [p for p in sources if p != place and self._is_blocked(p)]
                lacks = [lack for lack in self.jam.lacks.get(step.name, ()) if self._bars(lack)]
                if blocked:
                    found.work.extend(p for p in blocked if p not in found.work)
                elif lacks:
                    found.steps.append(Wait(step, lacks))
                else:
                    places.extend(p for p in sources if p not in seen)
                    seen.update(sources)
        return found

    def _bars(self, lack: Lack) -> bool:
        """Whether a lack would keep a step from starting even if it had its work."""
        if lack.what == "tokens" and self.is_pool(lack.place):
            is_too_small = self.net.places[lack.place].tokens < lack.wanted
            return is_too_small or bool(self._holders_of(lack.place))
        return lack.what in ("room", "absence") and self._is_blocked(lack.place)

    def changer(self, place: str) -> tuple[Transition, list[str]] | None:
        """A step that would change a place's tokens and put them back, with its blocked work."""
        for step in self.roles.takers[place]:
            if borrows(step, place) and (step.set or step.reloads) and step.name in self.jam.lacks:
                work = [p for p in step.inputs if p != place and self._is_blocked(p)]
                if work:
                    return step, work
        return None

    def held(self, pool: str, place: str) -> int | None:
        """How many units of a pool the work in a place has, if the arcs tell and it adds up."""
        way = self.roles.ways_back(pool)
        each: dict[str, Fraction] = {}
        steps = deque(self.roles.takers[pool])
        while steps:
            step = steps.popleft()
            onward = [p for p in step.outputs if p in way and not borrows(step, p)]
            if len(onward) == 1 and onward[0] not in each:
                units = sum(each.get(p, Fraction()) * n for p, n in step.inputs.items())
                units -= step.effect.get(pool, 0)
                each[onward[0]] = Fraction(units) / max(step.outputs[onward[0]], 1)
                steps.extend(self.roles.takers[onward[0]])
        shares = {p: each.get(p, Fraction()) * self.jam.marking.get(p, 0) for p in way}
        missing = self.net.places[pool].tokens - self.jam.marking.get(pool, 0)
        is_exact = sum(shares.values()) == missing and shares[place].denominator == 1
        return int(shares[place]) if is_exact else None

    def causes(self) -> list[list[str]]:
        """The work that waits for no other work, or only for itself: single places and circles."""
        names = list(self.waits)
        number = {name: n for n, name in enumerate(names)}
        following = [[number.get(p, number[name]) for p in self.awaited[name]] for name in names]
        found = []
        for part in strong_components(following):
            if all(set(following[node]) <= set(part) for node in part):
                circles = [self._circle(names[node]) for node in sorted(part)[:_FEWEST_FOLLOWED]]
                found.append(min(circles, key=len))
        return sorted(found, key=lambda cause: -len(self.behind(cause)))

    def _circle(self, start: str) -> list[str]:
        """The shortest circle of waiting from a place, or only the place if there is none."""
        paths, seen = deque([[start]]), {start}
        while paths:
            path = paths.popleft()
            for other in self.awaited.get(path[-1], ()):
                if other == start:
                    return path
                if other not in seen:
                    seen.add(other)
                    paths.append([*path, other])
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
