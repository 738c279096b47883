"""A plain net under construction, to which counters and firings under way are added."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from petri.model.net import Net
from petri.model.nodes import Place, Transition


class Draft:
    """``steps`` groups those transitions of ``source`` that are kept. New ones join ``added``."""

    def __init__(self, source: Net, steps: Mapping[str, Sequence[str]]) -> None:
        self.source, self.steps, self.added = source, steps, dict[str, Sequence[str]]()
        self.places = {n: Place(n, p.tokens, p.capacity) for n, p in source.places.items()}
        kept = [source.transitions[name] for names in steps.values() for name in names]
        self.inputs = {t.name: dict(t.inputs) for t in kept}
        self.outputs = {t.name: dict(t.outputs) for t in kept}

    def _name(self, node: str, role: str) -> str:
        name = f"{node} ({role})"
        while any(
            name in names
            for names in (self.places, self.inputs, self.steps, self.source.transitions)
        ):
            name += "'"
        return name

    def _place(self, node: str, role: str, tokens: int) -> str:
        name = self._name(node, role)
        self.places[name] = Place(name, tokens)
        return name

    def count(self, step: str, role: str, firings: int) -> str:
        """Let a step start only so often. Returns the place that counts."""
        place = self._place(step, role, firings)
        for transition in self.steps[step]:
            self.inputs[transition][place] = 1
        return place

    def drain(self, place: str) -> None:
        """Let a place lose its tokens."""
        name = self._name(place, "lapse")
        self.inputs[name], self.outputs[name], self.added[name] = {place: 1}, {}, (name,)

    def split(self, step: str, servers: int | None, delivers: Collection[str]) -> None:
        """Let a step deliver to these places some time after it starts."""
        serving = {} if servers is None else {self.count(step, "servers", servers): 1}
        for transition in self.steps[step]:
            busy, end = self._place(transition, "under way", 0), self._name(transition, "ends")
            late = {p: n for p, n in self.outputs[transition].items() if p in delivers}
            self.inputs[end], self.outputs[end], self.added[end] = {busy: 1}, late | serving, (end,)
            early = {p: n for p, n in self.outputs[transition].items() if p not in late}
            self.outputs[transition] = early | {busy: 1}
            for place in late:
                self._reserve(place)

    def _reserve(self, name: str) -> None:
        """Turn a capacity into a place of room, which is taken and given when a firing starts."""
        place = self.places[name]
        if place.capacity is None:
            return
        self.places[name] = replace(place, capacity=None)
        room = self._place(name, "room", place.capacity - place.tokens)
        for transition in (t for names in self.steps.values() for t in names):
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
