"""The export: one simulation as the tables that an optimizer needs, and as files."""

from __future__ import annotations

import json
import typing
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

from petri._support.errors import InputError
from petri._support.files import write_files
from petri._support.version import __version__
from petri.formats.spreadsheets import csv_text, xlsx_bytes
from petri.model.net import Net
from petri.model.results import Estimate, Result, Table
from petri.rail import event_log, fleet, schema, times
from petri.rail.journeys import Journeys, is_transfer
from petri.rail.roles import Roles
from petri.rail.totals import Totals
from petri.simulation.results.estimates import estimate
from petri.simulation.results.result import SimulationResult
from petri.simulation.results.stops import describe_stops

#: The row type of each table, by its key in ``timings.json``.
_ROWS: dict[str, type[schema.Row]] = {
    name: row
    for name, hint in typing.get_type_hints(schema.Timings).items()
    for row in typing.get_args(hint)
    if isinstance(row, type) and issubclass(row, schema.Row)
}
#: The tables and columns that the terminal shows.
_SHOWN = {
    "operations": "station flow operation group_size minutes fixed_minutes minutes_per_wagon",
    "waits": "station flow wait wagon_minutes mean_wagons",
    "wagon_hours": "station flow hours hours_per_day",
    "locomotives": "station locomotive size load hours_per_day",
    "tracks": "track flow length occupancy",
    "transfers": "flow trains trains_per_day train_size",
}


def lists_wagons(net: Net) -> bool:
    """Whether a timetable names single tokens."""
    timetables = (t.timetable for t in net.transitions.values() if t.timetable)
    return any(slot.tokens for timetable in timetables for slot in timetable.slots)


def traced(net: Net, wagons: bool = False) -> list[str]:
    """The transitions to trace for the transfer trains and, if asked, for single wagons."""
    names = [name for name, node in net.transitions.items() if is_transfer(node)]
    if wagons:
        roles = Roles(net)
        if roles.counted is None:
            raise InputError(
                'no token can be followed: give the places that wagons pass "holds: wagon".'
            )
        names += [node.name for nodes in roles.operations.values() for node in nodes]
        marked = [name for name, node in net.transitions.items() if "milestone" in node.tags]
        names += marked or list(net.transitions)
    return list(dict.fromkeys(names))


class Timings(Result):
    """What `petri.export` returns. ``files`` are those written; ``simulation`` is the run."""

    def __init__(self, simulation: SimulationResult, wagons: bool = False) -> None:
        self.simulation, self._wagons = simulation, wagons
        self._roles, self._totals = Roles(simulation.net), Totals(simulation)
        self.files: tuple[Path, ...] = ()

    def __repr__(self) -> str:
        return f"<Timings of {self.simulation.net.name}>"

    @cached_property
    def _journeys(self) -> Journeys:
        return Journeys(self._roles, self.simulation.trace or (), self._totals.unit)

    @cached_property
    def _document(self) -> schema.Timings:
        net, roles, totals = self.simulation.net, self._roles, self._totals
        run = schema.Run(
            net=net.name,
            hash=net.digest,
            version=__version__,
            time_unit=net.time_unit,
            **asdict(self.simulation.options),
            counted=roles.counted or "token",
            days=estimate(totals.span_hours / 24),
        )
        return schema.Timings(
            format=1,
            run=run,
            parameters=[
                schema.Parameter(name=name, **vars(item) | {"value": _plain(item.value)})
                for name, item in net.parameters.items()
            ],
            operations=list(times.operations(roles, totals)),
            waits=list(times.waits(roles, totals)),
            operation_sizes=list(times.operation_sizes(roles, totals)),
            wagon_hours=list(times.wagon_hours(roles, totals)),
            locomotives=list(fleet.locomotives(roles, totals)),
            locomotive_hours=list(fleet.locomotive_hours(roles, totals)),
            resources=list(fleet.resources(roles, totals)),
            tracks=list(fleet.tracks(roles, totals)),
            dwell=list(times.dwell(totals)),
            transfers=list(fleet.transfers(roles, totals)),
            transfer_trains=list(self._journeys.transfer_trains()),
            wagons=list(self._journeys.wagons()) if self._wagons else [],
            warnings=self._warnings(),
        )

    def _warnings(self) -> list[str]:
        result, counted = self.simulation, self._roles.counted
        found = [str(warning) for warning in result.warnings]
        if result.net.time_unit is None:
            found.append("The net has no time_unit, so its times are taken as minutes.")
        if counted != "wagon":
            found.append(f'No place holds "wagon": each {counted or "token"} is counted as one.')
        return found + list(describe_stops(result.net, result.stops, result.replications))

    def to_dict(self) -> dict[str, Any]:
        return self._document.model_dump(mode="json")

    def _table(self, name: str, columns: Sequence[str] = ()) -> Table:
        rows = [self._document.run] if name == "run" else getattr(self._document, name)
        columns = columns or list(_ROWS.get(name, schema.Run).model_fields)
        cells = [[_cell(getattr(row, column)) for column in columns] for row in rows]
        return Table(name, name.replace("_", " ").capitalize(), columns, cells)

    def _whole_tables(self) -> list[Table]:
        notes = Table("warnings", "Warnings", notes=self._document.warnings)
        return [*map(self._table, ["run", *_ROWS]), notes]

    def _data_tables(self) -> list[Table]:
        return sorted(self._whole_tables(), key=lambda table: table.name != "operations")

    def tables(self) -> list[Table]:
        notes = list(self._document.warnings)
        if self.files:
            notes.append(f"Wrote {self.files[0]} and {len(self.files) - 1} files beside it.")
        shown = [self._table(name, columns.split()) for name, columns in _SHOWN.items()]
        return [self.simulation.tables()[0], *shown, Table("notes", "", notes=notes)]

    def _write(self, folder: Path, xlsx: bool = False) -> None:
        """Write all the files, or none."""
        contents: dict[str, str | bytes] = {
            "timings.json": _json_text(self.to_dict()),
            "timings.schema.json": _json_text(schema.json_schema()),
        }
        tables = self._whole_tables()
        for table in tables:
            if table.columns:
                contents[f"{table.name}.csv"] = csv_text(_with_intervals(table))
        if self._wagons:
            log = event_log.events(self._journeys)
            contents |= {"events.csv": csv_text(log), "events.xes": event_log.xes_text(log)}
        if xlsx:
            contents["timings.xlsx"] = xlsx_bytes(map(_with_intervals, tables))
        write_files({folder / name: content for name, content in contents.items()})
        self.files = tuple(folder / name for name in contents)


def _with_intervals(table: Table) -> Table:
    """An empty table has the same columns as a full one."""
    if table.rows or table.name not in _ROWS:
        return table
    fields = _ROWS[table.name].model_fields.values()
    blank = [Estimate(None) if field.annotation is Estimate else None for field in fields]
    return Table(table.name, "", Table("", "", table.columns, [blank]).flat().columns)


def _plain(value: Any) -> Any:
    """A table is named by its size and its file, so that it fits a cell."""
    if isinstance(value, tuple) and value and isinstance(value[0], dict):
        origin = getattr(value[0], "origin", None)
        size = f"{len(value)} row{'s' * (len(value) > 1)}"
        return f"{size} of {Path(origin.file).name}" if origin else size
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, int | float | str) else str(value)


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value


def _json_text(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=1, allow_nan=False) + "\n"
