"""A net being read from another tool's file, with what went wrong and what was left behind."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import Any

from petri._support.errors import InputError, Location, Problem
from petri.formats.xml_file import Element
from petri.model.net import Net
from petri.model.nodes import Place, Transition
from petri.model.validation import MOST_TOKENS

MOST_PROBLEMS = 50

PRIORITIES_DIFFER = (
    "priorities only order the starts of a simulation here; properties are those of the net "
    "without them, which may reach more markings"
)
INTERVALS_DROPPED = (
    'time intervals are kept only as the tag "interval", and the net is untimed: an interval says '
    "when an enabled transition may fire, whereas a duration here holds the tokens"
)


def listed(names: Iterable[str], most: int = 3) -> str:
    """Some names for a message.

    >>> listed("abcde")
    '"a", "b", "c" and 2 more'
    """
    distinct = list(dict.fromkeys(names))
    rest = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(f'"{shortened(name)}"' for name in distinct[:most]) + rest


def shortened(text: str) -> str:
    """A user's text on one line, cut to fit a message."""
    line = "".join(sign if sign.isprintable() else " " for sign in text[:61])
    return line if len(text) <= 60 else line[:57] + "..."


class Draft:
    """``places`` and ``transitions`` map each name to the arguments of its node."""

    def __init__(self, file: str) -> None:
        self.file = file
        #: Whether petri has stored fields of its own in the file.
        self.is_ours = False
        self.places: dict[str, dict[str, Any]] = {}
        self.transitions: dict[str, dict[str, Any]] = {}
        self.problems: list[Problem] = []
        self.timing_is_lost = False
        self._warnings: dict[str, tuple[int | None, list[str]]] = {}

    def place(self, name: str, line: int) -> dict[str, Any]:
        """The place of that name, made if it is new."""
        return self.places.setdefault(name, {"origin": Location(self.file, line)})

    def transition(self, name: str, line: int) -> dict[str, Any]:
        """The transition of that name, made if it is new."""
        return self.transitions.setdefault(name, {"origin": Location(self.file, line)})

    def arc(self, kind: str, place: str, transition: str, weight: int, line: int) -> None:
        """Add an arc. Parallel arcs add up; of parallel conditions the strictest holds."""
        arcs = self.transitions[transition].setdefault(kind, {})
        if weight == 0 and kind == "inhibits":
            self.error(f'the inhibitor arc from "{place}" to "{transition}" has weight 0.', line)
        elif weight == 0:
            self.warn("arcs of weight 0 do nothing and are left out", line, transition)
        elif place not in arcs:
            arcs[place] = weight
        elif kind in ("inputs", "outputs"):
            arcs[place] += weight
        else:
            arcs[place] = (max if kind == "reads" else min)(arcs[place], weight)

    def count(self, text: str, what: str, line: int) -> int:
        """A number of tokens, or 1 after noting that ``text`` is not one."""
        digits = text.strip().removeprefix("+").removesuffix(".0")
        if (
            digits.isascii()
            and digits.isdigit()
            and len(digits) < 40
            and int(digits) <= MOST_TOKENS
        ):
            return int(digits)
        self.error(
            f'{what} is "{shortened(text)}"; it must be a whole number from 0 to {MOST_TOKENS:,}.',
            line,
        )
        return 1

    def error(self, message: str, line: int | None) -> None:
        """Note an error and read on, unless there are too many to be of use."""
        self.problems.append(Problem(message, Location(self.file, line)))
        if len(self.problems) >= MOST_PROBLEMS:
            raise self.refusal(f"reading stopped after {MOST_PROBLEMS} errors.", None)

    def refusal(self, message: str, line: int | None) -> InputError:
        """An error that ends the reading, with those noted so far."""
        return InputError([*self.problems, Problem(message, Location(self.file, line))])

    def warn(self, message: str, line: int | None, item: str | None = None) -> None:
        """Note a loss. Equal messages become one, which lists their items."""
        self._warnings.setdefault(message, (line, []))[1].extend([item] if item else [])

    def lose_timing(self, message: str, line: int | None, item: str | None = None) -> None:
        """Note a loss after which the net no longer runs in time as it does in its own tool."""
        self.timing_is_lost = True
        self.warn(message, line, item)

    def note_element(
        self, element: Element, item: str | None = None, what: str = "element"
    ) -> None:
        """Warn of an element that is not read. It might have meant anything, timing too."""
        note = f"the {what} <{shortened(element.tag)}> is not understood and is left out"
        self.lose_timing(note, element.line, item)

    def note_attributes(self, element: Element, known: Container[str], item: str) -> None:
        """The same for attributes that are neither ``known`` nor XML's own."""
        for key, value in element.attributes.items():
            if key not in known and value and "www.w3.org" not in key:
                note = f'the attribute "{shortened(key)}" is not understood and is left out'
                self.lose_timing(note, element.line, item)

    def net(self, name: str, **details: Any) -> Net:
        """The finished net, or all its errors."""
        if self.problems:
            raise InputError(self.problems)
        if not self.places and not self.transitions:
            raise self.refusal("holds no places and no transitions.", None)
        warnings = [
            Problem(message + (f" ({listed(items)})." if items else "."), Location(self.file, line))
            for message, (line, items) in self._warnings.items()
        ]
        places = [Place(key, **fields) for key, fields in self.places.items()]
        transitions = [Transition(key, **fields) for key, fields in self.transitions.items()]
        try:
            return Net(name, places, transitions, warnings=warnings, **details)
        except InputError as error:
            whole = Location(self.file)
            raise InputError(Problem(p.message, p.where or whole) for p in error.problems) from None
