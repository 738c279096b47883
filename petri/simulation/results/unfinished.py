"""The stays that a run has cut off.

The kernel counts every clock that is running. But the clock of a token that has taken another way
than past the measure's end will never be stopped, so that token is not one of its stays.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from petri.model.net import Net
from petri.model.roles import spread
from petri.simulation.kernel.state import Array
from petri.simulation.layout.arrays import Layout
from petri.simulation.samples import Samples

Carried = Callable[[str, str], Mapping[str, Array]]


def dwell_rows(net: Net, layout: Layout, samples: Samples, name: str, carried: Carried) -> Array:
    """A measure's samples, with only those stays unfinished that may yet come to its end."""
    measure, rows = layout.dwell[name], samples.dwell[:, layout.measures[name]]
    if not measure.end or not rows["unfinished"].any():
        return rows
    kinds = {measure.kind, *(k for k, load in net._cargo.carries.items() if load == measure.kind)}

    def sources(step: str) -> list[str]:
        return [place for place in net.transitions[step].inputs if net.places[place].holds in kinds]

    steps = spread(
        measure.end, lambda step: (t.name for p in sources(step) for t in net._roles.fillers[p])
    )
    before = sum(carried(step, measure.kind)["aboard"] for step in steps)
    for place in {place for step in steps for place in sources(step)}:
        field = "final_tokens" if net.places[place].holds == measure.kind else "final_cargo"
        before = before + samples.places[field][:, layout.places[place]]
    kept, rows = np.minimum(rows["unfinished"], before), rows.copy()
    rows["carried_in"] = np.rint(rows["carried_in"] * kept.sum() / rows["unfinished"].sum())
    rows["unfinished"] = kept
    return rows
