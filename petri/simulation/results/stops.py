"""Where and why a run came to a stop."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from petri.model.net import Net
from petri.simulation.layout.arrays import Layout
from petri.simulation.layout.conditions import Gauge
from petri.simulation.samples import Samples
from petri.simulation.wording import moment, shortened


@dataclass(frozen=True)
class Stop:
    """A replication, counted from 1, in which nothing could fire after ``time``.

    It has ``jammed`` if ``pending`` places still hold tokens, and has finished otherwise. ``lacks``
    says what is wanting for each transition that takes from one of them.
    """

    replication: int
    time: float
    jammed: bool
    pending: Mapping[str, int]
    lacks: Mapping[str, Sequence[str]]

    def to_dict(self) -> dict[str, Any]:
        """The form that JSON documents use."""
        return asdict(self)


def find_stops(net: Net, layout: Layout, samples: Samples, first: int) -> tuple[Stop, ...]:
    """The replications that stopped."""
    stops = []
    explained: dict[bytes, tuple[dict[str, int], dict[str, list[str]]]] = {}
    for row in np.flatnonzero(~np.isnan(samples.runs["stopped_at"])).tolist():
        places = samples.places[row]
        key = places["final_tokens"].tobytes() + places["head_record"].tobytes()
        if key not in explained:
            explained[key] = _explain(net, layout, places)
        pending, lacks = explained[key]
        time = float(samples.runs["stopped_at"][row])
        stops.append(Stop(first + row + 1, time, bool(pending), pending, lacks))
    return tuple(stops)


def _explain(net: Net, layout: Layout, places: Any) -> tuple[dict[str, int], dict[str, list[str]]]:
    marking = dict(zip(layout.places, places["final_tokens"].tolist(), strict=True))
    records = (layout.records[record] for record in places["head_record"].tolist())
    heads = dict(zip(layout.places, records, strict=True))
    pending = {name: marking[name] for name in sorted(net.pending) if marking[name]}
    lacks = {}
    for name in layout.transitions:
        if name in layout.needs and not pending.keys().isdisjoint(net.transitions[name].inputs):
            wanting = list(_wanting(net, layout.needs[name], marking, heads))
            lacks[name] = wanting or ["a slot in its timetable"]
    return pending, dict(sorted(lacks.items(), key=lambda item: len(item[1])))


def _wanting(
    net: Net,
    needs: Mapping[Gauge, int],
    marking: Mapping[str, int],
    heads: Mapping[str, Mapping[str, str]],
) -> Iterator[str]:
    for (what, place, detail), least in sorted(needs.items()):
        has = marking.get(place, 0)
        if what == "tokens" and has < least:
            yield f'{least:,} in "{place}" (has {has:,})'
        elif what == "absence" and -has < least:
            yield f'fewer than {1 - least:,} in "{place}" (has {has:,})'
        elif what == "room" and (room := (net.places[place].capacity or 0) - has) < least:
            yield f'room for {least:,} in "{place}" (has {room:,})'
        elif what == "guard":
            value = heads[place].get(detail[0])
            if value is not None and value not in detail[1:]:
                allowed = shortened(detail[1:])
                yield f'{detail[0]} {allowed} on the first token in "{place}" (has {value})'


def describe_stops(net: Net, stops: Sequence[Stop], replications: int) -> Iterator[str]:
    """Lines for people: when the runs finished or jammed, and the earliest jam in full."""
    for jammed in (False, True):
        group = sorted((stop for stop in stops if stop.jammed == jammed), key=lambda s: s.time)
        if not group:
            continue
        first = group[0]
        who = "The run" if replications == 1 else f"{len(group):,} of {replications:,} replications"
        early, late = moment(net, first.time), moment(net, group[-1].time)
        when = f"at {early}" if early == late else f"between {early} and {late}"
        if not jammed:
            yield f"{who} finished: stopped {when} with no work left."
            continue
        yield f"{who} jammed: stopped {when} with work left."
        left = shortened(f'{count:,} in "{place}"' for place, count in first.pending.items())
        yield f"Left{f' in replication {first.replication}' * (replications > 1)}: {left}."
        for name, wanting in list(first.lacks.items())[:8]:
            yield f'  "{name}" needs {shortened(wanting)}'
        if len(first.lacks) > 8:
            yield f"  and {len(first.lacks) - 8:,} more transitions, which --json lists"
