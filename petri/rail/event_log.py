"""The event log for process mining, as CSV and as XES (IEEE 1849). Each visit of a wagon is a case.

All the wagons of a firing share one piece of text, so that a month's log is written in moments.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from xml.sax.saxutils import quoteattr

import numpy as np

from petri._support.errors import InputError
from petri.formats.spreadsheets import csv_line
from petri.model.nodes import Transition
from petri.rail.journeys import Journeys
from petri.simulation.kernel.state import Array

#: Logs need dates, so this is time 0 of a net that has no ``start``.
EPOCH = datetime(2000, 1, 1)
COLUMNS = ("case:concept:name", "concept:name", "start_timestamp", "time:timestamp")
COLUMNS_OF_OURS = ("station", "flow", "transition")

_PIECE = 4096  # lines
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_HEAD = b"""<?xml version="1.0" encoding="UTF-8"?>
<log xes.version="1849.2016" xes.features="" xmlns="http://www.xes-standard.org/">
<extension name="Concept" prefix="concept" uri="http://www.xes-standard.org/concept.xesext"/>
<extension name="Time" prefix="time" uri="http://www.xes-standard.org/time.xesext"/>
"""


def _string(key: str, value: str) -> str:
    if value.isalnum():
        return f'<string key="{key}" value="{value}"/>'
    return f'<string key="{key}" value={quoteattr(_NOT_XML.sub("?", value))}/>'


class EventLog:
    """An event for each wagon in each operation or milestone."""

    def __init__(self, journeys: Journeys) -> None:
        self._journeys, passages = journeys, journeys.passages
        self._cases = [name + f" (visit {n})" * (n > 1) for name, n in journeys.ids]
        # A wagon that a firing makes is there only from its end.
        each = 2 * passages["firing"] + (passages["source"] < 0)
        is_used = np.bincount(each) > 0
        keys, self._events = np.flatnonzero(is_used), np.cumsum(is_used, dtype=np.int32)[each] - 1
        firings = journeys.trace.firings[keys // 2]
        starts = np.where(keys % 2, firings["end"], firings["start"])
        self._facts = (
            firings["transition"].tolist(),
            self._stamps(starts),
            self._stamps(firings["end"]),
        )

    def _stamps(self, times: Array) -> list[str]:
        epoch = self._journeys.roles.net.start or EPOCH
        minutes = times * self._journeys.unit
        if minutes.max(initial=0) * 60 >= (datetime.max - epoch).total_seconds():
            raise InputError("the run is too long for the dates of an event log.")
        moments = np.datetime64(epoch) + np.round(minutes * 6e7).astype("timedelta64[us]")
        return [f"{text}+00:00" for text in np.datetime_as_string(moments, "ms").tolist()]

    def _described(self, node: Transition) -> tuple[str, ...]:
        """The activity, and the columns of ours."""
        station, flow, name = self._journeys.roles.key(node)
        if "operation" not in node.tags:
            name = node.tags.get("milestone", name)
        return f"{station}: {name}" if "station" in node.tags else name, station, flow, node.name

    def csv(self) -> Iterator[bytes]:
        """The events in order of ending."""

        @cache
        def cells(step: int) -> tuple[str, str]:
            activity, *ours = self._described(self._journeys.nodes[step])
            return csv_line([activity]), csv_line(ours)

        events = [
            f",{cells(step)[0]},{start},{end},{cells(step)[1]}\n".encode()
            for step, start, end in zip(*self._facts, strict=True)
        ]
        cases = [csv_line([case]).encode() for case in self._cases]
        is_plain = all(map(bytes.isascii, (*cases, *events)))
        yield ("\ufeff" * (not is_plain) + csv_line(COLUMNS + COLUMNS_OF_OURS) + "\n").encode()
        halves = np.array(cases, object), np.array(events, object)
        for begin in range(0, len(self._events), _PIECE):
            piece = slice(begin, begin + _PIECE)
            wagons = self._journeys.passages["wagon"][piece]
            parts = np.column_stack([halves[0][wagons], halves[1][self._events[piece]]])
            yield b"".join(parts.ravel().tolist())

    def xes(self) -> Iterator[bytes]:
        """The same events, case by case."""

        @cache
        def strings(step: int) -> tuple[str, str]:
            activity, *ours = self._described(self._journeys.nodes[step])
            return _string(COLUMNS[1], activity), "".join(map(_string, COLUMNS_OF_OURS, ours))

        events = [
            f'<event>{strings(step)[0]}<date key="{COLUMNS[2]}" value="{start}"/>'
            f'<date key="{COLUMNS[3]}" value="{end}"/>{strings(step)[1]}</event>\n'.encode()
            for step, start, end in zip(*self._facts, strict=True)
        ]
        wagons = self._journeys.passages["wagon"]
        lines = np.array(events, object)[self._events[np.argsort(wagons, kind="stable")]].tolist()
        yield _HEAD
        begin = 0
        for case, end in zip(self._cases, np.cumsum(np.bincount(wagons)).tolist(), strict=True):
            head = f"<trace>{_string(COLUMNS[1], case)}\n".encode()
            yield b"".join((head, *lines[begin:end], b"</trace>\n"))
            begin = end
        yield b"</log>\n"
