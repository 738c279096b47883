"""Conditions on a marking, as ``petri reach`` takes them, parsed into a tree in the net's names.

A tree is ``("at_most", {place: weight}, bound)``, ``("enabled", transition)``, ``("deadlock",)``,
``("jam",)``, ``("not", tree)``, ``("and", *trees)`` or ``("or", *trees)``.
"""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any, NoReturn

from petri._support.errors import InputError, suggest
from petri.model.net import Net

Question = tuple[Any, ...]
_Sum = dict[str, int]  # the empty name holds the constant

TRUE: Question = ("and",)
FALSE: Question = ("or",)
#: In a sum, this stands for the cargo aboard the carriers in a place.
CARGO = re.compile(r"cargo\((.*)\)", re.DOTALL)

_DEEPEST = 50
_COMPARISON = re.compile(r"<=|>=|==|!=|<|>|=|≤|≥|≠")
_SPELLINGS = {"=": "==", "≤": "<=", "≥": ">=", "≠": "!="}
_WORD = re.compile(r"[\w.]+")
_QUOTED = re.compile(r""""([^"]*)"|'([^']*)'""")


def standstill(pending: Iterable[str]) -> Question:
    """A deadlock that leaves work unfinished: the plainest kind of jam."""
    return ("and", ("deadlock",), ("at_most", dict.fromkeys(pending, -1), -1))


def leaves(question: Question, wanted: bool = True) -> Iterator[tuple[Question, bool]]:
    """The parts that are not joined from others, each with false if it is negated."""
    if question[0] not in ("and", "or", "not"):
        yield question, wanted
        return
    for part in question[1:]:
        yield from leaves(part, wanted != (question[0] == "not"))


def mentions(question: Question, word: str) -> bool:
    """Whether ``jam`` or ``deadlock`` occurs in it."""
    return any(leaf == (word,) for leaf, _ in leaves(question))


def supposing(question: Question, word: str, meaning: Question) -> Question:
    """The question with something else in the place of ``jam`` or ``deadlock``."""
    if question[0] in ("and", "or", "not"):
        return (question[0], *(supposing(part, word, meaning) for part in question[1:]))
    return meaning if question == (word,) else question


def jam_bounds(question: Question, net: Net, pending: Collection[str]) -> tuple[Question, Question]:
    """Two questions without ``jam``: one that implies this one, and one that follows from it."""
    takers: dict[str, list[Question]] = {place: [] for place in pending}
    for name, transition in net.transitions.items():
        for place in transition.inputs:
            takers.get(place, []).append(("enabled", name))
    moving = ("and", *(("or", ("at_most", {p: 1}, 0), *ready) for p, ready in takers.items()))
    jammed, free = supposing(question, "jam", TRUE), supposing(question, "jam", FALSE)
    stopped = standstill(pending)
    return (
        ("or", ("and", stopped, jammed), ("and", moving, free), ("and", jammed, free)),
        ("or", ("and", ("not", moving), jammed), ("and", ("not", stopped), free)),
    )


def parse_question(text: str, net: Net) -> Question:
    """The tree of a condition.

    >>> from petri import Place
    >>> parse_question("not 2 * a < 3", Net("n", [Place("a")], []))
    ('not', ('at_most', {'a': 2}, 2))
    """
    parser = _Parser(text, net)
    tree = parser.truth(parser.either())
    if parser.rest():
        parser.fail(f'"{parser.rest()[:30]}" is not expected here.')
    return tree


def _added(left: _Sum, right: _Sum, factor: int) -> _Sum:
    return {name: left.get(name, 0) + factor * right.get(name, 0) for name in left | right}


def _at_most(difference: _Sum, sign: int, slack: int) -> Question:
    terms = {name: sign * weight for name, weight in difference.items() if name and weight}
    return ("at_most", terms, slack - sign * difference.get("", 0))


class _Parser:
    def __init__(self, text: str, net: Net) -> None:
        self.text, self.net, self.at, self.depth = text, net, 0, 0

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f'the condition "{self.text[:200]}", at character {self.at + 1}: {cause}')

    def rest(self) -> str:
        rest = self.text[self.at :].lstrip()
        self.at = len(self.text) - len(rest)
        return rest

    def take(self, token: str) -> bool:
        rest = self.rest()
        word = _WORD.match(rest)
        found = word and word[0].lower() == token if token.isalpha() else rest.startswith(token)
        self.at += len(token) if found else 0
        return bool(found)

    def need(self, token: str) -> None:
        if not self.take(token):
            self.fail(f'"{token}" is missing.')

    def truth(self, value: Any) -> Question:
        if isinstance(value, dict):
            self.fail('a number of tokens must be compared with something, as in "waiting >= 1".')
        return value

    def number(self, value: Any) -> _Sum:
        if not isinstance(value, dict):
            self.fail("a number of tokens is needed here, not a condition.")
        return value

    def joined(self, word: str, part: Callable[[], Any]) -> Any:
        parts = [part()]
        while self.take(word):
            parts.append(part())
        return parts[0] if len(parts) == 1 else (word, *map(self.truth, parts))

    def either(self) -> Any:
        return self.joined("or", lambda: self.joined("and", self.negation))

    def negation(self) -> Any:
        times = 0
        while self.take("not"):
            times += 1
        value = self.comparison()
        return ("not", self.truth(value)) if times % 2 else value

    def comparison(self) -> Any:
        left, parts = self.total(), list[Question]()
        while sign := _COMPARISON.match(self.rest()):
            self.at += sign.end()
            right = self.number(self.total())
            gap = _added(self.number(left), right, -1)
            forms = {"<=": _at_most(gap, 1, 0), "<": _at_most(gap, 1, -1)}
            forms |= {">=": _at_most(gap, -1, 0), ">": _at_most(gap, -1, -1)}
            forms |= {"==": ("and", forms["<="], forms[">="]), "!=": ("or", forms["<"], forms[">"])}
            parts.append(forms[_SPELLINGS.get(sign[0], sign[0])])
            left = right
        return left if not parts else parts[0] if len(parts) == 1 else ("and", *parts)

    def total(self) -> Any:
        value = self.product()
        while sign := self.take("+") or -self.take("-"):
            value = _added(self.number(value), self.number(self.product()), sign)
        return value

    def product(self) -> Any:
        value = self.operand()
        while self.take("*"):
            factor, other = sorted((self.number(value), self.number(self.operand())), key=any)
            if any(factor):
                self.fail("places can be multiplied by numbers only, not by each other.")
            value = _added({}, other, factor.get("", 0))
        return value

    def operand(self) -> Any:
        self.depth += 1
        if self.depth > _DEEPEST:
            self.fail(f"it is nested more than {_DEEPEST} deep.")
        value = self.simple()
        self.depth -= 1
        return value

    def simple(self) -> Any:
        if self.take("("):
            value = self.either()
            self.need(")")
            return value
        if self.take("-"):
            return _added({}, self.number(self.operand()), -1)
        word = match[0] if (match := _WORD.match(self.rest())) else ""
        after = self.rest()[len(word) :].lstrip()
        if word in ("enabled", "sum", "cargo") and after.startswith("("):
            return self.call(word)
        if re.fullmatch(r"[0-9]{1,100}", word):
            self.at += len(word)
            return self.multiple(int(word))
        fixed = {"deadlock": ("deadlock",), "jam": ("jam",), "true": TRUE, "false": FALSE}
        compared = word in self.net.places and _COMPARISON.match(after)
        if word in fixed and not compared:
            self.at += len(word)
            return fixed[word]
        if word not in self.net.places and word in self.net.parameters:
            value = self.net.parameters[word].value
            if not isinstance(value, int | float) or value != int(value):
                self.fail(f'parameter "{word}" is not a whole number.')
            self.at += len(word)
            return {"": int(value)}
        if re.fullmatch(r"[0-9]+\.[0-9]*", word) and word not in self.net.places:
            self.fail("only whole numbers can be used; multiply both sides.")
        return {self.name(self.net.places, "place"): 1}

    def multiple(self, number: int) -> _Sum:
        """A number alone, or before a place as invariants are printed: ``40 free_tracks``."""
        word = _WORD.match(self.rest())
        if self.rest().startswith("cargo("):
            return _added({}, self.call("cargo"), number)
        if word and word[0].lower() not in ("and", "or") and word[0] in self.net.places:
            return {self.name(self.net.places, "place"): number}
        return {"": number}

    def call(self, function: str) -> Any:
        self.need(function)
        self.need("(")
        value: Any
        if function == "enabled":
            value = ("enabled", self.name(self.net.transitions, "transition"))
        elif function == "cargo":
            place = self.name(self.net.places, "place")
            if self.net.places[place].holds not in self.net._cargo.carries:
                self.fail(f'"{place}" holds nothing that carries cargo.')
            value = {f"cargo({place})": 1}
        else:
            pattern = self.rest().partition(")")[0]
            value = dict.fromkeys(fnmatch.filter(self.net.places, pattern.strip("'\" ")), 1)
            if not value:
                self.fail(f'no place matches "{pattern}".')
            self.at += len(pattern)
        self.need(")")
        return value

    def name(self, names: Collection[str], noun: str) -> str:
        """A name in quotes, or else the longest known name that the text goes on with."""
        rest = self.rest()
        if quoted := _QUOTED.match(rest):
            name, length = quoted[1] or quoted[2] or "", quoted.end()
        else:
            known = [n for n in names if rest.startswith(n) and not _WORD.match(rest, len(n))]
            word = _WORD.match(rest)
            name = max(known, key=len, default=word[0] if word else "")
            length = len(name)
        if name not in names:
            cause = f'"{name}" is not a {noun}.{suggest(name, names)}'
            self.fail(cause if name else f"a {noun} is missing.")
        self.at += length
        return name
