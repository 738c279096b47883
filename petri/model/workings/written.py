"""A net as it is written, beside the plain net that the proofs are about."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

from petri.model.expressions.token_formulas import Variable
from petri.model.expressions.token_values import ABSENT, Known, Value
from petri.model.net import Net
from petri.model.questions import CARGO, Question, leaves
from petri.model.trains.attributes import MOST_CASES, Attributes, combinations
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

    @cached_property
    def attributes(self) -> Attributes:
        return Attributes(self.net._cargo)

    def looks(self, place: str, variables: Collection[Variable]) -> list[Known]:
        """Every combination of values that a token in a place, with its first cargo, can show."""
        kind, sizes = self.net.places[place].holds or "", self.sizes(place)
        domains: dict[Variable, set[Value]] = {}
        for variable in sorted(set(variables) - {(kind, "size")}):
            domains[variable] = set(self.attributes.at(place, variable))
            if variable[0] != kind and 0 in sizes:  # an empty carrier has no first cargo
                domains[variable].add(ABSENT)
        if (kind, "size") not in variables:
            return combinations(domains)
        looks = combinations(domains, MOST_CASES // len(sizes))
        known = (size for size in sizes if size is not None)
        return [{**look, (kind, "size"): size} for size in known for look in looks]

    def ways(self, step: str) -> list[Way]:
        """The ways of a step's variants. Those of a plain net have none."""
        variants = (self.unfolding.transitions[name] for name in self.unfolding.variants[step])
        return [variant.way for variant in variants if variant.way]

    def sizes_taken(self, step: str, place: str) -> frozenset[int | None]:
        """The sizes that a step can take from a place."""
        if None in (sizes := self.sizes(place)):
            return frozenset(sizes)
        return frozenset(
            size for way in self.ways(step) for name, size in way.taken if name == place
        )

    def counts(self, step: str, place: str) -> set[int]:
        """The numbers of tokens that a step can take from a place."""
        return {way.weights["inputs"].get(place, 0) for way in self.ways(step)}

    def question(self, question: Question) -> Question:
        """A condition on the written net as one on the plain net."""
        if question in (("jam",), ("deadlock",)):
            return question
        return self.once_drawn(self.renamed(question))

    def once_drawn(self, question: Question) -> Question:
        """The question, asked only of markings in which the carriers that it sees have sizes.

        A place such as ``received[?]`` holds carriers of the start whose sizes are still to be
        drawn. That is before the written net begins, so it must not decide an answer.
        """
        if self.net.is_plain:
            return question
        seen: set[str] = set()
        for leaf, _ in leaves(question):
            if leaf[0] == "at_most":
                seen.update(leaf[1])
            elif leaf[0] == "enabled":
                seen.update(self.plain.transitions[leaf[1]].inputs)
            else:
                seen.update(self.of_one_size)
        places = set(map(self.place, seen & self.of_one_size))
        undrawn = {
            name: 1
            for name, part in self.unfolding.places.items()
            if part.role == "undrawn" and part.place in places
        }
        return ("and", question, ("at_most", undrawn, 0)) if undrawn else question

    def renamed(self, question: Question) -> Question:
        """A condition in the names of the plain net."""
        kind, *parts = question
        if self.net.is_plain or not parts:
            return question
        if kind == "enabled":
            return ("or", *(("enabled", name) for name in self.unfolding.variants[parts[0]]))
        if kind == "at_most":
            return kind, self.spelt(parts[0], keep=True), parts[1]
        return (kind, *map(self.renamed, parts))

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
