"""The ways in which a transition can fire: one for each size of carrier and of batch."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from itertools import product
from typing import NamedTuple

from petri._support.errors import InputError, LimitError
from petri.model.expressions.operators import as_whole
from petri.model.expressions.parser import substituted
from petri.model.expressions.token_formulas import Formula, Variable
from petri.model.expressions.token_values import as_amount, holds, value_of
from petri.model.nodes import ARC_FIELDS, Transition
from petri.model.trains.arcs import Arc
from petri.model.trains.attributes import Attributes
from petri.model.trains.batches import batch_limits
from petri.model.trains.cargo import Cargo

#: The most ways in which all the transitions of a net can fire, each of which is unfolded.
MOST_WAYS = 50_000

#: A place, and the size of a carrier in it.
Sized = tuple[str, int]


class Way(NamedTuple):
    """One way of firing: the carriers that it takes and gives, and every arc's weight by side.

    ``known`` has the sizes and counts that formulas see. ``surplus`` is the cargo of each kind that
    is in hand and goes nowhere; if negative, more is delivered than there is.
    """

    taken: tuple[Sized, ...]
    given: tuple[Sized, ...]
    weights: Mapping[str, Mapping[str, int]]
    known: Mapping[Variable, int]
    surplus: Mapping[str, int]


class Ways:
    """Lists them for one net."""

    def __init__(self, cargo: Cargo) -> None:
        self.cargo, self.carries = cargo, cargo.carries
        self.places, self.transitions = cargo.places, cargo.transitions

    @cached_property
    def _attributes(self) -> Attributes:
        return Attributes(self.cargo)

    def counts(self, transition: Transition, place: str) -> Collection[int]:
        """All the numbers of tokens that a batch arc may take."""
        arc, room = transition.arc("inputs", place), self.places[place].capacity
        if arc.max is None and room is None:
            raise LimitError(
                f'transition "{transition.name}" may take any number from "{place}", so the net '
                'has no finite unfolding. Give the arc a "max".'
            )
        found: set[int] = set()
        for limits in set(batch_limits(self._attributes, transition, place)):
            if limits is None:
                unknown = arc.max if isinstance(arc.max, Formula) else arc.min
                raise LimitError(
                    f'transition "{transition.name}" takes up to {unknown} tokens, whose values '
                    "are not known beforehand, so the net cannot be unfolded."
                )
            fewest = limits.most if limits.times_out is False else limits.least
            most = room if arc.max is None and room is not None else limits.most
            if most - fewest > MOST_WAYS:
                return range(fewest, most + 1)  # too many to list, and `all` refuses them
            found.update(range(max(fewest, 1), most + 1))
        return sorted(found)

    def ways(self, transition: Transition, sizes: Mapping[str, Collection[int]]) -> Iterator[Way]:
        """Every way in which it can fire, if the places hold carriers of these sizes."""
        takes, makes, batches, choices = self._choices(transition, sizes)
        tests = self.cargo.tests(transition)
        for numbers in product(*choices):
            taken = tuple(zip(takes, numbers, strict=False))
            drawn = list(zip(makes, numbers[len(takes) :], strict=False))
            counts = dict(zip(batches, numbers[len(takes) + len(makes) :], strict=True))
            if way := self._way(transition, tests, taken, drawn, counts):
                yield way

    def _choices(
        self, transition: Transition, sizes: Mapping[str, Collection[int]]
    ) -> tuple[list[str], list[str], list[str], list[Collection[int]]]:
        """The place of each carrier taken, the kind of each drawn, the batches; their ranges."""
        takes, makes, flows = list[str](), list[str](), self.cargo.flows[transition.name]
        for kind in (kind for kind in flows if kind in self.carries):
            takes += [name for name in flows[kind].inputs for _ in range(transition.inputs[name])]
            if self.cargo.draws(transition, kind):
                makes += [kind] * flows[self.carries[kind]].fills[kind]
        batches = sorted(p for p, arc in transition.arcs.get("inputs", {}).items() if arc.is_batch)
        choices: list[Collection[int]] = [sorted(sizes[name]) for name in takes]
        choices += [
            self.cargo.drawn_sizes(transition, k, makes.index(k) == n) for n, k in enumerate(makes)
        ]
        return takes, makes, batches, choices + [self.counts(transition, p) for p in batches]

    def _way(
        self,
        transition: Transition,
        tests: list[Formula],
        taken: tuple[Sized, ...],
        drawn: list[tuple[str, int]],
        counts: Mapping[str, int],
    ) -> Way | None:
        flows = self.cargo.flows[transition.name]
        aboard: dict[str, list[int]] = defaultdict(list)
        for name, size in taken:
            aboard[self.places[name].holds or ""].append(size)
        known = {(kind, "size"): sum(sizes) for kind, sizes in aboard.items()}
        for kind in {kind for kind, _ in drawn} - aboard.keys():
            known[kind, "size"] = sum(size for other, size in drawn if other == kind)

        def weight(side: str, name: str) -> int:
            if side == "inputs" and name in counts:
                return counts[name]
            return _weight(transition, name, transition.arc(side, name), known)

        if not _may_hold(tests, known):
            return None
        surplus = {}
        for kind, flow in flows.items():
            known[kind, "count"] = sum(weight("inputs", name) for name in flow.inputs)
        for kind, flow in flows.items():
            spare = known[kind, "count"]
            for carrier, number in flow.unloads.items():
                spare += sum(aboard[carrier][-number:])
                del aboard[carrier][-number:]
            spare -= sum(weight("outputs", name) for name in flow.outputs)
            for carrier in flow.fills:
                sizes = [size for other, size in drawn if other == carrier] or [max(spare, 0)]
                known.setdefault((carrier, "size"), sum(sizes))
                spare -= sum(sizes) if flow.has_supply else 0
                aboard[carrier] += sizes
            surplus[kind] = spare
        if not _may_hold(tests, known):
            return None
        given: list[Sized] = []
        for kind in (kind for kind in flows if kind in self.carries):
            names = (n for n in flows[kind].outputs for _ in range(transition.outputs[n]))
            given += zip(names, aboard[kind], strict=False)
        weights = {
            side: {name: n for name in getattr(transition, side) if (n := weight(side, name))}
            for side in ARC_FIELDS.values()
        }
        if len(weights["inhibits"]) < len(transition.inhibits):
            return None  # it would need fewer than no tokens
        return Way(taken, tuple(given), weights, known, surplus)

    def all(self) -> Mapping[str, list[Way]]:
        """The ways of every transition, for all the sizes that can come to its places."""
        sizes: dict[str, set[int]] = defaultdict(set)
        takers = defaultdict(list)
        for name, place in self.places.items():
            for size in self.cargo.initial_sizes(place) if place.holds in self.carries else ():
                sizes[name].update(
                    self.cargo.kinds[place.holds or ""].size if size is None else [size]
                )
        for name, transition in self.transitions.items():
            for place_name in transition.inputs:
                takers[place_name].append(name)
        ways: dict[str, list[Way]] = {}
        numbers, waiting, spent = dict[str, int](), dict.fromkeys(self.transitions), 0
        while waiting:
            transition = self.transitions[name := next(iter(waiting))]
            del waiting[name]
            numbers[name] = math.prod(map(len, self._choices(transition, sizes)[-1]))
            spent += numbers[name]
            if (
                not transition.inputs and not transition.condition
            ):  # all its sizes will be handed on
                for taker in (
                    t
                    for p in transition.outputs
                    for t in takers[p]
                    if self.places[p].holds in self.carries
                ):
                    numbers.setdefault(taker, numbers[name])
            is_large = max(spent, numbers[name] * len(numbers)) > MOST_WAYS  # spares most sums
            if spent > 3 * MOST_WAYS or (is_large and sum(numbers.values()) > MOST_WAYS):
                worst = max(numbers, key=numbers.__getitem__)
                raise LimitError(
                    f"the unfolding is past the limit of {MOST_WAYS:,} transitions: "
                    f'"{worst}" alone can fire in {numbers[worst]:,} ways, or more. Give fewer '
                    "sizes, or narrower limits to arcs. The net can still be simulated."
                )
            ways[name] = list(self.ways(transition, sizes))
            for place_name, size in (sized for way in ways[name] for sized in way.given):
                if size not in sizes[place_name]:
                    sizes[place_name].add(size)
                    waiting.update(dict.fromkeys(takers[place_name]))
        return {name: ways[name] for name in self.transitions}


def _may_hold(tests: list[Formula], known: Mapping[Variable, int]) -> bool:
    return all(holds(test, known) is not False for test in tests)


def _weight(transition: Transition, place: str, arc: Arc, known: Mapping[Variable, int]) -> int:
    if arc.is_fixed:
        return arc.weight
    weight = as_amount(value_of(arc.weight, known))
    if weight is None:
        case = ", ".join(f"{'.'.join(v)} is {known.get(v)}" for v in sorted(arc.weight.variables))
        cause = _why_no_weight(arc.weight, known)
        message = f'transition "{transition.name}", arc "{place}", where {case}: {cause}'
        raise InputError(message, transition.origin)
    return weight


def _why_no_weight(formula: Formula, known: Mapping[Variable, int]) -> str:
    """The evaluator of parameters has the words for what can go wrong in arithmetic."""
    try:
        return f"a weight cannot be {as_whole(substituted(formula, known))}."
    except InputError as error:
        return str(error)
