"""The one place/transition net that a net with trains and calendars means.

A place that holds carriers becomes one for each size, and a transition one for each way of firing.
All else either drops out, as what only delays a firing or chooses among tokens does, or keeps its
largest value, as the size of a pool does. So every timed run is a run of the unfolding.
"""

from __future__ import annotations

import weakref
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from petri._support.errors import InputError
from petri._support.garbage import uncollected
from petri.model.expressions.durations import Duration
from petri.model.expressions.parser import substituted
from petri.model.expressions.token_formulas import Formula
from petri.model.net import Net
from petri.model.nodes import Place, Slot, Timetable, Transition
from petri.model.trains.ways import Way, Ways
from petri.model.transitions import as_duration

_known: dict[tuple[int, bool], Unfolding] = {}


@dataclass(frozen=True)
class Part:
    """What an unfolded place is of the written ``place``.

    Its ``role`` is ``whole``; ``size``, for the carriers of that ``size``; ``undrawn``, for those
    at the start that have no size yet; or ``total``, which counts the others again.
    """

    place: str
    role: str = "whole"
    size: int | None = None


@dataclass(frozen=True)
class Variant:
    """One ``way`` of the written ``step``, and a ``phrase`` for it: ``hump a train of 60``.

    There is no step for a transition that draws the size of a carrier at the start.
    """

    step: str | None
    phrase: str
    way: Way | None = None


@dataclass(frozen=True)
class Unfolding:
    """The plain ``net``, with what each of its ``places`` and ``transitions`` stands for."""

    net: Net
    places: Mapping[str, Part]
    transitions: Mapping[str, Variant]

    @cached_property
    def parts(self) -> Mapping[str, tuple[str, ...]]:
        """For each written place, the places whose tokens add up to its own."""
        found: dict[str, list[str]] = {}
        for name, part in self.places.items():
            if part.role != "total":
                found.setdefault(part.place, []).append(name)
        return {name: tuple(names) for name, names in found.items()}

    @cached_property
    def variants(self) -> Mapping[str, tuple[str, ...]]:
        """For each written transition, those that stand for it: at least one."""
        found: dict[str, list[str]] = {}
        for name, variant in self.transitions.items():
            if variant.step is not None:
                found.setdefault(variant.step, []).append(name)
        return {name: tuple(names) for name, names in found.items()}


def unfold(net: Net, totals: bool = False) -> Unfolding:
    """The unfolding. A place that is split keeps its name as a ``total`` if it has a capacity or
    is read or inhibits, and with ``totals`` in any case. A plain net is its own unfolding.
    """
    if net.is_plain:
        places = {name: Part(name) for name in net.places}
        return Unfolding(net, places, {name: Variant(name, name) for name in net.transitions})
    key = id(net), totals
    if key not in _known:
        with uncollected():
            _known[key] = _Builder(net, totals).unfolding()
        weakref.finalize(net, _known.pop, key, None)
    return _known[key]


class _Builder:
    def __init__(self, net: Net, totals: bool) -> None:
        self.net, self.cargo, self.ways = net, net._cargo, Ways(net._cargo).all()
        self.places: dict[str, tuple[Place, Part]] = {}
        self.transitions: dict[str, tuple[Transition, Variant]] = {}
        self.names: dict[tuple[str, int | None], str] = {}
        tested = {p for t in net.transitions.values() for p in (*t.reads, *t.inhibits)}
        self.totals = {
            name
            for name, place in net.places.items()
            if totals or name in tested or place.capacity is not None
        }
        self.pools, self.pending = set(net.resources), set(net.pending)

    def unfolding(self) -> Unfolding:
        sizes: dict[str, set[int]] = {name: set() for name in self.net.places}
        for way in (way for ways in self.ways.values() for way in ways):
            for name, size in (*way.taken, *way.given):
                sizes[name].add(size)
        for name, place in self.net.places.items():
            self.add_places(place, sizes[name])
        for name, transition in self.net.transitions.items():
            self.add_variants(transition, self.ways[name])
        net = Net(
            self.net.name,
            [place for place, _ in self.places.values()],
            [transition for transition, _ in self.transitions.values()],
            time_unit=self.net.time_unit,
            description=self.net.description,
            parameters=self.net.parameters,
            expect=self.net.expect,
            defaults=self.net.defaults,
        )
        parts = {name: part for name, (_, part) in self.places.items()}
        return Unfolding(net, parts, {name: v for name, (_, v) in self.transitions.items()})

    def add_place(self, place: Place, part: Part, name: str, tokens: int) -> str:
        while name in self.places or (name != place.name and name in self.net.places):
            name += "'"
        is_own = name == place.name
        plain = Place(
            name,
            tokens,
            place.capacity if is_own else None,
            place.holds if part.role != "total" else None,
            place.label if is_own else None,
            resource=place.name in self.pools and part.role != "total",
            pending=place.name in self.pending and part.role != "total",
            tags=place.tags,
            module=place.module,
            origin=place.origin,
        )
        self.places[name] = plain, part
        return name

    def add_places(self, place: Place, sizes: set[int]) -> None:
        name, initial, drawn = place.name, Counter[int | None](), list[int]()
        if place.holds in self.cargo.carries:
            initial = self.cargo.initial_sizes(place)
            drawn = list(self.net.kinds[place.holds].size) if None in initial else []
        sizes = sizes.union(drawn, (size for size in initial if size is not None))
        if len(sizes) <= 1:
            size = next(iter(sizes), None)
            self.names[name, size] = self.add_place(
                place, Part(name, size=size), name, place.tokens
            )
            return
        if name in self.totals:
            self.add_place(place, Part(name, "total"), name, place.tokens)
        for size in sorted(sizes):
            part = Part(name, "size", size)
            self.names[name, size] = self.add_place(place, part, f"{name}[{size}]", initial[size])
        if drawn:
            undrawn = self.add_place(place, Part(name, "undrawn"), f"{name}[?]", initial[None])
            for size in drawn:
                draw = Transition(f"draw {name}[{size}]", {undrawn: 1}, {self.names[name, size]: 1})
                phrase = f"start with a {place.holds} of {size} in {name}"
                self.add_transition(replace(draw, module=place.module), Variant(None, phrase))

    def add_transition(self, transition: Transition, variant: Variant) -> None:
        name = transition.name
        while name in self.transitions or (name != variant.step and name in self.net.transitions):
            name += "'"
        named = transition if name == transition.name else replace(transition, name=name)
        self.transitions[name] = named, variant

    def add_variants(self, step: Transition, ways: list[Way]) -> None:
        if not ways:  # no size comes to it; it stays, so that it can be called dead
            never = self.add_place(Place(""), Part("", "total"), f"never {step.name}", 0)
            dead = Transition(step.name, {never: 1}, module=step.module, origin=step.origin)
            self.add_transition(dead, Variant(step.name, step.name))
        timetable = step.timetable and Timetable(
            tuple(Slot(slot.time) for slot in step.timetable.slots), step.timetable.every
        )
        for way in ways:
            details = list(self.details(step, way))
            numbers = ", ".join(str(number) for number, _ in details)
            variant = Transition(
                step.name if len(ways) == 1 else f"{step.name}[{numbers}]",
                self.arcs(way, "inputs", way.taken),
                self.arcs(way, "outputs", way.given),
                reads=way.weights["reads"],
                inhibits={
                    name: weight
                    for name, weight in way.weights["inhibits"].items()
                    if not (self.net.places[name].shifts or self.net.places[name].failures)
                },
                duration=_duration(step.duration, way),
                servers=step.servers,
                priority=step.priority,
                weight=step.weight,
                label=step.label if len(ways) == 1 else None,
                timetable=timetable if len(ways) == 1 else None,
                tags=step.tags,
                module=step.module,
                origin=step.origin,
            )
            words = " and ".join(words for _, words in details)
            self.add_transition(variant, Variant(step.name, f"{step.name} {words}".strip(), way))

    def arcs(self, way: Way, side: str, carriers: tuple[tuple[str, int], ...]) -> dict[str, int]:
        weights = {name: n for name, n in way.weights[side].items() if name in self.places}
        return weights | Counter(n for c in carriers if (n := self.names[c]) != c[0])

    def details(self, step: Transition, way: Way) -> Iterator[tuple[int, str]]:
        """The numbers that tell this way from the others, each with words for it."""
        places, flows = self.net.places, self.cargo.flows[step.name]
        for name, size in way.taken:
            yield size, f"a {places[name].holds} of {size}"
        batches = [p for p in sorted(step.inputs) if step.arc("inputs", p).is_batch]
        for kind in (kind for kind in flows if kind in self.cargo.carries):
            given = [size for name, size in way.given if places[name].holds == kind]
            cargo = flows[self.cargo.carries[kind]]
            if kind not in cargo.fills or step.reloads == kind:
                continue
            is_drawn = self.cargo.draws(step, kind)
            if is_drawn or not cargo.unloads:
                yield from ((n, f"a {kind} of {n}") for n in given[-cargo.fills[kind] :])
                if not is_drawn and len(loaded := set(batches) & set(cargo.inputs)) == 1:
                    batches.remove(*loaded)
        for name in batches:
            yield way.weights["inputs"][name], f"{way.weights['inputs'][name]} from {name}"


def _duration(duration: Duration, way: Way) -> Duration:
    """The way's own duration; 1, where it depends on attributes too."""
    if duration.formula is None:
        return duration
    try:
        value = substituted(duration.formula, way.known)
        if not isinstance(value, Formula) and (known := as_duration(value)).lowest >= 0:
            return known
    except InputError:
        pass  # a run that comes to it reports the fault
    return Duration(1.0)
