"""What a reader of a table asks for, and how headers and choices are matched."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

# Cyrillic letters that are typed as the Latin ones that they look like.
_LOOKALIKES = str.maketrans("аеіорсух", "aeiopcyx")


@dataclass(frozen=True)
class Column:
    """A column to read. ``also`` lists other spellings of its header.

    ``fill`` carries a value down blank cells. Any other blank cell gets ``default``, and is an
    error if the column is ``required`` and has none. A column that is not ``required`` may be
    missing. ``choices`` match in any case. A ``time`` is minutes since the midnight that starts
    the table's first day, and ``date`` spells the header of the column with its dates.
    """

    name: str
    type: Literal["auto", "text", "number", "time", "date", "periods", "list"] = "auto"
    also: tuple[str, ...] = ()
    fill: bool = False
    default: Any = None
    required: bool = True
    unique: bool = False
    choices: tuple[str, ...] = ()
    date: tuple[str, ...] = ()

    @cached_property
    def _spellings(self) -> frozenset[str]:
        return frozenset(map(header_key, (self.name, *self.also)))

    def fit(self, header: str) -> int:
        """3 for the name itself, 2 for another spelling, 1 with a remark after it, else 0."""
        if header == self.name:
            return 3
        if header_key(header) in self._spellings:
            return 2
        # A remark on a column of amounts may be a unit, which must not be passed over.
        parts = re.fullmatch(r"([^(,]+)[(,](.*)", header, re.DOTALL)
        harmless = parts and (self.type == "text" or (self.type == "time" and ":" in parts[2]))
        return int(bool(parts and harmless and header_key(parts[1]) in self._spellings))


def folded(text: str) -> str:
    """Text without what a typist varies: case, spacing and look-alike letters."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("’", "'")
    return " ".join(plain.translate(_LOOKALIKES).split())


@lru_cache(maxsize=4096)
def header_key(text: str) -> str:
    """A header without its punctuation and accents either.

    >>> header_key("Train No.") == header_key("train_no")
    True
    """
    plain = unicodedata.normalize("NFKD", folded(text.replace("º", "°")))
    return re.sub(r"[\W_]+", "", plain) or text
