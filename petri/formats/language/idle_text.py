"""Keys that have no effect whatever the parameters are, as the text of a file shows by itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache

from petri._support.errors import Problem
from petri.formats.language.schema import Body, ParameterSpec, TransitionSpec
from petri.formats.language.sources import Source
from petri.formats.language.table_schema import TableSpec
from petri.formats.tables.books import WORKBOOK_ENDINGS
from petri.formats.tables.request import split_choices
from petri.model.slips.idle_arcs import MIN_IS_MAX

Keys = tuple[str | int, ...]
#: The keys that lead to an entry, and why it has no effect.
Idle = tuple[Keys, str]


@lru_cache(maxsize=64)  # as long as the sources are kept
def idle_in_text(source: Source) -> tuple[Problem, ...]:
    """The warnings for one file."""
    spec, found = source.spec, list(_unused_names(source))
    entries: list[tuple[str, Keys, Iterable[Idle]]] = []
    for name, parameter in spec.parameters.items():
        entries.append((f'parameter "{name}"', ("parameters", name), _of_parameter(parameter)))
    for name, table in spec.tables.items():
        entries.append((f'table "{name}"', ("tables", name), _of_table(table)))
    for name, kind in spec.kinds.items():
        draws = {("size",): kind.size} | {("attributes", k): v for k, v in kind.attributes.items()}
        entries.append((f'kind "{name}"', ("kinds", name), _of_draws(draws.items())))
    for keys, body in _bodies(spec, ()):
        for name, step in body.transitions.items():
            entries.append((f'transition "{name}"', (*keys, "transitions", name), _of_step(step)))
    if not _has_nodes(spec):
        entries.append(("this file", (), _of_library(source)))
    for subject, keys, idle in entries:
        for inner, why in idle:
            message = f'{subject} has "{inner[-1]}", which has no effect: {why}'
            found.append(Problem(message, source.document.at(*keys, *inner)))
    return tuple(found)


def _has_nodes(body: Body) -> bool:
    return bool(body.places or body.transitions or body.modules or body.repeat)


def _bodies(body: Body, keys: Keys) -> Iterator[tuple[Keys, Body]]:
    yield keys, body
    for index, block in enumerate(body.repeat):
        yield from _bodies(block, (*keys, "repeat", index))


def _unused_names(source: Source) -> Iterator[Problem]:
    """Names that their own file never mentions. A library is not judged."""
    spec = source.spec
    if not _has_nodes(spec):
        return
    declared: list[tuple[str, str, Keys]] = []
    declared += [("parameter", name, ("parameters", name)) for name in spec.parameters]
    declared += [("table", name, ("tables", name)) for name in spec.tables]
    for signature in spec.functions:
        declared.append(("function", signature.partition("(")[0].strip(), ("functions", signature)))
    for keys, body in _bodies(spec, ()):
        declared += [("let", name, (*keys, "let", name)) for name in body.let]
    for noun, name, keys in declared:
        if name not in source.words:
            yield Problem(f'{noun} "{name}" is never used.', source.document.at(*keys))


def _of_library(source: Source) -> Iterator[Idle]:
    """A module's ``simulate`` and ``expect`` serve when it is run alone, which a library is not."""
    for key in ("start", "simulate", "expect", "tags", "dwell"):
        if getattr(source.spec, key):
            yield (key,), 'a file under "use" does not share it. Move it to the net.'


def _of_parameter(spec: ParameterSpec) -> Iterator[Idle]:
    for key in ("min", "max", "choices"):
        if getattr(spec, key) and spec.type == "file":
            yield (key,), "the value is the name of a file. Leave it out."
        elif getattr(spec, key) and spec.choices and key != "choices":
            yield (key,), 'the value is one of the "choices". Leave it out.'


def _of_table(spec: TableSpec) -> Iterator[Idle]:
    """The keys for reading a file are never idle as such, since ``--set`` can name one."""
    if spec.rows and spec.made_from is not None:
        yield ("rows",), 'the rows come "from" other tables. Keep one of the two.'
    elif spec.rows and spec.file is not None and not spec.optional:
        yield (
            ("rows",),
            'the rows come from the "file". Add "optional: true" to fall back on these.',
        )
    is_workbook = split_choices(spec.file or "")[0].lower().endswith(tuple(WORKBOOK_ENDINGS))
    if spec.encoding and (is_workbook or not (spec.file or spec.workbook)):
        yield ("encoding",), 'it is only for a text file that is named under "file". Leave it out.'
    for name, column in spec.columns.items():
        if column.repeats_after is not None and not column.unique:
            yield ("columns", name, "repeats_after"), 'any value may repeat. Add "unique: true".'
        if column.date and column.type not in ("time", "time_of_day"):
            yield ("columns", name, "date"), 'only a time has a date. Add "type: time".'


def _of_draws(draws: Iterable[tuple[Keys, object]]) -> Iterator[Idle]:
    for keys, draw in draws:
        if isinstance(draw, dict) and "of" in draw and not any(map(str.isalpha, draw["of"])):
            for key in sorted(draw.keys() & {"min", "max"}):
                yield (*keys, key), 'it only cuts a distribution, and "of" is none. Leave it out.'


def _of_step(spec: TransitionSpec) -> Iterator[Idle]:
    if times := spec.timetable:
        for key in ("time", "name", "kind", "id", "size"):
            if key in times.model_fields_set and times.table is None:
                yield ("timetable", key), 'it is for the rows of a "table". Name one.'
        if times.lapse and spec.lapse:
            yield ("lapse",), 'its timetable has a "lapse" too, which holds. Keep one of the two.'
    for place, arc in spec.inputs.items():
        if (arc.after or "").strip() in ("none", "unlimited"):
            why = (
                "here it means no wait at all, not an endless one. Give a time, or leave the "
                'transition out with "if".'
            )
            yield ("in", place, "after"), why
        if arc.min and arc.min == arc.max and arc.timeout not in (None, "0", "none", "unlimited"):
            yield ("in", place, "timeout"), f'on its arc from "{place}", {MIN_IS_MAX}'
        chooser = next((key for key in ("order", "due", "by") if getattr(arc, key)), None)
        if chooser and arc.pick == "first" and "pick" in arc.model_fields_set:
            yield ("in", place, "pick"), f'"{chooser}" chooses among all the tokens. Leave it out.'
