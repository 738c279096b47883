"""A plain net whose transitions are grouped into steps, with what is sure to let each one start."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, product
from typing import NamedTuple

from petri.model.net import Net

#: ``(weights, bound)`` says that the weighted count of tokens is at most the bound.
Limit = tuple[Mapping[str, int], int]
_MOST_WAITS = 200


class Sort(NamedTuple):
    """Tokens that the same ``steps`` accept. While one is first in its place, ``facts`` hold."""

    steps: frozenset[str]
    facts: tuple[Limit, ...] = ()


class Wait(NamedTuple):
    """If each place in ``firsts`` has that sort first, and no lack holds, the step can start."""

    firsts: tuple[tuple[str, int], ...]
    lacks: tuple[Limit, ...]


@dataclass(frozen=True, eq=False)
class Workings:
    """``steps`` groups the transitions of ``net``, and ``pending`` names the places of work.

    In a place under ``sorts``, the first token decides which steps may start, and it can be of any
    of those sorts. Nothing is sure to let a ``doubtful`` step start.
    """

    net: Net
    steps: Mapping[str, Sequence[str]]
    pending: Sequence[str]
    sorts: Mapping[str, Sequence[Sort]] = field(default_factory=dict)
    doubtful: Collection[str] = ()

    @classmethod
    def of(cls, net: Net) -> Workings:
        """The untimed net: each transition is a step that can start whenever it is enabled."""
        return cls(net, {name: (name,) for name in sorted(net.transitions)}, sorted(net.pending))

    @property
    def is_plain(self) -> bool:
        """Whether the firing rule of ``net`` is all there is to it."""
        return not self.sorts and not self.doubtful

    @cached_property
    def takers(self) -> Mapping[str, Sequence[str]]:
        """For each pending place, the steps that take from it whenever they fire."""
        found: dict[str, list[str]] = {place: [] for place in self.pending}
        for step, names in self.steps.items():
            arcs = [self.net.transitions[name].inputs for name in names]
            for place in arcs[0]:
                if place in found and all(place in inputs for inputs in arcs):
                    found[place].append(step)
        return found

    def waits(self, step: str) -> Iterator[Wait]:
        """The cases in which a step is sure to be able to start."""
        if step in self.doubtful:
            return
        (name,) = self.steps[step]
        choices = [
            [(place, i) for i, sort in enumerate(self.sorts[place]) if step in sort.steps]
            for place in sorted(self.net.transitions[name].inputs)
            if place in self.sorts
        ]
        for firsts in islice(product(*choices), _MOST_WAITS):
            yield Wait(firsts, lacks(self.net, name))


def lacks(net: Net, transition: str) -> tuple[Limit, ...]:
    """A transition is enabled exactly if none of these holds."""
    node = net.transitions[transition]
    found: list[Limit] = [
        ({place: 1}, max(node.inputs.get(place, 0), node.reads.get(place, 0)) - 1)
        for place in sorted({*node.inputs, *node.reads})
    ]
    found += [({place: -1}, -weight) for place, weight in sorted(node.inhibits.items())]
    for place, amount in sorted(node.effect.items()):
        if amount > 0 and (room := net.places[place].capacity) is not None:
            found.append(({place: -1}, amount - room - 1))
    return tuple(found)
