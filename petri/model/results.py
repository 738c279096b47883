"""What every result offers: JSON, tables for people, and data frames."""

from __future__ import annotations

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from petri._support.errors import InputError, PetriError, suggest


@dataclass(frozen=True)
class Estimate:
    """A mean over replications and its 95% interval. Either is `None` if there is none."""

    mean: float | None
    ci95: tuple[float, float] | None = None

    def to_dict(self) -> dict[str, Any]:
        """The form that JSON documents use."""
        return {"mean": self.mean, "ci95": None if self.ci95 is None else list(self.ci95)}

    def __str__(self) -> str:
        if self.ci95 is None or math.isclose(*self.ci95, rel_tol=1e-11):
            return cell_text(self.mean)
        half = float(f"{(self.ci95[1] - self.ci95[0]) / 2:.2g}")
        return f"{cell_text(self.mean)} ± {cell_text(half)}"


@dataclass(frozen=True)
class Table:
    """Rows of text, numbers, truth values, `Estimate` or `None`, with notes to print below.

    A table with no columns is just its notes.
    """

    name: str
    title: str
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    notes: Sequence[str] = ()

    def flat(self) -> Table:
        """The same with each column of estimates spread over three: mean, low and high."""
        wide = [
            any(isinstance(row[i], Estimate) for row in self.rows) for i in range(len(self.columns))
        ]

        def spread(cell: Any) -> tuple[Any, ...]:
            value = cell if isinstance(cell, Estimate) else Estimate(cell)
            return (value.mean, *(value.ci95 or (None, None)))

        columns = [
            name + end
            for name, split in zip(self.columns, wide, strict=True)
            for end in (("", "_low", "_high") if split else ("",))
        ]
        rows = [
            [
                part
                for cell, split in zip(row, wide, strict=True)
                for part in (spread(cell) if split else (cell,))
            ]
            for row in self.rows
        ]
        return Table(self.name, self.title, columns, rows, self.notes)


def cell_text(value: Any) -> str:
    """A cell as people read it: four significant digits, and a dash for nothing."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


class Result(ABC):
    """The base of what the commands return."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The document that ``--json`` prints."""

    @abstractmethod
    def tables(self) -> list[Table]:
        """The tables that the terminal and Jupyter show."""

    def summary(self) -> list[Table]:
        """What the terminal shows without ``--all``: the answers, and not every figure."""
        return self.tables()

    def _data_tables(self) -> list[Table]:
        """The tables for data frames, where these hold more than people are shown."""
        return self.tables()

    @property
    def exit_status(self) -> int:
        """0 if done, 1 if an expectation or certificate failed, 3 if a limit was in the way."""
        return 0

    def to_pandas(self, table: str | None = None) -> Any:
        """One of the tables as a data frame: the one named, or else the first."""
        try:
            import pandas
        except ImportError:
            raise PetriError("to_pandas needs pandas: pip install pandas") from None
        tables = {item.name: item for item in self._data_tables() if item.columns}
        name = table or next(iter(tables), "")
        if name not in tables:
            raise InputError(
                f'there is no table "{name}", only: {", ".join(tables)}.{suggest(name, tables)}'
            )
        flat = tables[name].flat()
        return pandas.DataFrame(list(flat.rows), columns=list(flat.columns))

    def _repr_html_(self) -> str:
        def tagged(tag: str, cells: Sequence[Any]) -> str:
            return "".join(f"<{tag}>{html.escape(cell_text(cell))}</{tag}>" for cell in cells)

        parts = []
        for table in self.tables():
            body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in table.rows)
            grid = f"<table><tr>{tagged('th', table.columns)}</tr>{body}</table>"
            parts += [tagged("h4", [table.title]), grid if body else "", tagged("p", table.notes)]
        return "".join(parts)


@dataclass(frozen=True)
class Written(Result):
    """The ``files`` that a command wrote, with ``notes`` on them."""

    files: tuple[Path, ...]
    notes: Sequence[str] = ()

    def to_dict(self) -> dict[str, Any]:
        return {"format": 1, "files": list(map(str, self.files)), "notes": list(self.notes)}

    def tables(self) -> list[Table]:
        return [Table("files", "", notes=[*(f"Wrote {file}" for file in self.files), *self.notes])]
