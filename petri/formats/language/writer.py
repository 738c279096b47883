"""A net to the net language, expanded: every node is written out, with numbers for parameters."""

from __future__ import annotations

import io
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap

from petri.formats.draft import listed
from petri.formats.records import plain, record
from petri.model.net import Net
from petri.model.nodes import ARC_FIELDS, Transition

_KEYS = {field: key for key, field in ARC_FIELDS.items()} | {
    "kind": "of",
    "start": "from",
    "end": "to",
}


def write(net: Net) -> tuple[str, list[str]]:
    """The file's text, and what was left out."""
    sections = {
        "places": {name: record(place, ("name", "module")) for name, place in net.places.items()},
        "transitions": {name: _transition(node) for name, node in net.transitions.items()},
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
        if t.timetable and any(slot.name or slot.tokens for slot in t.timetable.slots)
    ]
    note = f"timetables lose their names and wagon lists, which PNML keeps ({listed(named)})."
    return stream.getvalue(), [note] * bool(named)


def _transition(node: Transition) -> dict[str, Any]:
    fields = {_KEYS.get(key, key): value for key, value in record(node, ("name", "module")).items()}
    if timetable := node.timetable:
        fields["timetable"] = {"at": [slot.time for slot in timetable.slots] or "[]"}
        fields["timetable"] |= {"every": timetable.every} if timetable.every else {}
    if node.when:
        quoted = {
            k: (f"'{v}'" if '"' in v else f'"{v}"' for v in values)
            for k, values in node.when.items()
        }
        fields["when"] = {key: f"[{', '.join(values)}]" for key, values in quoted.items()}
    return fields


def _escaped(value: Any) -> Any:
    """A dollar sign would begin a substitution."""
    if isinstance(value, dict):
        kept = ("when", "duration")
        return {_escaped(k): v if k in kept else _escaped(v) for k, v in value.items()}
    if isinstance(value, list):
        return [_escaped(item) for item in value]
    return value.replace("$", "$$") if isinstance(value, str) else value


def _in_line(fields: dict[str, Any]) -> CommentedMap:
    mapping = CommentedMap(fields)
    mapping.fa.set_flow_style()
    return mapping
