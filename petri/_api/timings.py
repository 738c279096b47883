"""Exporting timings, and planning from them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from petri._api.options import RunOptions, spelt_out
from petri._support.files import keeps_inputs
from petri.formats.loading import NetSource, load

if TYPE_CHECKING:
    from petri.rail.plans import Plan
    from petri.rail.timings import Timings


@keeps_inputs
@spelt_out(RunOptions)
def export(
    net: NetSource,
    out: str | os.PathLike[str] | None = None,
    *,
    wagons: bool | None = None,
    xlsx: bool = False,
    set: Mapping[str, Any] | None = None,
    **run: Unpack[RunOptions],
) -> Timings:
    """Simulate as `simulate` does, and write the timings into the folder ``out``, if one is given.

    ``wagons`` adds a record and an event log of every wagon in the first replication; by default
    it does so when the net has a wagon list. ``xlsx`` also writes the tables as one workbook.

    >>> timings = export("hump", until=1440, warmup=0).to_dict()
    >>> [row["operation"] for row in timings["operations"]]
    ['reception', 'arrival inspection', 'run-in', 'humping']
    """
    from petri._api.runs import simulate
    from petri.rail.timings import Timings, lists_wagons, traced

    model = load(net, set)
    wagons = lists_wagons(model) if wagons is None else wagons
    simulation = simulate(model, trace=traced(model, wagons, sizes=True) or False, **run)
    timings = Timings(simulation, wagons)
    if out is not None:
        timings._write(Path(out), xlsx)
    return timings


def optimize(timings: str | os.PathLike[str], *, set: Mapping[str, Any] | None = None) -> Plan:
    """Choose locomotives, transfers and deliveries from an exported folder or ``timings.json``.

    ``set`` changes the terms: ``period``, ``wagon_hour``, ``locomotive_hour``, ``least_load``,
    ``most_load``, ``longest``, ``alpha`` and ``servicing``.
    """
    from petri.rail.plans import make_plan, terms_from

    return make_plan(Path(timings), terms_from(set or {}))
