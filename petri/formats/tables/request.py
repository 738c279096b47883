"""What is asked of a file, with the choices that may follow its name: ``day.xlsx#sheet=Monday``."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from petri._support.errors import InputError, suggest
from petri.formats.tables.columns import Column

_CHOICES = {"dates": ("day_first", "month_first"), "times": ("minutes", "clock", "of_day")}


@dataclass(frozen=True)
class Request:
    """With no ``columns``, every column is read and typed by its cells.

    ``sheet`` holds spellings of a title. An ``optional`` table may be absent or have no rows.
    ``headers`` names the header of a column outright, or with the key ``date`` that of the dates.
    """

    columns: Sequence[Column] = ()
    sheet: Sequence[str] = ()
    optional: bool = False
    dates: str | None = None
    times: str | None = None
    encoding: str | None = None
    headers: Mapping[str, str] = field(default_factory=dict)

    def with_choices(self, choices: Mapping[str, str], shared: bool = False) -> Request:
        """Follow the choices after a file's name. If ``shared``, some are for other tables."""
        request, names = self, ["date", *(column.name for column in self.columns)]
        for key, value in choices.items():
            if key in _CHOICES and value not in _CHOICES[key]:
                raise InputError(f'#{key} is one of {", ".join(_CHOICES[key])}, not "{value}".')
            if key in (*_CHOICES, "encoding"):
                request = replace(request, **{key: value})  # type: ignore[arg-type]
            elif key == "sheet":
                request = replace(request, sheet=(value,), optional=False)
            elif key in names:
                request = replace(request, headers={**request.headers, key: value})
            elif not shared:
                known = ["sheet", "encoding", *_CHOICES, *names]
                hint = suggest(key, known) or f" The choices are: {', '.join(known)}."
                raise InputError(f'"#{key}" after a file\'s name means nothing.{hint}')
        return request


def split_choices(name: str) -> tuple[str, dict[str, str]]:
    """A file's name, and the choices that follow it.

    >>> split_choices("day #2.csv#encoding=cp1250#time=Godzina")
    ('day #2.csv', {'encoding': 'cp1250', 'time': 'Godzina'})
    """
    file, *rest = re.split(r"#(\w+)=", name)
    return file, {key: value.strip() for key, value in zip(rest[::2], rest[1::2], strict=True)}
