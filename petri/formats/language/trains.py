"""The keys for trains: kinds, arcs that choose tokens, ``when``, ``set`` and listed tokens."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

from petri._support.errors import InputError
from petri.formats.language import shares
from petri.formats.language.context import Context, ReportedError
from petri.formats.language.schema import ArcSpec, KindSpec, PlaceSpec
from petri.formats.language.timetables import described
from petri.model.expressions.durations import Duration, distribution
from petri.model.expressions.operators import (
    apply,
    as_number,
    as_text,
    as_truth,
    as_whole,
    field,
    joined,
    span,
)
from petri.model.expressions.parser import evaluate
from petri.model.expressions.token_formulas import Formula, Word
from petri.model.nodes import ListedToken
from petri.model.trains import kinds
from petri.model.trains.arcs import NEVER, Arc, as_arc
from petri.model.trains.kinds import Kind
from petri.model.transitions import as_duration

_ARC_KEYS = ArcSpec.model_fields.keys() - {"loops", "condition"}
_SHARES = ("share", "weight", "count")
_COMPARISON = re.compile(r"\s*(<|>|!=|=|≤|≥)")


def kind(name: str, spec: KindSpec, context: Context) -> Kind:
    """Make an entry of ``kinds``."""
    size = context.attempt(lambda: kinds.size_shares(_drawn("size", spec.size, context)), "size")
    attributes = {
        key: context.attempt(
            lambda key=key, given=given: kinds.shares(_drawn(key, given, context)),  # type: ignore[misc]
            *("attributes", key),
        )
        for key, given in spec.attributes.items()
    }
    context.spend((len(size) + sum(map(len, attributes.values()))) // 10)
    return Kind(name, spec.carries, size, attributes, context.at())


def merged(outer: Kind, inner: Kind) -> Kind:
    """One kind from two files. What the outer one says holds, and the inner one adds the rest."""
    if outer.carries and inner.carries and outer.carries != inner.carries:
        raise InputError(
            f'it carries "{inner.carries}" here, and "{outer.carries}" at {outer.origin}.'
        )
    own = {key: drawn or inner.attributes.get(key, {}) for key, drawn in outer.attributes.items()}
    carries, size = outer.carries or inner.carries, outer.size or inner.size
    return replace(outer, carries=carries, size=size, attributes={**inner.attributes, **own})


def _drawn(name: str, spec: Any, context: Context) -> Any:
    """The values of a size or an attribute, in any form that `kinds.shares` takes."""
    if table := shares.named_table(spec, context):
        rows, said = table
        shares.only_keys(said, "table", "value", "share")
        if (
            rows
            and not said.get("value")
            and name == "size"
            and (classes := _classes(rows, said.get("share")))
        ):
            return classes
        found: dict[Any, float] = {}
        for row in rows:
            with shares.at_row(row):
                key = shares.column(row, said.get("value"), (name, "value")) or next(iter(row))
                share = shares.amount(row, said.get("share"), _SHARES, key)
                kinds.shares({field(row, key): share} if share else None)
                found[row[key]] = found.get(row[key], 0) + share
        return found
    if isinstance(spec, Mapping) and "of" in spec:
        shares.only_keys(spec, "of", "min", "max")
        draw = evaluate(spec["of"], context.scope)
        ends = (evaluate(spec.get(key, "none"), context.scope) for key in ("min", "max"))
        least, most = (
            as_number(n) if n is not None else d for n, d in zip(ends, (1, math.inf), strict=True)
        )
        return kinds.rounded(draw, least, most) if isinstance(draw, Duration) else draw
    if isinstance(spec, Mapping):
        found = {}
        for text, share in spec.items():
            value = evaluate(text, context.scope) if name == "size" else context.fill(text)
            for item in value if isinstance(value, tuple) else (value,):
                found[item] = found.get(item, 0) + as_number(evaluate(share, context.scope))
        return found
    if spec is None:
        return None
    values = evaluate(spec, context.scope) if name == "size" else shares.words(spec, context)
    return values[0] if isinstance(values, tuple) and len(values) == 1 else values


def _classes(rows: Sequence[Any], share: str | None) -> Duration | None:
    """A table of classes, with columns such as ``from`` and ``to_wagons``, as a histogram."""
    low, high, middle = (
        next((name for name in rows[0] if re.match(pattern, name, re.IGNORECASE)), None)
        for pattern in (r"from(\b|_)", r"to(\b|_)", "mid")
    )
    if not (low and high):
        return None
    ends = [(as_number(row[low]), as_number(row[high])) for row in rows]
    counts = [shares.amount(row, share, _SHARES, low, high, middle) for row in rows]
    if all(before[1] == after[0] for before, after in pairwise(ends)) and len(ends) > 1:
        return distribution("histogram", (ends[0][0], *(end for _, end in ends)), tuple(counts))
    sizes = [(span(*pair), count) for pair, count in zip(ends, counts, strict=True)]
    pairs = [(size, count / len(whole)) for whole, count in sizes for size in whole]
    return distribution("empirical", *zip(*pairs, strict=True))


def arc(spec: ArcSpec, context: Context, scale: float) -> Arc | int:
    """One arc: a number, unless there is more to it. Its times are multiplied by ``scale``."""
    given = spec.model_fields_set & _ARC_KEYS
    if given <= {"weight"}:
        return context.value(
            spec.weight, lambda v: Arc(v) if isinstance(v, Formula) else as_whole(v)
        )
    keys: dict[str, Any] = {"pick": spec.pick, "by": spec.by and context.fill(spec.by, "by")}
    for name in sorted(given - keys.keys()):
        value = context.value(getattr(spec, name) or "none", _number_or_formula, name)
        if name in ("timeout", "after", "due") and value is not None and scale != 1:
            value = apply("*", scale, value)
        keys[name] = NEVER if name == "timeout" and value is None else value
    if "max" in keys:
        keys.setdefault("min", 1)
    return context.attempt(lambda: as_arc(Arc(**keys)))


def _number_or_formula(value: Any) -> Any:
    return value if value is None or isinstance(value, Formula | Duration) else as_number(value)


def when(spec: Any, context: Context) -> tuple[dict[str, tuple[str, ...]], Formula | bool]:
    """The values allowed for attributes, and the condition."""
    allowed, test = {}, True
    entries = spec.items() if isinstance(spec, Mapping) else [(None, spec)] if spec else []
    for key, text in entries:
        path = ("when", key) if key else ("when",)
        if key and not _COMPARISON.match(text):
            allowed[key] = context.attempt(
                lambda text=text: tuple(map(as_text, shares.words(text, context))),  # type: ignore[misc]
                *path,
            )
            continue
        test = context.attempt(
            lambda key=key, text=text, test=test: joined(  # type: ignore[misc]
                "and", test, lambda: _condition(f"{key or ''} {text}", context)
            ),
            *path,
        )
    return allowed, test


def _condition(text: str, context: Context) -> Formula | bool:
    value = formula(text, context)
    return value if isinstance(value, Formula) else as_truth(value)


def formula(text: str, context: Context) -> Any:
    """An expression in which a word that an attribute is compared with needs no quotes."""
    try:
        return evaluate(text, context.scope)
    except InputError as error:
        with suppress(InputError):
            if isinstance(value := shares.with_words(text, context), Formula):
                return value
        raise error from None


def duration(text: str | None, context: Context) -> Duration:
    """A transition's duration; 0 if it has none, or one that is at fault."""

    def work() -> Duration:
        value = 0 if text is None else formula(text, context)
        return as_duration(as_number(value) if isinstance(value, str) else value)

    with suppress(ReportedError):
        return context.attempt(work, "duration")
    return Duration()


def assigned(text: str, context: Context) -> Any:
    """A value under ``set``."""
    values = shares.words(text, context)
    if len(values) != 1 or values[0] is None:
        raise InputError("this needs one value.")
    return Word(values[0]) if isinstance(values[0], str) else _number_or_formula(values[0])


def listed_tokens(rows: tuple[Any, ...], spec: PlaceSpec, context: Context) -> list[ListedToken]:
    """The tokens that a table describes: one for each row, or as many as its ``count`` says."""
    tokens: list[ListedToken] = []
    for row in rows:
        with shares.at_row(row):
            count = as_whole(field(row, spec.count)) if spec.count else 1
            if count < 0:
                raise InputError(f"a number of tokens cannot be {count}.")
            attributes, cargo = described(row, spec.id, spec.name, spec.size, (spec.count,))
        context.spend((count + len(cargo) * count) // 10)
        tokens += [ListedToken(attributes, cargo)] * count
    return tokens
