"""Following a refutation by the state equation, one clause at a time.

A step is sound if denying all its literals is absurd for the reason given. The last clause is
empty, so no reachable marking meets the condition.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache, cached_property
from operator import itemgetter
from typing import Any, cast

from petri.model.questions import Question
from petri.properties.checker.pairs import pairs_of
from petri.properties.checker.rules import Rules, require, weigh

_Terms = frozenset[tuple[str, int]]
#: A condition in its flattest form: an upper limit on a count, or "all" or "any" and the parts.
_Form = tuple[Any, Any]


def _joined(kind: str, parts: Iterable[_Form]) -> _Form:
    found: set[_Form] = set()
    for part in parts:
        if part[0] == kind:
            found |= part[1]
        elif part[0] in ("all", "any") and not part[1]:
            return part
        else:
            found.add(part)
    return found.pop() if len(found) == 1 else (kind, frozenset(found))


class Denial:
    """What holds if a clause is false: upper limits on counts, and live and dead transitions."""

    def __init__(self, reader: Refutation, clause: Iterable[int]) -> None:
        self.reader, self.live, self.dead = reader, set[str](), set[str]()
        self.limits: list[tuple[_Terms, int]] = []
        self.flags: dict[tuple[Any, ...], bool] = {}
        self.true: list[_Form] = []
        self.false: set[_Form] = set()
        for literal in clause:
            atom = reader.atom(literal)
            if "all" in atom or "any" in atom:
                (self.false.add if literal > 0 else self.true.append)(reader.meaning(abs(literal)))
            elif "live" in atom:
                (self.dead if literal > 0 else self.live).add(atom["live"])
            elif "choice" in atom:
                self.flags["choice", atom["choice"], atom["sort"]] = literal < 0
            elif "stream" in atom:
                self.flags["stream", atom["stream"], atom.get("exit")] = literal < 0
            elif "stuck" in atom:
                self.flags["stuck", atom["stuck"]] = literal < 0
            else:
                self.limits.append(reader.limit(atom["weights"], atom["at_most"], literal < 0))

    def excludes(self, weights: Mapping[str, int], bound: int, wanted: bool = True) -> bool:
        """Whether the denial rules out ``weights · m <= bound``, or its opposite if not wanted."""
        return self.refutes(("at_most", weights, bound), wanted)

    def refutes(self, question: Question, wanted: bool = True) -> bool:
        return self.contradicts(self.reader.form(question, wanted))

    def contradicts(self, form: _Form) -> bool:
        kind, parts = form
        if form in self.false:
            return True
        if kind == "all" and self._whole in parts:
            return True
        if kind in ("all", "any"):
            return (any if kind == "all" else all)(map(self.contradicts, parts))
        return parts <= self._beyond.get(kind, parts - 1)

    @cached_property
    def _beyond(self) -> dict[_Terms, int]:
        """For each count, the highest limit that it is known to exceed."""
        opposites = (self.reader.limit(dict(terms), most, False) for terms, most in self.limits)
        return dict(sorted(opposites, key=itemgetter(1)))

    @cached_property
    def _whole(self) -> _Form:
        """All that is false as one form, which is quick to find among many."""
        return _joined("any", [*self.false, *self._beyond.items()])


class Refutation:
    """``bounded`` is given for a proof of liveness, and checks that a place has a bound."""

    KIND = "state_equation"

    def __init__(
        self, rules: Rules, proof: Mapping[str, Any], bounded: Callable[[str], bool] | None = None
    ) -> None:
        require(proof["kind"] == self.KIND, "the evidence is of the wrong kind")
        self.rules, self.proof, self.bounded = rules, proof, bounded
        self._stride = cache(lambda terms: math.gcd(*rules.rises(dict(terms)).values()) or 1)
        self._meanings: dict[int, _Form | None] = {}

    def atom(self, literal: int) -> Mapping[str, Any]:
        require(type(literal) is int and literal, "a literal must be an atom's number")
        return self.proof["atoms"][abs(literal) - 1]

    def meaning(self, literal: int) -> _Form:
        """What a literal says of the marking."""
        if "weights" in (atom := self.atom(literal)):
            return self.form(("at_most", atom["weights"], atom["at_most"]), literal > 0)
        if literal not in self._meanings:
            self._meanings[literal], kind = None, "all" if "all" in atom else "any"
            self._meanings[literal] = _joined(kind, map(self.meaning, atom[kind]))
        require(literal > 0 and self._meanings[literal], "an atom is not built of simpler ones")
        return cast(_Form, self._meanings[literal])

    def form(self, question: Question, wanted: bool = True) -> _Form:
        """A condition or its opposite."""
        kind, *parts = question
        if kind == "at_most":
            terms, most = self.limit(parts[0], parts[1], wanted)
            return (terms, most) if terms else _joined("all" if most >= 0 else "any", ())
        if kind == "not":
            return self.form(parts[0], not wanted)
        if kind == "deadlock":
            return self.form(("or", *(("enabled", t) for t in self.rules.change)), not wanted)
        if kind == "enabled":
            guard = [("at_most", {p: -1}, -n) for p, n in self.rules.least[parts[0]].items()]
            guard += [("at_most", {p: 1}, n) for p, n in self.rules.most[parts[0]].items()]
            return self.form(("and", *guard), wanted)
        require(kind != "jam", "this evidence cannot speak of a jam")
        every = (kind == "and") == wanted
        return _joined("all" if every else "any", (self.form(part, wanted) for part in parts))

    def limit(self, weights: Mapping[str, int], bound: int, true: bool) -> tuple[_Terms, int]:
        """An inequality or its opposite, rounded down to a value that the count can take."""
        require(type(bound) is int, "a limit must be a whole number")
        terms = frozenset((p, w if true else -w) for p, w in weights.items())
        bound = bound if true else -bound - 1
        return terms, bound - (bound - weigh(dict(terms), self.rules.start)) % self._stride(terms)

    def check(self, condition: Question) -> None:
        """Follow every step."""
        clauses, form = list[list[int]](), self.form(condition)
        for number, step in enumerate(self.proof["steps"]):
            sound = self._sound(step, clauses, form)
            require(sound, f"step {number} of the refutation does not follow")
            clauses.append(step["clause"])
        require(clauses and not clauses[-1], "the refutation does not end in a contradiction")

    def _sound(self, step: Mapping[str, Any], earlier: list[list[int]], condition: _Form) -> bool:
        rules, denial = self.rules, Denial(self, step["clause"])
        match step["by"]:
            case "steps":
                return _propagates(step["clause"], [earlier[index] for index in step["from"]])
            case "condition":
                return denial.contradicts(condition)
            case "definition":
                return denial.contradicts(denial.true[0])
            case "apart":
                places = {place for terms, _ in denial.limits for place, _ in terms}
                both = all(denial.excludes({place: 1}, 0) for place in places)
                return both and len(places) == 2 and pairs_of(rules).are_apart(*places)
            case "range":
                ((place, _),) = denial.limits[0][0]
                top = rules.ceiling(place)
                return denial.excludes({place: -1}, 0) or (
                    top is not None and denial.excludes({place: 1}, top)
                )
            case "pairs":
                sharing = dict.fromkeys((place for place, _ in denial.limits[0][0]), 1)
                held = pairs_of(rules).most(list(sharing))
                return held is not None and denial.excludes(sharing, held)
            case "trap":
                counts = [{place: -1 for place, _ in terms} for terms, _ in denial.limits]
                places = set[str]().union(*counts)
                marked = any(rules.start[place] for place in places)
                emptied = all(denial.excludes(count, -1) for count in counts)
                return marked and emptied and rules.is_trap(places)
            case "weights":
                total = dict(step["weights"])
                right = weigh(total, rules.start)
                for (terms, most), factor in zip(denial.limits, step["factors"], strict=True):
                    require(type(factor) is int and factor > 0, "factors must be above 0")
                    right += factor * most
                    for place, weight in terms:
                        total[place] = total.get(place, 0) + factor * weight
                falls = all(rise < 0 for rise in rules.rises(step["weights"]).values())
                return falls and right < 0 and not any(total.values())
        return self._of_liveness(step, denial)

    def _of_liveness(self, step: Mapping[str, Any], denial: Denial) -> bool:
        rules, bounded = self.rules, self.bounded
        if bounded is None:
            return False
        if step["by"] == "some_dead":
            return denial.live >= rules.change.keys()
        t = step["transition"]
        if step["by"] == "disabled":
            return t in denial.dead and denial.refutes(("enabled", t), wanted=False)
        if step["by"] == "weaker":
            u = step["other"]
            return (
                t in denial.live
                and u in denial.dead
                and all(rules.least[t].get(p, 0) >= n for p, n in rules.least[u].items())
                and all(
                    p in rules.most[t] and rules.most[t][p] <= n for p, n in rules.most[u].items()
                )
            )
        place, amount = step["place"], rules.change[t][step["place"]]
        opposed = {u for u, other in rules.touching[place].items() if other * amount < 0}
        plenty = max((least.get(place, 0) for least in rules.least.values()), default=0)
        return (
            step["by"] == "balance"
            and t in denial.live
            and opposed <= denial.dead
            and (amount < 0 or denial.excludes({place: -1}, -plenty) or bounded(place))
        )


def _propagates(clause: Iterable[int], premises: list[list[int]]) -> bool:
    """Whether denying the clause leads, by unit propagation, to a premise that is false."""
    false, size = set(clause), -1
    while len(false) > size:
        size = len(false)
        for premise in premises:
            left = [literal for literal in premise if literal not in false]
            if not left:
                return True
            if len(left) == 1:
                false.add(-left[0])
    return False
