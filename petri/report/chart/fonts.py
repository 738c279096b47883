"""Fonts for text in any script, and how wide that text is."""

from __future__ import annotations

import contextlib
import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager

#: It comes with matplotlib, and has Latin, Cyrillic, Greek, Armenian, Georgian, Hebrew and Arabic.
FAMILY = "DejaVu Sans"
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """One line without control characters."""
    return _UNPRINTABLE.sub("\ufffd", re.sub(r"[ \t\r\n]+", " ", text[:400]).strip())


@cache
def _own_font() -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[FAMILY]))


@cache
def _advance(letter: str) -> float:
    font = font_manager.get_font(_own_font())
    if not font.get_char_index(ord(letter)):
        return 0 if unicodedata.combining(letter) else 1
    font.set_size(100, 72)
    glyph = font.load_char(ord(letter))
    return glyph.linearHoriAdvance / 65536 / 100


def width(text: str, size: float, bold: bool = False) -> float:
    """In points."""
    return sum(map(_advance, text)) * size * (1.14 if bold else 1)


def fitted(text: str, size: float, room: float, bold: bool = False) -> str:
    """The text, cut short if it must be."""
    text = printable(text)
    if width(text, size, bold) <= room + 0.01:
        return text
    while text and width(f"{text}…", size, bold) > room:
        text = text[:-1]
    return f"{text.rstrip()}…"


def broken(text: str, size: float, room: float, most: int) -> list[str]:
    """The text on at most so many lines."""
    lines: list[str] = []
    for word in printable(text).split(" "):
        if lines and (len(lines) >= most or width(f"{lines[-1]} {word}", size) <= room):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [fitted(line, size, room) for line in lines]


def families(texts: Iterable[str]) -> tuple[list[str], str]:
    """Our font and the installed ones that the texts need too; and the letters that none has."""
    letters = {c for text in texts for c in text if unicodedata.category(c)[0] not in "CZ"}
    own = font_manager.get_font(_own_font())
    missing, found = {c for c in letters if not own.get_char_index(ord(c))}, [FAMILY]
    entries = sorted(
        font_manager.fontManager.ttflist if missing else (),
        key=lambda e: (e.style != "normal", e.weight != 400, "Sans" not in e.name, e.name, e.fname),
    )
    for entry in entries:
        if missing and entry.name not in found and not entry.name.startswith(("Last Resort", "cm")):
            with contextlib.suppress(OSError, RuntimeError):  # a font that is damaged or gone
                font = font_manager.get_font(entry.fname)
                if has := {c for c in missing if font.get_char_index(ord(c))}:
                    font.set_size(10, 72)  # which a font of coloured bitmaps refuses
                    found.append(entry.name)
                    missing -= has
    return found, "".join(sorted(missing))
