"""What each transition does with carriers and their cargo."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from petri.model.expressions.token_formulas import (
    Formula,
    Variable,
    conjuncts,
    variable,
    variables_of,
)
from petri.model.nodes import Place, Transition
from petri.model.time.timetables import listed_size
from petri.model.trains.arcs import Arc
from petri.model.trains.kinds import Kind

#: The value that a carrier gets for an attribute in which its cargo differs.
MIXED = "mixed"
#: In a formula these are no attributes, though a table may give tokens columns of these names.
NO_ATTRIBUTES = frozenset(("size", "count"))


@dataclass
class Flow:
    """How the tokens of one kind cross one transition, by the places of its arcs in name order.

    The first carriers that are taken are those given back. For their cargo, ``unloads`` is the
    number of each carrier kind that is emptied, ``rides`` of those that pass with it aboard, and
    ``fills`` of those that are made or reloaded.
    """

    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    unloads: dict[str, int] = field(default_factory=dict)
    rides: dict[str, int] = field(default_factory=dict)
    fills: dict[str, int] = field(default_factory=dict)

    @property
    def has_supply(self) -> bool:
        """Whether the firing has loose tokens of the kind in hand."""
        return bool(self.inputs or self.unloads)


class Cargo:
    """The analysis of one net. ``carries`` maps each carrier kind to the kind of its cargo."""

    def __init__(
        self,
        places: Mapping[str, Place],
        transitions: Mapping[str, Transition],
        kinds: Mapping[str, Kind],
    ) -> None:
        self.places, self.transitions, self.kinds = places, transitions, kinds
        self.carries = {name: kind.carries for name, kind in kinds.items() if kind.carries}

    @cached_property
    def flows(self) -> Mapping[str, Mapping[str, Flow]]:
        """For each transition, the flow of each kind that it touches."""
        return {name: self._flows(transition) for name, transition in self.transitions.items()}

    def _flows(self, transition: Transition) -> dict[str, Flow]:
        flows: dict[str, Flow] = defaultdict(Flow)
        for side in ("inputs", "outputs"):
            for name in sorted(getattr(transition, side)):
                if kind := self.places[name].holds:
                    getattr(flows[kind], side).append(name)
        for kind in sorted(flows.keys() & self.carries.keys()):
            taken = sum(transition.inputs[name] for name in flows[kind].inputs)
            given = sum(transition.outputs[name] for name in flows[kind].outputs)
            kept = 0 if transition.reloads == kind else min(taken, given)
            cargo = flows[self.carries[kind]]
            for table, count in zip(
                (cargo.unloads, cargo.rides, cargo.fills),
                (taken - kept, kept, given - kept),
                strict=True,
            ):
                table.update({kind: count} if count else {})
        return dict(sorted(flows.items()))

    def draws(self, transition: Transition, kind: str) -> bool:
        """Whether the carriers of a kind that it makes get their sizes before it starts."""
        flow = self.flows[transition.name][self.carries[kind]]
        if kind not in flow.fills or transition.reloads == kind:
            return False
        asked = (variables_of(transition.arc("inputs", name).weight) for name in flow.inputs)
        is_taken = bool(self.flows[transition.name][kind].inputs)
        return not flow.has_supply or (not is_taken and any((kind, "size") in a for a in asked))

    def loading_arc(self, transition: Transition, kind: str) -> Arc | None:
        """The one arc whose tokens, one or more, are the whole load of a new carrier; if any."""
        flow = self.flows[transition.name][self.carries[kind]]
        if len(flow.inputs) != 1 or flow.unloads or flow.outputs or self.draws(transition, kind):
            return None
        arc = transition.arc("inputs", flow.inputs[0])
        return None if isinstance(arc.weight, Formula) else arc

    def described(self, transition: Transition) -> str | None:
        """The kind of the carrier that the slots of its timetable describe, if any."""
        timetable = transition.timetable
        for kind in self.flows[transition.name] if timetable else ():
            fits = timetable and timetable.kind in (None, kind, self.carries.get(kind))
            if fits and kind in self.carries and self.draws(transition, kind):
                return kind
        return None

    def drawn_sizes(self, transition: Transition, kind: str, first: bool = True) -> list[int]:
        """The sizes that a carrier made from nothing may have. A slot describes the ``first``."""
        sizes: set[int | None] = {None}
        if first and transition.timetable and self.described(transition) == kind:
            sizes = {listed_size(s.attributes, s.tokens) for s in transition.timetable.slots}
        drawn = self.kinds[kind].size if None in sizes else ()
        return sorted({size for size in sizes if size is not None}.union(drawn))

    def initial_sizes(self, place: Place) -> Counter[int | None]:
        """How many carriers of each size a place starts with. `None` is a size yet to be drawn."""
        sizes = Counter(listed_size(token.attributes, token.cargo) for token in place.listed)
        sizes[None] += place.tokens - len(place.listed)
        if len(choices := self.kinds[place.holds or ""].size) == 1:
            sizes[next(iter(choices))] += sizes.pop(None)
        return +sizes

    def tests(self, transition: Transition) -> list[Formula]:
        """Its condition, and each entry of ``when`` that names a kind or a carrier's size."""
        found = conjuncts(transition.condition) if transition.condition else []
        flows = self.flows[transition.name]
        for key, values in transition.when.items():
            kind, _, name = key.rpartition(".")
            kinds = [kind] if kind in self.kinds or kind in flows else []
            if key == "size":
                kinds = [kind for kind in self.carries if kind in flows and flows[kind].inputs]
            found += [Formula("among", (variable(kind, name), values)) for kind in kinds]
        return found

    def guards(self, transition: Transition) -> dict[str, tuple[str, ...]]:
        """The other entries of ``when``, which speak of the first token of every input."""
        tested = {pair for test in self.tests(transition) for pair in test.variables}
        named = {".".join(pair) for pair in tested} | {"size"} & {name for _, name in tested}
        return {key: values for key, values in transition.when.items() if key not in named}

    def own_tests(self, transition: Transition, kind: str) -> list[Formula]:
        """The tests that one token of a kind passes or fails by itself, with its cargo."""
        flows = self.flows[transition.name]
        load = self.carries.get(kind)
        kinds = {kind, load} if load and not flows[load].inputs else {kind}
        is_single = sum(transition.inputs[name] for name in flows[kind].inputs) == 1
        return [
            test
            for test in self.tests(transition)
            if all(
                k in kinds and n != "count" and (n != "size" or is_single)
                for k, n in test.variables
            )
        ]

    def tests_on(self, transition: Transition, place: str) -> list[Formula]:
        """The parts of ``when`` that the first token from one input passes or fails by itself."""
        kind = self.places[place].holds
        if not kind:
            return []
        guards = sorted(self.guards(transition).items())
        found = [
            Formula("among", (variable(kind, key), values))
            for key, values in guards
            if key not in NO_ATTRIBUTES
        ]
        for test in self.tests(transition):
            if all(self._tells(transition, place, asked) for asked in test.variables):
                found.append(test)
        return found

    def _tells(self, transition: Transition, place: str, asked: Variable) -> bool:
        """Whether the first token from an input, with its cargo, settles a variable."""
        kind, name = asked
        arc = transition.arc("inputs", place)
        if name == "count" or isinstance(arc.weight, Formula):
            return False
        if name == "size" and (arc.weight != 1 or kind not in self.carries):
            return False
        loose = [p for p in transition.inputs if self.places[p].holds == kind]
        aboard = [
            p for p in transition.inputs if self.carries.get(self.places[p].holds or "") == kind
        ]
        return (loose or aboard) == [place]

    def picks(self, transition: Transition, place: str) -> bool:
        """Whether an input may take other tokens than the first. A batch does under a ``when``."""
        arc, kind = transition.arc("inputs", place), self.places[place].holds
        if not (kind and arc.is_batch) or arc.picks:
            return arc.picks
        guarded = self.guards(transition).keys() & self.attributes.get(kind, {})
        return bool(guarded or self.own_tests(transition, kind))

    @cached_property
    def listed(self) -> list[tuple[str, Mapping[str, str]]]:
        """Every token that a table describes, with its kind."""
        found: list[tuple[str, Mapping[str, str]]] = []
        for place in self.places.values():
            for token in place.listed if place.holds else ():
                found.append((place.holds or "", token.attributes))
                found += [(self.carries.get(place.holds or "", ""), item) for item in token.cargo]
        for name, transition in self.transitions.items():
            if timetable := transition.timetable:
                carrier = self.described(transition)
                made = (kind for kind, flow in self.flows[name].items() if flow.outputs)
                kinds = [self.carries[carrier]] if carrier else [timetable.kind]
                for kind in made if kinds == [None] else kinds:
                    found += [(kind or "", t) for slot in timetable.slots for t in slot.tokens]
                found += [(carrier, slot.attributes) for slot in timetable.slots if carrier]
        return found

    @cached_property
    def attributes(self) -> Mapping[str, Mapping[str, set[str] | None]]:
        """For each kind, its attributes and their values; `None` if ``set`` works them out."""
        found: dict[str, dict[str, Any]] = defaultdict(lambda: defaultdict(set))
        for name, kind in self.kinds.items():
            for key, values in kind.attributes.items():
                found[name][key].update(values)
        for name, record in self.listed:
            for key, value in record.items():
                found[name][key].add(value)
        for transition in self.transitions.values():
            for target in transition.set:
                name, _, key = target.partition(".")
                found[name][key] = None
        for name, cargo in [*self.carries.items()] * 2:  # twice, for a cargo with two carriers
            handed = self.kinds[cargo].attributes if cargo in self.kinds else {}
            for key in found[name].keys() & handed:
                found[cargo][key] = _united(found[cargo][key], found[name][key])
            flows = (flows.get(cargo) for flows in self.flows.values())
            if any(flow and name in flow.fills and flow.has_supply for flow in flows):
                for key in found[cargo].keys() - {"id", "size"}:
                    found[name][key] = _united(found[name][key], found[cargo][key], {MIXED})
        return {name: dict(values) for name, values in found.items()}


def is_strict(cargo: Cargo, transition: Transition, kind: str) -> bool:
    """Whether tokens of the kind must balance: they are cargo, or their number varies."""
    flow = cargo.flows[transition.name][kind]
    varies = any(not transition.arc("inputs", name).is_fixed for name in flow.inputs)
    return bool(flow.unloads or flow.rides or flow.fills or varies)


def may_end(transition: Transition, kind: str, flow: Flow) -> bool:
    """Whether the tokens of the kind that go nowhere are meant to leave the net."""
    is_meant = not {kind, *flow.unloads}.isdisjoint(transition.ends)
    return is_meant or not (flow.outputs or flow.rides or flow.fills)


def _united(*domains: set[str] | None) -> set[str] | None:
    return None if None in domains else set().union(*filter(None, domains))
