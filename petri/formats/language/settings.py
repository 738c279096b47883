"""Values given to parameters from outside: by ``--set``, an including file or a table."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from petri._support.errors import InputError, Problem, suggest
from petri.formats.language.context import Context, Log
from petri.formats.language.tracking import Cell
from petri.formats.tables.rows import problem_at
from petri.model.expressions.durations import Duration
from petri.model.expressions.operators import as_list, as_text, within_limits
from petri.model.expressions.operators import field as field_of
from petri.model.frozen import FrozenMap


@dataclass(eq=False)
class Setting:
    """One ``NAME=VALUE``. ``context`` is the including file's, or `None` for ``--set``.

    NAME is a parameter's dotted path from the module at ``prefix``, or any ending of that path
    that fits just one parameter. ``hits`` collects the parameters that it reached.
    """

    name: str
    value: Any
    context: Context | None = None
    prefix: str = ""
    hits: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        #: Whatever uses the value reads it here, so as to learn of a change.
        self.cell = Cell(lambda: self.value)
        self.cell.value = self.value

    def is_exactly(self, full_name: str) -> bool:
        """Whether this spells out the whole path."""
        return self.prefix + self.name == full_name

    def fits(self, full_name: str) -> bool:
        """Whether this is the path or an ending of it."""
        return f".{full_name.removeprefix(self.prefix)}".endswith(f".{self.name}")


def choose(settings: Iterable[Setting], full_name: str) -> Setting | None:
    """The setting that rules a parameter. ``settings`` run from the outermost file inwards.

    A shortened name never overrides a value that an including file passes down.
    """
    fitting = [setting for setting in settings if setting.fits(full_name)]
    exact = [setting for setting in fitting if setting.is_exactly(full_name)]
    if any(setting.context for setting in exact):
        fitting = exact
    else:
        fitting = exact + [
            setting
            for setting in fitting
            if setting not in exact and setting.prefix + setting.name not in setting.hits
        ]
    for setting in fitting:
        setting.hits.append(full_name)
    return fitting[0] if fitting else None


def report_strays(settings: Iterable[Setting], known: Iterable[str], log: Log) -> None:
    """Complain of every setting that reached no parameter, or several."""
    for setting in settings:
        if len(setting.hits) == 1:
            continue
        prefix = setting.prefix
        names = [name.removeprefix(prefix) for name in known if name.startswith(prefix)]
        if setting.hits:
            fits = ", ".join(name.removeprefix(prefix) for name in setting.hits[:8])
            message = f'"{setting.name}" could be any of {fits}. Give the full name.'
        else:
            short = [name.rpartition(".")[2] for name in names]
            listed = f" The parameters are: {', '.join(names[:40]) or 'none'}."
            hint = suggest(setting.name, short + names) or listed
            message = f'"{setting.name}" is not a parameter.{hint}'
        if setting.context:
            setting.context.report(message, "set", setting.name)
        else:
            log.add(Problem(f"--set: {message}"))


def stated_rows(parameters: list[str], table: Any) -> dict[str, Mapping[str, Any]]:
    """The rows of a ``values_from`` table that give a value, by their parameters."""
    rows, problems = {}, []
    for row in as_list(table):
        name = as_text(field_of(row, "parameter"))
        if name not in parameters:
            hint = suggest(name, parameters)
            problems.append(problem_at(row, f'"{name}" is not a parameter.{hint}'))
        elif field_of(row, "value") not in ("", None):
            rows[name] = row
    if problems:
        raise InputError(problems)
    return rows


def stated_value(row: Mapping[str, Any], settle: Callable[[Any], Any]) -> Any:
    """The value that such a row gives; a fault in it is reported at the row."""
    try:
        return settle(row["value"])
    except InputError as error:
        raise InputError([problem_at(row, f"{row['parameter']}: {error}")]) from None


def from_python(value: Any, depth: int = 0) -> Any:
    """A value from a Python caller as a value of expressions."""
    if isinstance(value, str | bool | Duration):
        return value
    if isinstance(value, numbers.Integral):
        return within_limits(int(value))
    if isinstance(value, numbers.Real):
        return within_limits(float(value))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping) and depth == 1:
        return FrozenMap({str(key): from_python(item, 2) for key, item in value.items()})
    if isinstance(value, Iterable) and not isinstance(value, Mapping) and depth == 0:
        return tuple(from_python(item, 1) for item in value)
    raise InputError(f"{value!r:.60} is not a number, text, a list or a list of rows.")
