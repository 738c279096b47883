"""An untimed net that has every timed run among its runs.

Take a timed run at any instant, and let the firings under way deliver at once. The marking is then
one that the untimed net reaches, by the same firings in the order of their starts. That fails only
where it matters that a place is still without those tokens: behind an inhibitor arc, or in a
question. So only the transitions that deliver to such a place are split into start and end.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property

from petri.model.net import Net
from petri.model.nodes import Place, Transition
from petri.model.workings.looks import Looks, accepts
from petri.model.workings.steps import Limit, Sort, Workings


class Timed:
    """``watched`` places hold here just what they hold in time, and the others at least as much.

    ``unseen`` lists the places where tokens in flight matter. With none, all that the untimed net
    cannot reach is out of reach in time too. ``hindrances`` says in words what else can keep a
    step from ever starting. With neither, the untimed net also jams and stops just as this one.
    """

    def __init__(self, net: Net, watched: Collection[str] = ()) -> None:
        self._source = net
        self._active = {name: t for name, t in sorted(net.transitions.items()) if t.weight > 0}
        watched = {*watched, *(p for t in self._active.values() for p in t.inhibits)}
        slow = [t for t in self._active.values() if not t.duration.is_zero]
        self._split = {t.name for t in slow if not watched.isdisjoint(t.outputs)}
        self.unseen = sorted({p for t in slow for p in t.outputs if p in watched})

    @cached_property
    def _looks(self) -> Looks:
        return Looks(self._source, self._active.values())

    @cached_property
    def _choosy(self) -> list[tuple[Transition, str]]:
        """Each transition and input place where its ``when`` can refuse a token."""
        return [
            (t, place)
            for t in self._active.values()
            for place in sorted(t.inputs if t.when else ())
            if not all(accepts(t, look) for look in self._looks.at.get(place, ()))
        ]

    @property
    def blind_spots(self) -> list[str]:
        """``unseen`` in words."""
        return [f'tokens can be on their way to "{place}"' for place in self.unseen]

    @cached_property
    def hindrances(self) -> list[str]:
        found = self.blind_spots
        for name, t in self._source.transitions.items():
            if t.weight == 0:
                found.append(f'"{name}" has weight 0')
            elif t.timetable and _slots(t) is not None:
                found.append(f'the timetable of "{name}" runs out')
        return found + [f'"{t.name}" can refuse the first token in "{p}"' for t, p in self._choosy]

    @cached_property
    def workings(self) -> Workings:
        """The net, and what lets its steps start."""
        draft = _Draft(self._source, self._active)
        for name, t in self._active.items():
            if (slots := _slots(t)) is not None:
                draft.count(name, "slots", slots)
        left: dict[tuple[str, str], Limit] = {}
        for t, place in self._choosy:
            if (most := self._looks.most_firings(t, place)) is not None:
                left[t.name, place] = {draft.count(t.name, f"left in {place}", most): -1}, -1
        for name in sorted(self._split):
            draft.split(name)
        net = draft.net()
        sorts = {place: list(self._sorts(place, left)) for _, place in self._choosy}
        steps = {name: (name,) for name in sorted(net.transitions)}
        return Workings(net, steps, sorted(self._source.pending), sorts)

    def _sorts(self, place: str, left: dict[tuple[str, str], Limit]) -> Iterator[Sort]:
        takers = [t for t in self._active.values() if place in t.inputs]
        groups = {tuple(t.name for t in takers if accepts(t, x)) for x in self._looks.at[place]}
        for names in sorted(groups):
            facts = tuple(left[name, place] for name in names if (name, place) in left)
            yield Sort(frozenset(names), facts)


def _slots(transition: Transition) -> int | None:
    """How often its timetable lets it start, if not for ever."""
    table = transition.timetable
    return None if table is None or (table.every and table.slots) else len(table.slots)


class _Draft:
    """A plain net under construction."""

    def __init__(self, source: Net, active: dict[str, Transition]) -> None:
        self.source = source
        self.places = {n: Place(n, p.tokens, p.capacity) for n, p in source.places.items()}
        self.inputs = {name: dict(t.inputs) for name, t in active.items()}
        self.outputs = {name: dict(t.outputs) for name, t in active.items()}

    def _name(self, node: str, role: str) -> str:
        name = f"{node} ({role})"
        while name in self.places or name in self.inputs or name in self.source.transitions:
            name += "'"
        return name

    def _place(self, node: str, role: str, tokens: int) -> str:
        name = self._name(node, role)
        self.places[name] = Place(name, tokens)
        return name

    def count(self, transition: str, role: str, firings: int) -> str:
        """Let a transition start only so often."""
        place = self._place(transition, role, firings)
        self.inputs[transition][place] = 1
        return place

    def split(self, transition: str) -> None:
        """Let a transition deliver some time after it starts."""
        node, end = self.source.transitions[transition], self._name(transition, "ends")
        busy = self._place(transition, "under way", 0)
        self.inputs[end], self.outputs[end] = {busy: 1}, dict(node.outputs)
        rooms = {p: n for p, n in self.outputs[transition].items() if p not in node.outputs}
        self.outputs[transition] = {busy: 1, **rooms}
        if node.servers is not None:
            self.outputs[end][self.count(transition, "servers", node.servers)] = 1
        for place in node.outputs:
            self._reserve(place)

    def _reserve(self, name: str) -> None:
        """Turn a capacity into a place of room, which is taken and given when a firing starts."""
        place = self.places[name]
        if place.capacity is None:
            return
        self.places[name] = replace(place, capacity=None)
        room = self._place(name, "room", place.capacity - place.tokens)
        for transition in self.inputs.keys() & self.source.transitions.keys():
            if amount := self.source.transitions[transition].effect.get(name):
                (self.inputs if amount > 0 else self.outputs)[transition][room] = abs(amount)

    def net(self) -> Net:
        transitions = []
        for name, inputs in self.inputs.items():
            old = self.source.transitions.get(name)
            reads, inhibits = (old.reads, old.inhibits) if old else ({}, {})
            transitions.append(
                Transition(name, inputs, self.outputs[name], reads=reads, inhibits=inhibits)
            )
        return Net(self.source.name, self.places, transitions)
