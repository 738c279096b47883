"""The untimed net with numbered nodes, which is what every proof method works on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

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
    def of(cls, net: Net) -> IndexedNet:
        """Number the nodes of ``net`` and drop its timing."""
        places, transitions = sorted(net.places), sorted(net.transitions)
        number = {name: index for index, name in enumerate(places)}
        capacity = tuple(net.places[name].capacity for name in places)
        needs, allows, effect = [], [], []
        for name in transitions:
            node = net.transitions[name]
            change = {number[p]: amount for p, amount in sorted(node.effect.items())}
            least = {
                number[p]: max(node.inputs.get(p, 0), node.reads.get(p, 0))
                for p in sorted({*node.inputs, *node.reads})
            }
            most = {number[p]: weight - 1 for p, weight in sorted(node.inhibits.items())}
            for p, amount in change.items():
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
        return self._by_place(self.effect)

    @cached_property
    def needed_by(self) -> tuple[Sparse, ...]:
        """``needs``, by place and then by transition."""
        return self._by_place(self.needs)

    @cached_property
    def limited_by(self) -> tuple[Sparse, ...]:
        """``allows``, by place and then by transition."""
        return self._by_place(self.allows)

    @cached_property
    def is_monotone(self) -> bool:
        """Whether more tokens never disable a transition: no inhibitor arc or capacity does."""
        return not any(self.allows)

    def _by_place(self, arcs: Sequence[Sparse]) -> tuple[Sparse, ...]:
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

    def replay(self, trace: Iterable[int]) -> Iterator[list[int]]:
        """The initial marking and the one after each firing, as one list changed in place."""
        marking = list(self.initial)
        yield marking
        for transition in trace:
            if not self.is_enabled(marking, transition):
                raise AssertionError(f"a witness fires {self.transitions[transition]} disabled")
            for place, amount in self.effect[transition].items():
                marking[place] += amount
            yield marking

    def after(self, trace: Iterable[int]) -> list[int]:
        """The marking that ``trace`` leads to."""
        *_, marking = self.replay(trace)
        return marking
