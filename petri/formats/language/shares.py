"""Entries that pair values with numbers, written out or taken from a table, and plain words."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from petri._support.errors import InputError
from petri.formats.language.context import Context
from petri.formats.tables.rows import problem_at
from petri.model.expressions.operators import as_list, as_number, field
from petri.model.expressions.parser import WORDS, evaluate

_ITEM = re.compile(r"""(?:"[^"]*"|'[^']*'(?!\w)|[^,])+""")
_WORDS = re.compile(r"[\w'’./+№ -]*[^\W\d][\w'’./+№ -]*")


def with_words(text: str, context: Context) -> Any:
    """Work out an expression, in which a name that stands for nothing is a word."""
    return evaluate(text, context.with_names({WORDS: True}).scope)


def words(text: str, context: Context) -> tuple[Any, ...]:
    """A value or a list of them, where ``Kryvyi Rih`` and ``Odesa-Port`` need no quotes."""
    try:
        value = evaluate(text, context.scope)
    except InputError:
        listed = re.fullmatch(r"\s*\[(.*)\]\s*", text, re.DOTALL)
        items = [item.strip() for item in _ITEM.findall(listed[1])] if listed else [text.strip()]
        if "(" in text:
            value = with_words(text, context)
        else:
            value = tuple(_word(item, context) for item in items)
    return value if isinstance(value, tuple) else (value,)


def _word(text: str, context: Context) -> Any:
    try:
        return evaluate(text, context.scope)
    except InputError:
        head = re.match(r"(\w+)\.\w", text)
        if not _WORDS.fullmatch(text) or (head and head[1] in context.scope):
            raise
        return text


def is_table(value: Any) -> bool:
    """Whether a value is a list of rows, perhaps of none."""
    return isinstance(value, tuple) and all(isinstance(row, Mapping) for row in value)


def named_table(spec: Any, context: Context) -> tuple[Sequence[Any], Mapping[str, str]] | None:
    """The rows and named columns of ``{table: T, ...}``, or of an expression that gives rows."""
    if isinstance(spec, Mapping):
        return (as_list(evaluate(spec["table"], context.scope)), spec) if "table" in spec else None
    names = re.findall(r"[^\W\d]\w*", spec) if isinstance(spec, str) else []
    if any(isinstance(v, tuple) or callable(v) for v in map(context.scope.get, names)):
        value = with_words(spec, context)
        return (value, {}) if is_table(value) else None
    return None


def column(row: Mapping[str, Any], said: str | None, usual: Sequence[str]) -> str | None:
    """The column that was named, or else the first with one of the ``usual`` headers."""
    folded = {name.casefold(): name for name in row}
    return said or next((folded[name] for name in usual if name in folded), None)


def amount(row: Mapping[str, Any], said: str | None, usual: Sequence[str], *used: Any) -> float:
    """A row's number: from `column`, or else from its only other column of numbers; or 1."""
    if name := column(row, said, usual):
        return as_number(field(row, name))
    others = [key for key, cell in row.items() if key not in used and type(cell) in (int, float)]
    if len(others) > 1:
        raise InputError(
            f"the numbers could be in any of the columns {', '.join(others)}. Name one, as in "
            f"{{table: ..., {usual[0]}: {others[0]}}}."
        )
    return row[others[0]] if others else 1


def only_keys(spec: Mapping[str, str], *keys: str) -> None:
    """Refuse a key that is not one of these."""
    if strangers := spec.keys() - set(keys):
        raise InputError(f'unknown key "{min(strangers)}". The keys here are: {", ".join(keys)}.')


@contextmanager
def at_row(row: Any) -> Iterator[None]:
    """Report a fault at the line of a table's row."""
    try:
        yield
    except InputError as error:
        if not isinstance(row, Mapping):
            raise
        found = (p if p.where else problem_at(row, p.message) for p in error.problems)
        raise InputError(found) from None
