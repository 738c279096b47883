"""TINA's textual .net format."""

from __future__ import annotations

import graphlib
import re
from pathlib import Path

from petri.formats.draft import INTERVALS_DROPPED, PRIORITIES_DIFFER, Draft, listed
from petri.formats.text import read_text
from petri.formats.words import Words
from petri.model.net import Net

_KEYWORDS = ("net", "tr", "pl", "lb", "pr", "nt")
_INTERVAL = r"[\[\]]\s*\d+[KM]?\s*,\s*(?:\d+[KM]?|w)\s*[\[\]]"
_WORDS = re.compile(
    rf"(?P<skip>#[^\n]*)|\{{(?:[^\\{{}}]|\\.)*+\}}|[\w']+|{_INTERVAL}|->|[?!]-|\S", re.S
)
_NAME = re.compile(r"[\w']+|\{.*\}", re.S)
_FACTORS = {"K": "000", "M": "000000", "G": "000000000"}
_KINDS = {"*": "inputs", "?": "reads", "?-": "inhibits", "!": "", "!-": ""}


def read(path: Path) -> Net:
    """The net in a .net file."""
    reader = _Reader(read_text(path), Draft(str(path)))
    while reader.words.ahead:
        reader.statement()
    reader.rank()
    return reader.draft.net(reader.title or path.stem)


class _Reader:
    def __init__(self, text: str, draft: Draft) -> None:
        self.draft, self.words, self.title = draft, Words(text, _WORDS, draft), ""
        self.below: dict[str, set[str]] = {}

    def at_name(self) -> bool:
        return bool(_NAME.fullmatch(self.words.ahead)) and self.words.ahead not in _KEYWORDS

    def name(self) -> str:
        if not self.at_name():
            raise self.words.unexpected("a name")
        word = self.words.take()
        return re.sub(r"\\([\\{}])", r"\1", word[1:-1]) if word[0] == "{" else word

    def names(self) -> list[str]:
        found = [self.name()]
        while self.at_name():
            found.append(self.name())
        return found

    def number(self, what: str) -> int:
        word = self.words.take()
        digits = word[:-1] + _FACTORS[word[-1]] if word[1:][-1:] in _FACTORS else word
        return self.draft.count(digits, what, self.words.line)

    def statement(self) -> None:
        words, draft = self.words, self.draft
        if words.ahead not in _KEYWORDS:
            raise words.unexpected("net, tr, pl, lb, pr or nt")
        keyword = words.take()
        if keyword == "net":
            self.title = self.name()
        elif keyword in ("tr", "pl"):
            self.node(keyword == "pl")
        elif keyword == "pr":
            left, falling = self.names(), words.accept(">")
            if not falling:
                words.expect("<")
            high, low = (left, self.names())[:: 1 if falling else -1]
            for name in high + low:
                draft.transition(name, words.line)
            for name in high:
                self.below.setdefault(name, set()).update(low)
            draft.warn(PRIORITIES_DIFFER, words.line)
        elif keyword == "lb":
            name, *text = self.names()
            node = draft.transitions.get(name) or draft.places.get(name)
            if node and text:
                node["label"] = text[0]
        else:
            self.names()
            draft.warn("notes are left out", words.line)

    def node(self, is_place: bool) -> None:
        words, draft, name = self.words, self.draft, self.name()
        fields = (draft.place if is_place else draft.transition)(name, words.line)
        if words.accept(":"):
            fields["label"] = self.name()
        if is_place and words.accept("("):
            fields["tokens"] = self.number(f'the marking of "{name}"')
            words.expect(")")
        elif not is_place and re.fullmatch(_INTERVAL, words.ahead):
            interval = "".join(words.take().split())
            if interval != "[0,w[":
                fields["tags"] = {"interval": interval}
                draft.warn(INTERVALS_DROPPED, words.line, name)
        if self.at_name() or words.ahead == "->":
            self.arcs(name, is_place, into_transition=not is_place)
            words.expect("->")
            self.arcs(name, is_place, into_transition=is_place)

    def arcs(self, name: str, is_place: bool, into_transition: bool) -> None:
        words, draft = self.words, self.draft
        while self.at_name():
            place, transition = (name, self.name())[:: 1 if is_place else -1]
            draft.place(place, words.line)
            draft.transition(transition, words.line)
            sign, weight = "*", 1
            if words.ahead in (_KINDS if into_transition else ("*",)):
                sign, weight = words.take(), self.number(f'the weight of an arc of "{name}"')
            if kind := _KINDS[sign] if into_transition else "outputs":
                draft.arc(kind, place, transition, weight, words.line)
            else:
                draft.warn("stopwatch arcs only affect timing, and are left out", words.line, name)

    def rank(self) -> None:
        """Give each transition a priority above all those that it is said to beat."""
        transitions = self.draft.transitions
        try:
            for name in graphlib.TopologicalSorter(self.below).static_order():
                beaten = (transitions[other]["priority"] for other in self.below.get(name, ()))
                transitions[name]["priority"] = 1 + max(beaten, default=-1)
        except graphlib.CycleError as cycle:
            self.draft.error(f"the priorities go round in a circle: {listed(cycle.args[1])}.", None)


def _quoted(name: str) -> str:
    if re.fullmatch(r"[A-Za-z0-9_']+", name) and name not in _KEYWORDS:
        return name
    return "{" + re.sub(r"([\\{}])", r"\\\1", name) + "}"


def write(net: Net) -> tuple[str, list[str]]:
    """The untimed net, and what was left out or changed."""
    lines = [f"net {_quoted(net.name)}"]
    for name, place in net.places.items():
        label = f" : {_quoted(place.label)}" if place.label else ""
        lines.append(f"pl {_quoted(name)}{label}" + (f" ({place.tokens})" if place.tokens else ""))
    for name, t in net.transitions.items():
        limits = dict(t.inhibits)
        reads = dict(t.reads)
        for p, amount in t.effect.items():
            if amount > 0 and (room := net.places[p].capacity) is not None:
                limits[p] = min(limits.get(p, room), room - amount + 1)
                if limits[p] < 1:  # it never fits: ask for both some token and none
                    limits[p], reads[p] = 1, 1
        words = ["tr", _quoted(name), *([":", _quoted(t.label)] if t.label else [])]
        words += re.findall(rf"\A{_INTERVAL}\Z", t.tags.get("interval", ""))
        for sign, arcs in (("*", t.inputs), ("?", reads), ("?-", limits), ("->", t.outputs)):
            words += ["->"] * (sign == "->")
            mark = "*" if sign == "->" else sign
            words += [
                _quoted(p) + (f"{mark}{n}" if (mark, n) != ("*", 1) else "")
                for p, n in arcs.items()
            ]
        lines.append(" ".join(words))
    notes = []
    if capped := [name for name, place in net.places.items() if place.capacity is not None]:
        notes.append(
            f"capacities are written as inhibitor arcs with the same effect ({listed(capped)})."
        )
    timed = [
        name
        for name, t in net.transitions.items()
        if not t.duration.is_zero or t.servers or t.priority or t.weight != 1 or t.timetable
    ]
    if timed:
        notes.append(f"timing, priorities and weights are left out ({listed(timed)}).")
    if net.dwell or net.expect or any(place.holds for place in net.places.values()):
        notes.append(
            "kinds of token, dwell measures and expectations are left out; PNML keeps them."
        )
    return "\n".join(lines) + "\n", notes
