"""Telling pools, clocks and unfinished work apart, where a net does not say which is which."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from itertools import combinations, product
from typing import Any, TypeVar

from petri._support.graphs import strong_components
from petri.model.nodes import Place, Transition
from petri.model.trains.kinds import Kind

N = TypeVar("N", bound=Hashable)


def borrows(transition: Transition, place: str) -> bool:
    """Whether a firing gives back to the place just what it takes from it."""
    return (
        place in transition.inputs
        and place in transition.outputs
        and transition.arc("inputs", place).weight == transition.arc("outputs", place).weight
    )


def spread(seeds: Iterable[N], neighbours: Callable[[N], Iterable[N]]) -> set[N]:
    """The seeds, and all that can be reached from them."""
    found = set(seeds)
    waiting = list(found)
    while waiting:
        fresh = set(neighbours(waiting.pop())) - found
        found |= fresh
        waiting += fresh
    return found


class Roles:
    """``takers`` and ``fillers`` list each place's transitions."""

    def __init__(
        self,
        places: Mapping[str, Place],
        transitions: Mapping[str, Transition],
        kinds: Mapping[str, Kind],
    ) -> None:
        self.places, self.transitions = places, transitions
        self.cargo = {kind.carries for kind in kinds.values()}
        self.takers: dict[str, list[Transition]] = {name: [] for name in places}
        self.fillers: dict[str, list[Transition]] = {name: [] for name in places}
        for transition in transitions.values():
            for name in transition.inputs:
                self.takers[name].append(transition)
            for name in transition.outputs:
                self.fillers[name].append(transition)

    @cached_property
    def pools(self) -> tuple[str, ...]:
        """The evident pools and those that a clock staffs, without the places of the off-duty."""
        found = set(self._evident)
        for group in self._clocks:
            staffed = {p for p in group if any(self._works_with(t, p) for t in self.takers[p])}
            unmarked = {p for p in group if self.places[p].resource is None}
            unmarked -= {p for p in group if self.places[p].pending}
            if staffed:
                idle = (p for p in unmarked if not any(map(self._takes_work, self.takers[p])))
                found = found - set(idle) | staffed & unmarked
        return tuple(name for name in self.places if name in found)

    @cached_property
    def pending(self) -> tuple[str, ...]:
        """The places marked so; or else all that something takes from, but pools and clocks."""
        if marked := tuple(name for name, place in self.places.items() if place.pending):
            return marked
        exempt = set(self.pools).union(*self._clocks)
        return tuple(
            name
            for name, place in self.places.items()
            if self.takers[name] and place.pending is None and name not in exempt
        )

    @cached_property
    def freight(self) -> set[str]:
        """What the net is there to move: the kinds that are carried, or else the commonest."""
        moved, pools = Counter[str](), {self.places[name].holds for name in self.pools}
        for transition in self.transitions.values():
            for name, weight in transition.inputs.items():
                if (kind := self.places[name].holds) and kind not in pools:
                    moved[kind] += weight
        carried = {kind for kind in self.cargo if kind}
        return carried or {kind for kind, n in moved.items() if 2 * n > max(moved.values())}

    def ways_back(self, pool: str) -> set[str]:
        """The places on the way from where a pool's units are taken to where they come back."""
        pools = set(self.pools)

        def before(name: str) -> Iterable[str]:
            passing = (
                t
                for t in self.fillers[name]
                if pool not in t.inputs or not t.arc("inputs", pool).is_fixed
            )
            return (p for t in passing for p in t.inputs if p not in pools)

        givers = (t for t in self.fillers[pool] if t.outputs[pool] > t.inputs.get(pool, 0))
        found = spread((p for t in givers for p in t.inputs if p not in pools), before)
        first = (p for t in self.takers[pool] for p in t.outputs if p in found)
        return spread(first, lambda n: (p for t in self.takers[n] for p in t.outputs if p in found))

    def is_staffed_by_a_clock(self, pool: str) -> bool:
        """Whether work only borrows its units, while other transitions bring and fetch them."""
        work = [taker for taker in self.takers[pool] if self._takes_work(taker)]
        is_borrowed = bool(work) and all(borrows(taker, pool) for taker in work)
        movers = [t for t in self.takers[pool] + self.fillers[pool] if pool in t.effect]
        is_timed = any(t.timetable or t.duration.is_zero for t in movers)
        return is_borrowed and is_timed and any(pool in group for group in self._clocks)

    @cached_property
    def rivals(self) -> Mapping[str, Mapping[str, list[str]]]:
        """``rivals[step][rival]`` lists the pools over which ``rival`` can hold ``step`` back.

        They are in one queue, the rival's priority is no lower, and it borrows more from each of
        these pools than the step does. The step is held back only while one of them has fewer
        units available than the rival takes. It could otherwise overtake the rival for ever.
        A step on the way by which a pool's units come back is not held: the rival waits for it.
        """
        found: dict[str, dict[str, list[str]]] = {}
        for name, takers in self.takers.items():
            queues: dict[str, dict[int, list[Transition]]] = {}
            for t in (t for t in takers if t.queue and t.weight and borrows(t, name)):
                if t.arc("inputs", name).is_fixed and not self.places[name].holds:
                    by_need = queues.setdefault(t.queue or "", {})
                    by_need.setdefault(t.inputs[name], []).append(t)
            for by_need in (by_need for by_need in queues.values() if len(by_need) > 1):
                way_back = self._holding(name)
                for fewer, more in combinations(sorted(by_need), 2):
                    for step, rival in product(by_need[fewer], by_need[more]):
                        if rival.priority >= step.priority and way_back.isdisjoint(step.inputs):
                            found.setdefault(step.name, {}).setdefault(rival.name, []).append(name)
        return found

    def _holding(self, pool: str) -> set[str]:
        """The places between a step that keeps some of a pool's units and one that returns them.

        Unlike `ways_back`, this goes on through steps that borrow further units.
        """
        pools = set(self.pools)

        def reached(ends: list[Transition], side: str, onward: Mapping[str, Any]) -> set[str]:
            def places(steps: Iterable[Transition]) -> Iterable[str]:
                return (p for t in steps for p in getattr(t, side) if p not in pools)

            def beyond(name: str) -> Iterable[str]:
                return places(t for t in onward[name] if pool not in t.effect)

            return spread(places(ends), beyond)

        keepers = [t for t in self.takers[pool] if t.effect.get(pool, 0) < 0]
        givers = [t for t in self.fillers[pool] if t.effect.get(pool, 0) > 0]
        return reached(keepers, "outputs", self.takers) & reached(givers, "inputs", self.fillers)

    @cached_property
    def _evident(self) -> set[str]:
        """Places marked as pools, and full ones whose tokens go round and come back.

        Tokens that hold a kind are a pool by themselves only if the net neither makes nor uses up
        that kind.
        """
        passing = self.cargo - {None}
        holds_kinds = any(place.holds for place in self.places.values())
        for transition in self.transitions.values() if holds_kinds else ():
            balance = Counter[str | None]()
            for name, change in transition.effect.items():
                balance[self.places[name].holds] += change
            passing |= {kind for kind, change in balance.items() if kind and change}

        def is_pool(name: str, place: Place) -> bool:
            if place.resource is not None:
                return place.resource
            if place.shifts or place.failures or place.units:
                return True
            if not (place.tokens and self.takers[name]) or place.holds in passing:
                return False
            if any(name in taker.outputs for taker in self.takers[name]):
                return True
            fillers = self.fillers[name]
            return bool(fillers) and all(t.inputs for t in fillers) and name in self._on_cycles

        return {name for name, place in self.places.items() if is_pool(name, place)}

    @cached_property
    def _on_cycles(self) -> set[str]:
        """The places from which the arcs lead back to them."""
        names, size = list(self.places), len(self.places)
        place = {name: number for number, name in enumerate(names)}
        step = {name: number for number, name in enumerate(self.transitions, size)}
        following = [[step[taker.name] for taker in self.takers[name]] for name in names]
        following += (list(map(place.__getitem__, t.outputs)) for t in self.transitions.values())
        parts = (part for part in strong_components(following) if len(part) > 1)
        return {names[node] for part in parts for node in part if node < size}

    @cached_property
    def _work(self) -> set[str]:
        """The places, pools apart, that hold a kind or are filled from one that does."""
        return spread(
            (n for n, place in self.places.items() if place.holds and n not in self._evident),
            lambda name: (
                p
                for taker in self.takers[name]
                for p in taker.outputs
                if p not in self._evident and not borrows(taker, p)
            ),
        )

    def _takes_work(self, transition: Transition) -> bool:
        return not self._work.isdisjoint(transition.inputs)

    def _works_with(self, transition: Transition, place: str) -> bool:
        is_timed = not transition.duration.is_zero
        return is_timed and self._takes_work(transition) and borrows(transition, place)

    @cached_property
    def _clocks(self) -> list[set[str]]:
        """Groups of places whose tokens move by themselves, and only let work start or hold it."""
        links: dict[str, set[str]] = defaultdict(set)
        gates, supplies = set[str](), set[str]()
        for transition in self.transitions.values() if self._work else ():
            if self._takes_work(transition):
                gates.update(transition.inputs, transition.reads, transition.inhibits)
            elif not self._work.isdisjoint(transition.outputs):
                supplies.update(p for p in transition.effect if p not in self._evident)
            elif moved := list(transition.effect):
                for name in moved:
                    links[name].add(moved[0])
                    links[moved[0]].add(name)
        groups, left = [], set(links)
        while left:
            group = spread([left.pop()], links.__getitem__)
            left -= group
            if group & gates and not group & supplies:
                groups.append(group)
        return groups
