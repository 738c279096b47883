"""LoLA's low-level net format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from petri._support.errors import suggest
from petri.formats.draft import Draft, shortened
from petri.formats.text import read_text
from petri.formats.words import Words
from petri.model.net import Net

_WORDS = re.compile(r"(?P<skip>\{[^}]*+\}?|/\*(?:.*?\*/|.*))|[^\s,;:(){}]+|\S", re.S)
_COLOURED = "is a high-level (coloured) net of LoLA 1. Unfold it first."
_TASKS = ("FORMULA", "ANALYSE", "AUTOMATON")
_KEYWORDS = ("PLACE", "MARKING", "TRANSITION", "CONSUME", "PRODUCE", "SAFE", "")


def read(path: Path) -> Net:
    """The net in a .lola file."""
    draft = Draft(str(path))
    words = Words(_without_comments(read_text(path)), _WORDS, draft)
    if words.ahead in ("SORT", "FUNCTION", "CONSTANT"):
        raise draft.refusal(_COLOURED, words.line)
    words.expect("PLACE")
    while not words.accept("MARKING"):
        if words.accept("SAFE"):
            if not words.accept(":"):
                draft.count(words.take(), "the bound after SAFE", words.line)
                words.expect(":")
            draft.warn("SAFE is a promise and not a capacity, so it is left out", words.line)
        for name, _ in _listed(words, weighted=False):
            if name in draft.places:
                draft.error(f'place "{shortened(name)}" is defined twice.', words.line)
            draft.place(name, words.line)
    for name, tokens in _listed(words):
        draft.places[name]["tokens"] = draft.places[name].get("tokens", 0) + tokens
    while words.ahead and words.ahead not in _TASKS:
        _transition(words)
    if words.take():
        draft.warn("the question after the net is left out; ask it with petri reach", words.line)
    return draft.net(path.stem)


def _without_comments(text: str) -> str:
    """Comments in braces nest. If the braces do not balance, each ends at the first ``}``."""
    kept, depth = [], 0
    for piece in re.findall(r"/\*(?:[^*{}]|\*(?!/))*+\*/|[{}/]|[^{}/]+", text):
        depth += piece == "{"
        kept.append(" " + "\n" * piece.count("\n") if depth else piece)
        depth -= piece == "}" and depth > 0
    return text if depth else "".join(kept)


def _transition(words: Words) -> None:
    draft = words.draft
    words.expect("TRANSITION")
    if (name := _name(words)) in draft.transitions:
        draft.error(f'transition "{shortened(name)}" is defined twice.', words.line)
    draft.transition(name, words.line)
    if words.accept("STRONG") or words.accept("WEAK"):
        words.expect("FAIR")
        draft.warn("fairness affects no property here, and is left out", words.line, name)
    if words.ahead in ("VAR", "GUARD"):
        raise draft.refusal(_COLOURED, words.line)
    for keyword, kind in (("CONSUME", "inputs"), ("PRODUCE", "outputs")):
        words.expect(keyword)
        for place, weight in _listed(words):
            draft.arc(kind, place, name, weight, words.line)


def _name(words: Words) -> str:
    if words.ahead in _KEYWORDS or words.ahead in ",;:()}":
        raise words.unexpected("a name")
    return words.take()


def _listed(words: Words, weighted: bool = True) -> Iterator[tuple[str, int]]:
    """Names up to a semicolon. Weighted ones must be places."""
    draft, first = words.draft, True
    while not words.accept(";"):
        if not first and not words.accept(","):
            raise words.unexpected('"," or ";"')
        if not first and words.accept(";"):  # a comma may close the list
            return
        name, number, first = _name(words), 1, False
        if weighted and words.accept(":"):
            number = draft.count(words.take(), f'the number for "{shortened(name)}"', words.line)
        if weighted and name not in draft.places:
            draft.error(
                f'"{shortened(name)}" is not a place.{suggest(name, draft.places)}', words.line
            )
        else:
            yield name, number
