"""A net to the net language, expanded: every node is written out, with numbers for parameters."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap

from petri.formats.draft import listed
from petri.formats.records import plain, record
from petri.model.expressions.token_formulas import value_text
from petri.model.net import Net
from petri.model.nodes import ARC_FIELDS, Place, Transition
from petri.model.trains.kinds import Kind

_KEYS = {field: key for key, field in ARC_FIELDS.items()} | {
    "kind": "of",
    "start": "from",
    "end": "to",
}

#: Columns of the tables that are written for listed tokens. They are no attributes.
_ROW, _TIME, _NAME = "_row", "_time", "_name"


def write(net: Net) -> tuple[str, list[str]]:
    """The file's text, and what was left out."""
    tables: dict[str, Any] = {}
    sections = {
        "places": {name: _place(place, tables) for name, place in net.places.items()},
        "transitions": {
            name: _transition(node, None if net.is_plain else tables)
            for name, node in net.transitions.items()
        },
        "dwell": {
            name: {_KEYS.get(k, k): v for k, v in plain(measure).items() if v and k != "name"}
            for name, measure in net.dwell.items()
        },
    }
    head = {
        "format": 1,
        "name": net.name,
        "description": net.description,
        "time_unit": net.time_unit,
        "start": net.start and f"{net.start:%Y-%m-%d %H:%M:%S}",
        "tables": tables,
        "kinds": {name: _in_line(_kind(kind)) for name, kind in net.kinds.items()},
    }
    nodes = {
        key: {_escaped(name): _in_line(_escaped(fields)) for name, fields in section.items()}
        for key, section in sections.items()
    }
    tail = {
        "simulate": {k: v for k, v in net.defaults.items() if v is not None},
        "expect": dict(net.expect),
    }
    yaml, stream = YAML(), io.StringIO()
    yaml.width = 10**6
    yaml.dump({key: value for key, value in (head | nodes | tail).items() if value}, stream)
    named = [
        name
        for name, t in net.transitions.items()
        if net.is_plain and t.timetable and any(s.name or s.tokens for s in t.timetable.slots)
    ]
    note = f"timetables lose their names and wagon lists, which PNML keeps ({listed(named)})."
    return stream.getvalue(), [note] * bool(named)


def _kind(kind: Kind) -> dict[str, Any]:
    drawn = {key: _escaped(dict(values)) or None for key, values in kind.attributes.items()}
    fields = {"carries": kind.carries, "size": dict(kind.size), "attributes": drawn}
    return {key: value for key, value in fields.items() if value}


def _listing(
    tables: dict[str, Any], items: Sequence[tuple[Mapping[str, Any], Sequence[Mapping[str, str]]]]
) -> str:
    """Add tables for tokens or slots, each with its cargo, and give the expression for them."""

    def table(rows: list[dict[str, Any]]) -> str:
        name, keys = f"table_{len(tables) + 1}", dict.fromkeys(key for row in rows for key in row)
        numbers = (_ROW, _TIME)
        tables[name] = {
            "columns": _in_line({key: "number" if key in numbers else "text" for key in keys}),
            "rows": [_in_line({key: row.get(key, "") for key in keys}) for row in rows],
        }
        return name

    if not any(cargo for _, cargo in items):
        return table([dict(own) for own, _ in items])
    outer = table([{**own, _ROW: n} for n, (own, _) in enumerate(items)])
    inner = table([{**token, _ROW: n} for n, (_, cargo) in enumerate(items) for token in cargo])
    return f"attach({outer}, {outer}.{_ROW}, {inner}, {inner}.{_ROW})"


def _place(place: Place, tables: dict[str, Any]) -> dict[str, Any]:
    fields = record(place, ("name", "module", "listed"))
    if place.listed:
        fields["tokens"] = _listing(tables, [(t.attributes, t.cargo) for t in place.listed])
    if place.units:
        fields["units"] = value_text(tuple(place.units))
    return fields


def _transition(node: Transition, tables: dict[str, Any] | None) -> dict[str, Any]:
    own = record(node, ("name", "module", "arcs", "condition"))
    fields = {_KEYS.get(key, key): value for key, value in own.items()}
    for side in node.arcs:
        fields[_KEYS[side]] = plain(node.written(side))
    if timetable := node.timetable:
        slots = timetable.slots
        times: dict[str, Any] = {"at": [slot.time for slot in slots] or "[]"}
        if tables is not None and any(s.name or s.tokens or s.attributes for s in slots):
            names = [{_NAME: slot.name} if slot.name else {} for slot in slots]
            rows = [
                ({**s.attributes, **n, _TIME: s.time}, s.tokens)
                for s, n in zip(slots, names, strict=True)
            ]
            times = {"table": _listing(tables, rows), "time": _TIME, "kind": timetable.kind}
            times["name"] = _NAME if all(names) else None
        times |= {"every": timetable.every, "lapse": timetable.lapse}
        fields["timetable"] = {key: value for key, value in times.items() if value is not None}
    if node.when:
        quoted = {
            k: (f"'{v}'" if '"' in v else f'"{v}"' for v in values)
            for k, values in node.when.items()
        }
        fields["when"] = {key: f"[{', '.join(values)}]" for key, values in quoted.items()}
    if node.condition:
        fields["when"] = {**fields.get("when", {}), f"({node.condition})": "!= 0"}
        fields["when"] = fields["when"] if node.when else str(node.condition)
    return fields


def _escaped(value: Any) -> Any:
    """A dollar sign would begin a substitution."""
    if isinstance(value, dict):
        kept = ("when", "duration", "set", "units", "weight", "after", "due", "order", "min", "max")
        return {_escaped(k): v if k in kept else _escaped(v) for k, v in value.items()}
    if isinstance(value, list):
        return [_escaped(item) for item in value]
    return value.replace("$", "$$") if isinstance(value, str) else value


def _in_line(fields: dict[str, Any]) -> CommentedMap:
    mapping = CommentedMap(fields)
    mapping.fa.set_flow_style()
    return mapping
