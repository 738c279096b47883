"""What replications leave behind, in a form that can be joined and sent between machines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from petri.simulation.kernel.state import Array


@dataclass(frozen=True, eq=False)
class Samples:
    """Records by replication, then by index in the layout; `state` lists their fields.

    ``histograms`` has, for each measure, the numbers of the bins in use and their counts. ``logs``
    are the firings and their tokens in the first replication, if it was traced.
    """

    runs: Array
    places: Array
    transitions: Array
    dwell: Array
    histograms: tuple[tuple[Array, Array], ...]
    logs: tuple[Array, Array] | None = None

    def to_arrays(self) -> dict[str, Any]:
        """Everything by name, as ``numpy.savez`` takes it."""
        arrays = {name: getattr(self, name) for name in ("runs", "places", "transitions", "dwell")}
        for i, (bins, counts) in enumerate(self.histograms):
            arrays |= {f"bins{i}": bins, f"counts{i}": counts}
        return arrays | dict(zip(("firings", "tokens"), self.logs or (), strict=False))

    @classmethod
    def from_arrays(cls, saved: Mapping[str, Array]) -> Samples:
        """The reverse of `to_arrays`."""
        count = sum(name.startswith("bins") for name in saved)
        histograms = tuple((saved[f"bins{i}"], saved[f"counts{i}"]) for i in range(count))
        logs = (saved["firings"], saved["tokens"]) if "firings" in saved else None
        tables = saved["runs"], saved["places"], saved["transitions"], saved["dwell"]
        return cls(*tables, histograms, logs)


def join(parts: Sequence[Samples]) -> Samples:
    """The replications of all the parts, in order."""
    if len(parts) == 1:
        return parts[0]
    histograms = []
    for pieces in zip(*(part.histograms for part in parts), strict=True):
        bins, counts = map(np.concatenate, zip(*pieces, strict=True))
        used, position = np.unique(bins, return_inverse=True)
        histograms.append((used, np.bincount(position, counts).astype(np.int64)))

    def stacked(name: str) -> Array:
        arrays = [getattr(part, name) for part in parts]
        plain = np.dtype((np.void, arrays[0].itemsize))  # far quicker than field by field
        return np.concatenate([array.view(plain) for array in arrays]).view(arrays[0].dtype)

    runs, places, transitions, dwell = map(stacked, ("runs", "places", "transitions", "dwell"))
    return Samples(runs, places, transitions, dwell, tuple(histograms), parts[0].logs)
