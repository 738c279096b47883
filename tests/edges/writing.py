"""A net, given as nested dicts, as the text of a file with one line for each node."""

import json
import re

from tests.edges.skeletons import SIDES
from tests.edges.values import NAMED

_NEEDS_NO_QUOTES = re.compile(r"[A-Za-z_][\w.]*")


def inline(value):
    """YAML on one line. A number that is given as a string stays in quotes."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{inline(k)}: {inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    if isinstance(value, str) and _NEEDS_NO_QUOTES.fullmatch(value):
        return value
    if isinstance(value, str) and '"' in value and "'" not in value:
        return f"'{value}'"
    return json.dumps(value)


def _with_short_arcs(step):
    step = dict(step)
    for side in step.keys() & SIDES:
        step[side] = {
            place: arc.get("weight", 1) if arc.keys() <= {"weight"} else arc
            for place, arc in step[side].items()
        }
    return step


def as_yaml(net):
    """The file, with the tables, parameters and functions that the net names."""
    steps = {name: _with_short_arcs(step) for name, step in net["transitions"].items()}
    sections = {**net, "transitions": steps}
    words = set(re.findall(r"\w+", inline(sections)))
    for section, entries in NAMED.items():
        used = {name: entry for name, entry in entries.items() if name.split("(")[0] in words}
        if used:
            sections[section] = used
    lines = []
    for section, entries in sections.items():
        if isinstance(entries, dict):
            lines.append(f"{section}:")
            lines += [f"  {inline(name)}: {inline(entry)}" for name, entry in entries.items()]
        else:
            lines.append(f"{section}: {inline(entries)}")
    return "\n".join(lines) + "\n"
