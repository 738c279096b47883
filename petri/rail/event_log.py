"""The event log for process mining: each wagon is a case. Written as CSV and as XES (IEEE 1849)."""

from __future__ import annotations

import re
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from xml.sax.saxutils import quoteattr

from petri._support.errors import InputError
from petri.model.results import Table
from petri.rail.journeys import Journeys

#: Logs need dates and a net has none, so time 0 is this moment.
EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
COLUMNS = ("case:concept:name", "concept:name", "start_timestamp", "time:timestamp")
COLUMNS_OF_OURS = ("station", "flow", "transition")

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<log xes.version="1849.2016" xes.features="" xmlns="http://www.xes-standard.org/">
<extension name="Concept" prefix="concept" uri="http://www.xes-standard.org/concept.xesext"/>
<extension name="Time" prefix="time" uri="http://www.xes-standard.org/time.xesext"/>
"""


def _stamp(minutes: float) -> str:
    try:
        return (EPOCH + timedelta(minutes=minutes)).isoformat(timespec="milliseconds")
    except OverflowError:
        raise InputError("the run is too long for the dates of an event log.") from None


def events(journeys: Journeys) -> Table:
    """A row for each wagon in each operation or milestone, in order of ending."""
    rows = []
    for firing in journeys.firings:
        node = journeys.node(firing)
        station, flow, name = journeys.roles.key(node)
        if "operation" not in node.tags:
            name = node.tags.get("milestone", name)
        activity = f"{station}: {name}" if "station" in node.tags else name
        start, end = (_stamp(time * journeys.unit) for time in (firing.start, firing.end))
        rows += [
            (token.id, activity, start if token.source else end, end, station, flow, node.name)
            for token in journeys.carried(firing)
        ]
    return Table("events", "Events", COLUMNS + COLUMNS_OF_OURS, rows)


def xes_text(log: Table) -> str:
    """The same events, case by case."""

    @lru_cache(maxsize=4096)
    def attribute(key: str, value: str) -> str:
        tag = "date" if key.endswith("timestamp") else "string"
        return f'<{tag} key="{key}" value={quoteattr(_NOT_XML.sub("?", value))}/>'

    cases = defaultdict(list)
    for case, *cells in log.rows:
        cases[case].append(f"<event>{''.join(map(attribute, log.columns[1:], cells))}</event>\n")
    traces = (
        f"<trace>{attribute('concept:name', case)}\n{''.join(lines)}</trace>\n"
        for case, lines in cases.items()
    )
    return "".join([_HEAD, *traces, "</log>\n"])
