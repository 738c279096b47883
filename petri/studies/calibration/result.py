"""The answer of a calibration."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from petri.model.results import Estimate, Result, Table, cell_text


@dataclass(frozen=True)
class Agreement:
    """``ours`` beside a ``target``. For a sample of ``count`` observations, both are means.

    ``distance`` and ``p`` are from the test of Kolmogorov and Smirnov, ``rank_p`` from Wilcoxon's.
    """

    target: float
    ours: float | None
    ci95: tuple[float, float] | None
    met: bool
    within: float | None = None
    count: int | None = None
    distance: float | None = None
    p: float | None = None
    rank_p: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The form that JSON documents use."""
        return asdict(self) | {"ci95": self.ci95 and list(self.ci95)}

    def _test(self) -> str:
        if self.count is None:
            return f"within {cell_text(self.within)}"
        tests = (
            f": p = {self.p:.2g} by shape, {self.rank_p:.2g} by rank" if self.p is not None else ""
        )
        return f"{self.count:,} observations{tests}"


@dataclass(frozen=True)
class CalibrationResult(Result):
    """The fitted ``parameters``, and how they meet the ``targets`` and those ``held_out``.

    ``settings`` are some that fit about as well, the best first, and ``ranges`` spans all such.
    ``unpinned`` names the parameters that the data leave open.
    """

    net: str
    parameters: Mapping[str, float]
    targets: Mapping[str, Agreement]
    held_out: Mapping[str, Agreement]
    ranges: Mapping[str, tuple[float, float]]
    unpinned: Sequence[str]
    settings: Sequence[Mapping[str, float]]
    misfit: float
    warnings: Sequence[str]
    _allowed: Mapping[str, tuple[float, float]] = field(repr=False)
    _notes: Sequence[str] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "net": self.net,
            "parameters": dict(self.parameters),
            "targets": {name: item.to_dict() for name, item in self.targets.items()},
            "held_out": {name: item.to_dict() for name, item in self.held_out.items()},
            "ranges": {name: list(ends) for name, ends in self.ranges.items()},
            "unpinned": list(self.unpinned),
            "settings": list(map(dict, self.settings)),
            "misfit": self.misfit,
            "warnings": list(self.warnings),
        }

    def tables(self) -> list[Table]:
        def stretch(ends: tuple[float, float]) -> str:
            return " to ".join(dict.fromkeys(map(cell_text, ends)))

        def agreements(name: str, title: str, group: Mapping[str, Agreement]) -> list[Table]:
            rows = [
                [key, item.target, Estimate(item.ours, item.ci95), item._test(), item.met]
                for key, item in group.items()
            ]
            columns = ("measure", "target", "ours", "test", "met")
            return [Table(name, title, columns, rows)] * bool(rows)

        rows = [
            [n, v, stretch(self.ranges[n]), stretch(self._allowed[n]), n not in self.unpinned]
            for n, v in self.parameters.items()
        ]
        columns = ("parameter", "value", "fits_about_as_well", "allowed", "pinned_down")
        notes = [*self._notes, *(f"warning: {warning}" for warning in self.warnings)]
        return [
            Table("parameters", f"Calibration of {self.net}", columns, rows, notes),
            *agreements("targets", "Targets, which were fitted", self.targets),
            *agreements("held_out", "Held out, and so predicted", self.held_out),
        ]
