"""The keys for calendars: ``shifts``, ``failures``, ``closed`` and ``rate``."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from petri._support.errors import InputError, suggest
from petri.formats.language import shares
from petri.formats.language.context import Context
from petri.formats.language.schema import AT_CLOSING, FailuresSpec
from petri.model.expressions.operators import as_list, as_number, as_text, as_whole, field
from petri.model.expressions.parser import evaluate
from petri.model.net import MINUTES
from petri.model.nodes import Failures
from petri.model.time.calendars import rate_periods
from petri.model.time.periods import DAY, parse_periods
from petri.model.transitions import as_duration

_PERIOD = ("period", "periods", "shift", "closed", "hours", "time", "from", "hour")


class CalendarReader:
    """Reads them for one node, in a file whose times are in ``unit``."""

    def __init__(self, context: Context, unit: str | None) -> None:
        self.context, self.minutes = context, MINUTES[unit or "min"]

    def shifts(self, spec: Any) -> dict[str, int]:
        """A pool's size in each period."""
        return self._amounts(spec, "shifts", "size", as_whole, parse_periods)

    def rate(self, spec: Any) -> dict[str, float]:
        """Firings an hour, by the time of day or by periods. One number holds all day."""
        context = self.context
        if isinstance(spec, str) and not context.attempt(
            lambda: shares.named_table(spec, context), "rate"
        ):
            spec = {"00:00": spec} if context.value(spec, lambda v: v is not None, "rate") else {}
        rate = self._amounts(spec, "rate", "rate", as_number, lambda key: rate_periods({key: 1}))
        context.attempt(lambda: rate_periods(rate), "rate")
        return rate

    def closed(self, spec: Any) -> list[str]:
        """The periods in which no firing starts."""
        found: list[str] = []
        for index, item in enumerate(spec if isinstance(spec, list) else [spec]):
            found += self.context.attempt(partial(self._periods, item), "closed", index)
        return found

    def _periods(self, spec: Any) -> list[str]:
        context, said = self.context, dict[str, str]()
        if isinstance(spec, str):
            value: Any = context.fill(spec)
            if any(name in context.scope for name in re.findall(r"[^\W\d]\w*", value)):
                value = evaluate(value, context.scope)
        elif "table" in spec:
            shares.only_keys(spec, "table", "period")
            value, said = as_list(evaluate(spec["table"], context.scope)), spec
        else:
            raise InputError(
                'write a list of periods, as in ["Sat-Sun 00:00-24:00"], or a "table".'
            )
        found = []
        for item in value if isinstance(value, tuple) else () if value is None else (value,):
            with shares.at_row(item):
                is_row = isinstance(item, Mapping)
                text = self._period(item, said.get("period"))[0] if is_row else as_text(item)
                found += [text] * bool(parse_periods(text))
        return found

    def _amounts(
        self,
        spec: Any,
        key: str,
        noun: str,
        convert: Callable[[Any], Any],
        check: Callable[[str], object],
    ) -> dict[str, Any]:
        context, found = self.context, dict[str, Any]()

        def add(text: str, value: Any) -> None:
            if (number := convert(value)) < 0:
                raise InputError(f"a {noun} cannot be {number:g}.")
            if check(text):
                found[text] = found.get(text, 0) + number

        def from_table() -> None:
            if (table := shares.named_table(spec, context)) is None:
                raise InputError(f'write "08:00-20:00": a {noun}, or name a table.')
            rows, said = table
            shares.only_keys(said, "table", "period", "time", noun)
            for row in rows:
                with shares.at_row(row):
                    text, used = self._period(row, said.get("period") or said.get("time"))
                    add(text, shares.amount(row, said.get(noun), (noun, "count"), *used))

        if isinstance(spec, Mapping) and "table" not in spec:
            for text, amount in spec.items():
                context.attempt(
                    lambda t=text, a=amount: add(context.fill(t), evaluate(a, context.scope)),  # type: ignore[misc]
                    *(key, text),
                )
        elif spec is not None:
            context.attempt(from_table, key)
        return found

    def _period(self, row: Mapping[str, Any], said: str | None) -> tuple[str, list[str | None]]:
        """A row's period or time of day, perhaps from columns for its days, beginning and end."""
        begin = shares.column(row, said, _PERIOD) or next(iter(row))
        days, end = (
            shares.column(row, None, names) for names in (("days", "day"), ("to", "until"))
        )
        text = "-".join(self._clock(field(row, name), name) for name in (begin, end) if name)
        weekdays = row[days] if days and days != begin else ()
        listed = ",".join(map(as_text, weekdays if isinstance(weekdays, tuple) else (weekdays,)))
        parts = (f"{listed.replace(';', ',')} {part}".strip() for part in text.split(";") if part)
        return "; ".join(parts), [begin, end, days]

    def _clock(self, cell: Any, header: str) -> str:
        """A cell that a table has read as a time, as the clock shows it."""
        if isinstance(cell, tuple):
            return ";".join(map(as_text, cell))
        if not isinstance(cell, int | float):
            return cell or ""
        clock = self.context.log.clock
        minutes = cell * 60 if header.casefold() == "hour" else cell * self.minutes + clock.offset
        return "{:02}:{:02}".format(*divmod(round(minutes) % DAY, 60))


def failures(spec: FailuresSpec, context: Context, scale: float) -> Failures | None:
    """A pool's failures; none if ``between`` is ``none``."""
    between, repair = (
        context.value(text, lambda v: v if v is None else as_duration(v), "failures", key)
        for key, text in (("between", spec.between), ("repair", spec.repair))
    )
    if between is None:
        return None
    return Failures(between.times(scale), (repair or as_duration(0)).times(scale))


def at_closing(text: str, context: Context) -> Any:
    """One of the three words, which may be put in with ``$``."""
    if (word := context.fill(text, "at_closing")) in AT_CLOSING:
        return word
    hint = suggest(word, AT_CLOSING)
    context.report(f'must be finish, pause or avoid, not "{word}".{hint}', "at_closing")
    return "finish"
