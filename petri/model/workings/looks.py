"""Which attributes the tokens in each place can have, as far as any ``when`` can tell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from petri.model.net import Net
from petri.model.nodes import Transition

#: A token's values of the attributes that are asked about. One that it lacks is left out.
Look = frozenset[tuple[str, str]]


def accepts(transition: Transition, look: Look) -> bool:
    """Whether the transition's ``when`` lets such a token pass."""
    return all(value in transition.when.get(key, (value,)) for key, value in look)


class Looks:
    """``at[place]`` has every look that can occur there, if ``active`` is all that fires."""

    def __init__(self, net: Net, active: Iterable[Transition]) -> None:
        self.net, self.active = net, list(active)
        self.at: dict[str, set[Look]] = {name: set() for name, p in net.places.items() if p.holds}
        self._asked = {key for t in self.active for key in t.when}
        self._next: dict[str, list[Transition]] = {place: [] for place in self.at}
        #: How many tokens of a kind and look are ever made. One that is missing has no limit.
        self._made = Counter[tuple[str | None, Look]]()
        self._endless: set[tuple[str | None, Look]] = set()
        if not self._asked:
            return
        for place in self.at:
            if tokens := net.places[place].tokens:
                self._add([place], {frozenset(): tokens}, endless=False)
        for transition in self.active:
            self._make(transition)
            for place in transition.inputs.keys() & self.at.keys():
                self._next[place].append(transition)
        self._spread()

    def _of_kind(self, arcs: Mapping[str, int], kind: str | None) -> list[str]:
        return [place for place in arcs if self.net.places[place].holds == kind]

    def _add(self, places: list[str], looks: Mapping[Look, int], endless: bool) -> None:
        kind = self.net.places[places[0]].holds
        for place in places:
            self.at[place].update(looks)
        self._made.update({(kind, look): count for look, count in looks.items()})
        self._endless.update((kind, look) for look in looks if endless)

    def _make(self, t: Transition) -> None:
        for kind in {self.net.places[place].holds for place in t.outputs} - {None}:
            targets, table = self._of_kind(t.outputs, kind), t.timetable
            new = sum(t.outputs[p] for p in targets)
            new -= sum(t.inputs[p] for p in self._of_kind(t.inputs, kind))
            if new <= 0:
                continue
            if table is None or table.kind != kind:
                self._add(targets, {frozenset(): 1}, endless=True)
                continue
            rows = (row for slot in table.slots for row in slot.tokens)
            looks = Counter(
                frozenset((k, row[k]) for k in self._asked & row.keys()) for row in rows
            )
            self._add(targets, looks, endless=table.every is not None)
            if any(len(slot.tokens) < new for slot in table.slots):
                self._add(targets, {frozenset(): 1}, endless=True)

    def _spread(self) -> None:
        changed = list(self.at)
        while changed:
            place = changed.pop()
            for t in self._next[place]:
                # Only the first token of an arc is looked at.
                passing = {x for x in self.at[place] if t.inputs[place] > 1 or accepts(t, x)}
                for target in self._of_kind(t.outputs, self.net.places[place].holds):
                    if not passing <= self.at[target]:
                        self.at[target] |= passing
                        changed.append(target)

    def most_firings(self, transition: Transition, place: str) -> int | None:
        """The number of tokens that it can ever find first in the place and accept, if finite.

        None of them may come back there, so each allows one firing.
        """
        kind = self.net.places[place].holds
        keys = {(kind, look) for look in self.at[place] if accepts(transition, look)}
        onward = self._of_kind(transition.outputs, kind)
        seen = set(onward)
        for later in onward:
            new = {p for t in self._next[later] for p in self._of_kind(t.outputs, kind)} - seen
            seen |= new
            onward += new
        return (
            None
            if place in seen or keys & self._endless
            else sum(map(self._made.__getitem__, keys))
        )
