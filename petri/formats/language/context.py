"""Where the expansion stands: the names in reach, the place in the file, the faults so far."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeVar

from petri._support.errors import InputError, Location, PetriError, Problem
from petri.formats.finding import candidates, find_net
from petri.formats.language.schema import Repeated
from petri.formats.language.sources import Source, read_source
from petri.formats.language.table_clock import Clock
from petri.formats.language.tracking import Cell, Tracker, refuse
from petri.formats.tables.books import Book
from petri.formats.tables.reader import Table
from petri.model.expressions.operators import as_list, as_text, as_truth
from petri.model.expressions.parser import evaluate

MOST_ITEMS = 500_000
#: The items of lists that expressions may go through: so many, and more for each row of a table.
MOST_CELLS, CELLS_FOR_A_ROW = 3_000_000, 2_000
MOST_PROBLEMS = 50
LONGEST_NAME = 2000

T = TypeVar("T")


class ReportedError(PetriError):
    """Ends the work on one item, whose fault has been noted."""


class FatalError(PetriError):
    """Ends the whole expansion; the reason has been noted."""


@dataclass
class Log:
    """What one loading has met."""

    problems: dict[Any, Problem] = field(default_factory=dict)
    files: dict[Path, Source | None] = field(default_factory=dict)
    #: Every path at which a file would have been included, had it been there.
    sought: list[Path] = field(default_factory=list)
    found: dict[tuple[str, Path, str], Path] = field(default_factory=dict)
    books: dict[Path, Book] = field(default_factory=dict)
    made: dict[Any, tuple[Any, tuple[Any, ...]]] = field(default_factory=dict)
    tables: dict[Any, Table] = field(default_factory=dict)
    #: The kinds that the files so far name, and what each carries.
    kinds: dict[str, str | None] = field(default_factory=dict)
    items: int = 0
    cells_left: int = MOST_CELLS

    def __post_init__(self) -> None:
        self.tracker = Tracker(self.kinds)
        self.clock = Clock(self.tracker.mark)

    def add(self, problem: Problem, key: Any = None) -> None:
        """Note a fault. Of those with one ``key``, as in a repetition, the first is kept."""
        self.problems.setdefault(key or problem, problem)
        if len(self.problems) >= MOST_PROBLEMS:
            raise FatalError

    def begin_again(self) -> None:
        """Forget the faults and the work of an expansion, but not the files that it read."""
        sources = filter(None, self.files.values())
        self.problems = {problem: problem for source in sources for problem in source.problems}
        self.items, self.cells_left = 0, MOST_CELLS

    def count_cells(self, count: int) -> None:
        """Count arithmetic on lists towards its limit."""
        self.cells_left -= count
        if self.cells_left < 0:
            raise InputError(f"work on lists is past the limit of {MOST_CELLS:,} items.")

    def find(self, name: str, folder: Path, shelf: str) -> Path:
        """Look for a net file once."""
        if (name, folder, shelf) not in self.found:
            self.sought += candidates(name, folder, shelf)
            self.found[name, folder, shelf] = find_net(name, folder, shelf)
        return self.found[name, folder, shelf]

    def source(self, path: Path) -> Source:
        """Read a net file once."""
        if (source := self.files.setdefault(path, None)) is None:
            source = self.files[path] = read_source(path)
            for problem in source.problems:
                self.add(problem)
        return source


class _Layered(Mapping[str, Any]):
    """Inner names over outer ones. Several times quicker than nested ``ChainMap`` objects."""

    def __init__(self, inner: Mapping[str, Any], outer: Mapping[str, Any]) -> None:
        self.layers: tuple[Mapping[str, Any], ...] = (inner, *getattr(outer, "layers", [outer]))

    def __getitem__(self, name: str) -> Any:
        for layer in self.layers:
            if name in layer:
                return layer[name]
        raise KeyError(name)

    def __contains__(self, name: object) -> bool:
        return any(name in layer for layer in self.layers)

    def get(self, name: str, default: Any = None) -> Any:
        for layer in self.layers:
            if name in layer:
                return layer[name]
        return default

    def __iter__(self) -> Iterator[str]:
        return iter({name: None for layer in self.layers for name in layer})

    def __len__(self) -> int:
        return sum(1 for _ in self)


class _Item(Mapping[str, Any]):
    """A loop's name for one item of a list that may change."""

    def __init__(self, name: str, tracker: Tracker, items: Cell, at: int) -> None:
        self.name, self.tracker = name, tracker
        self.cell = tracker.cell(lambda: tracker.read(items)[at])

    def __getitem__(self, name: str) -> Any:
        if name != self.name:
            raise KeyError(name)
        return self.tracker.read(self.cell)

    def __contains__(self, name: object) -> bool:
        return name == self.name

    def __iter__(self) -> Iterator[str]:
        return iter((self.name,))

    def __len__(self) -> int:
        return 1


@dataclass(slots=True)
class Context:
    """One entry of one file, with the values of the loops around it."""

    log: Log
    source: Source
    scope: Mapping[str, Any]
    keys: tuple[str | int, ...] = ()
    subject: str = ""
    copies: int = 1

    def inside(self, *keys: str | int, subject: str | None = None) -> Context:
        """The context of an entry within this one."""
        about = self.subject if subject is None else subject
        return Context(self.log, self.source, self.scope, self.keys + keys, about, self.copies)

    def at(self, *keys: str | int) -> Location:
        """The line of an entry within this one."""
        return self.source.document.at(*self.keys, *keys)

    def report(self, message: str, *keys: str | int) -> None:
        """Note a fault in an entry."""
        about = ", ".join(filter(None, (self.subject, *map(str, keys[:1]))))
        problem = Problem(f"{about}: {message}" if about else message, self.at(*keys))
        self.log.add(problem, (self.source.path, self.keys, keys))

    def attempt(self, work: Callable[[], T], *keys: str | int) -> T:
        """Do ``work``; if it fails, note the fault against an entry and raise `ReportedError`."""
        if self.log.tracker.is_outside:  # it is part of no node or value, so it shapes the net
            return self.log.tracker.cell(lambda: self.attempt(work, *keys), refuse).value
        try:
            return work()
        except InputError as error:
            for problem in error.problems:
                if problem.where:
                    self.log.add(problem)
                else:
                    self.report(problem.message, *keys)
            if self.log.cells_left < 0:
                raise FatalError from None
        except RecursionError:
            self.report("values depend on one another too deeply.", *keys)
        raise ReportedError

    def value(self, text: str, convert: Callable[[Any], T], *keys: str | int) -> T:
        """Work out an expression."""
        return self.attempt(lambda: convert(evaluate(text, self.scope)), *keys)

    def optional(self, text: str | None, convert: Callable[[Any], T], key: str, default: T) -> T:
        """Work out an expression, or fall back on ``default`` if it is absent or faulty."""
        try:
            return default if text is None else self.value(text, convert, key)
        except ReportedError:
            return default

    def fill(self, template: str, *keys: str | int) -> str:
        """Put values in place of ``$name`` and ``$(expression)``."""
        if "$" not in template:
            return template

        def work() -> str:
            parts = enumerate(template_parts(template))
            text = "".join(as_text(evaluate(p, self.scope)) if i % 2 else p for i, p in parts)
            if len(text) > LONGEST_NAME:
                raise InputError(f"this text grows past the limit of {LONGEST_NAME} characters.")
            return text

        return self.attempt(work, *keys)

    def include(self, name: str, *keys: str | int, shelf: str = "parts") -> Source:
        """Read the file that an entry names: beside this one, or bundled, perhaps on ``shelf``."""
        name, folder = name.replace("\\", "/"), self.source.path.parent
        return self.attempt(lambda: self.log.source(self.log.find(name, folder, shelf)), *keys)

    def spend(self, items: int, ahead: int = 0) -> None:
        """Count work towards the limit on expansion; ``ahead`` is work that is sure to come."""
        self.log.items += items
        if max(self.log.items, ahead) > MOST_ITEMS:
            self.report(f"the net expands past the limit of {MOST_ITEMS:,} nodes, arcs and calls.")
            raise FatalError

    def each(self, spec: Repeated) -> Iterator[Context]:
        """The context of every copy that ``for`` and ``if`` ask for."""
        for context in self._loop(spec.loops):
            context.spend(1)
            if spec.condition is None or context.value(spec.condition, as_truth, "if"):
                yield context

    def with_names(self, names: Mapping[str, Any]) -> Context:
        """The same place, with more names in reach."""
        scope = _Layered(names, self.scope)
        return Context(self.log, self.source, scope, self.keys, self.subject, self.copies)

    def _loop(self, loops: list[str]) -> Iterator[Context]:
        if not loops:
            yield self
            return
        match = re.fullmatch(r"\s*([^\W\d]\w*)\s+in\s+(.+)", loops[0], re.DOTALL)
        if match is None or len(loops) > 10:
            self.report('write "i in 1..3" or "row in table", or a list of up to ten such.', "for")
            raise ReportedError
        tracker, name = self.log.tracker, match[1]
        listed = partial(self.value, match[2], as_list, "for")
        items = tracker.cell(listed) if tracker.is_outside else None
        values = items.value if items else listed()
        outer = replace(self, copies=self.copies * len(values))
        self.spend(len(values) // 10, ahead=outer.copies)
        if items:  # they may change, but not their number
            items.store = lambda new: refuse(new) if len(new) != len(values) else None
        for at, value in enumerate(values):
            names = _Item(name, tracker, items, at) if items else {name: value}
            yield from outer.with_names(names)._loop(loops[1:])


@lru_cache(maxsize=4096)
def template_parts(text: str) -> tuple[str, ...]:
    """Literal text and expressions by turns."""
    parts, position = [""], 0
    mark = re.compile(r"\$(?:\$|\(|[^\W\d]\w*)")
    while match := mark.search(text, position):
        parts[-1] += text[position : match.start()]
        position = match.end()
        if match[0] == "$$":
            parts[-1] += "$"
            continue
        depth = int(match[0] == "$(")
        while depth:
            if position == len(text):
                raise InputError(f'"$(" is never closed in "{text[:80]}".')
            depth += (text[position] == "(") - (text[position] == ")")
            position += 1
        parts += [text[match.start() + 1 : position], ""]
    parts[-1] += text[position:]
    return tuple(parts)
