"""Unrolling a file's modules and repetitions into flat lists of nodes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from petri._support.errors import InputError, Location
from petri.formats.language import shares, trains
from petri.formats.language.calendars import CalendarReader, at_closing, failures
from petri.formats.language.context import Context, FatalError, Log, ReportedError
from petri.formats.language.schema import (
    ArcSpec,
    Body,
    DwellSpec,
    KindSpec,
    ModuleSpec,
    PlaceSpec,
    TransitionSpec,
)
from petri.formats.language.scope import FileScope, LazyNames
from petri.formats.language.settings import Setting, report_strays
from petri.formats.language.sources import Source
from petri.formats.language.timetables import timetable
from petri.formats.language.tracking import Cell
from petri.model.expressions.operators import apply, as_number, as_text, as_whole
from petri.model.expressions.token_formulas import Formula
from petri.model.net import MINUTES
from petri.model.nodes import ARC_FIELDS, Dwell, Place, Transition
from petri.model.trains.arcs import Arc
from petri.model.trains.kinds import Kind

DEEPEST_MODULE = 20


@dataclass(frozen=True)
class Join:
    """The module's place ``inner`` is the place ``outer``. Both are full names, or patterns."""

    inner: str
    outer: str
    context: Context
    key: str
    #: The module's file has such a place, so its absence means that an ``if`` left it out.
    optional: bool


@dataclass
class Parts:
    """The nodes as written: joins are not yet made, and arcs may name places that do not exist."""

    time_unit: str | None
    places: list[Place] = field(default_factory=list)
    transitions: list[Transition] = field(default_factory=list)
    dwell: list[Dwell] = field(default_factory=list)
    kinds: dict[str, Cell] = field(default_factory=dict)
    #: The files whose kinds are known. The first copy of a file says what they are.
    declaring: set[Path] = field(default_factory=set)
    joins: list[Join] = field(default_factory=list)
    parameters: dict[str, Cell] = field(default_factory=dict)
    settable: list[str] = field(default_factory=list)
    #: Where each arc is written, by transition, side and place; each transition; and all else.
    arc_entries: dict[tuple[str, str, str], Context] = field(default_factory=dict)
    entries: dict[str, Context] = field(default_factory=dict)
    contexts: dict[tuple[str, str], list[Context]] = field(default_factory=dict)
    #: The number under a place's "tokens", which other keys may override.
    stated_tokens: dict[str, int | None] = field(default_factory=dict)
    #: Each file under "use", with the unit of time of a file that uses it.
    libraries: dict[Source, str | None] = field(default_factory=dict)
    #: Each place that a join has made one with another, and that other.
    joined: dict[str, str] = field(default_factory=dict)
    duration_lines: dict[str, Location] = field(default_factory=dict)
    ends: dict[str, list[str]] = field(default_factory=dict)
    #: The transitions whose ``closed`` is written, but has no periods at these settings.
    never_closed: set[str] = field(default_factory=set)
    #: For each name, a node as written and as linked.
    linked: dict[tuple[type, str], tuple[Any, Any]] = field(default_factory=dict)
    #: Beginnings of the names of nodes that a fault kept from being made.
    lost: set[str] = field(default_factory=set)


def expand(log: Log, source: Source, settings: list[Setting]) -> tuple[Parts, Context]:
    """Unroll the top file. Also return its context, for the entries that only it can have."""
    parts = Parts(source.time_unit)
    scope = FileScope(log, source, "", settings, None)
    _Copy(parts, scope).run({})
    if not parts.lost:
        report_strays(settings, parts.settable, log)
    return parts, scope.context


class _Copy:
    """One copy of a file: the top one, or a module."""

    def __init__(self, parts: Parts, scope: FileScope) -> None:
        self.parts, self.scope, self.prefix = parts, scope, scope.prefix
        self.module, self.tracker = scope.prefix[:-1], scope.tracker
        parts.time_unit = parts.time_unit or scope.time_unit
        self.unit = scope.time_unit or parts.time_unit
        self.scale = MINUTES[self.unit or "min"] / MINUTES[parts.time_unit or "min"]

    def run(self, tags: Mapping[str, str]) -> None:
        for name, make in self.scope.parameters():
            self.parts.parameters[name] = self.tracker.cell(make)
        self.parts.settable += [
            self.prefix + name for name, item in self.scope.declared.items() if not item.inherited
        ]
        self.parts.libraries |= {used.source: self.unit for used in self.scope.files[1:]}
        for context in self.scope.files:
            if context.source.real_path in self.parts.declaring:
                continue
            self.parts.declaring.add(context.source.real_path)
            for name, spec in context.source.spec.kinds.items():
                try:
                    self.kind(name, spec, context.inside("kinds", name, subject=f'kind "{name}"'))
                except ReportedError:
                    self.parts.lost.add("")
        with suppress(ReportedError):
            self.body(self.scope.source.spec, self.scope.context, tags)

    def kind(self, name: str, spec: KindSpec, context: Context) -> None:
        outer = self.parts.kinds.get(name)
        self.parts.contexts.setdefault(("kinds", name), []).append(context)

        def make() -> Kind:
            own = trains.kind(name, spec, context)
            before = self.tracker.read(outer) if outer else own
            return context.attempt(lambda: trains.merged(before, own))

        self.parts.kinds[name] = self.tracker.cell(make)

    def body(self, body: Body, context: Context, tags: Mapping[str, str]) -> None:
        tags = _tags(tags, body.tags, context)
        sections: list[tuple[str, str, Callable[..., Any]]] = [
            ("modules", "module", self.include),
            ("places", "place", self.place),
            ("transitions", "transition", self.transition),
            ("dwell", "dwell", self.dwell),
        ]
        for section, noun, make in sections:
            for template, spec in getattr(body, section).items():
                entry = context.inside(section, template, subject=f'{noun} "{template}"')
                try:
                    for copy in entry.each(spec):
                        name = self.prefix + copy.fill(template)
                        work = partial(make, name, spec, copy, _tags(tags, spec.tags, copy))
                        if section == "modules":
                            work()
                        else:
                            self.tracker.append(getattr(self.parts, section), work)
                except ReportedError:
                    self.parts.lost.add(self.prefix + template.partition("$")[0])
        for index, block in enumerate(body.repeat):
            try:
                for copy in context.inside("repeat", index, subject="repeat").each(block):
                    if block.let:
                        copy = copy.with_names(lets := LazyNames(self.tracker))
                        lets.declare_lets(block.let, copy)
                    self.body(block, copy, tags)
            except ReportedError:
                self.parts.lost.add(self.prefix)

    def include(self, name: str, spec: ModuleSpec, context: Context, tags: dict[str, str]) -> None:
        source = context.include(context.fill(spec.net, "net"), "net")
        chain = [scope.source for scope in self.scope.lineage()][::-1]
        if any(outer.real_path == source.real_path for outer in chain):
            names = " -> ".join(item.path.name for item in (*chain, source))
            context.report(f"the include is circular: {names}.", "net")
            raise ReportedError
        if len(chain) > DEEPEST_MODULE:
            context.report(f"modules are nested past the limit of {DEEPEST_MODULE}.", "net")
            raise FatalError
        prefix = name + "."
        own = [Setting(key, text, context, prefix) for key, text in spec.set.items()]
        scope = FileScope(context.log, source, prefix, self.scope.settings + own, self.scope)
        scope.context = replace(scope.context, copies=context.copies)
        context.spend(10)
        _Copy(self.parts, scope).run(tags)
        if not self.parts.lost:
            reachable = [*self.parts.settable[-2000:], *(prefix + key for key in scope.declared)]
            report_strays(own, reachable, context.log)
        for inner, outer in spec.join.items():
            names_ = prefix + context.fill(inner, "join"), self.prefix + context.fill(outer, "join")
            self.parts.joins.append(Join(*names_, context, inner, _declares(source.spec, inner)))

    def place(self, name: str, spec: PlaceSpec, context: Context, tags: dict[str, str]) -> Place:
        tokens = context.optional(spec.tokens, _count_or_rows, "tokens", 0)
        is_number = spec.tokens is not None and not isinstance(tokens, tuple)
        self.parts.stated_tokens[name] = tokens if is_number else None
        self.parts.contexts["places", name] = [context]
        more: dict[str, Any] = {}
        with suppress(ReportedError):
            if isinstance(tokens, tuple):
                more["listed"] = context.attempt(
                    lambda: trains.listed_tokens(tokens, spec, context), "tokens"
                )
            if spec.shifts is not None:
                more["shifts"] = CalendarReader(context, self.unit).shifts(spec.shifts)
            if spec.failures:
                more["failures"] = failures(spec.failures, context, self.scale)
            if (units := spec.units) is not None:
                more["units"] = context.attempt(
                    lambda: list(map(as_text, shares.words(units, context))), "units"
                )
        make = partial(
            Place,
            name,
            tokens=0 if isinstance(tokens, tuple) else tokens,
            capacity=context.optional(spec.capacity, _limit, "capacity", None),
            holds=spec.holds and context.fill(spec.holds, "holds"),
            label=spec.label and context.fill(spec.label, "label"),
            resource=spec.resource,
            pending=spec.pending,
            tags=tags,
            module=self.module,
            origin=context.at(),
        )
        return context.attempt(partial(make, **more))

    def transition(
        self, name: str, spec: TransitionSpec, context: Context, tags: dict[str, str]
    ) -> Transition:
        arcs = {
            kind: self.arcs(name, kind, getattr(spec, kind), context.inside(key))
            for key, kind in ARC_FIELDS.items()
        }
        slots = None
        if (times := spec.timetable) is not None:
            with suppress(ReportedError):
                slots = context.attempt(
                    lambda: timetable(times, context, self.unit, self.scale, spec.lapse),
                    "timetable",
                )
        elif spec.lapse is not None:
            context.report('only the slots of a "timetable" can lapse.', "lapse")
        allowed, test = trains.when(spec.when, context)
        if test is False:
            context.report('this can never hold. To leave a transition out, use "if".', "when")
        more: dict[str, Any] = {}
        with suppress(ReportedError):
            if spec.closed:
                more["closed"] = CalendarReader(context, self.unit).closed(spec.closed)
            if spec.rate is not None:
                more["rate"] = CalendarReader(context, self.unit).rate(spec.rate)
            more["set"] = {
                target: context.attempt(partial(trains.assigned, text, context), "set", target)
                for target, text in spec.set.items()
            }
        duration = trains.duration(spec.duration, context)
        transition = Transition(
            name,
            arcs["inputs"],
            arcs["outputs"],
            reads=arcs["reads"],
            inhibits=arcs["inhibits"],
            duration=duration if self.scale == 1 else duration.times(self.scale),
            servers=context.optional(spec.servers, _limit, "servers", None),
            priority=context.optional(spec.priority, as_whole, "priority", 0),
            weight=context.optional(spec.weight, lambda v: float(as_number(v)), "weight", 1.0),
            label=spec.label and context.fill(spec.label, "label"),
            timetable=slots,
            when=allowed,
            condition=test if isinstance(test, Formula) else None,
            reloads=spec.reloads,
            at_closing=at_closing(spec.at_closing, context),
            overtime=spec.overtime,
            queue=spec.queue and self.prefix + context.fill(spec.queue, "queue"),
            tags=tags,
            module=self.module,
            origin=context.at(),
            **more,
        )
        self.parts.entries[name] = context
        self.parts.ends[name] = spec.ends
        if spec.closed and not transition.closed:
            self.parts.never_closed.add(name)
        if duration.lowest < 0:
            self.parts.duration_lines[name] = context.at("duration")
        return transition

    def arcs(
        self, transition: str, kind: str, specs: Mapping[str, ArcSpec], context: Context
    ) -> dict[str, Arc | int]:
        weights: dict[str, Arc | int] = {}
        for template, spec in specs.items():
            entry = context.inside(template, subject=f'{context.subject}, arc "{template}"')
            with suppress(ReportedError):
                for copy in entry.each(spec):
                    place = self.prefix + copy.fill(template)
                    self.parts.arc_entries[transition, kind, place] = copy
                    arc = trains.arc(spec, copy, self.scale)
                    copy.attempt(partial(add_arc, weights, kind, place, arc))
        return weights

    def dwell(self, name: str, spec: DwellSpec, context: Context, tags: dict[str, str]) -> Dwell:
        self.parts.contexts["dwell", name] = [context]
        start, end = (
            tuple(self.prefix + context.fill(point) for point in points)
            for points in (spec.start, spec.end)
        )
        label = spec.label and context.fill(spec.label, "label")
        over = context.optional(spec.over, lambda v: v and as_number(v) * self.scale, "over", None)
        percentiles = context.optional(spec.percentiles, _numbers, "percentiles", _numbers(()))
        return Dwell(name, spec.kind, start, end, label, tags, context.at(), over, percentiles)


def add_arc(weights: dict[str, Arc | int], kind: str, place: str, weight: Arc | int) -> None:
    """Add an arc. Parallel flows add up; of parallel tests, the stricter holds."""
    if (other := weights.get(place)) is None:
        weights[place] = weight
    elif isinstance(other, int) and isinstance(weight, int):
        stricter = {"reads": max, "inhibits": min}.get(kind)
        weights[place] = stricter(other, weight) if stricter else other + weight
    else:
        both = [arc if isinstance(arc, Arc) else Arc(arc) for arc in (other, weight)]
        if kind in ("reads", "inhibits") or any(arc.keys().keys() - {"weight"} for arc in both):
            raise InputError(f'two arcs join it to "{place}", and they cannot be made one.')
        weights[place] = Arc(apply("+", both[0].weight, both[1].weight))


def _declares(body: Body, place: str) -> bool:
    if place.endswith("*"):
        found = any(name.startswith(place[:-1] + "$") for name in body.places)
    else:
        found = place in body.places
    return found or any(_declares(block, place) for block in body.repeat)


def _tags(outer: Mapping[str, str], own: Mapping[str, str], context: Context) -> dict[str, str]:
    return {**outer, **{key: context.fill(text, "tags", key) for key, text in own.items()}}


def _limit(value: Any) -> int | None:
    return None if value is None else as_whole(value)


def _count_or_rows(value: Any) -> Any:
    return value if shares.is_table(value) else as_whole(value)


def _numbers(value: Any) -> tuple[float, ...]:
    return tuple(map(as_number, value if isinstance(value, tuple) else (value,)))
