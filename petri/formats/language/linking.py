"""Joining modules' border places, and checking that every name refers to something."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from petri._support.errors import InputError, Problem, suggest
from petri.formats.language.context import Log
from petri.formats.language.expansion import Join, Parts, add_arc
from petri.model.expressions.durations import Duration
from petri.model.nodes import Dwell, Place, Transition
from petri.model.time.shifts import shift_pools
from petri.model.trains.arcs import Arc
from petri.model.validation import ARC_VERBS, duration_faults


def link(parts: Parts, log: Log) -> tuple[list[Place], list[Transition], list[Dwell]]:
    """The nodes with the joins made. What is at fault is noted and dropped, so checks can go on."""
    places = {place.name: place for place in parts.places}
    same: dict[str, str] = {}
    for join in parts.joins:
        for inner, outer in _pairs(join, places, parts):
            if _may_join(join, places[inner], places[outer], same):
                same[inner] = outer
    parts.joined = same = {name: _final(name, same) for name in same}
    names = [transition.name for transition in parts.transitions]

    def linked(node: Any) -> Any:
        written, done = parts.linked.get((type(node), node.name), (None, None))
        if written is not node:
            if isinstance(node, Dwell):
                done = replace(node, start=_spread(node.start, names), end=_spread(node.end, names))
            else:
                done = _rewire(node, places, same, parts, log)
            parts.linked[type(node), node.name] = node, done
        return done

    return (
        [place for place in parts.places if place.name not in same],
        [_with_overtime(linked(node), places, parts) for node in parts.transitions],
        list(map(linked, [] if parts.lost else parts.dwell)),
    )


def _with_overtime(node: Transition, places: dict[str, Place], parts: Parts) -> Transition:
    """A step with ``closed`` works overtime by default, even while it has no periods.

    Otherwise the first row in a table of closures would change what happens at the end of a shift.
    """
    if node.overtime is None and node.name in parts.never_closed and shift_pools(places, node):
        return replace(node, overtime=True)
    return node


def _matching(pattern: str, names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """The names that a pattern with one ``*`` fits, each with the text that the star stood for."""
    head, _, tail = pattern.partition("*")
    for name in names:
        if name.startswith(head) and name[len(head) :].endswith(tail):
            yield name, name[len(head) : len(name) - len(tail)]


def _spread(points: tuple[str, ...], names: list[str]) -> tuple[str, ...]:
    found: list[str] = []
    for point in points:
        pattern = re.sub(r"[?\[]", r"[\g<0>]", point)  # only the star is special
        found += [n for n in names if "*" in point and fnmatchcase(n, pattern)] or [point]
    return tuple(sorted(set(found)))


def _pairs(join: Join, places: dict[str, Place], parts: Parts) -> Iterator[tuple[str, str]]:
    pairs = []
    if "*" in join.inner:
        pairs = [(n, join.outer.replace("*", star)) for n, star in _matching(join.inner, places)]
    if not pairs and (join.inner in places or not join.optional):
        pairs = [(join.inner, join.outer)]
    for pair in pairs:
        missing = [name for name in pair if name not in places]
        if not missing:
            yield pair
        elif not missing[0].startswith(tuple(parts.lost)):
            message = f'"{missing[0]}" is not a place.{suggest(missing[0], places)}'
            join.context.report(message, "join", join.key)


def _may_join(join: Join, inner: Place, outer: Place, same: dict[str, str]) -> bool:
    if inner.holds and inner.holds != outer.holds:
        fault = f'"{inner.name}" holds {inner.holds}, so "{outer.name}" must too.'
    elif inner.name in same:
        fault = f'"{inner.name}" is already joined to "{same[inner.name]}".'
    elif _final(outer.name, same) == inner.name:
        fault = f'"{inner.name}" ends up joined to itself.'
    else:
        return True
    join.context.report(fault, "join", join.key)
    return False


def _final(name: str, same: dict[str, str]) -> str:
    while name in same:
        name = same[name]
    return name


def _rewire(
    node: Transition, places: dict[str, Place], same: dict[str, str], parts: Parts, log: Log
) -> Transition:
    changes: dict[str, object] = {}
    for kind, verb in ARC_VERBS.items():
        weights: dict[str, Arc | int] = {}
        for name, weight in (written := node.written(kind)).items():
            if name in places:
                try:
                    add_arc(weights, kind, same.get(name, name), weight)
                except InputError as error:
                    log.add(Problem(f'transition "{node.name}": {error}', node.origin))
                continue
            where = parts.arc_entries[node.name, kind, name].at()
            key = (where, kind, name if len(getattr(node, kind)) < 10 else "")
            changes.update(when={}, queue=None)
            if key not in log.problems and not name.startswith(tuple(parts.lost)):
                prefix = f"{node.module}." if node.module else ""
                near = (other.removeprefix(prefix) for other in places if other.startswith(prefix))
                short = name.removeprefix(prefix)
                hint = " Put a space after the colon." if ":" in short else suggest(short, near)
                message = f'transition "{node.name}" {verb} "{short}", which is not a place.{hint}'
                log.add(Problem(message, where), key)
        if weights != written:
            changes[kind] = weights
    if (line := parts.duration_lines.get(node.name)) is not None:
        for fault in duration_faults(node.duration):
            log.add(Problem(f'transition "{node.name}" {fault}', line), line)
        changes["duration"] = Duration()
    if (parts.kinds or node.arcs) and parts.ends[node.name]:
        changes["ends"] = parts.ends[node.name]
    return replace(node, **changes) if changes else node  # type: ignore[arg-type]
