"""The untimed net, with its transitions grouped into the steps that were written."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from petri.model.net import Net
from petri.model.workings.starts import Starts
from petri.model.workings.steps import Wait, Workings, lacks
from petri.model.workings.streams import streams
from petri.model.workings.written import Written


def untimed(written: Written) -> Workings:
    """If work always moves on when the first train goes first, whichever that is, it has no jam."""
    if len(written.steps) == len(written.plain.transitions):
        return Workings.of(written.plain)
    starts = Starts(written, list(written.net.transitions.values()), in_time=False)
    return grouped(starts, written.plain, dict(written.steps), is_plain=True)


def grouped(
    starts: Starts, plain: Net, steps: dict[str, Iterable[str]], is_plain: bool
) -> Workings:
    """The workings of a net that has the variants of the written steps, and perhaps more."""
    written, members = starts.written, {name: tuple(names) for name, names in steps.items()}

    @cache
    def waits(step: str) -> list[Wait]:
        if step in starts.steps:
            return list(starts.waits(plain, step))
        return [Wait((), lacks(plain, members[step][0]))]

    pending, work = sorted(written.plain.pending), sorted(written.net.pending)
    stranded = {place for place, offers in starts.offers.items() if offers.is_stranded}
    choices = {key: x for offers in starts.offers.values() for key, x in offers.choices.items()}
    return Workings(
        plain, pending, work, members, waits, choices, stranded, is_plain, streams(starts)
    )
