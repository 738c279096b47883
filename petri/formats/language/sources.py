"""A net file, read and checked for its keys. The last few are kept, so reloading is cheap."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from petri._support.errors import InputError, Location, Problem, suggest
from petri.formats.language.schema import FORMAT, Body, NetFile
from petri.formats.text import read_text
from petri.formats.yaml_file import LARGEST_YAML, Document, parse_yaml
from petri.formats.yaml_schema import validate

_UNITS = {
    spelling: unit
    for unit, spellings in {
        "s": "s sec second seconds с сек",
        "min": "min mins minute minutes хв мин",
        "h": "h hr hour hours год ч",
        "d": "d day days доба сут",
    }.items()
    for spelling in spellings.split()
}


@dataclass(frozen=True, eq=False)
class Source:
    """One file's content. ``spec`` lacks the entries that ``problems`` complains of."""

    path: Path
    real_path: Path
    document: Document
    spec: NetFile
    time_unit: str | None
    problems: tuple[Problem, ...]

    @cached_property
    def words(self) -> frozenset[str]:
        """Every name that the file's expressions and templates might mention."""
        return frozenset(
            re.findall(r"\w(?:\w|['’](?=\w))*", " ".join(texts_in(self.document.data)))
        )

    @cached_property
    def has_choices(self) -> bool:
        """Whether its parameters may decide which nodes and arcs there are."""
        return has_choices(self.document.data)

    @cached_property
    def held(self) -> list[str]:
        """The kinds that its places hold, and its carriers carry."""
        bodies: list[Body] = [self.spec]
        for body in bodies:
            bodies += body.repeat
        names = [place.holds for body in bodies for place in body.places.values()]
        return list(filter(None, [*names, *(kind.carries for kind in self.spec.kinds.values())]))


def read_source(path: Path) -> Source:
    """Read a file in the net language."""
    return _source(read_text(path, LARGEST_YAML), path, path.resolve())


@lru_cache(maxsize=64)
def _source(text: str, path: Path, real_path: Path) -> Source:
    document = parse_yaml(text, path)
    if not isinstance(document.data, dict):
        found = "is empty" if document.data is None else "is not a net"
        message = f'this file {found}: a net has "places:" and "transitions:". Try "petri new".'
        raise InputError(message, Location(str(path), 1))
    version = document.data.get("format", str(FORMAT))
    if version != str(FORMAT):
        message = f'format "{version}" is not known: this release of petri reads format {FORMAT}.'
        raise InputError(message, document.at("format"))
    spec, problems = validate(NetFile, document)
    if spec is None:
        raise InputError(problems)
    unit = _UNITS.get(spec.time_unit.lower().rstrip(".")) if spec.time_unit else None
    if spec.time_unit and unit is None:
        message = f'time_unit must be s, min, h or d, not "{spec.time_unit}".'
        problems.append(
            Problem(message + suggest(spec.time_unit, _UNITS), document.at("time_unit"))
        )
    return Source(path, real_path, document, spec, unit, tuple(problems))


def has_choices(value: Any) -> bool:
    """Whether a part of a file repeats something or leaves it out."""
    if isinstance(value, dict):
        return "if" in value or "for" in value or any(map(has_choices, value.values()))
    return isinstance(value, list) and any(map(has_choices, value))


def texts_in(value: Any) -> Iterator[str]:
    """The expressions and templates in a part of a file."""
    if isinstance(value, dict):
        for key, item in value.items():
            prose = key in ("label", "note", "description", "unit") and isinstance(item, str)
            if "$" in key:
                yield key
            if not prose or "$" in item:
                yield from texts_in(item)
    elif isinstance(value, list):
        for item in value:
            yield from texts_in(item)
    elif value:
        yield value
