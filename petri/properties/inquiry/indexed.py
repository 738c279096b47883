"""The untimed net with numbered nodes, which is what every proof method works on."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from petri._support.garbage import uncollected
from petri.model.net import Net

#: A vector with its zeros left out.
Sparse = Mapping[int, int]


@dataclass(frozen=True, eq=False)
class IndexedNet:
    """Transition ``t`` is enabled when ``m[p] >= needs[t][p]`` and ``m[p] <= allows[t][p]``.

    Input and read arcs are folded into ``needs``; inhibitor arcs and capacities into ``allows``,
    whose entries may be negative (the transition never fires). Firing adds ``effect[t]``. No
    reachable marking exceeds ``capacity``. Nodes are numbered in the order of their names, so no
    result depends on the order of a file.
    """

    places: tuple[str, ...]
    transitions: tuple[str, ...]
    initial: tuple[int, ...]
    capacity: tuple[int | None, ...]
    needs: tuple[Sparse, ...]
    allows: tuple[Sparse, ...]
    effect: tuple[Sparse, ...]

    @classmethod
    @uncollected()
    def of(cls, net: Net) -> IndexedNet:
        """Number the nodes of ``net`` and drop its timing."""
        places, transitions = sorted(net.places), sorted(net.transitions)
        number = {name: index for index, name in enumerate(places)}
        capacity = tuple(net.places[name].capacity for name in places)
        needs, allows, effect, is_capped = [], [], [], any(room is not None for room in capacity)
        for name in transitions:
            node = net.transitions[name]
            change = {number[p]: amount for p, amount in sorted(node.effect.items())}
            least = {number[p]: weight for p, weight in sorted(node.inputs.items())}
            if node.reads:
                reads = {number[p]: weight for p, weight in node.reads.items()}
                least = {p: max(least.get(p, 0), reads.get(p, 0)) for p in sorted(least | reads)}
            most = {}
            if node.inhibits:
                most = {number[p]: weight - 1 for p, weight in sorted(node.inhibits.items())}
            for p, amount in change.items() if is_capped else ():
                if amount > 0 and (room := capacity[p]) is not None:
                    most[p] = min(most.get(p, room), room - amount)
            needs.append(least)
            allows.append(most)
            effect.append(change)
        initial = tuple(net.places[name].tokens for name in places)
        arcs = tuple(needs), tuple(allows), tuple(effect)
        return cls(tuple(places), tuple(transitions), initial, capacity, *arcs)

    @cached_property
    def changes(self) -> tuple[Sparse, ...]:
        """For each place, what each transition adds to it: the rows of the incidence matrix."""
        return self.by_place(self.effect)

    @cached_property
    def effect_classes(self) -> list[list[int]]:
        """The transitions in groups with the same effect. In a small net, each is its own group."""
        groups: dict[object, list[int]] = {}
        for t, effect in enumerate(self.effect):
            groups.setdefault(frozenset(effect.items()) if self.is_large else t, []).append(t)
        return list(groups.values())

    @cached_property
    def class_changes(self) -> tuple[Sparse, ...]:
        """``changes`` with one column for each of those groups."""
        return self.by_place([self.effect[group[0]] for group in self.effect_classes])

    @cached_property
    def needed_by(self) -> tuple[Sparse, ...]:
        """``needs``, by place and then by transition."""
        return self.by_place(self.needs)

    @cached_property
    def limited_by(self) -> tuple[Sparse, ...]:
        """``allows``, by place and then by transition."""
        return self.by_place(self.allows)

    @cached_property
    def gives(self) -> tuple[Sparse, ...]:
        """For each transition, the tokens that are sure to be there after it has fired."""
        found = []
        for need, change in zip(self.needs, self.effect, strict=True):
            found.append(left := {**need})
            for place, amount in change.items():
                if tokens := left.get(place, 0) + amount:
                    left[place] = tokens
                else:
                    del left[place]
        return tuple(found)

    @cached_property
    def stride(self) -> tuple[int, ...]:
        """Each place changes by multiples of this number; 0 if it never changes."""
        return tuple(math.gcd(*row.values()) for row in self.changes)

    @cached_property
    def ceiling(self) -> tuple[int | None, ...]:
        """The bound of each place that only fills while a capacity or inhibitor arc allows it."""

        def most(p: int) -> int | None:
            filling = {t: amount for t, amount in self.changes[p].items() if amount > 0}
            if not filling.keys() <= self.limited_by[p].keys():
                return None
            return max([self.initial[p], *(self.allows[t][p] + n for t, n in filling.items())])

        return tuple(map(most, range(len(self.places))))

    def threatens(self, transition: int) -> set[int]:
        """The others that a transition's firing might disable."""
        changes = self.effect[transition].items()
        watching = (
            self.needed_by[p] if amount < 0 else self.limited_by[p] for p, amount in changes
        )
        return set[int]().union(*watching) - {transition}

    @cached_property
    def place_number(self) -> Mapping[str, int]:
        """The index of each place, by name."""
        return {name: index for index, name in enumerate(self.places)}

    @cached_property
    def transition_number(self) -> Mapping[str, int]:
        """The index of each transition, by name."""
        return {name: index for index, name in enumerate(self.transitions)}

    @cached_property
    def bulk(self) -> float:
        """About how many times longer it takes to set a method up than on a small net."""
        arcs = sum(map(len, self.needs)) + sum(map(len, self.effect))
        return 1 + (len(self.places) + arcs) / 10_000

    @property
    def is_large(self) -> bool:
        """Whether a pass over all the arcs takes a noticeable time in Python."""
        return self.bulk > 3.5

    @cached_property
    def is_monotone(self) -> bool:
        """Whether more tokens never disable a transition: no inhibitor arc or capacity does."""
        return not any(self.allows)

    def by_place(self, arcs: Sequence[Sparse]) -> tuple[Sparse, ...]:
        """Turn arcs listed by transition into arcs listed by place."""
        rows: list[dict[int, int]] = [{} for _ in self.places]
        for transition, column in enumerate(arcs):
            for place, amount in column.items():
                rows[place][transition] = amount
        return tuple(rows)

    def is_enabled(self, marking: Sequence[int], transition: int) -> bool:
        """The firing rule."""
        for place, least in self.needs[transition].items():
            if marking[place] < least:
                return False
        most = self.allows[transition]
        return not most or all(marking[place] <= limit for place, limit in most.items())

    def enabled(self, marking: Sequence[int]) -> list[int]:
        """The transitions that can fire."""
        return [t for t in range(len(self.transitions)) if self.is_enabled(marking, t)]

    def after(self, trace: Iterable[int]) -> list[int]:
        """The marking that ``trace`` leads to."""
        marking = list(self.initial)
        for transition, repeats in groupby(trace):
            # Guards are ranges, so if the first and the last of a row may fire, all may.
            times = len(list(repeats))
            for step in (1,) if times == 1 else (times - 1, 1):
                if not self.is_enabled(marking, transition):
                    raise AssertionError(f"a witness fires {self.transitions[transition]} disabled")
                for place, amount in self.effect[transition].items():
                    marking[place] += step * amount
        return marking
