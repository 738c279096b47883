"""What a reader of a table asks for, and how headers and choices are matched."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

# Cyrillic letters that are typed as the Latin ones that they look like.
_LOOKALIKES = str.maketrans("аеіорсух", "aeiopcyx")

Kind = Literal["auto", "text", "number", "whole", "time", "time_of_day", "date", "periods", "list"]


@dataclass(frozen=True)
class Column:
    """A column to read. ``also`` lists other spellings of its header.

    ``fill`` carries a value down blank cells. Any other blank cell gets ``default``, and is an
    error if the column is ``required`` and has none. A column that is not ``required`` may be
    missing. ``choices`` match in any case. A ``time`` is minutes since the midnight that starts
    the table's first day, and ``date`` spells the header of the column with its dates. A
    ``unique`` value may come again ``repeats_after`` so many minutes of the first time column.
    """

    name: str
    type: Kind = "auto"
    also: tuple[str, ...] = ()
    fill: bool = False
    default: Any = None
    required: bool = True
    unique: bool = False
    choices: tuple[str, ...] = ()
    date: tuple[str, ...] = ()
    repeats_after: float | None = None
    limits: tuple[float | None, float | None] = (None, None)

    @cached_property
    def _spellings(self) -> frozenset[str]:
        return frozenset(map(header_key, (self.name, *self.also)))

    @cached_property
    def _wordings(self) -> list[frozenset[str]]:
        return [found for text in (self.name, *self.also) if (found := self._gist(text))]

    @cached_property
    def words(self) -> frozenset[str]:
        """The words that say what the column is about, in all its spellings."""
        return frozenset().union(*self._wordings) - TIME_WORDS

    @property
    def is_time(self) -> bool:
        """Whether the cells are times."""
        return self.type in ("time", "time_of_day")

    def fit(self, header: str) -> int:
        """4 for the name itself, 3 for another spelling, less for a looser likeness, 0 for none.

        >>> [Column("поїзд", "text").fit(text) for text in ("ПОЇЗД", "№ поїзда", "Тип поїзда")]
        [3, 1, 0]
        """
        if header == self.name:
            return 4
        if len(header) > 200:
            return 0
        if header_key(header) in self._spellings:
            return 3
        # A remark on a column of amounts may be a unit, which must not be passed over.
        parts = re.fullmatch(r"([^(,]+)[(,](.*)", header, re.DOTALL)
        is_ours = parts and self.is_time and (":" in parts[2] or words(parts[2]) <= _MINUTES)
        if parts and (self.type == "text" or is_ours):
            if header_key(parts[1]) in self._spellings:
                return 2
            header = parts[1]
        gist = self._gist(header)
        return int(any(self._same(gist, wording) for wording in self._wordings))

    def _gist(self, text: str) -> frozenset[str]:
        """The words, less those that only repeat the column's type: "No.", "time"."""
        found = words(text)
        if self.is_time:
            return (found - TIME_WORDS - _LINKS) or (_TIME if found & TIME_WORDS else _NOTHING)
        return found - _NUMBER_WORDS - _LINKS if self.type == "text" else found - _LINKS

    def _same(self, gist: frozenset[str], wording: frozenset[str]) -> bool:
        if gist == wording or len(gist) != len(wording):
            return gist == wording
        # "Wagons" is a count and not a wagon's number, but "№ вагона" is "вагон".
        plural = any(word.endswith(("s", "и", "ы", "iв", "oв")) for word in gist ^ wording)
        return (self.is_time or (self.type == "text" and not plural)) and all(
            is_among(word, wording) for word in gist
        )


def folded(text: str) -> str:
    """Text without what a typist varies: case, spacing and look-alike letters."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("’", "'")
    return " ".join(plain.translate(_LOOKALIKES).split())


def _bare(text: str) -> str:
    marked = unicodedata.normalize("NFKD", folded(text.replace("º", "°")))
    return "".join(sign for sign in marked if not unicodedata.combining(sign)).translate(
        _LOOKALIKES
    )


@lru_cache(maxsize=4096)
def header_key(text: str) -> str:
    """A header without its punctuation and accents either.

    >>> header_key("Train No.") == header_key("train_no")
    True
    """
    return re.sub(r"[\W_]+", "", _bare(text)) or text


@lru_cache(maxsize=4096)
def words(text: str) -> frozenset[str]:
    """The words of a header, as `header_key` writes them."""
    return frozenset(re.findall(r"[^\W_]+", _bare(text.replace("№", "№ "))))


def is_among(word: str, others: frozenset[str]) -> bool:
    """Whether the word is one of the others, but for its ending."""
    stems = ((other, max(5, len(word) - 2, len(other) - 2)) for other in others)
    return word in others or (
        word.isalpha()
        and any(word[:size] == other[:size] and other.isalpha() for other, size in stems)
    )


_NOTHING, _TIME = frozenset[str](), words("time")
_MINUTES = words("min minutes хв мин")
_LINKS = words("of the de du d")
_NUMBER_WORDS = words("№ n nr num number номер numero nummer numer číslo id")
TIME_WORDS = words("time час время heure zeit uhrzeit czas godzina čas ora hora")
DATE_WORDS = words("date дата число datum data fecha day день доба сутки jour tag dzień den")
