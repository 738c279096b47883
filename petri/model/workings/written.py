"""A net as it is written, beside the plain net that the proofs are about."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from petri.model.net import Net
from petri.model.questions import CARGO, Question
from petri.model.trains.unfolding import Unfolding, unfold
from petri.model.trains.ways import Way


class Written:
    """In the ``plain`` net each written place keeps its name, and counts the carriers of all sizes.

    Those of one size are in places such as ``received[60]``.
    """

    def __init__(self, net: Net) -> None:
        self.net = net

    @cached_property
    def unfolding(self) -> Unfolding:
        return unfold(self.net, totals=True)

    @property
    def plain(self) -> Net:
        return self.net if self.net.is_plain else self.unfolding.net

    @cached_property
    def steps(self) -> Mapping[str, Sequence[str]]:
        """The transitions of each written step, and of drawing a place's first sizes."""
        steps: dict[str, list[str]] = {name: [] for name in sorted(self.net.transitions)}
        draws: dict[str, str] = {}
        for name, variant in self.unfolding.transitions.items():
            step = variant.step or draws.setdefault(min(self.plain.transitions[name].inputs), name)
            steps.setdefault(step, []).append(name)
        return steps

    @cached_property
    def of_one_size(self) -> frozenset[str]:
        """The places that have only some of a written place's tokens."""
        parts = self.unfolding.places.items()
        return frozenset(name for name, part in parts if part.role in ("size", "undrawn"))

    def sizes(self, place: str) -> dict[int | None, str]:
        """The plain place for each size. Tokens that are no carriers have the size `None`."""
        parts = ((name, self.unfolding.places[name]) for name in self.unfolding.parts[place])
        return {part.size: name for name, part in parts if part.role != "undrawn"}

    def _ways(self, step: str) -> list[Way]:
        variants = (self.unfolding.transitions[name] for name in self.unfolding.variants[step])
        return [variant.way for variant in variants if variant.way]

    def sizes_taken(self, step: str, place: str) -> frozenset[int | None]:
        """The sizes that a step can take from a place."""
        if None in (sizes := self.sizes(place)):
            return frozenset(sizes)
        return frozenset(
            size for way in self._ways(step) for name, size in way.taken if name == place
        )

    def counts(self, step: str, place: str) -> set[int]:
        """The numbers of tokens that a step can take from a place."""
        if (step, place) not in self._counts:
            ways = self._ways(step)
            self._counts[step, place] = {way.weights["inputs"].get(place, 0) for way in ways}
        return self._counts[step, place]

    @cached_property
    def _counts(self) -> dict[tuple[str, str], set[int]]:
        return {}

    def question(self, question: Question) -> Question:
        """A condition on the written net as one on the plain net."""
        kind, *parts = question
        if self.net.is_plain or not parts:
            return question
        if kind == "enabled":
            return ("or", *(("enabled", name) for name in self.unfolding.variants[parts[0]]))
        if kind == "at_most":
            return kind, self.spelt(parts[0], keep=True), parts[1]
        return (kind, *map(self.question, parts))

    def spelt(self, weights: Mapping[str, int], keep: bool = False) -> dict[str, int]:
        """Weights of written places and their cargo as weights of sizes; ``keep`` leaves totals."""
        found: dict[str, int] = {}
        for name, weight in weights.items():
            if name in self.net.places and not keep:
                factors = dict.fromkeys(self.unfolding.parts[name], 1)
            elif name not in self.plain.places and (match := CARGO.fullmatch(name)):
                factors = {part: size or 0 for size, part in self.sizes(match[1]).items()}
            else:
                factors = {name: 1}
            for part, factor in factors.items():
                found[part] = found.get(part, 0) + weight * factor
        return {name: weight for name, weight in found.items() if weight}

    def folded(self, weights: Mapping[str, int]) -> dict[str, int]:
        """The reverse, for each place whose weights grow evenly with the size."""
        found = dict(weights)
        if self.net.is_plain:
            return found
        for place in {
            self.unfolding.places[name].place for name in weights.keys() & self.of_one_size
        }:
            (low, first), *_, (high, last) = sorted(
                self.sizes(place).items(), key=lambda s: s[0] or 0
            )
            slope = (weights.get(last, 0) - weights.get(first, 0)) // ((high or 0) - (low or 0))
            short = {place: weights.get(first, 0) - slope * (low or 0), f"cargo({place})": slope}
            own = {name: weights[name] for name in self.unfolding.parts[place] if name in weights}
            if self.spelt(short) == own:
                found = {name: n for name, n in (found | short).items() if n and name not in own}
        return dict(sorted(found.items()))

    def phrase(self, transition: str) -> str:
        """A plain transition in words: ``hump a train of 60``."""
        return self.unfolding.transitions[transition].phrase

    def step(self, transition: str) -> str:
        """The written step of a plain transition, or its phrase if it has none."""
        return self.unfolding.transitions[transition].step or self.phrase(transition)

    def place(self, name: str) -> str:
        """The written place of a plain one, or of its cargo."""
        if name in self.net.places:
            return name
        if name not in self.plain.places and (match := CARGO.fullmatch(name)):
            return match[1]
        return self.unfolding.places[name].place or name
