"""What a study has found, in a form that any report can show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from petri.model.results import Estimate, Table


class Series(NamedTuple):
    """``y`` holds numbers or `Estimate`. For a histogram, ``x`` has the edges."""

    name: str
    x: Sequence[Any]
    y: Sequence[Any]
    style: Literal["line", "bars", "steps"] = "line"


@dataclass(frozen=True)
class Plot:
    """In a ``gantt`` plot the series are kinds of bar, with rows in ``x`` and spans in ``y``."""

    title: str
    series: Sequence[Series]
    x_label: str = ""
    y_label: str = ""
    kind: Literal["xy", "gantt"] = "xy"
    rows: Sequence[str] = ()
    band: tuple[float, float] | None = None
    mark: float | None = None
    log: bool = False


@dataclass(frozen=True)
class Figure:
    """A published figure beside ours. ``ours`` is a number, words or `None`."""

    name: str
    published: float | str | None
    ours: float | str | None
    ci95: tuple[float, float] | None
    status: str
    where: str
    note: str
    printed: str

    @property
    def difference(self) -> float | None:
        """Ours less the published figure, if both are numbers."""
        if isinstance(self.ours, int | float) and isinstance(self.published, int | float):
            return self.ours - self.published
        return None

    def to_dict(self) -> dict[str, Any]:
        """The form that JSON documents use."""
        keys = ("name", "published", "ours", "status", "difference", "where", "note")
        return {key: getattr(self, key) for key in keys} | {"ci95": self.ci95 and list(self.ci95)}


@dataclass
class Part:
    """One step's share of the report. ``answer`` is the JSON of a capacity or a calibration."""

    name: str
    section: str | None
    title: str | None
    text: str = ""
    blocks: list[Table | Plot] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    answer: dict[str, Any] | None = None


def figure_table(figures: Sequence[Figure], notes: bool = True) -> Table:
    """Figures as rows."""
    rows = []
    for figure in figures:
        ours = Estimate(figure.ours, figure.ci95) if isinstance(figure.ours, float) else figure.ours
        gap, base = figure.difference, figure.published
        apart = figure.status in ("predicted", "calibrated", "differs") and gap is not None
        change = (
            f"{gap / base:+.1%}" if apart and gap and base and not isinstance(base, str) else ""
        )
        row = [figure.name, figure.printed or None, ours, change, figure.status]
        rows.append([*row, figure.where, figure.note] if notes else row)
    columns = ("figure", "published", "ours", "difference", "status", "where", "note")
    return Table("figures", "Figures", columns if notes else columns[:5], rows)
