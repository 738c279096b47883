"""The firing rule and the simple kinds of evidence, by name and with no cleverness."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from petri.model.net import Net
from petri.model.questions import Question

Marking = dict[str, int]


class RejectedError(Exception):
    """The evidence does not show what is claimed."""


class OutdatedError(RejectedError):
    """The evidence fails, but an earlier release made it, so the claim may still be true."""


class UncheckableError(Exception):
    """The claim rests on more work than this checker does."""


def require(holds: object, fault: str) -> None:
    """Reject the evidence unless this holds."""
    if not holds:
        raise RejectedError(fault)


class Rules:
    """A transition needs ``least[t][p] <= m[p] <= most[t][p]``, and adds ``change[t]``."""

    def __init__(self, net: Net, start: Marking | None = None) -> None:
        self.net, self.start = net, net.initial_marking if start is None else start
        self.change = {name: t.effect for name, t in net.transitions.items()}
        self.least, self.most = {}, {}
        self.touching: dict[str, dict[str, int]] = {place: {} for place in net.places}
        for name, t in net.transitions.items():
            needed = {*t.inputs, *t.reads}
            self.least[name] = {p: max(t.inputs.get(p, 0), t.reads.get(p, 0)) for p in needed}
            self.most[name] = most = {p: weight - 1 for p, weight in t.inhibits.items()}
            for p, amount in self.change[name].items():
                self.touching[p][name] = amount
                if amount > 0 and (room := net.places[p].capacity) is not None:
                    most[p] = min(most.get(p, room), room - amount)

    @classmethod
    def bare(cls, start: Marking, *sides: dict[str, Marking]) -> Rules:
        """Rules with no net behind them, from ``least``, ``most`` and ``change``."""
        rules = cls.__new__(cls)
        rules.start, (rules.least, rules.most, rules.change) = start, sides
        rules.touching = {place: {} for place in start}
        for name, change in rules.change.items():
            for place, amount in change.items():
                rules.touching[place][name] = amount
        return rules

    def enabled(self, marking: Marking, t: str) -> bool:
        """The firing rule."""
        return all(marking[p] >= n for p, n in self.least[t].items()) and all(
            marking[p] <= n for p, n in self.most[t].items()
        )

    def after(self, sequence: Iterable[str], marking: Marking | None = None) -> Marking:
        """Fire a sequence from the start, or from ``marking``."""
        require(not isinstance(sequence, str | Mapping), "a sequence must be a list")
        marking = dict(self.start if marking is None else marking)
        for number, t in enumerate(sequence, 1):
            require(self.enabled(marking, t), f'step {number}, "{t}", is not enabled')
            for p, amount in self.change[t].items():
                marking[p] += amount
        return marking

    def holds(self, question: Question, marking: Marking) -> bool:
        """Whether a marking meets a condition."""
        kind, *parts = question
        if kind == "at_most":
            return weigh(parts[0], marking) <= parts[1]
        if kind == "enabled":
            return self.enabled(marking, parts[0])
        if kind == "deadlock":
            return not any(self.enabled(marking, t) for t in self.change)
        require(kind != "jam", "this evidence cannot speak of a jam")
        values = (self.holds(part, marking) for part in parts)
        return all(values) if kind == "and" else any(values) == (kind == "or")

    def ceiling(self, place: str) -> int | None:
        """The bound of a place that is only ever filled under an upper limit."""
        filling = [(t, amount) for t, amount in self.touching[place].items() if amount > 0]
        if any(place not in self.most[t] for t, _ in filling):
            return None
        return max([self.start[place], *(self.most[t][place] + amount for t, amount in filling)])

    def rises(self, weights: Mapping[str, int]) -> dict[str, int]:
        """What each firing adds to a weighted count of tokens, without the zeros."""
        return _combined(weights, self.touching)

    def gains(self, counts: Mapping[str, int]) -> dict[str, int]:
        """What so many firings add to each place, without the zeros."""
        return _combined(counts, self.change)

    def never_raised(self, proof: Mapping[str, Any]) -> dict[str, int]:
        """Check place weights. Return the firings that lower the count."""
        rises = self.rises(proof["weights"])
        require(proof["kind"] == "place_weights", "weights of places are needed")
        require(all(rise < 0 for rise in rises.values()), "a firing raises the weighted count")
        return rises

    def starved(self, proof: Mapping[str, Any]) -> set[str]:
        """Check a siphon. Return the transitions that it disables for good."""
        marking, places = self.after(proof["sequence"]), set(proof["places"])
        stuck = {
            t for t, n in self.least.items() if any(marking[p] < n[p] for p in places & n.keys())
        }
        fillers = {t for p in places for t, amount in self.touching[p].items() if amount > 0}
        require(fillers <= stuck, "the siphon can be filled")
        return stuck

    def is_trap(self, places: set[str]) -> bool:
        """Whether every firing that takes from these places leaves a token in one."""
        takers = {t for p in places for t, amount in self.touching[p].items() if amount < 0}
        return all(
            any(self.least[t].get(p, 0) + self.change[t].get(p, 0) > 0 for p in places)
            for t in takers
        )

    def pumped(self, proof: Mapping[str, Any]) -> set[str]:
        """Check a pumping sequence. Return the places that it fills without end."""
        before = self.after(proof["sequence"])
        later = self.after(proof["loop"], before)
        grown = {p for p in before if later[p] > before[p]}
        require(all(later[p] >= before[p] for p in before), "the loop uses tokens up")
        require(
            not any(grown & self.most[t].keys() for t in proof["loop"]), "the loop blocks itself"
        )
        require(grown and grown == set(proof["places"]), "the loop does not fill the places named")
        return grown


def held(marking: Marking) -> Marking:
    """A marking as documents have it: without its empty places."""
    return {place: tokens for place, tokens in marking.items() if tokens}


def weigh(weights: Mapping[str, int], marking: Marking) -> int:
    """A weighted count of tokens."""
    return sum(weight * marking[place] for place, weight in weights.items())


def _combined(factors: Mapping[str, int], rows: Mapping[str, Mapping[str, int]]) -> dict[str, int]:
    total: dict[str, int] = {}
    for name, factor in factors.items():
        require(type(factor) is int, "weights must be whole numbers")
        for key, amount in rows[name].items():
            total[key] = total.get(key, 0) + factor * amount
    return {key: amount for key, amount in total.items() if amount}
