"""A plain net whose transitions are grouped into steps, with what is sure to let each one start."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from petri.model.net import Net
from petri.model.nodes import Place, Transition

#: A proof names sorts and streams by number. Raise this when a change gives them other numbers:
#: `verify` then works out again a stored proof that it can no longer follow.
REVISION = 2

#: ``(weights, bound)`` says that the weighted count of tokens is at most the bound.
Limit = tuple[Mapping[str, int], int]


class Choice(NamedTuple):
    """Unless ``few`` holds, a place offers one of the sorts, and not always one that helps.

    Each of the ``sorts`` is given by what holds while it is on offer.
    """

    few: Limit
    sorts: Sequence[Sequence[Limit]]


class Wait(NamedTuple):
    """If each choice in ``offers`` falls on that sort, and no lack holds, the step can start."""

    offers: tuple[tuple[str, int], ...]
    lacks: tuple[Limit, ...]


class Stream(NamedTuple):
    """Tokens of one look in a ``place``.

    Each of the ``exits`` is a step that may take them, with the numbers of the streams of which
    they then join one; `None` if they need not.
    """

    place: str
    exits: Sequence[tuple[str, tuple[int, ...] | None]]


class Streams(NamedTuple):
    """Each of the ``sources`` is a step that, as long as it fires, feeds one of those streams."""

    sources: Sequence[tuple[str, tuple[int, ...]]] = ()
    all: Sequence[Stream] = ()


@dataclass(frozen=True, eq=False)
class Workings:
    """``steps`` groups the transitions of ``net``; ``waits`` lists when one is sure to start.

    ``pending`` has the places of work, each size apart, and ``work`` those that count all sizes.
    Some of the tokens in a ``stranded`` place are taken by nothing. If it ``is_plain``, the firing
    rule of ``net`` is all there is, and the rest only helps to prove things.
    """

    net: Net
    pending: Sequence[str]
    work: Sequence[str]
    steps: Mapping[str, Sequence[str]]
    waits: Callable[[str], Iterable[Wait]]
    choices: Mapping[str, Choice] = field(default_factory=dict)
    stranded: Collection[str] = ()
    is_plain: bool = True
    streams: Streams = field(default_factory=Streams)

    @classmethod
    def of(cls, net: Net, pending: Iterable[str] | None = None) -> Workings:
        """Each transition is a step that can start whenever it is enabled."""
        work = sorted(net.pending if pending is None else pending)
        steps = {name: (name,) for name in sorted(net.transitions)}
        return cls(net, work, work, steps, lambda name: [Wait((), lacks(net, name))])

    @property
    def is_grouped(self) -> bool:
        return len(self.steps) < len(self.net.transitions)

    @cached_property
    def ungrouped(self) -> Workings:
        """The same with each transition as a step, for one that is plain."""
        return Workings.of(self.net, self.pending)

    @cached_property
    def takers(self) -> Mapping[str, Sequence[str]]:
        """For each place of work, the steps that move its tokens whenever they fire."""
        found: dict[str, list[str]] = {place: [] for place in self.work}
        for step, names in self.steps.items():
            arcs = [self.net.transitions[name].inputs for name in names]
            for place in arcs[0].keys() & found.keys():
                if place not in self.stranded and all(place in inputs for inputs in arcs):
                    found[place].append(step)
        return found

    def watching(self, steps: Iterable[str]) -> tuple[Workings, dict[str, str]]:
        """A net that jams exactly if one of these steps can be lost, and the step of each place.

        Its only work is one token for each step, which the step takes and gives back.
        """
        mark = "lost: "
        while any(name.startswith(mark) for name in self.net.places):
            mark = f"'{mark}"
        watched = {mark + step: step for step in sorted(steps)}
        loops = {name: {place: 1} for place, step in watched.items() for name in self.steps[step]}
        transitions = [
            Transition(
                name,
                {**t.inputs, **loops.get(name, {})},
                {**t.outputs, **loops.get(name, {})},
                reads=t.reads,
                inhibits=t.inhibits,
            )
            for name, t in self.net.transitions.items()
        ]
        places = [*self.net.places.values(), *(Place(name, 1) for name in watched)]
        net = Net(self.net.name, places, transitions)
        return replace(self, net=net, pending=[*watched], work=[*watched]), watched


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
