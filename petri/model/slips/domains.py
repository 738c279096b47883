"""The sizes and attribute values that tokens can have, and the places to which they surely come."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product
from math import prod
from typing import TYPE_CHECKING

from petri.model.expressions.token_formulas import Variable
from petri.model.expressions.token_values import ABSENT, Value, as_value
from petri.model.nodes import Transition
from petri.model.roles import spread
from petri.model.slips.counts import least_taken

if TYPE_CHECKING:
    from petri.model.net import Net

#: No more combinations of values than these are gone through for one formula.
MOST_CASES = 2000

Case = dict[Variable, Value]


class Domains:
    """Every domain has all the values that a run can meet, and may have more."""

    def __init__(self, net: Net) -> None:
        self.net, self.cargo = net, net._cargo
        self._unsorted: dict[Variable, set[str]] = {}
        self._sizes: dict[str, list[int] | None] = {}

    def cases(self, step: Transition, variables: Iterable[Variable]) -> Iterator[Case]:
        """The combinations of values in a firing. What is not known is left out of each."""
        known: dict[Variable, list[Value]] = {}
        for variable in sorted(variables):
            values = self.values(step, variable)
            if values and len(values) * prod(map(len, known.values())) <= MOST_CASES:
                known[variable] = values
        return (dict(zip(known, values, strict=True)) for values in product(*known.values()))

    def values(self, step: Transition, variable: Variable) -> list[Value] | None:
        """What a formula of a transition may see; `None` if that is not known."""
        kind, name = variable
        flow = self.cargo.flows[step.name].get(kind)
        if flow is None:
            return None
        if name in ("count", "size"):
            numbers = self._counts(step, kind) if name == "count" else self._seen_sizes(step, kind)
            return None if numbers is None else [float(number) for number in numbers]
        texts = self.cargo.attributes.get(kind, {}).get(name)
        if texts is None or name == "id":
            return None
        values: list[Value] = [as_value(text) for text in sorted(texts)]
        is_loose = any(least_taken(step, place)[0] for place in flow.inputs)
        if not (self.is_drawn(variable) and (is_loose or self._is_aboard(step, kind))):
            values.append(ABSENT)
        return values

    def is_drawn(self, variable: Variable) -> bool:
        """Whether a token gets a value from its kind, if from nowhere else."""
        kind = self.net.kinds.get(variable[0])
        if kind is None:
            return False
        return bool(kind.size if variable[1] == "size" else kind.attributes.get(variable[1]))

    def _is_aboard(self, step: Transition, kind: str) -> bool:
        """Whether it takes carriers of this cargo, and these are never empty."""
        flow = self.cargo.flows[step.name][kind]
        sizes = [self.sizes(carrier) for carrier in flow.unloads | flow.rides]
        return bool(sizes) and all(found and found[0] > 0 for found in sizes)

    def _counts(self, step: Transition, kind: str) -> range | None:
        """The numbers of a kind that its arcs may take."""
        low = high = 0
        for name in self.cargo.flows[step.name][kind].inputs:
            arc = step.arc("inputs", name)
            most = arc.max if arc.is_batch else arc.weight
            if not isinstance(most, int):
                most = self.net.places[name].capacity
            if most is None:
                return None
            low, high = low + least_taken(step, name)[0], high + most
        return range(low, high + 1) if high - low < MOST_CASES else None

    def _seen_sizes(self, step: Transition, kind: str) -> Iterable[int] | None:
        if kind not in self.cargo.carries:
            return None
        taken = sum(step.inputs[name] for name in self.cargo.flows[step.name][kind].inputs)
        if taken:
            return self.sizes(kind) if taken == 1 else None
        fills = self.cargo.flows[step.name][self.cargo.carries[kind]].fills
        return self._made_sizes(step, kind) if fills.get(kind) == 1 else None

    def sizes(self, kind: str) -> list[int] | None:
        """The sizes of a kind of carrier anywhere in the net, rising."""
        if kind not in self._sizes:
            self._sizes[kind] = self._all_sizes(kind)
        return self._sizes[kind]

    def _all_sizes(self, kind: str) -> list[int] | None:
        found = set(self.net.kinds[kind].size)
        for place in self.net.places.values():
            if place.holds == kind:
                found.update(size for size in self.cargo.initial_sizes(place) if size is not None)
        for name, step in self.net.transitions.items():
            load = self.cargo.flows[name].get(self.cargo.carries[kind])
            if load and kind in load.fills:
                made = self._made_sizes(step, kind)
                if made is None:
                    return None
                found.update(made)
        return sorted(found)

    def _made_sizes(self, step: Transition, kind: str) -> Iterable[int] | None:
        if self.cargo.draws(step, kind):
            return self.cargo.drawn_sizes(step, kind)
        load = self.cargo.carries[kind]
        flow = self.cargo.flows[step.name][load]
        return None if flow.unloads or flow.outputs else self._counts(step, load)

    def surely_comes(self, step: Transition, variable: Variable, value: Value) -> bool:
        """Whether tokens are drawn with this value, and come unsorted to where only it takes.

        It decides only whether a warning about such tokens is worth giving.
        """
        kind, name = variable
        if not self.is_drawn(variable):
            return False
        drawn = (
            self.net.kinds[kind].size if name == "size" else self.net.kinds[kind].attributes[name]
        )
        if value not in [as_value(str(item)) for item in drawn]:
            return False
        if name == "size" and not self.cargo.flows[step.name][kind].inputs:
            # It makes the carrier itself, and waits with the size that it has drawn.
            return self.cargo.draws(step, kind) and not (step.timetable and self.cargo.listed)
        if variable not in self._unsorted:
            self._unsorted[variable] = self._unsorted_places(kind, name)
        takers = self.net._roles.takers
        return any(p in self._unsorted[variable] and len(takers[p]) == 1 for p in step.inputs)

    def _unsorted_places(self, kind: str, name: str) -> set[str]:
        """The places to which tokens come with every value that they are drawn with."""
        places, flows = self.net.places, self.cargo.flows
        holders = {kind, *(carrier for carrier, load in self.cargo.carries.items() if load == kind)}

        def onward(node: Transition) -> list[str]:
            return [place for place in node.outputs if places[place].holds in holders]

        def passes_on(node: Transition) -> bool:
            rules = (arc for side in node.arcs.values() for arc in side.values())
            may_sort = node.when or node.condition or any(arc.by or arc.order for arc in rules)
            is_remade = name == "size" and flows[node.name][self.cargo.carries[kind]].fills
            return not (may_sort or is_remade or f"{kind}.{name}" in node.set)

        def makes(node: Transition) -> bool:
            is_listed = node.timetable and any(
                s.tokens or s.attributes for s in node.timetable.slots
            )
            takes = any(places[place].holds in holders for place in node.inputs)
            if takes or is_listed or node.condition or node.when:
                return False
            return self.cargo.draws(node, kind) if name == "size" else not node.set

        first = [n for n, p in places.items() if p.holds in holders and p.tokens and not p.listed]
        for node in self.net.transitions.values():
            if onward(node) and makes(node):
                first += onward(node)
        takers = self.net._roles.takers
        return spread(first, lambda n: (p for t in takers[n] if passes_on(t) for p in onward(t)))
