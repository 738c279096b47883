"""Which values each attribute can have in each place, so that a formula can be judged beforehand.

This is a data-flow analysis: the values of new tokens are carried along the arcs until nothing is
added. It may list a value that no run has, but it leaves out none that a run can have. `None` in a
set stands for any value at all.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any

from petri.model.expressions.token_formulas import Formula, Variable, variables_of
from petri.model.expressions.token_values import ABSENT, Known, Value, holds, value_of
from petri.model.nodes import Transition
from petri.model.trains.cargo import MIXED, NO_ATTRIBUTES, Cargo
from petri.model.trains.origins import Origin, at_the_start, made_by, new_carriers, starting_values

#: With more combinations of values than this, the attributes are taken as unknown.
MOST_CASES = 50_000
#: An attribute that is set to more values than this may be a count, which has no end.
_MOST_SET = 60

_Hand = Mapping[Variable, set[Value]]


def combinations(
    domains: Mapping[Variable, Iterable[Value]], most: int = MOST_CASES
) -> list[Known]:
    """Every way to give each variable one of its values; or, if they are too many, none known."""
    options = [sorted(values, key=repr) for values in domains.values()]
    if math.prod(map(len, options)) > most:
        return [{}]
    return [dict(zip(domains, values, strict=True)) for values in product(*options)]


class Attributes:
    """The values of every attribute that a step's start can depend on."""

    def __init__(self, cargo: Cargo) -> None:
        self._cargo, steps = cargo, cargo.transitions.values()
        self._names = sorted({name for step in steps for name in _asked(cargo, step)})
        self._at: dict[str, dict[Variable, set[Value]]] = {}
        self._made: dict[str, _Hand] = {}
        for name, place in cargo.places.items():
            self._at[name] = self._starting(at_the_start(cargo, place))
        if self._names:
            self._made = {step.name: self._starting(made_by(cargo, step)) for step in steps}
            self._spread()

    def at(self, place: str, variable: Variable) -> set[Value]:
        """The values of the tokens in a place, or of the cargo aboard them."""
        if variable[1] not in self._names:
            return {None}
        return self._at[place].get(variable, set())

    def taken(self, step: Transition, place: str, variable: Variable) -> set[Value]:
        """Those that an arc can take. Its ``when`` tests only the first token, unless it picks."""
        values = self.at(place, variable)
        is_tested = step.arc("inputs", place).weight == 1 or self._cargo.picks(step, place)
        if not is_tested or variable[0] != self._cargo.places[place].holds:
            return values
        tests = self._cargo.tests_on(step, place)
        return {v for v in values if not any(holds(x, {variable: v}) is False for x in tests)}

    def for_limits(self, step: Transition, place: str) -> list[Known]:
        """All that the ``min``, ``max`` and ``timeout`` of a batch can see of the tokens."""
        arc, domains = step.arc("inputs", place), {}
        for variable in sorted(_variables([arc.min, arc.max, arc.timeout])):
            inputs = self._cargo.flows[step.name][variable[0]].inputs
            if any(name == place or step.arc("inputs", name).is_fixed for name in inputs):
                values = set[Value]().union(*(self.taken(step, p, variable) for p in inputs))
            else:  # the arc that brings the kind may not have found its first token yet
                values = {ABSENT}.union(*(self.at(p, variable) for p in step.inputs))
            domains[variable] = values
        return combinations(domains)

    def _starting(self, origins: Iterable[Origin]) -> dict[Variable, set[Value]]:
        found: dict[Variable, set[Value]] = defaultdict(set)
        for origin in origins if self._names else ():
            for name in self._names:
                found[origin.kind, name] |= starting_values(self._cargo, origin, name)
        return found

    def _spread(self) -> None:
        steps = self._cargo.transitions
        takers = defaultdict(list)
        for step in steps.values():
            for place in step.inputs:
                takers[place].append(step.name)
        waiting = dict.fromkeys(steps)
        while waiting:
            name = next(iter(waiting))
            del waiting[name]
            for place, variable, values in self._delivered(steps[name]):
                if not values <= self._at[place][variable]:
                    self._at[place][variable] |= values
                    waiting.update(dict.fromkeys(takers[place]))

    def _delivered(self, step: Transition) -> Iterator[tuple[str, Variable, set[Value]]]:
        """Any token that a firing has in hand may go to any output for its kind."""
        hand = self._in_hand(step)
        for place in step.outputs:
            kind = self._cargo.places[place].holds
            kinds = (kind, self._cargo.carries.get(kind or ""))
            for variable in hand:
                if variable[0] not in kinds:
                    continue
                target = ".".join(variable)
                if target in step.set and hand[variable]:
                    yield place, variable, _assigned(step.set[target], variable[0], hand)
                else:
                    yield place, variable, hand[variable]

    def _in_hand(self, step: Transition) -> _Hand:
        """The values of all that a firing takes or makes, before ``set`` changes them."""
        flows, hand = self._cargo.flows[step.name], {}
        for variable in product(flows, self._names):
            taken = (self.taken(step, place, variable) for place in step.inputs)
            hand[variable] = set(self._made[step.name].get(variable, ())).union(*taken)
        for load, flow in flows.items():
            for kind in flow.fills:
                if flow.has_supply and step.reloads != kind:
                    for name in self._names:
                        hand[kind, name] |= self._of_loaded(step, kind, name, hand[load, name])
        return hand

    def _of_loaded(self, step: Transition, kind: str, name: str, aboard: set[Value]) -> set[Value]:
        """A new carrier that is loaded takes after its cargo, where that has a value."""
        cargo = self._cargo
        rows = [row for row, _ in new_carriers(cargo, step, kind)]
        own = starting_values(cargo, Origin(kind, rows), name)
        if name == "id":
            return own
        values = aboard - {ABSENT}
        arc = cargo.loading_arc(step, kind)
        if len(aboard) > 1 and not (arc and arc.by == name):
            values.add(MIXED)
        if arc is None or ABSENT in aboard:  # it may be empty, or its cargo may have no value
            values |= own
        return values


def _variables(formulas: Iterable[Any]) -> set[Variable]:
    return {variable for formula in formulas for variable in variables_of(formula)}


def _asked(cargo: Cargo, step: Transition) -> set[str]:
    arcs = step.arcs.get("inputs", {}).values()
    formulas: list[Any] = [*cargo.tests(step), *step.set.values()]
    for arc in arcs:
        formulas += [arc.min, arc.max, arc.timeout, arc.after, arc.due]
    names = {name for _, name in _variables(formulas)}
    names.update(cargo.guards(step), (arc.by for arc in arcs if arc.by))
    return names - NO_ATTRIBUTES


def _assigned(given: Formula | Any, kind: str, hand: _Hand) -> set[Value]:
    """What ``set`` gives a token, as far as that token's own attributes tell."""
    own = [variable for variable in sorted(variables_of(given)) if variable[0] == kind]
    cases = combinations({variable: hand[variable] for variable in own if variable in hand})
    values = {value_of(given, known) for known in cases}
    return values if len(values) <= _MOST_SET else {None}
