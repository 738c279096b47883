"""The figures of a pool, as far as its size is known."""

from __future__ import annotations

import math

import numpy as np

from petri.model.net import Net
from petri.model.roles import borrows
from petri.simulation.layout.arrays import Layout
from petri.simulation.results.pool_sizes import is_staffed_by_the_clock, pool_size
from petri.simulation.results.statistics import ResourceStatistics
from petri.simulation.samples import Samples


def pool_statistics(net: Net, layout: Layout, samples: Samples, name: str) -> ResourceStatistics:
    """The figures of one pool."""
    place, rows = net.places[name], samples.places[:, layout.places[name]]
    size, why = pool_size(net, name, int(rows["max_tokens"].max()))
    unknown = np.full(len(rows), math.nan)
    if size is None:
        found = {"load": unknown, "mean_in_use": _borrowed(net, layout, samples, name)}
        return ResourceStatistics(found | {"max_in_use": unknown}, place.tokens, why)
    in_use, on_duty = size - rows["mean_tokens"], np.full(len(rows), float(size))
    more = {}
    if place.shifts or place.failures:
        in_use, on_duty = rows["in_use"], rows["on_duty"]
        more = {"mean_on_duty": on_duty} | ({"mean_down": rows["down"]} if place.failures else {})
    in_use = np.clip(in_use, 0, on_duty)  # against rounding alone
    load = np.divide(in_use, on_duty, out=unknown, where=on_duty > 0)
    found = {"load": load, "mean_in_use": in_use, "max_in_use": size - rows["min_tokens"]}
    return ResourceStatistics(found | more, size)


def _borrowed(net: Net, layout: Layout, samples: Samples, name: str) -> np.ndarray:
    """The units at work, if all that uses the pool gives back at once what it took."""
    total = np.zeros(len(samples.runs))
    for taker in net._roles.takers[name]:
        if borrows(taker, name) and taker.arc("inputs", name).is_fixed:
            rows = samples.transitions[:, layout.transitions[taker.name]]
            total += taker.inputs[name] * (rows["mean_busy"] + rows["mean_paused"])
        elif len(taker.inputs) > 1 or not is_staffed_by_the_clock(net, name):
            total += math.nan
    return total
