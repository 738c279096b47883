"""The answer to a question of capacity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from petri.model.results import Result, Table, cell_text


@dataclass(frozen=True)
class CapacityResult(Result):
    """``value`` is the most or the least of ``parameter`` that will do, as ``limit`` says.

    The true limit lies in ``interval`` with 95% confidence; an end that the runs leave open is
    `None`. All three are `None` if every value that was tried will do, or none.
    """

    net: str
    parameter: str
    condition: str | None
    limit: Literal["most", "least"] | None
    value: float | None
    interval: tuple[float | None, float | None] | None
    bottleneck: str | None
    loads: Mapping[str, float]
    warnings: Sequence[str]
    _trials: Sequence[tuple[float, str, str]] = field(repr=False)
    _method: str = field(repr=False)

    @property
    def exit_status(self) -> int:
        return 3 if self.value is None else 0

    def to_dict(self) -> dict[str, Any]:
        keys = ("net", "parameter", "condition", "limit", "value")
        return {
            "format": 1,
            **{key: getattr(self, key) for key in keys},
            "interval": self.interval and list(self.interval),
            "bottleneck": self.bottleneck,
            "loads": dict(self.loads),
            "warnings": list(self.warnings),
            "trials": [{"value": v, "holds": h, "finding": f} for v, h, f in self._trials],
        }

    def _answer(self) -> list[str]:
        goal = self.condition or "the net keeps up"
        if self.value is None or self.interval is None:
            (low, holds, _), high = self._trials[0], self._trials[-1][0]
            span = f"of {self.parameter} that was tried, from {cell_text(low)} to {cell_text(high)}"
            which = "every" if holds in ("yes", "probably") else "no"
            return [f"No limit was found: {goal} at {which} value {span}."]
        first, last = ("unknown" if end is None else cell_text(end) for end in self.interval)
        spread = "" if first == last != "unknown" else f" (95% interval {first} to {last})"
        answer = f"The {self.limit} {self.parameter} at which {goal}: {cell_text(self.value)}"
        return [f"{answer}{spread}.", *[f"Bottleneck: {self.bottleneck}."] * bool(self.bottleneck)]

    def tables(self) -> list[Table]:
        notes = [*self._answer(), *(f"warning: {warning}" for warning in self.warnings)]
        columns = (self.parameter, "holds" if self.condition else "keeps_up", "finding")
        busiest = list(self.loads.items())[:8]
        return [
            Table("capacity", f"Capacity of {self.net}", notes=notes),
            *[Table("loads", "Loads at the limit", ("resource", "load"), busiest)] * bool(busiest),
            Table("trials", "Values tried", columns, self._trials, [self._method]),
        ]
