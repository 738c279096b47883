"""From a file to a net, or to a list of all that is wrong with it."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from petri._support.errors import InputError, PetriError, Problem, suggest
from petri._support.files import inputs, note_inputs
from petri.formats.language.context import MOST_PROBLEMS, Context, FatalError, Log
from petri.formats.language.entries import placed
from petri.formats.language.expansion import expand
from petri.formats.language.idle_entries import idle_entries, idle_in_libraries
from petri.formats.language.idle_text import idle_in_text
from petri.formats.language.linking import link
from petri.formats.language.schema import NetFile
from petri.formats.language.settings import Setting, from_python
from petri.formats.language.slips import likely_slips
from petri.formats.language.table_clock import EarlierDay
from petri.formats.language.table_notes import table_notes
from petri.formats.language.tracking import ReshapedError
from petri.formats.remembered import Remembered
from petri.model.expressions.operators import as_number, as_truth, as_whole
from petri.model.expressions.parser import metered
from petri.model.likeness import is_same
from petri.model.net import PROPERTY_NAMES, Net
from petri.model.slips import find_slips
from petri.model.slips.slip import one_for_each_repetition
from petri.model.trains.balance import KeyProblem
from petri.model.variants import variant

_NETS = Remembered[Net](16)
#: By the file, and the names that were set.
_READINGS = Remembered["_Reading"](4)


def read(path: Path, settings: Mapping[str, Any]) -> Net:
    """Expand the file, giving its parameters the values in ``settings``.

    If the same ones were set lately, only what follows from their new values is worked out again.
    """
    plain = all(type(value) in (str, int, float, bool) for value in settings.values())
    key = (path, repr(sorted(settings.items()))) if plain else None
    if (net := _NETS.get(key)) is None:
        began, names, values = time.time_ns(), (path, *settings), _lasting(settings)
        reading = _READINGS.take(names) if values else None
        if reading is None or (net := reading.revised(values)) is None:
            reading = _Reading(path, values or settings, is_tracked=bool(values))
            net = reading.first()
        files = [*reading.log.files, *reading.log.sought]
        if values:
            _READINGS.put(names, reading, files, began)
        if plain:
            _NETS.put(key, net, files, began)
    return net


def _lasting(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings as values that the caller cannot change; or none, if one is at fault."""
    if any(isinstance(value, Iterator) for value in settings.values()):
        return {}
    try:
        return {name: from_python(value) for name, value in settings.items()}
    except InputError:
        return {}


def files_read(path: Path, settings: Mapping[str, Any] | None = None) -> list[Path]:
    """The file and all that it includes, as far as its errors let us see."""
    reading = _Reading(path, settings or {}, is_tracked=False)
    with suppress(InputError):
        reading.first()
    return list(reading.log.files)


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a net file."""
    schema = NetFile.model_json_schema()
    verdicts = {name: {"type": ["boolean", "string"]} for name in PROPERTY_NAMES}
    schema["properties"]["expect"].update(properties=verdicts, additionalProperties=False)
    for entry in schema["properties"].values():
        if entry.get("type") == "object":
            entry["type"] = ["object", "null"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


class _Reading:
    """One expansion of a file. If it ``is_tracked``, it can go on to other values."""

    def __init__(self, path: Path, settings: Mapping[str, Any], is_tracked: bool) -> None:
        self.path, self.given, self.log = path, settings, Log()
        self.log.tracker.is_on = is_tracked
        #: The last net that was checked as a whole.
        self.base: Net | None = None

    def first(self) -> Net:
        log = self.log
        with suppress(FatalError), metered(log.count_cells), inputs() as self.inputs:
            self._expand()
            net = self._net()
            if net is not None and not log.problems:
                return net
        problems = sorted(log.problems.values(), key=_position)
        if len(problems) >= MOST_PROBLEMS:
            problems.append(Problem(f"Stopped after {MOST_PROBLEMS} errors."))
        raise InputError(problems)

    def revised(self, values: Mapping[str, Any]) -> Net | None:
        """`None` if other nodes come of the values, or a fault. The reading is then of no use."""
        log = self.log
        for setting in self.settings:
            setting.value = values[setting.name]
        log.made.clear()
        with suppress(ReshapedError, PetriError, EarlierDay, RecursionError):
            with metered(log.count_cells):
                changed = (s.cell for s in self.settings if not is_same(s.value, s.cell.value))
                log.tracker.change(list(changed))
                net = self._net()
            if not (log.problems or log.clock.depends_on_order):
                note_inputs(self.inputs)
                return net
        return None

    def _expand(self) -> None:
        log = self.log
        self.source = log.source(self.path)
        while True:
            self.settings = [Setting(*item) for item in self.given.items()]
            try:
                self.parts, context = expand(log, self.source, self.settings)
                break
            except EarlierDay:
                log.begin_again()
        self.expect = log.tracker.cell(lambda: _expectations(context))
        self.defaults = log.tracker.cell(lambda: _defaults(context))
        self.context = context

    def _net(self) -> Net | None:
        parts, log = self.parts, self.log
        places, transitions, dwell = link(parts, log)
        kinds = [cell.value for cell in parts.kinds.values()]
        stated = {
            "parameters": {name: cell.value for name, cell in parts.parameters.items()},
            "expect": self.expect.value,
            "defaults": self.defaults.value,
        }
        if not (places or transitions or log.problems):
            self.context.report('there is no net here: it has no "places" or "transitions".')
        is_like = self.base and not log.problems and is_same(dwell, [*self.base.dwell.values()])
        if (
            self.base
            and is_like
            and (net := variant(self.base, places, transitions, kinds, **stated))
        ):
            # They would take longer than all the rest, and a study's points are never asked.
            vars(net)["_find_warnings"] = self._warner()
            return net
        self.base = self._checked(places, transitions, dwell=dwell, kinds=kinds, **stated)
        return self.base

    def _checked(self, *nodes: Any, **more: Any) -> Net | None:
        parts, log, spec = self.parts, self.log, self.source.spec
        notes, self.doubts = table_notes(log, self.path)
        try:
            net = Net(
                spec.name or self.path.stem,
                *nodes,
                time_unit=parts.time_unit,
                description=spec.description and spec.description.strip(),
                notes=notes,
                start=log.clock.start,
                **more,
            )
        except InputError as error:
            sure = not log.problems  # after other faults, those about cargo may only follow
            for problem in one_for_each_repetition(error.problems):
                if not isinstance(problem, KeyProblem):
                    log.add(problem)
                elif sure:
                    log.add(Problem(problem.message, parts.entries[problem.step].at(*problem.keys)))
            return None
        if log.problems:  # what is left of the net would only mislead
            return net
        self.slips = [*likely_slips(net, parts), *idle_in_libraries(parts)]
        for source in filter(None, log.files.values()):
            self.slips += idle_in_text(source)
        # The net is still ours alone, and making it again would check every node a second time.
        object.__setattr__(net, "warnings", self._warner()(net))
        return net

    def _warner(self) -> Callable[[Net], tuple[Problem, ...]]:
        """What finds the warnings for the values of now, even when the reading has gone on.

        Only ``slips`` and ``doubts`` do not depend on a net's figures.
        """
        parts, doubts, slips, log = self.parts, self.doubts, self.slips, self.log
        parts = replace(parts, places=list(parts.places), stated_tokens=dict(parts.stated_tokens))

        def warnings(net: Net) -> tuple[Problem, ...]:
            found = [*slips, *idle_entries(net, parts)]
            found += placed(find_slips(net, parts.ends), parts, log)
            return (*doubts, *sorted(one_for_each_repetition(found), key=_position))

        return warnings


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


def _position(problem: Problem) -> tuple[str, int]:
    return (problem.where.file, problem.where.line or 0) if problem.where else ("", 0)
