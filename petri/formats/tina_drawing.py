"""TINA's .ndr format, in which its editor saves drawings: one node or arc on each line."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from petri.formats.draft import Draft, shortened
from petri.formats.positions import as_point
from petri.formats.text import read_text
from petri.formats.tina import ARC_KINDS, QUOTED, TinaNet, unquoted
from petri.model.net import Net

_WORDS = re.compile(rf"^[ \t]*#[^\n]*|{QUOTED}|\n|\S+", re.S | re.M)
#: The numbers of words that follow each kind of line's letter.
_LENGTHS = {"p": (5, 7), "t": (6, 9), "e": (4, 8), "n": (5,), "h": (1, 2, 3)}


def read(path: Path) -> Net:
    """The net in an .ndr file."""
    draft, title = Draft(str(path)), ""
    net, edges = TinaNet(draft), []
    for line, (letter, *words) in _lines(read_text(path)):
        if letter not in _LENGTHS or (len(words) not in _LENGTHS[letter] and letter not in "nh"):
            text = shortened(" ".join([letter, *words]))
            draft.error(f'"{text}" is not a place, transition or edge of a TINA drawing.', line)
        elif letter in "pt":
            _node(net, letter == "p", words, line)
        elif letter == "e":
            edges.append((words, line))
        elif letter == "n":
            draft.warn("notes are left out", line)
        elif words:
            title = unquoted(words[0])
    for words, line in edges:
        _edge(net, words, line)
    return net.finished(title or path.stem)


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    line, words = 1, list[str]()
    for word in _WORDS.findall(text + "\n"):
        if word != "\n":
            words += [] if word.lstrip().startswith("#") else [word]
            continue
        if words:
            yield line, words
        line, words = line + 1 + "".join(words).count("\n"), []


def _node(net: TinaNet, is_place: bool, words: list[str], line: int) -> None:
    name, labelled = unquoted(words[2]), len(words) > 6
    fields = (net.draft.place if is_place else net.draft.transition)(name, line)
    fields["position"] = as_point(words[0], words[1])
    if labelled:
        fields["label"] = unquoted(words[-2]) or None
    if is_place:
        return net.mark(name, words[3], line)
    early, late = words[4:6] if labelled else words[3:5]
    if not re.fullmatch(r"-?[0-9]{1,18} (-?[0-9]{1,18}|w)", f"{early} {late}"):
        return net.draft.error(f'the interval of "{shortened(name)}" is not two numbers.', line)
    # An open end at n is written as -(n + 1).
    left = f"]{max(0, -int(early) - 1)}" if early[0] == "-" else f"[{early}"
    right = "w[" if late == "w" else f"{max(0, -int(late) - 1)}[" if late[0] == "-" else f"{late}]"
    net.limit(name, f"{left},{right}", line)


def _edge(net: TinaNet, words: list[str], line: int) -> None:
    draft = net.draft
    source, target = unquoted(words[0]), unquoted(words[3 if len(words) > 4 else 1])
    weight = words[-2].lstrip("?!-")
    sign = words[-2].removesuffix(weight) or "*"
    if source in draft.places and target in draft.transitions and sign in ARC_KINDS:
        net.arc(ARC_KINDS[sign], source, target, weight, line)
    elif source in draft.transitions and target in draft.places and sign == "*":
        net.arc("outputs", target, source, weight, line)
    elif source in draft.transitions and target in draft.transitions:
        net.prefer([source], [target], line)
    else:
        ends = f'"{shortened(source)}" to "{shortened(target)}"'
        draft.error(f"the edge from {ends} is no arc between a place and a transition.", line)
