"""How each symbol looks, on paper and on the page. All can be told apart in black and white."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from petri.rail.plan_graph.parts import Symbol

INK, FAINT = "#16202b", "#566372"
Shape = tuple[tuple[float, float], ...]

#: An operation's sign stretches with its box. Its corners are keys of a numeric keypad, with 7 at
#: the top left; two make a line, and more a filled shape.
_SIGNS = (
    *("139", "19 73", "1364", "175 395", "19", "183", "46", "137", "18 83", "8624", "73", "4697"),
    *("729", "72 29", "135 795", "18 83 46", "179", "135", "48 86 62 24", "379", "795", "486"),
    *("19 73 46", "426", "18 83 72 29"),
)
_INKS = ("#24557d", "#26694a", "#38434f", "#8f3a3a", "#5b4a8f", "#8a5a1e", "#1b6a72")
#: How much of its ink is in the ground of an operation, in each turn through the signs.
_TINTS = (0.13, 0.42)
_WAITS = (
    *("#ffd98a", "#f8b9b2", "#bfe3b4", "#b9dcf5", "#dfc6ee", "#fbc79a", "#aee5de", "#f6c6df"),
    *("#e4e39a", "#cfd0f7", "#e3cdb4", "#d5dbe1"),
)
_OTHERS = {
    "accumulation": ("#2f6690", "#d3e4f2"),
    "level": ("#6b6046", "#ebe5d3"),
    "held": (FAINT, "#ffffff"),
    "closed": ("#8d96a0", "#eceef1"),
    "off_duty": ("#b7bec6", "#dcdfe3"),
    "repair": ("#b3372f", "#ffffff"),
    "move": (INK, INK),
}


class Look(NamedTuple):
    """``shapes`` lie in a unit square, and ``letter`` marks the cause of a wait."""

    ink: str
    ground: str
    shapes: tuple[Shape, ...] = ()
    letter: str = ""


def looks(symbols: Sequence[Symbol], alphabet: str) -> dict[Symbol, Look]:
    """A look for each. Operations begin to share theirs after 50."""
    found, seen = {}, Counter[str]()
    for symbol in symbols:
        n = seen[symbol.kind]
        seen[symbol.kind] += 1
        if symbol.kind == "operation":
            turn, sign = divmod(n, len(_SIGNS))
            shapes = tuple(tuple(map(_corner, keys)) for keys in _SIGNS[sign].split())
            ink = _INKS[n % len(_INKS)]
            found[symbol] = Look(ink, _tinted(ink, _TINTS[turn % 2]), shapes)
        elif symbol.kind == "wait":
            turn, letter = divmod(n, len(alphabet))
            found[symbol] = Look(
                "#3d4652", _WAITS[n % len(_WAITS)], (), f"{alphabet[letter]}{turn or ''}"
            )
        else:
            found[symbol] = Look(*_OTHERS[symbol.kind])
    return found


def _tinted(ink: str, share: float) -> str:
    return "#" + bytes(round(255 - share * (255 - n)) for n in bytes.fromhex(ink[1:])).hex()


def _corner(key: str) -> tuple[float, float]:
    row, column = divmod(int(key) - 1, 3)
    return column / 2, 1 - row / 2
