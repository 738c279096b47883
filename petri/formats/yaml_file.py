"""YAML as plain data that remembers its lines.

Every key and scalar is kept as the text that was written, so ``no`` and ``007`` stay what they
are; only an empty value, ``~`` and ``null`` become `None`. The schema says what a value means.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from petri._support.errors import InputError, Location, Problem
from petri.formats.text import read_text

LARGEST_YAML = 16 * 2**20
DEEPEST_YAML = 40
MOST_ALIASED_VALUES = 200_000


class LinedMap(dict[str, Any]):
    """A mapping with the line of each key."""

    def __init__(self) -> None:
        self.lines: dict[Any, int] = {}


class LinedList(list[Any]):
    """A list with the line of each item."""

    def __init__(self) -> None:
        self.lines: dict[Any, int] = {}


@dataclass(frozen=True)
class Document:
    """A file's data, and the faults that did not stop it from being read."""

    path: Path
    data: Any
    problems: tuple[Problem, ...] = ()

    def at(self, *keys: str | int) -> Location:
        """The line of the entry that ``keys`` lead to, or of the last on the way that exists."""
        value, line = self.data, 1
        for key in keys:
            if key not in getattr(value, "lines", ()):
                break
            value, line = value[key], value.lines[key]
        return Location(str(self.path), line)


def read_yaml(path: Path) -> Document:
    """Read a YAML file."""
    return parse_yaml(read_text(path, LARGEST_YAML), path)


def parse_yaml(text: str, path: Path) -> Document:
    """Parse text. Tabs may indent it, as long as their width does not change its meaning."""
    text = text.replace("\xa0", " ").replace("\ufeff", "")
    if "\t" not in text:
        return _parse(text, path)
    readings, failures = [], []
    for width in (2, 4, 8):
        try:
            readings.append(_parse(_without_tabs(text, width), path))
        except InputError as error:
            failures.append(error)
    tabbed = re.search(r"^ *\t[ \t]*[^\s#]", text, re.MULTILINE)
    if readings and all(_shape(other.data) == _shape(readings[0].data) for other in readings):
        return readings[0]
    if tabbed is None or not re.search(r"^ +[^\s#]", text, re.MULTILINE):
        raise failures[0] if failures else InputError("indent with spaces.", Location(str(path)))
    where = Location(str(path), text.count("\n", 0, tabbed.start()) + 1)
    mixed = Problem("tabs and spaces both indent this file, which is unclear. Use spaces.", where)
    raise InputError([mixed, *(() if readings else failures[0].problems)])


def _without_tabs(text: str, width: int) -> str:
    text = re.sub(r"^[ \t]+", lambda run: run[0].expandtabs(width), text, flags=re.MULTILINE)
    return text.replace("\t", " ")


def _shape(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _shape(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_shape(item) for item in value]
    return value and value.split()


def _parse(text: str, path: Path) -> Document:
    # The C parser is far quicker but knows only YAML 1.1, which forbids [05:18, 06:40].
    for pure in (False, True):
        try:
            return _Builder(path).build(YAML(typ="safe", pure=pure).parse(text))
        except (YAMLError, AssertionError, UnicodeError, OverflowError) as error:
            failure = error
        except ValueError as error:  # an escape such as "\U99999999"
            if isinstance(error, InputError):
                raise
            failure = error  # type: ignore[assignment]
        if len(text) > 300_000 and not re.search("unexpected ':'|incompatible", str(failure)):
            break
    raise _syntax_error(failure, text, path)


def _syntax_error(error: Exception, text: str, path: Path) -> InputError:
    mark, opened = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    cause = getattr(error, "problem", None) or str(error).split("\n")[0]
    context = getattr(error, "context", None) or ""
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    hint = ""
    if opened and ("flow" in context or "quoted" in context):
        line, hint = opened.line + 1, " Close the bracket or quote that opens on this line."
    elif opened and "simple key" in context:
        line, hint = opened.line + 1, ' Write "name: value", with a space after the colon.'
    elif "block" in context or "mapping values" in cause:
        hint = " Check the indentation, and put text that has a colon in quotes."
    return InputError(f"this is not valid YAML: {cause}.{hint}", Location(str(path), line))


@dataclass
class _Open:
    """A collection that is being read: its entries so far as (value, line, is plain text)."""

    start: Any
    entries: list[tuple[Any, int, bool]] = field(default_factory=list)
    size: int = 1
    height: int = 0


class _Builder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.problems: list[Problem] = []

    def at(self, line: int) -> Location:
        return Location(str(self.path), line)

    def build(self, stream: Iterable[Any]) -> Document:
        stack = [_Open(None)]
        anchors: dict[str, tuple[Any, int, int]] = {}
        aliased = 0
        for event in stream:
            line = event.start_mark.line + 1 if event.start_mark else 1
            value: Any
            size, height, plain = 1, 0, False
            if getattr(event, "tag", None) not in (None, "!", "tag:yaml.org,2002:str"):
                raise InputError(f'YAML tags such as "{event.tag}" are not read.', self.at(line))
            if isinstance(event, events.CollectionStartEvent):
                stack.append(_Open(event))
                self.check_depth(len(stack), line)
                continue
            if isinstance(event, events.ScalarEvent):
                value, plain = event.value, not event.style
                if re.search("[\ud800-\udfff]", value):
                    raise InputError("this text has an escape that is no character.", self.at(line))
            elif isinstance(event, events.AliasEvent):
                if event.anchor not in anchors:
                    raise InputError(f'"*{event.anchor}" refers to no anchor above.', self.at(line))
                value, size, height = anchors[event.anchor]
                self.check_depth(len(stack) + height, line)
                if (aliased := aliased + size) > MOST_ALIASED_VALUES:
                    limit = f"the limit of {MOST_ALIASED_VALUES:,} values"
                    raise InputError(f"YAML aliases expand past {limit}.", self.at(line))
            elif isinstance(event, events.CollectionEndEvent):
                done = stack.pop()
                event, line = done.start, done.start.start_mark.line + 1
                value, size, height = self.close(done), done.size, done.height + 1
            else:
                continue
            if event.anchor:
                anchors[event.anchor] = value, size + len(value) // 100, height
            stack[-1].entries.append((value, line, plain))
            stack[-1].size += size
            stack[-1].height = max(stack[-1].height, height)
        roots = [entry for entry in stack[0].entries if _value(entry) is not None]
        if len(roots) > 1:
            raise InputError('a second document starts here; remove "---".', self.at(roots[1][1]))
        return Document(self.path, roots[0][0] if roots else None, tuple(self.problems))

    def check_depth(self, depth: int, line: int) -> None:
        if depth > DEEPEST_YAML:
            raise InputError(f"nesting is past the limit of {DEEPEST_YAML} levels.", self.at(line))

    def close(self, done: _Open) -> Any:
        if isinstance(done.start, events.MappingStartEvent):
            return self.mapping(done)
        items = LinedList()
        for entry in done.entries:
            if done.start.flow_style and items and entry[2] and _is_cut(items[-1]):
                items[-1] += f", {entry[0]}"
                self.report_cut(items[-1], entry[1])
            else:
                items.lines[len(items)] = entry[1]
                items.append(_value(entry))
        return items

    def mapping(self, done: _Open) -> LinedMap:
        result, merged, last = LinedMap(), list[Any](), None
        for (key, line, _), entry in zip(done.entries[::2], done.entries[1::2], strict=True):
            value = _value(entry)
            stray = done.start.flow_style and value is None and last is not None
            if not isinstance(key, str):
                message = "a key must be a name, not a list or a mapping."
                self.problems.append(Problem(message, self.at(line)))
            elif stray and _is_cut(result[last or ""]):
                result[last or ""] += f", {key}"
                self.report_cut(result[last or ""], line)
            elif stray and key[:1].isdigit() and str(result[last or ""])[-1:].isdigit():
                number = f"{result[last or '']},{key}"
                message = f'"{number}" has a decimal comma. Write {number.replace(",", ".")}.'
                self.problems.append(Problem(message, self.at(line)))
            elif key == "<<" and isinstance(value, dict | list):
                merged += value if isinstance(value, list) else [value]
            elif key in result:
                message = f'"{key}" is repeated; it was first given on line {result.lines[key]}.'
                self.problems.append(Problem(message, self.at(line)))
            else:
                result[key], result.lines[key], last = value, line, key
        for source in merged:
            if not isinstance(source, LinedMap):
                raise InputError('"<<" merges mappings only.', self.at(done.entries[0][1]))
            for key in (key for key in source if key not in result):
                result[key], result.lines[key] = source[key], source.lines[key]
        return result

    def report_cut(self, text: str, line: int) -> None:
        if not _is_cut(text):
            message = (
                f"inside {{...}} or [...] YAML cuts {text} at the comma. "
                f'Put it in quotes, "{text}", or give it a line of its own.'
            )
            self.problems.append(Problem(message, self.at(line)))


def _value(entry: tuple[Any, int, bool]) -> Any:
    value, _, plain = entry
    return None if plain and value in ("", "~", "null") else value


def _is_cut(value: Any) -> bool:
    return isinstance(value, str) and len(value) < 1000 and value.count("(") > value.count(")")
