"""Exporting timings, planning from them, and the dispatcher's sheet."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from petri._api.options import RunOptions, spelt_out
from petri._support.files import keeps_inputs, write_files
from petri._support.garbage import seldom_collected
from petri.formats.loading import NetSource, load

if TYPE_CHECKING:
    from petri.rail.dispatch.sheet import Sheet
    from petri.rail.plans import Plan
    from petri.rail.timings import Timings


@keeps_inputs
@seldom_collected()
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
    if wagons and run.get("workers") is None and run.get("replications") is None:
        run["workers"] = 1  # the log takes longer than a few runs, and each thread costs memory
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


@keeps_inputs
def sheet(
    wagon_list: str | os.PathLike[str] | Sequence[Mapping[str, Any]],
    out: str | os.PathLike[str] | None = None,
    *,
    on_hand: str | os.PathLike[str] | Sequence[Mapping[str, Any]] | None = None,
    start: str | None = None,
    hours: float = 4,
    net: str | os.PathLike[str] = "odesa_hub",
    language: str = "en",
    set: Mapping[str, Any] | None = None,
    replications: int = 40,
    seed: int | None = None,
) -> Sheet:
    """Plan the listed trains that come within ``hours`` of ``start``, and the wagons ``on_hand``.

    The folder ``out`` gets ``sheet.html``, ``sheet.xlsx`` and ``wagons_left.csv``, which is the
    next period's ``on_hand``. Without a ``start`` such as ``"04:00"``, the period begins in the
    hour of the first train. The ``language`` is ``"en"`` or ``"uk"``. ``set`` takes the net's
    parameters, and ``wagon_hour``, ``locomotive_hour``, ``most_load`` and ``port_capacity``.
    """
    from petri.formats.spreadsheets import csv_text
    from petri.rail.dispatch.printed import left_table
    from petri.rail.dispatch.sheet import Sheet, make_sheet
    from petri.rail.dispatch.words import Words

    words = Words(language)
    document = make_sheet(net, wagon_list, on_hand, (start, hours), set or {}, (replications, seed))
    result = Sheet(document, words)
    if out is not None:
        from petri.rail.dispatch.workbook import workbook
        from petri.report.sheet_page import sheet_page

        contents: dict[Path, str | bytes] = {
            Path(out, "sheet.html"): sheet_page(document, words),
            Path(out, "sheet.xlsx"): workbook(document, words),
            Path(out, "wagons_left.csv"): csv_text(left_table(document, words)),
        }
        write_files(contents)
        result.files = tuple(contents)
    return result
