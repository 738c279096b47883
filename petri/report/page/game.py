"""The nodes as they were written, and the unfolding on which the token game is played."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from petri._support.errors import LimitError
from petri.model.net import Net
from petri.model.nodes import ARC_FIELDS, Transition
from petri.model.trains.unfolding import Unfolding
from petri.model.workings.written import Written
from petri.report.drawing import captions

MOST_MOVES = 20_000
_VERBS = {"inputs": "Takes", "outputs": "Gives", "reads": "Needs", "inhibits": "Is stopped by"}


def numbers(names: Iterable[str]) -> dict[str, int]:
    """Nodes refer to each other by number, so that no name is ever a key in the page."""
    return {name: index for index, name in enumerate(names)}


class Game:
    """``moves`` numbers the unfolded transitions. If there are none, ``why`` says why."""

    def __init__(self, net: Net) -> None:
        self.net, self.places, self.steps = net, numbers(net.places), numbers(net.transitions)
        self.written = Written(net)
        self.unfolding: Unfolding | None = None
        self.why: str | None = None
        try:
            self.unfolding = self.written.unfolding
            if not net.is_plain and (count := len(self.unfolding.transitions)) > MOST_MOVES:
                self.why = f"its steps can fire in {count:,} ways, and a page holds {MOST_MOVES:,}."
        except LimitError as error:
            self.why = str(error)
        self.moves = numbers(self.unfolding.transitions if self.unfolding and not self.why else ())

    def written_places(self, names: Iterable[str]) -> list[int]:
        """The places behind some names, written or unfolded."""
        found = (self.places.get(self.written.place(name)) for name in names)
        return [number for number in dict.fromkeys(found) if number is not None]

    def written_steps(self, names: Iterable[str]) -> list[int]:
        """The same for transitions."""
        found = (self.steps.get(n if n in self.steps else self.written.step(n)) for n in names)
        return [number for number in dict.fromkeys(found) if number is not None]

    def data(self) -> dict[str, Any]:
        net = self.net
        pools, pending = set(net.resources), set(net.pending)
        places = [
            {"name": name, "title": captions.title(p), "module": p.module, "tokens": p.tokens}
            | {"capacity": p.capacity, "pool": name in pools, "pending": name in pending}
            | {"rules": captions.place_rules(net, p)}
            for name, p in net.places.items()
        ]
        transitions = [
            {"name": name, "title": captions.title(t), "module": t.module}
            | {
                "timing": ", ".join(
                    filter(None, (captions.timing(net, [t]), captions.conditions([t])))
                )
            }
            | {"rules": [*self._arc_lines(t), *captions.rules(net, [t])]}
            | _arcs(t, self.places)
            for name, t in net.transitions.items()
        ]
        return {
            "name": net.name,
            "description": net.description,
            "warnings": list(map(str, net.warnings)),
            "places": places,
            "transitions": transitions,
            "unfolding": None if net.is_plain else self._unfolded(),
        }

    def _arc_lines(self, transition: Transition) -> Iterable[str]:
        for side, verb in _VERBS.items():
            words = [
                captions.title(self.net.places[name]) + f" ({captions.arc_text(arc)})" * (arc != 1)
                for name, arc in transition.written(side).items()
            ]
            if words:
                yield f"{verb} {', '.join(words)}"

    def _unfolded(self) -> dict[str, Any]:
        if self.unfolding is None or self.why:
            why = f"The token game cannot be played: {self.why} The other tabs work."
            return {"parts": [], "moves": [], "why": why}
        plain, parts = self.unfolding.net, []
        for name, part in self.unfolding.places.items():
            place = plain.places[name]
            title = captions.title(self.net.places.get(part.place, place))
            facts = {"tokens": place.tokens, "capacity": place.capacity, "title": title}
            if part.role == "size":
                facts |= {"size": part.size, "title": f"{title} (size {part.size})"}
            parts.append(
                facts | {"place": None if part.role == "total" else self.places[part.place]}
            )
        number = numbers(self.unfolding.places)
        moves = [
            {"step": self.steps.get(variant.step or "")}
            | {"phrase": None if variant.phrase == variant.step else variant.phrase}
            | _arcs(plain.transitions[name], number)
            for name, variant in self.unfolding.transitions.items()
        ]
        return {"parts": parts, "moves": moves, "why": None}


def _arcs(transition: Transition, number: Mapping[str, int]) -> dict[str, Any]:
    return {
        kind: [[number[place], n] for place, n in getattr(transition, field).items()]
        for kind, field in ARC_FIELDS.items()
    }
