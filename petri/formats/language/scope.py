"""The names that one copy of a file can use: parameters, tables, ``let`` values and functions.

Each is worked out when first asked for, so their order in the file does not matter.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from petri._support.errors import InputError, Problem, suggest
from petri.formats.language import table_values
from petri.formats.language.context import Context, FatalError, Log, ReportedError
from petri.formats.language.schema import ParameterSpec
from petri.formats.language.settings import Setting, choose, from_python, stated_rows, stated_value
from petri.formats.language.sources import Source
from petri.formats.language.table_clock import written_date
from petri.formats.language.table_schema import TableSpec
from petri.formats.language.tracking import Cell, Tracker
from petri.model.expressions.operators import as_number, as_text, describe
from petri.model.expressions.parser import KINDS, evaluate
from petri.model.expressions.token_formulas import Formula
from petri.model.net import MINUTES
from petri.model.nodes import Parameter
from petri.model.time.calendars import closure_calendar, working_back

_NAME = re.compile(r"[^\W\d](?:\w|['’](?=\w))*")
_KEYWORDS = ("and", "or", "not", "true", "false")


class LazyNames(Mapping[str, Any]):
    """Names whose values are worked out once, on demand."""

    def __init__(self, tracker: Tracker) -> None:
        self.tracker = tracker
        self.makers: dict[str, Callable[[], Any]] = {}
        self.known: dict[str, Cell | None] = {}
        self.waiting: list[str] = []

    def __getitem__(self, name: str) -> Any:
        return self.tracker.read(self.known.get(name) or self._cell(name))

    def _cell(self, name: str) -> Cell:
        if name not in self.known:
            make = self.makers[name]
            if name in self.waiting:
                ring = [*self.waiting[self.waiting.index(name) :], name]
                raise InputError(f'"{name}" is defined by itself: {" -> ".join(ring)}.')
            self.waiting.append(name)
            try:
                self.known[name] = self.tracker.cell(make)
            except ReportedError:
                self.known[name] = None
            finally:
                self.waiting.pop()
        if (cell := self.known[name]) is None:
            raise ReportedError
        return cell

    def __contains__(self, name: object) -> bool:
        return name in self.makers

    def __iter__(self) -> Iterator[str]:
        return iter(self.makers)

    def __len__(self) -> int:
        return len(self.makers)

    def declare(self, name: str, context: Context, make: Callable[[], Any]) -> bool:
        """Add a name, unless it is taken or could not be written in an expression."""
        if name in self.makers:
            context.report("this name is already defined, here or in a file under use.")
        elif not _NAME.fullmatch(name) or name in _KEYWORDS:
            context.report("a name here is letters, digits and _, and starts with a letter.")
        else:
            self.makers[name] = make
        return self.makers.get(name) is make

    def declare_lets(self, lets: Mapping[str, str], context: Context) -> None:
        """Add the entries of a ``let``."""
        for name, text in lets.items():
            inner = context.inside("let", name, subject=f'let "{name}"')
            self.declare(name, inner, partial(inner.value, text, lambda value: value))


@dataclass
class _Declared:
    """A parameter or table. ``inherited`` if an enclosing file uses the same library."""

    spec: ParameterSpec | TableSpec
    context: Context
    setting: Setting | None
    inherited: bool


class FileScope(LazyNames):
    """The names of one copy of a file, and of the libraries that it uses."""

    def __init__(
        self,
        log: Log,
        source: Source,
        prefix: str,
        settings: list[Setting],
        parent: FileScope | None,
        functions: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(log.tracker)
        self.source, self.prefix, self.settings, self.parent = source, prefix, settings, parent
        self.time_unit: str | None = source.time_unit or (parent.time_unit if parent else None)
        self.dates: str | None = source.spec.dates or (parent.dates if parent else None)
        self.declared: dict[str, _Declared] = {}
        self.calls: list[str] = []
        self._rows: dict[str, Mapping[str, Any]] | None = None
        built_in: dict[str, Any] = {
            "alone": parent is None,
            "unlimited": None,
            "none": None,
            KINDS: log.kinds,
        }
        built_in |= {"latest_start": partial(self._latest_start, log), **(functions or {})}
        self.context = Context(log, source, built_in).with_names(self)
        if source.spec.start is not None:
            with suppress(ReportedError):
                self.context.attempt(partial(self._set_clock, source.spec.start), "start")
        files = [self.context]
        for context in files:
            for index, name in enumerate(context.source.spec.use):
                try:
                    used = context.include(name, "use", index, shelf="library")
                except ReportedError:
                    raise FatalError from None
                if all(used.real_path != other.source.real_path for other in files):
                    files.append(replace(context, source=used))
        self.files = files
        for context in reversed(files):
            self._declare_all(context)

    def lineage(self) -> Iterator[FileScope]:
        """This scope and those of the files around it."""
        scope: FileScope | None = self
        while scope is not None:
            yield scope
            scope = scope.parent

    def parameters(self) -> Iterator[tuple[str, Callable[[], Parameter]]]:
        """Work out every value, and list the parameters that do not follow from an outer file's."""
        for name in self.makers:
            try:
                self._cell(name)
            except ReportedError:
                continue
            item = self.declared.get(name)
            if item is None or item.inherited:
                continue
            given = item.setting
            outer = given and given.context
            if given and outer and any(word in outer.scope for word in _NAME.findall(given.value)):
                continue
            yield self.prefix + name, partial(self._parameter, name)

    def _parameter(self, name: str) -> Parameter:
        value, spec, given = self[name], self.declared[name].spec, self.declared[name].setting
        is_set = not given.context if given else name in (self._rows or ())
        source: str | None = "set" if is_set else spec.source
        if source is None and isinstance(spec, ParameterSpec) and not spec.type:
            source = "derived" if set(_NAME.findall(spec.value)) & set(self.declared) else None
        unit = spec.unit if isinstance(spec, ParameterSpec) else None
        return Parameter(
            str(value) if isinstance(value, Formula) else value, source, spec.note, unit
        )

    def _latest_start(self, log: Log, end: Any, work: Any, closed: Any) -> float:
        texts = map(as_text, closed if isinstance(closed, tuple) else (closed,))
        calendar = closure_calendar(
            texts, log.clock.start_so_far(), MINUTES[self.time_unit or "min"]
        )
        log.count_cells(int(as_number(end) * len(calendar.times) / (calendar.every or math.inf)))
        return working_back(calendar, as_number(end), as_number(work))

    def _set_clock(self, text: str) -> None:
        """The top file's ``start`` is time 0. A module's is one more date that the net covers."""
        clock, start = self.context.log.clock, written_date(text, self.dates)
        if start is None:
            raise InputError(f'"{text}" is not a date like 2026-12-18 or 2026-12-18 06:00.')
        if self.parent is None:
            clock.start, clock.fixed = start, True
        clock.midnight(start.date())

    def _declare_all(self, context: Context) -> None:
        spec, kinds = context.source.spec, context.log.kinds
        for name, kind in spec.kinds.items():
            kinds[name] = kinds.get(name) or kind.carries
        for name in context.source.held:
            kinds.setdefault(name, None)
        context.spend(len(spec.parameters) + len(spec.tables) + len(spec.let) + len(spec.functions))
        library = context.source is not self.source
        if library and (spec.places or spec.transitions or spec.modules or spec.repeat):
            self.context.report(f'"{context.source.path}" has nodes; put it under modules.', "use")
        entries: list[tuple[str, Mapping[str, ParameterSpec | TableSpec]]]
        entries = [("parameter", spec.parameters), ("table", spec.tables)]
        for noun, specs in entries:
            for name, item in specs.items():
                inner = context.inside(noun + "s", name, subject=f'{noun} "{name}"')
                if self.declare(name, inner, partial(self._value, name)):
                    self.declared[name] = self._bind(name, item, inner, library)
        self.declare_lets(spec.let, context)
        for signature, text in spec.functions.items():
            self._declare_function(signature, text, context.inside("functions", signature))

    def _bind(
        self, name: str, spec: ParameterSpec | TableSpec, context: Context, library: bool
    ) -> _Declared:
        full_name = self.prefix + name
        for outer in self.parent.lineage() if self.parent and library else ():
            twin = outer.declared.get(name)
            if twin and twin.context.source.real_path == context.source.real_path:
                own = choose((s for s in self.settings if s.is_exactly(full_name)), full_name)
                return _Declared(spec, context, own or twin.setting, inherited=own is None)
        return _Declared(spec, context, choose(self.settings, full_name), inherited=False)

    def _declare_function(self, signature: str, text: str, context: Context) -> None:
        name, _, rest = (part.strip() for part in signature.partition("("))
        context = context.inside(subject=f'function "{name}"')
        names = [part.strip() for part in rest.removesuffix(")").split(",") if part.strip()]
        if not rest.endswith(")") or not all(map(_NAME.fullmatch, names)):
            context.report('write its name and arguments as in "half_run(wagons, metres)".')

        def call(*values: Any) -> Any:
            if len(values) != len(names):
                raise InputError(f"{signature} cannot take {len(values)} arguments.")
            if name in self.calls:
                raise InputError(f"{signature} calls itself.")
            context.spend(1)
            self.calls.append(name)
            try:
                inner = context.with_names(dict(zip(names, values, strict=True)))
                return evaluate(text, inner.scope)
            except InputError as error:
                raise InputError(f"in {name}(): {error}") from None
            finally:
                self.calls.pop()

        self.declare(name, context, lambda: call)

    def _stated(self, item: _Declared, name: str) -> Mapping[str, Any] | None:
        """A parameter's row in the table under ``values_from``."""
        if not isinstance(item.spec, ParameterSpec) or item.spec.type:
            return None
        if self._rows is None:
            self._rows = {}
            names = [n for n, d in self.declared.items() if getattr(d.spec, "type", "") is None]
            for file in (file for file in self.files if file.source.spec.values_from):
                table = file.source.spec.values_from or ""
                read = partial(file.value, table, partial(stated_rows, names), "values_from")
                rows = self.tracker.cell(read)
                rows.is_pinned = True
                self._rows |= rows.value
        return self._rows.get(name)

    def _value(self, name: str) -> Any:
        item = self.declared[name]
        given = item.setting
        if given is None and (row := self._stated(item, name)):
            settle = partial(self._settle, item, writer=None)
            return item.context.attempt(lambda: stated_value(row, settle))
        if given is None:
            return item.context.attempt(lambda: self._settle(item, None, item.context))
        if (outer := given.context) is not None:
            return outer.attempt(lambda: self._settle(item, given.value, outer), "set", given.name)
        try:
            return self._settle(item, from_python(self.tracker.read(given.cell)), None)
        except InputError as error:
            for problem in error.problems:
                located = problem if problem.where else Problem(f"--set {given.name}: {problem}")
                item.context.log.add(located)
            raise ReportedError from None

    def _settle(self, item: _Declared, given: Any, writer: Context | None) -> Any:
        """The value of a parameter or table, as written by ``writer`` or else by the caller."""
        spec, context = item.spec, item.context
        scope = (writer or context).scope
        folder = writer.source.path.parent if writer else Path()
        if isinstance(spec, TableSpec):
            if writer and isinstance(given, str) and not table_values.is_file_name(given):
                given = evaluate(given, scope)
            dates = context.source.spec.dates or self.dates
            return table_values.TableMaker(spec, context, self.time_unit, dates).rows(given, folder)
        value = spec.value if given is None else given
        if spec.type == "file":
            text = as_text(value).strip()
            if given is not None and writer and text in scope:
                return as_text(evaluate(text, scope) or "")
            return "" if text in ("", "none") else str(table_values.path_in(folder, text))
        if spec.choices:
            return _choice(value, spec.choices, scope)
        if isinstance(value, str):
            value = evaluate(value, scope)
        for limit, sign, word in ((spec.min, 1, "least"), (spec.max, -1, "most")):
            bound = None if limit is None else as_number(evaluate(limit, context.scope))
            if bound is not None and sign * as_number(value) < sign * bound:
                raise InputError(f"must be at {word} {describe(bound)}, not {describe(value)}.")
        return value


def _choice(value: Any, choices: list[str], scope: Mapping[str, Any]) -> str:
    word = str(value).strip()
    if word not in choices and (word in scope or not _NAME.fullmatch(word)):
        word = str(evaluate(word, scope))
    if word not in choices:
        listed = ", ".join(choices)
        raise InputError(f'must be one of {listed}, not "{word}".{suggest(word, choices)}')
    return word
