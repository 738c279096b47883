"""TINA's textual .net format."""

from __future__ import annotations

import graphlib
import math
import re
from pathlib import Path

from petri.formats.delays import Delay, contested, keep_delays
from petri.formats.draft import INTERVALS_DROPPED, PRIORITIES_DIFFER, Draft, listed
from petri.formats.text import read_text
from petri.formats.words import Words
from petri.model.net import Net

_KEYWORDS = ("net", "tr", "pl", "lb", "pr", "nt")
_INTERVAL = r"[\[\]]\s*\d+[KM]?\s*,\s*(?:\d+[KM]?|w)\s*[\[\]]"
QUOTED = r"\{(?:[^\\}]|\\.)*+\}"
_WORDS = re.compile(rf"(?P<skip>#[^\n]*)|{QUOTED}|[\w']+|{_INTERVAL}|->|[?!]-|\S", re.S)
_NAME = re.compile(r"[\w']+|\{.*\}", re.S)
_FACTORS = {letter: "000" * power for power, letter in enumerate("KMGTPE", 1)}
ARC_KINDS = {"*": "inputs", "?": "reads", "?-": "inhibits", "!": "", "!-": ""}
#: An end of an interval is its time, and 1 or -1 if the interval stops just after or before that.
_ALWAYS = (0.0, 0), (math.inf, -1)


def read(path: Path) -> Net:
    """The net in a .net file."""
    reader = _Reader(read_text(path), Draft(str(path)))
    while reader.words.ahead:
        reader.statement()
    for name, (text, line) in reader.labels.items():
        if node := reader.draft.transitions.get(name) or reader.draft.places.get(name):
            node["label"] = text or None
        else:
            reader.draft.warn("labels of nodes that do not exist are left out", line, name)
    return reader.finished(reader.title or path.stem)


def unquoted(word: str) -> str:
    """A name without its braces."""
    return re.sub(r"\\([\\{}])", r"\1", word[1:-1]) if word[0] == "{" else word


def _digits(word: str) -> str:
    return word[:-1] + _FACTORS[word[-1]] if word[1:][-1:] in _FACTORS else word


class TinaNet:
    """Declarations laid over each other: markings and arcs add up, and intervals intersect."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.below: dict[str, set[str]] = {}
        self.intervals: dict[str, tuple[tuple[float, int], tuple[float, int], int]] = {}

    def mark(self, place: str, tokens: str, line: int) -> None:
        """Add tokens to a place."""
        fields = self.draft.places[place]
        more = self.draft.count(_digits(tokens), f'the marking of "{place}"', line)
        fields["tokens"] = fields.get("tokens", 0) + more

    def arc(self, kind: str, place: str, transition: str, weight: str, line: int) -> None:
        """Add an arc of one of `ARC_KINDS`, or an output."""
        count = self.draft.count(_digits(weight), f'the weight of an arc of "{transition}"', line)
        if kind:
            self.draft.arc(kind, place, transition, count, line)
        else:
            self.draft.warn("stopwatch arcs only affect timing, and are left out", line, transition)

    def limit(self, transition: str, interval: str, line: int) -> None:
        """Narrow a transition's interval."""
        early, late = (
            float(_digits(end.strip()).replace("w", "inf")) for end in interval[1:-1].split(",")
        )
        before = self.intervals.get(transition, _ALWAYS)
        low = max(before[0], (early, int(interval[0] == "]")))
        high = min(before[1], (late, -int(interval[-1] == "[")))
        if low > high:
            self.draft.error(f'the interval of "{transition}" is empty.', line)
        elif (low, high) != _ALWAYS:
            self.intervals[transition] = low, high, line

    def prefer(self, high: list[str], low: list[str], line: int) -> None:
        """Give some transitions priority over others."""
        for name in high + low:
            self.draft.transition(name, line)
        for name in high:
            self.below.setdefault(name, set()).update(low)
        self.draft.warn(PRIORITIES_DIFFER, line)

    def finished(self, title: str) -> Net:
        """The net. It is timed if every interval is one instant and no delay can be cut short."""
        draft, intervals = self.draft, self.intervals
        self._rank()
        delays = {
            name: Delay(f"{low[0]:.0f}", line)
            for name, (low, high, line) in intervals.items()
            if low == high and low[0]
        }
        exact = sum(low == high for low, high, _ in intervals.values()) == len(draft.transitions)
        timed = exact and not contested(draft) & delays.keys()
        keep_delays(draft, delays if timed else {})
        for name, ((early, after), (late, before), line) in intervals.items():
            text = f"{'[]'[after]}{early:.0f},{late:.0f}{']['[before]}".replace("inf", "w")
            draft.transitions[name]["tags"] = {"interval": text}
            if not timed:
                draft.warn(INTERVALS_DROPPED, line, name)
        return draft.net(title)

    def _rank(self) -> None:
        """Give each transition a priority above all those that it is said to beat."""
        transitions = self.draft.transitions
        try:
            for name in graphlib.TopologicalSorter(self.below).static_order():
                beaten = (transitions[other]["priority"] for other in self.below.get(name, ()))
                transitions[name]["priority"] = 1 + max(beaten, default=-1)
        except graphlib.CycleError as cycle:
            self.draft.error(f"the priorities go round in a circle: {listed(cycle.args[1])}.", None)


class _Reader(TinaNet):
    def __init__(self, text: str, draft: Draft) -> None:
        super().__init__(draft)
        self.words, self.title = Words(text, _WORDS, draft), ""
        self.labels: dict[str, tuple[str, int]] = {}

    def at_name(self) -> bool:
        return bool(_NAME.fullmatch(self.words.ahead)) and self.words.ahead not in _KEYWORDS

    def name(self) -> str:
        if not self.at_name():
            raise self.words.unexpected("a name")
        return unquoted(self.words.take())

    def names(self) -> list[str]:
        found = [self.name()]
        while self.at_name():
            found.append(self.name())
        return found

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
            self.prefer(high, low, words.line)
        elif keyword == "lb":
            name = self.name()
            self.labels[name] = self.name() if self.at_name() else "", words.line
        else:
            self.names()
            draft.warn("notes are left out", words.line)

    def node(self, is_place: bool) -> None:
        words, draft, name = self.words, self.draft, self.name()
        fields = (draft.place if is_place else draft.transition)(name, words.line)
        if words.accept(":"):
            fields["label"] = self.name() or None
            self.labels.pop(name, None)
        if is_place and words.accept("("):
            self.mark(name, words.take(), words.line)
            words.expect(")")
        elif not is_place and re.fullmatch(_INTERVAL, words.ahead):
            self.limit(name, words.take(), words.line)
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
            sign, weight = "*", "1"
            if words.ahead in (ARC_KINDS if into_transition else ("*",)):
                sign, weight = words.take(), words.take()
            kind = ARC_KINDS[sign] if into_transition else "outputs"
            self.arc(kind, place, transition, weight, words.line)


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
