"""Repeating a reduction rule by rule, and then checking the evidence in the smaller net."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

from petri.model.questions import FALSE, TRUE, Question
from petri.properties.checker.listing import Listing
from petri.properties.checker.pairs import pairs_of
from petri.properties.checker.rules import Marking, Rules, require
from petri.properties.checker.steps import Refutation

_DEADLOCK = ("deadlock",)


def unreachable(rules: Rules, question: Question, proof: Mapping[str, Any]) -> None:
    """No reachable marking meets the question."""
    dead, paired = set[str](), False
    for lemma in proof["lemmas"]:
        paired |= lemma["kind"] == "pairs"
        require(not lemma.get("sequence"), "a lemma must hold from the start")
        dead |= pairs_of(rules).dead if lemma["kind"] == "pairs" else rules.starved(lemma)

    def span(place: str) -> tuple[int, float]:
        if dead.issuperset(rules.touching[place]):
            return rules.start[place], rules.start[place]
        return 0, 1 if paired and pairs_of(rules).most([place]) is not None else math.inf

    question = _spelt(rules, question, True, True)
    if proof["folded"]:
        question = _folded(question, {p: span(p) for p in _places(question)})
    smaller = _Smaller(rules, dead, question)
    for rule, *places in proof["rules"]:
        require(rule in ("tidy", "twin", "hasten", "delay"), "there is no such rule")
        getattr(smaller, rule)(*places)
    inner, because = smaller.rules(), proof["because"]
    if because["kind"] != "exhaustive":
        return Refutation(inner, because).check(question)
    markings = Listing(inner).markings
    require(because["states"] in (None, len(markings)), f"there are {len(markings):,} markings")
    require(not any(inner.holds(question, m) for m in markings), "a search says otherwise")


def _spelt(rules: Rules, question: Question, wanted: bool, needed: bool) -> Question:
    """With no "not", and in inequalities but for a deadlock that the whole question needs."""
    kind, *parts = question
    match kind:
        case "at_most":
            return question if wanted else (kind, {p: -w for p, w in parts[0].items()}, ~parts[1])
        case "not":
            return _spelt(rules, parts[0], not wanted, needed)
        case "deadlock" if wanted and needed:
            return _DEADLOCK
        case "deadlock":
            return _spelt(rules, ("or", *(("enabled", t) for t in rules.change)), not wanted, False)
        case "enabled":
            guard = [("at_most", {p: -1}, -n) for p, n in rules.least[parts[0]].items()]
            guard += [("at_most", {p: 1}, n) for p, n in rules.most[parts[0]].items()]
            return _spelt(rules, ("and", *guard), wanted, False)
    require(kind in ("and", "or"), "this evidence cannot speak of a jam")
    every = (kind == "and") == wanted
    return ("and" if every else "or", *(_spelt(rules, x, wanted, needed and every) for x in parts))


def _leaves(question: Question) -> Iterator[Question]:
    if question[0] in ("and", "or"):
        for part in question[1:]:
            yield from _leaves(part)
    else:
        yield question


def _places(question: Question) -> set[str]:
    return {place for leaf in _leaves(question) if leaf != _DEADLOCK for place in leaf[1]}


def _folded(question: Question, spans: Mapping[str, tuple[int, float]]) -> Question:
    """Without what is always true or false, given the least and the most in each place."""
    kind, *parts = question
    if kind == "at_most":
        weights = {p: w for p, w in parts[0].items() if spans[p][0] != spans[p][1]}
        bound = parts[1] - sum(w * spans[p][0] for p, w in parts[0].items() if p not in weights)
        least, most = (
            sum(f(w * end for end in spans[p]) for p, w in weights.items()) for f in (min, max)
        )
        return TRUE if most <= bound else FALSE if least > bound else (kind, weights, bound)
    parts = [_folded(part, spans) for part in parts]
    decisive = FALSE if kind == "and" else TRUE
    return decisive if decisive in parts else (kind, *(part for part in parts if part != (kind,)))


class _Step(NamedTuple):
    least: Marking
    most: Marking
    change: Marking

    def only(self, kept: Any) -> _Step:
        return _Step(*({p: n for p, n in side.items() if kept(p)} for side in self))


class _Smaller:
    """`petri.properties.methods.reduction.rules` says why each rule keeps the answer."""

    def __init__(self, rules: Rules, dead: set[str], question: Question) -> None:
        self.start, self.watched = rules.start, _places(question)
        self.stops, self.numbers = _DEADLOCK in _leaves(question), count()
        alive = (t for t in rules.change if t not in dead)
        self._fill([_Step(rules.least[t], rules.most[t], rules.change[t]) for t in alive])

    def _fill(self, steps: list[_Step]) -> None:
        self.steps: dict[int, _Step] = {}
        self.near: dict[str, set[int]] = defaultdict(set)
        self.limited = {place for step in steps for place in step.most}
        self._swap([], steps)

    def _swap(self, old: list[int], new: list[_Step]) -> None:
        for number in old:
            for side in self.steps.pop(number):
                for place in side:
                    self.near[place].discard(number)
        for step in new:
            self.steps[number := next(self.numbers)] = step
            for place in (*step.least, *step.most, *step.change):
                self.near[place].add(number)

    def tidy(self) -> None:
        changing = {place for step in self.steps.values() for place in step.change}
        possible = {
            number
            for number, step in self.steps.items()
            if all(p in changing or self.start[p] >= n for p, n in step.least.items())
            and all(p in changing or self.start[p] <= n for p, n in step.most.items())
        }
        steps = [self.steps[n] for n in (possible if self.stops else self._helpful(possible))]
        kept = changing & {p for step in steps for p in (*step.least, *step.most)} | self.watched
        self.start = {place: self.start[place] for place in kept}
        cut = (step.only(kept.__contains__) for step in steps)
        self._fill([*{tuple(frozenset(side.items()) for side in s): s for s in cut}.values()])

    def _helpful(self, possible: set[int]) -> set[int]:
        wanted = {(place, sign) for place in self.watched for sign in (1, -1)}
        queue, helpful = list(wanted), set[int]()
        for place, sign in queue:
            for number in (self.near[place] & possible) - helpful:
                least, most, change = self.steps[number]
                if change.get(place, 0) * sign > 0:
                    helpful.add(number)
                    more = ({(p, 1) for p in least} | {(p, -1) for p in most}) - wanted
                    wanted |= more
                    queue += more
        return helpful

    def twin(self, place: str, other: str) -> None:
        spare = self.start[place] - self.start[other]
        require(place != other and spare >= 0 and self._quiet(place), f'"{place}" is needed')
        for least, _, change in (self.steps[n] for n in self.near[place] | self.near[other]):
            follows = change.get(place) == change.get(other)
            require(follows and least.get(place, 0) <= least.get(other, 0) + spare, "it is no twin")
        near = list(self.near[place])
        self._swap(near, [self.steps[number].only(place.__ne__) for number in near])

    def hasten(self, place: str) -> None:
        for step in self._sides(place)[1]:
            unseen = all(
                p not in self.limited if self.stops else self._quiet(p) for p in step.change
            )
            require(unseen and len(step.least) == 1 and not step.most, "a step cannot fire at once")
        self._merge(place)

    def delay(self, place: str) -> None:
        for least, most, change in self._sides(place)[0]:
            plain = not most and change == {p: -n for p, n in least.items()} | {place: 1}
            require(plain and all(map(self._quiet, least)), "a step cannot wait")
            if self.stops:
                rivals = {sum(p in self.steps[n].least for n in self.near[p]) for p in least}
                require(rivals == {1}, "a step that waits could be robbed")
        self._merge(place)

    def _quiet(self, place: str) -> bool:
        return place not in self.watched and place not in self.limited

    def _sides(self, place: str) -> tuple[list[_Step], list[_Step]]:
        """The steps that give one token to an empty place, and those that take one."""
        steps = [self.steps[number] for number in self.near[place]]
        givers, takers = (
            [s for s in steps if (s.least.get(place, 0), s.change.get(place)) == form]
            for form in ((0, 1), (1, -1))
        )
        simple = len(givers) + len(takers) == len(steps) and not self.start[place]
        require(simple and self._quiet(place), f'"{place}" cannot be merged away')
        return givers, takers

    def _merge(self, place: str) -> None:
        givers, takers = self._sides(place)
        self._swap(list(self.near[place]), [_in_turn(a, b) for a in givers for b in takers])

    def rules(self) -> Rules:
        names = {str(number): step for number, step in self.steps.items()}
        sides = ({name: step[side] for name, step in names.items()} for side in range(3))
        return Rules.bare(self.start, *sides)


def _in_turn(first: _Step, second: _Step) -> _Step:
    least, most, change = (dict(side) for side in first)
    for p, n in second.least.items():
        least[p] = max(least.get(p, 0), n - change.get(p, 0))
    for p, n in second.most.items():
        most[p] = min(most.get(p, n - change.get(p, 0)), n - change.get(p, 0))
    for p, n in second.change.items():
        change[p] = change.get(p, 0) + n
    return _Step(
        {p: n for p, n in least.items() if n}, most, {p: n for p, n in change.items() if n}
    )
