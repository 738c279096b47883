"""The export: one simulation as the tables that an optimizer needs, and as files."""

from __future__ import annotations

import json
import typing
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from petri._support.errors import InputError
from petri._support.files import write_files
from petri._support.garbage import uncollected
from petri._support.version import __version__
from petri.formats.spreadsheets import csv_text, xlsx_bytes
from petri.model.net import Net
from petri.model.results import Estimate, Result, Table
from petri.rail import fleet, remarks, schema, times
from petri.rail.event_log import EventLog
from petri.rail.journeys import Journeys, is_transfer
from petri.rail.roles import Roles
from petri.rail.totals import Totals
from petri.simulation.results.answers import alerts
from petri.simulation.results.estimates import estimate
from petri.simulation.results.result import SimulationResult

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
    "resources": "pool size load mean_in_use max_in_use",
    "dwell": "dwell count minutes operation_minutes wait_minutes p90_minutes unfinished",
    "lateness": "station operation count late mean_minutes max_minutes lapsed",
    "left_over": "station flow wait wagons wagon_hours",
}


def lists_wagons(net: Net) -> bool:
    """Whether a timetable, or a table of what is there at the start, names single tokens."""
    listed = (token for place in net.places.values() for token in place.listed)
    if any(token.cargo or "id" in token.attributes for token in listed):
        return True
    timetables = (t.timetable for t in net.transitions.values() if t.timetable)
    return any(slot.tokens for timetable in timetables for slot in timetable.slots)


def traced(net: Net, wagons: bool = False, sizes: bool = False) -> list[str]:
    """The transitions to trace for the transfer trains and, if asked, for wagons and for sizes."""
    names, roles = [name for name, node in net.transitions.items() if is_transfer(node)], Roles(net)
    if sizes:
        names += [t.name for nodes in roles.operations.values() for t in nodes if roles.varies(t)]
    if wagons:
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
        self._totals = Totals(simulation)
        self._roles = self._totals.roles
        self.files: tuple[Path, ...] = ()

    def __repr__(self) -> str:
        return f"<Timings of {self.simulation.net.name}>"

    @cached_property
    def _journeys(self) -> Journeys | None:
        trace = self.simulation.trace
        return None if trace is None else Journeys(self._roles, trace, self._totals.unit)

    @cached_property
    def _wagon_rows(self) -> list[dict[str, Any]]:
        return self._journeys.wagons() if self._wagons and self._journeys else []

    @cached_property
    @uncollected()
    def _document(self) -> schema.Timings:
        """All but the wagons, which may be very many."""
        net, roles, totals = self.simulation.net, self._roles, self._totals
        stops = alerts(self.simulation)[0]
        run = schema.Run(
            net=net.name,
            hash=net.digest,
            version=__version__,
            time_unit=net.time_unit,
            **asdict(self.simulation.options),
            counted=roles.counted or "token",
            days=estimate(totals.period.hours / 24),
            period=str(totals.period),
            observed_days=estimate(totals.span_hours / 24),
            finite=bool(totals.period.is_finite.all()),
            start=net.start.isoformat() if net.start else None,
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
            transfer_trains=list(self._journeys.transfer_trains()) if self._journeys else [],
            wagons=[],
            warnings=[*map(str, self.simulation.warnings), *self._cautions, *stops.notes],
            left_over=list(times.left_over(roles, totals)),
            lateness=list(fleet.lateness(roles, totals)),
        )

    @cached_property
    def _cautions(self) -> list[str]:
        return list(remarks.cautions(self._totals))

    def to_dict(self) -> dict[str, Any]:
        wagons = [dict(row) for row in self._wagon_rows]
        return self._document.model_dump(mode="json") | {"wagons": wagons}

    def _table(self, name: str, columns: Sequence[str] = ()) -> Table:
        rows = [self._document.run] if name == "run" else getattr(self._document, name)
        columns = columns or list(_ROWS.get(name, schema.Run).model_fields)
        cells = [[_cell(getattr(row, column)) for column in columns] for row in rows]
        if name == "wagons":
            cells = [list(row.values()) for row in self._wagon_rows]
        return Table(name, name.replace("_", " ").capitalize(), columns, cells)

    def _whole_tables(self) -> list[Table]:
        notes = Table("warnings", "Warnings", notes=self._document.warnings)
        return [*map(self._table, ["run", *_ROWS]), notes]

    def _data_tables(self) -> list[Table]:
        return sorted(self._whole_tables(), key=lambda table: table.name != "operations")

    def _framed(self, tables: list[Table], rest: Sequence[str] = ()) -> list[Table]:
        """What was run and what went wrong, then the tables, then where the files are."""
        run, stops, warnings = self.simulation._opening()
        period = f"Daily rates and loads are for {self._document.run.period}."
        if self._document.run.finite:
            period += " Work that ends later counts too."
        cautions = [f"warning: {caution}" for caution in self._cautions]
        notes = list(rest)
        if self.files:
            notes.append(f"Wrote {self.files[0]} and {len(self.files) - 1} files beside it.")
        return [
            replace(run, notes=[*run.notes, period]),
            stops,
            replace(warnings, notes=[*warnings.notes, *cautions]),
            *tables,
            Table("notes", "", notes=notes),
        ]

    def summary(self) -> list[Table]:
        rest = ["--all prints every operation, wait and resource."]
        return self._framed(remarks.in_short(self._totals, self._document), rest)

    def tables(self) -> list[Table]:
        return self._framed([self._table(name, text.split()) for name, text in _SHOWN.items()])

    @uncollected()
    def _write(self, folder: Path, xlsx: bool = False) -> None:
        """Write all the files, or none."""
        contents: dict[str, str | bytes | Iterable[bytes]] = {
            "timings.json": _json(self._document.model_dump(mode="json"), self._wagon_rows),
            "timings.schema.json": _json(schema.json_schema()),
        }
        tables = self._whole_tables()
        for table in tables:
            if table.columns:
                contents[f"{table.name}.csv"] = csv_text(_with_intervals(table))
        if xlsx:
            contents["timings.xlsx"] = xlsx_bytes(map(_with_intervals, tables))
        if self._wagons and self._journeys:
            log = EventLog(self._journeys)
            contents |= {"events.csv": log.csv(), "events.xes": log.xes()}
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


def _json(document: dict[str, Any], wagons: Sequence[dict[str, Any]] = ()) -> Iterator[bytes]:
    """Each wagon gets one line, which is many times quicker to write than a line for each key."""
    text = json.dumps(document, indent=1, allow_nan=False) + "\n"
    head, key, tail = text.partition('\n "wagons": [')
    yield (head + key).encode()
    dumps = lru_cache(None, typed=True)(json.dumps)  # a train's wagons share most of their cells
    form = ", ".join(f"{dumps(name)}: %s" for name in wagons[0]) if wagons else ""
    for n, row in enumerate(wagons):
        yield f"{',' * (n > 0)}\n  {{{form % tuple(map(dumps, row.values()))}}}".encode()
    yield tail.encode()
