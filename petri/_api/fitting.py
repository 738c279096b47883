"""Fitting a duration to observations."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from petri._support.errors import InputError, Location, Problem
from petri._support.progress import notice
from petri.formats.language.settings import from_python
from petri.formats.tables import read_table
from petri.studies.fitting import Fit, sample_of


def fit(
    data: str | os.PathLike[str] | Iterable[float] | Iterable[Mapping[str, Any]],
    *,
    column: str | None = None,
    counts: str | None = None,
    distribution: str | None = None,
    scale: float = 1,
) -> Fit:
    """Fit distributions to a text file or a workbook, or to numbers, and test each by χ².

    A table with columns ``from`` and ``to``, or with one of ranges such as ``10-20``, is taken as
    classes with their ``counts``. Any other has one observation in each row, in ``column``.
    ``scale`` multiplies the values: 60 turns hours into minutes.

    >>> fit([11, 14, 15, 15, 16, 19], distribution="normal").duration
    'normal(15, 2.608)'
    """
    if not isinstance(scale, int | float) or not 1e-50 < scale < 1e50:
        raise InputError(f"the scale must be a number above 0, not {scale}.")
    if not isinstance(data, str | os.PathLike):
        return Fit(sample_of(from_python(data), column, counts, scale), distribution)
    table = read_table(data)
    notice(table.account.line())
    for warning in table.account.warnings:
        notice(f"warning: {warning}")
    # A date only says when something was noted.
    rows = [{key: row[key] for key in row if key not in table.dated} for row in table.rows]
    try:
        sample = sample_of(rows, column, counts, scale, [row.origin for row in table.rows])
    except InputError as error:
        raise InputError(
            Problem(p.message, p.where or Location(table.account.file)) for p in error.problems
        ) from None
    return Fit(sample, distribution)
