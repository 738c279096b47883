"""From a file to a net, or to a list of all that is wrong with it."""

from __future__ import annotations

import re
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from petri._support.errors import InputError, Location, Problem, suggest
from petri.formats.language.context import MOST_PROBLEMS, Context, FatalError, Log
from petri.formats.language.expansion import expand
from petri.formats.language.linking import link
from petri.formats.language.schema import NetFile
from petri.formats.language.settings import Setting
from petri.formats.language.slips import likely_slips, unused_parameters
from petri.formats.language.table_clock import EarlierDay
from petri.formats.language.table_notes import table_notes
from petri.formats.remembered import Remembered
from petri.model.expressions.operators import as_number, as_truth, as_whole
from petri.model.expressions.parser import metered
from petri.model.net import PROPERTY_NAMES, Net
from petri.model.trains.balance import KeyProblem

_NETS = Remembered[Net](16)


def read(path: Path, settings: Mapping[str, Any]) -> Net:
    """Expand the file, giving its parameters the values in ``settings``."""
    plain = all(type(value) in (str, int, float, bool) for value in settings.values())
    key = (path, repr(sorted(settings.items()))) if plain else None
    if (net := _NETS.get(key)) is None:
        log, began = Log(), time.time_ns()
        net = _read(path, settings, log)
        if plain:
            _NETS.put(key, net, [*log.files, *log.sought], began)
    return net


def files_read(path: Path, settings: Mapping[str, Any] | None = None) -> list[Path]:
    """The file and all that it includes, as far as its errors let us see."""
    log = Log()
    with suppress(InputError):
        _read(path, settings or {}, log)
    return list(log.files)


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a net file."""
    schema = NetFile.model_json_schema()
    verdicts = {name: {"type": ["boolean", "string"]} for name in PROPERTY_NAMES}
    schema["properties"]["expect"].update(properties=verdicts, additionalProperties=False)
    for entry in schema["properties"].values():
        if entry.get("type") == "object":
            entry["type"] = ["object", "null"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _read(path: Path, settings: Mapping[str, Any], log: Log) -> Net:
    with suppress(FatalError), metered(log.count_cells):
        net = _build(path, settings, log)
        if net is not None and not log.problems:
            return net
    problems = sorted(log.problems.values(), key=_position)
    if len(problems) >= MOST_PROBLEMS:
        problems.append(Problem(f"Stopped after {MOST_PROBLEMS} errors."))
    raise InputError(problems)


def _build(path: Path, settings: Mapping[str, Any], log: Log) -> Net | None:
    source = log.source(path)
    while True:
        try:
            parts, context = expand(log, source, [Setting(*item) for item in settings.items()])
            break
        except EarlierDay:
            log.begin_again()
    link(parts, log)
    expect, defaults = _expectations(context), _defaults(context)
    if not (parts.places or parts.transitions or log.problems):
        context.report('there is no net here: it has no "places" or "transitions".')
    notes, doubts = table_notes(log, path)
    try:
        net = Net(
            source.spec.name or path.stem,
            parts.places,
            parts.transitions,
            time_unit=parts.time_unit,
            description=source.spec.description and source.spec.description.strip(),
            parameters=parts.parameters,
            dwell=parts.dwell,
            expect=expect,
            defaults=defaults,
            kinds=parts.kinds,
            notes=notes,
            start=log.clock.start,
        )
    except InputError as error:
        sure = not log.problems  # after other faults, those about cargo may only follow from them
        for problem in _one_for_each_repetition(error.problems):
            if not isinstance(problem, KeyProblem):
                log.add(problem)
            elif sure:
                log.add(Problem(problem.message, parts.entries[problem.step].at(*problem.keys)))
        return None
    slips = [*unused_parameters(filter(None, log.files.values())), *likely_slips(net, parts.ends)]
    # The net is still ours alone, and making it again would check every node a second time.
    object.__setattr__(
        net, "warnings", (*doubts, *sorted(_one_for_each_repetition(slips), key=_position))
    )
    return net


def _expectations(context: Context) -> dict[str, bool]:
    expect = {}
    for name, text in context.source.spec.expect.items():
        entry = context.inside("expect", subject="expect")
        if name not in PROPERTY_NAMES:
            entry.report(f"this is not a property.{suggest(name, PROPERTY_NAMES)}", name)
        elif text.lower() in ("yes", "no") and text not in context.scope:
            expect[name] = text.lower() == "yes"
        elif (verdict := entry.optional(text, _verdict, name, None)) is not None:
            expect[name] = verdict
    return expect


def _verdict(value: Any) -> bool | None:
    return None if value is None else as_truth(value)


def _defaults(context: Context) -> dict[str, float]:
    entry = context.inside("simulate", subject="simulate")
    defaults = {}
    for name, text in context.source.spec.simulate or ():
        convert = as_number if name in ("until", "warmup") else as_whole
        value = entry.optional(text, lambda v, c=convert: v if v is None else c(v), name, None)  # type: ignore[misc]
        if value is not None and (value < 0 or (value == 0 and name == "replications")):
            entry.report(f"{value:g} is too small.", name)
        elif value is not None:
            defaults[name] = value
    return defaults


def _one_for_each_repetition(problems: Iterable[Problem]) -> Iterable[Problem]:
    """Keep the first of the messages that differ only in names and numbers and share a line."""
    kept: dict[tuple[Location | None, str], Problem] = {}
    for problem in problems:
        pattern = re.sub(r'"[^"]*"|[0-9]+', "", problem.message)
        kept.setdefault((problem.where, pattern), problem)
    return kept.values()


def _position(problem: Problem) -> tuple[str, int]:
    return (problem.where.file, problem.where.line or 0) if problem.where else ("", 0)
