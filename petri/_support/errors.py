"""Every error that petri raises on purpose."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice


@dataclass(frozen=True)
class Location:
    """Where something was written: a file and, if known, a line counted from 1."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Problem:
    """One error or warning, printed as ``file:line: message``."""

    message: str
    where: Location | None = None

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


class PetriError(Exception):
    """The base of petri's errors."""

    exit_status = 2


class InputError(PetriError, ValueError):
    """A file, option or argument is wrong. ``problems`` lists all that was found."""

    def __init__(self, problems: str | Iterable[Problem], where: Location | None = None) -> None:
        found = [Problem(problems, where)] if isinstance(problems, str) else problems
        self.problems = tuple(dict.fromkeys(found))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class LimitError(PetriError):
    """A limit on time, memory or size left the question unanswered."""

    exit_status = 3


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return `` Did you mean "x"?`` for the nearest choice, or nothing if none is near.

    >>> suggest("free_trak", ["free_track", "crews"])
    ' Did you mean "free_track"?'
    """
    folded = {choice.casefold(): choice for choice in islice(choices, 5000)}
    near = difflib.get_close_matches(word.casefold()[:200], folded, n=1)
    return f' Did you mean "{folded[near[0]]}"?' if near else ""
