"""What replications leave behind, in a form that can be joined and sent between machines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from petri.simulation.kernel.state import Array

_BY_REPLICATION = ("runs", "places", "transitions", "dwell", "flows")


class Logs(NamedTuple):
    """A trace as the kernel wrote it. ``values`` has the attributes in each row of ``tokens``."""

    firings: Array
    tokens: Array
    notes: Array
    values: Array


@dataclass(frozen=True, eq=False)
class Samples:
    """Records by replication, then by index in the layout; the kernel's `state` lists their fields.

    ``readings`` are the bins of the dwell histograms that each replication has used. ``logs`` are
    of the first replication, if it was traced.
    """

    runs: Array
    places: Array
    transitions: Array
    dwell: Array
    flows: Array
    readings: Array
    logs: Logs | None = None

    def one(self, number: int) -> Samples:
        """One replication alone, without the trace."""
        readings = self.readings[self.readings["replication"] == number]
        readings["replication"] = 0
        tables = {name: getattr(self, name)[number : number + 1] for name in _BY_REPLICATION}
        return Samples(**tables, readings=readings)

    def to_arrays(self) -> dict[str, Any]:
        """Everything by name, as ``numpy.savez`` takes it."""
        arrays = {name: getattr(self, name) for name in (*_BY_REPLICATION, "readings")}
        return arrays | (self.logs._asdict() if self.logs else {})

    @classmethod
    def from_arrays(cls, saved: Mapping[str, Array]) -> Samples:
        """The reverse of `to_arrays`."""
        logs = Logs(*(saved[name] for name in Logs._fields)) if "firings" in saved else None
        return cls(**{name: saved[name] for name in (*_BY_REPLICATION, "readings")}, logs=logs)


def join(parts: Sequence[Samples]) -> Samples:
    """The replications of all the parts, in order."""
    if len(parts) == 1:
        return parts[0]

    def stacked(name: str) -> Array:
        arrays = [getattr(part, name) for part in parts]
        plain = np.dtype((np.void, arrays[0].itemsize))  # far quicker than field by field
        return np.concatenate([array.view(plain) for array in arrays]).view(arrays[0].dtype)

    readings, counts = stacked("readings"), [len(part.runs) for part in parts]
    earlier = np.cumsum(counts) - counts
    readings["replication"] += np.repeat(earlier, [len(part.readings) for part in parts])
    tables = {name: stacked(name) for name in _BY_REPLICATION}
    return Samples(**tables, readings=readings, logs=parts[0].logs)
