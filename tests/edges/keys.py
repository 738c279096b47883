"""The keys of the net language, as its JSON Schema has them, each with its edge values."""

from typing import Any, NamedTuple

from tests.edges.values import (
    ABSENT,
    COMPANIONS,
    FOR_ANY_EXPRESSION,
    ODD_EXPRESSIONS,
    REASONS,
    VALUES,
    With,
)

#: Our names for the schema's definitions.
_SECTIONS = {
    "KindSpec": "kind",
    "PlaceSpec": "place",
    "FailuresSpec": "failures",
    "TransitionSpec": "transition",
    "ArcSpec": "arc",
    "TimetableSpec": "timetable",
}
_HOLDERS = ("top.kinds", "top.places", "top.transitions")


class Edge(NamedTuple):
    """One value of one key, with the other keys of the node that come with it."""

    section: str
    key: str
    value: Any
    others: dict
    is_paired: bool

    @property
    def name(self):
        return f"{self.section}.{self.key}"


def _references(entry):
    """The names of the definitions that an entry of the schema refers to."""
    if isinstance(entry, dict):
        if "$ref" in entry:
            yield entry["$ref"].rpartition("/")[2]
        entry = list(entry.values())
    if isinstance(entry, list):
        for item in entry:
            yield from _references(item)


def keys_of(schema):
    """Each key's entry in the schema, by a name such as ``arc.max``.

    The walk goes down from the top, so it meets a new section too. It does not go below a key that
    is said not to bear on a run.
    """
    found, waiting = {}, [("top", schema)]
    while waiting:
        section, definition = waiting.pop()
        for key, entry in definition.get("properties", {}).items():
            name = f"{section}.{key}"
            is_open = name in _HOLDERS or name not in REASONS
            if is_open and name not in found:
                waiting += [(_SECTIONS.get(d, d), schema["$defs"][d]) for d in _references(entry)]
            found[name] = entry
    return found


def unaccounted(schema):
    """The keys that have neither edge values nor a reason, and those that the schema has lost."""
    listed = {f"{section}.{key}" for section, keys in VALUES.items() for key in keys}
    return sorted(keys_of(schema).keys() ^ (listed | REASONS.keys()))


def _by_type(entry):
    """The values that a key's type suggests."""
    values = [ABSENT]
    for form in entry.get("anyOf", [entry]):
        values += form.get("enum", []) + form.get("examples", [])
        if form.get("type") == "boolean":
            values += [True, False]
        # Only an expression may be a number or a list alike.
        if isinstance(form.get("type"), list) and {"number", "array"} <= set(form["type"]):
            values += FOR_ANY_EXPRESSION + ODD_EXPRESSIONS
    return values


def edges_of(schema):
    """Every edge value of every key."""
    edges = []
    for name, entry in sorted(keys_of(schema).items()):
        section, key = name.split(".")
        if key not in VALUES.get(section, {}):
            continue
        listed = VALUES[section][key]
        for value in [v for v in _by_type(entry) if v not in listed] + listed:
            is_paired = value in listed or value not in ODD_EXPRESSIONS
            if not isinstance(value, With):
                value = With(value, {} if value == ABSENT else COMPANIONS.get(name, {}))
            edges.append(Edge(section, key, *value, is_paired))
    return edges
