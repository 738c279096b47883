"""Where and why a run came to a stop."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from petri.model.expressions.token_values import as_value
from petri.model.jams import Lack
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.time.shifts import shift_pools
from petri.simulation.kernel.general.state import CLOSING_SOON, SHIFT_ENDING, UNDER_REPAIR, UNMET
from petri.simulation.layout.arrays import Layout, layout_of
from petri.simulation.layout.conditions import Gauge
from petri.simulation.layout.rounds import is_followed_in_full
from petri.simulation.samples import Samples
from petri.simulation.wording import listed, moment, shortened

_REASONS = {
    CLOSING_SOON: "an open period that is long enough",
    SHIFT_ENDING: "a shift that is long enough",
    UNDER_REPAIR: "the end of a repair",
}


@dataclass(frozen=True)
class Stop:
    """A replication, counted from 1, in which nothing could fire after ``time``.

    It has ``jammed`` if ``pending`` places still hold tokens, and has finished otherwise. ``lacks``
    says what is wanting for each transition that takes from one of them. A firing that has paused
    for a shift that never comes is a jam too.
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
        places, steps = samples.places[row], samples.transitions[row]
        columns = (
            *(places[f] for f in ("final_tokens", "head_record", "look")),
            steps["lack"],
            steps["wanted"],
            steps["under_way"],
        )
        if (key := b"".join(column.tobytes() for column in columns)) not in explained:
            held = ((name, places["final_tokens"][layout.places[name]]) for name in net.pending)
            pending = {name: int(count) for name, count in sorted(held) if count}
            needs = lacks(net, layout, samples, row, pending)
            explained[key] = pending, needs | _paused(net, layout, steps["under_way"])
        pending, needs = explained[key]
        time = float(samples.runs["stopped_at"][row])
        stops.append(Stop(first + row + 1, time, bool(pending or needs), pending, needs))
    return tuple(stops)


def _paused(net: Net, layout: Layout, under_way: Any) -> dict[str, list[str]]:
    """What the firings lack that have begun, and that will never go on."""
    found = {}
    for name, count in zip(layout.transitions, under_way.tolist(), strict=True):
        if count:
            pools = listed(shift_pools(net.places, net.transitions[name]))
            firings = "1 firing" if count == 1 else f"{count:,} firings"
            found[name] = [f"{pools} on duty to go on with {firings}"]
    return found


def lacks(
    net: Net, layout: Layout, samples: Samples, row: int, places: Iterable[str]
) -> dict[str, list[str]]:
    """What each transition that takes from the places wanted when a replication ended."""
    takers = {t.name for name in places for t in net._roles.takers[name]}
    found = {
        name: [lack.text for lack in wanting(net, layout, samples, row, name)]
        for name in sorted(takers)
    }
    return dict(sorted(found.items(), key=lambda item: len(item[1])))


def head_value(layout: Layout, guard: Gauge, place: Any) -> str | None:
    """The attribute that a guard asks of a place's first token, if that has it."""
    if layout.is_general:
        return layout.look_values[guard.name][place["look"]]
    return layout.records[place["head_record"]].get(guard.detail[0])


def _shortage(net: Net, what: str, place: str, least: int, has: int) -> Iterator[Lack]:
    if what in ("tokens", "inputs", "reads") and has < least:
        yield Lack("tokens", f'{least:,} in "{place}" (has {has:,})', place, least, has)
    elif what == "inhibits" and has >= least:
        yield Lack("absence", f'fewer than {least:,} in "{place}" (has {has:,})', place, least, has)
    elif what in ("room", "outputs") and (room := (net.places[place].capacity or 0) - has) < least:
        yield Lack("room", f'room for {least:,} in "{place}" (has {room:,})', place, least, room)


def wanting(net: Net, layout: Layout, samples: Samples, row: int, name: str) -> list[Lack]:
    """What kept one transition from starting when a replication ended."""
    if name not in layout.needs:
        return [Lack("weight", "a weight above 0")]
    step, found = samples.transitions[row, layout.transitions[name]], list[Lack]()

    def sample(place: str) -> Any:
        return samples.places[row, layout.places[place]]

    lacking = layout.links[step["lack"]] if step["is_unready"] and step["lack"] >= 0 else None
    for gauge, least in sorted(layout.needs[name].items()):
        what, place, detail = gauge
        if what in ("tokens", "room", "absence") and not (lacking and lacking[2] == place):
            what, least = ("inhibits", 1 - least) if what == "absence" else (what, least)
            found += _shortage(net, what, place, least, int(sample(place)["final_tokens"]))
        elif what == "guard" and sample(place)["final_tokens"]:
            value = head_value(layout, gauge, sample(place))
            if value is not None and as_value(value) not in map(as_value, detail[1:]):
                allowed, has = shortened(detail[1:]), value or "another"
                text = f'a first token in "{place}" whose "{detail[0]}" is {allowed} (it is {has})'
                found.append(Lack("fit", text, place, value=value))
        elif what == "slot" and step["opens"] == math.inf:
            found.append(Lack("time", "a slot in its timetable (none is left)"))
    if lacking:
        _, side, place = lacking
        least = (
            net.transitions[name].inputs[place]
            if side == "inputs" and net.transitions[name].arc(side, place).is_batch
            else 0
        )
        wanted, there = max(int(step["wanted"]), least), int(sample(place)["final_tokens"])
        unfit = f'{wanted:,} in "{place}" that it may take (too few of its {there:,} fit)'
        shortage = list(_shortage(net, side, place, wanted, there))
        is_staffed = net.places[place].shifts or net.places[place].failures
        if not shortage and is_staffed and not net.places[place].holds:  # enough, but off duty
            shortage = [_bad_timing(net, net.transitions[name])]
        found += shortage or [Lack("fit", unfit, place, wanted, there)]
    elif step["is_unready"] and step["lack"] == UNMET:
        found.append(Lack("fit", 'tokens that meet its "when"'))
    elif step["is_unready"]:
        found.append(Lack("time", _REASONS[int(step["lack"])]))
    return found or [_bad_timing(net, net.transitions[name])]


def clock_needs(net: Net, node: Transition) -> list[str]:
    """What the clock must grant a transition before it starts."""
    pools = (net.places[name] for name in dict.fromkeys([*node.inputs, *node.reads]))
    needs = [f'"{pool.name}" on duty' for pool in pools if pool.shifts or pool.failures]
    if node.at_closing == "avoid" and shift_pools(net.places, node):
        needs.append(_REASONS[SHIFT_ENDING])
    if node.timetable or node.rate:
        needs.append("a slot")
    if node.closed:
        needs.append("an open period" + " that is long enough" * (node.at_closing == "avoid"))
    if needs:  # these may be met too, but never at those times
        needs += [f'few enough tokens in "{place}"' for place in node.inhibits]
    return needs


def _bad_timing(net: Net, node: Transition) -> Lack:
    """It has its tokens, so they are never free when it may start, or others take them."""
    needs = clock_needs(net, node)
    together = ", all at once" if len(needs) > 1 else ""
    return Lack("time", " and ".join(needs) + together if needs else "its turn")


def describe_stops(
    net: Net, stops: Sequence[Stop], replications: int, has_remains: bool = False
) -> Iterator[str]:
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
            yield f"{who} finished: stopped {when}{' with no work left' * (not has_remains)}."
            continue
        if is_followed_in_full(layout_of(net).turns):
            yield f"{who} jammed: stopped {when} with work left."
        else:
            yield f"{who} may have jammed: the last firing was {when}, and work was left."
        left = shortened(f'{count:,} in "{place}"' for place, count in first.pending.items())
        left = left or "work that has paused"
        yield f"Left{f' in replication {first.replication}' * (replications > 1)}: {left}."
        for name, needs in list(first.lacks.items())[:8]:
            yield f'  "{name}" needs {shortened(needs)}'
        if len(first.lacks) > 8:
            yield f"  and {len(first.lacks) - 8:,} more transitions, which --json lists"
