"""Keys of transitions, places, kinds and dwell measures that have no effect where they stand."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from petri._support.errors import suggest
from petri.model.nodes import Transition
from petri.model.slips.counts import fixed_weight
from petri.model.slips.slip import Entry, Lack, Slip, key_of, step_slip
from petri.model.time.calendars import closure_calendar, shift_calendar

if TYPE_CHECKING:
    from petri.model.net import Net


def _idle(
    step: Transition, keys: Entry, why: str, *rests_on: Entry, lacks: Lack | None = None
) -> Slip:
    return step_slip(step, keys, f'has "{keys[0]}", which has no effect: {why}', rests_on, lacks)


def idle_step_keys(net: Net, step: Transition, ends: Sequence[str]) -> Iterator[Slip]:
    """Those that one transition shows by itself."""
    if step.servers is not None and step.duration.is_zero:
        why = 'it takes no time, so no two firings overlap. Give it a "duration".'
        yield _idle(step, ("servers",), why, key_of(step, "duration"))
    if step.closed or step.at_closing != "finish":
        yield from _of_closing(net, step)
    if step.overtime is not None:
        yield from _of_overtime(net, step)
    if step.set or step.reloads or step.timetable:
        yield from _of_cargo(net, step)
    for kind in ends:
        yield from _of_ends(net, step, kind)


def _of_closing(net: Net, step: Transition) -> Iterator[Slip]:
    if step.closed and not any(closure_calendar(step.closed, net.start, 1).levels):
        why = 'all its periods are over before time 0. Correct their dates, or the net\'s "start".'
        yield _idle(step, ("closed",), why, key_of(step, "closed"))
    if step.at_closing == "finish":
        return
    has_shifts = any(net.places[name].shifts for name in step.inputs)
    if not step.closed and (step.overtime or not has_shifts):
        why = 'nothing closes. Give it "closed"; or a pool with "shifts", and no "overtime".'
        shifts = (("places", name, "shifts") for name in step.inputs)
        yield _idle(step, ("at_closing",), why, key_of(step, "closed"), *shifts, lacks="arc")
    elif not step.closed and not _meets_a_change_of_shift(net, step):
        why = 'its pools have the same size at all hours. Change the "shifts", or leave it out.'
        shifts = (("places", name, "shifts") for name in step.inputs)
        yield _idle(step, ("at_closing",), why, key_of(step, "closed"), *shifts, lacks="arc")
    elif step.duration.is_zero:
        why = 'it takes no time, so it is never under way at a closing. Give it a "duration".'
        yield _idle(step, ("at_closing",), why, key_of(step, "duration"))


def _meets_a_change_of_shift(net: Net, step: Transition) -> bool:
    rosters = filter(None, (net.places[name].shifts for name in step.inputs))
    return any(len(shift_calendar(shifts, net.start, 1).levels) > 1 for shifts in rosters)


def _of_overtime(net: Net, step: Transition) -> Iterator[Slip]:
    if not any(net.places[name].shifts for name in step.inputs):
        why = 'it takes from no pool with "shifts". Leave it out.'
        shifts = (("places", name, "shifts") for name in step.inputs)
        yield _idle(step, ("overtime",), why, *shifts, lacks="arc")
    elif step.at_closing == "finish":
        why = 'work is finished after a shift, unless "at_closing" says pause or avoid.'
        yield _idle(step, ("overtime",), why, key_of(step, "at_closing"))


def _passed(net: Net, step: Transition, side: str, kind: str) -> int | None:
    """The loose tokens of a kind on one side; `None` if their number varies."""
    names = (name for name in getattr(step, side) if net.places[name].holds == kind)
    weights = [fixed_weight(step, side, name) for name in names]
    return None if None in weights else sum(filter(None, weights))


def _of_cargo(net: Net, step: Transition) -> Iterator[Slip]:
    cargo, described = net._cargo, step.timetable and step.timetable.kind
    if not (step.set or step.reloads or described):
        return
    flows = cargo.flows[step.name]
    for target in step.set:
        kind = target.partition(".")[0]
        if not (flows[kind].outputs or flows[kind].rides or flows[kind].fills):
            why = f'the {kind} leaves the net here. Deliver it to a place that holds "{kind}".'
            yield _idle(step, ("set", target), why, lacks="arc")
    if step.reloads in cargo.carries:
        load = flows[cargo.carries[step.reloads]]
        if not (load.inputs or load.outputs or len(load.unloads) > 1):
            why = (
                f"no {cargo.carries[step.reloads]} is taken or delivered, so the load stays the "
                'same. Add an arc for them under "in" or "out".'
            )
            yield _idle(step, ("reloads",), why, lacks="arc")
    if described:
        taken, given = (_passed(net, step, side, described) for side in ("inputs", "outputs"))
        is_aboard = described in flows and flows[described].fills
        if not is_aboard and given is not None and given <= (taken or 0):
            hint = suggest(described, flows.keys() - {described})
            fault = (
                f'has a timetable whose "kind" has no effect: it makes no new "{described}".'
                + (hint or ' Add a place that holds them under "out".')
            )
            yield step_slip(step, ("timetable", "kind"), fault, lacks="arc")


def _of_ends(net: Net, step: Transition, kind: str) -> Iterator[Slip]:
    held = {net.places[name].holds or "" for name in step.inputs} - {""}
    flow = net._cargo.flows[step.name].get(kind) if net.kinds else None
    if flow and flow.unloads:
        return
    taken, given = (_passed(net, step, side, kind) for side in ("inputs", "outputs"))
    if kind not in held:
        why = f'no "{kind}" is taken or unloaded here.{suggest(kind, held) or " Leave it out."}'
        yield _idle(step, ("ends",), why, lacks="arc")
    elif taken is not None and given is not None and given >= taken:
        why = f'every "{kind}" that it takes is delivered. Leave it out.'
        yield _idle(step, ("ends",), why, key_of(step, "in"), key_of(step, "out"), lacks="arc")


def idle_elsewhere(net: Net) -> Iterator[Slip]:
    """Those that show only beside the other nodes."""
    yield from _of_queues(net)
    yield from _without_rivals(net)
    yield from _of_pools(net)
    yield from _of_kinds(net)
    yield from _of_dwell(net)


def _of_queues(net: Net) -> Iterator[Slip]:
    queues: dict[str, list[Transition]] = defaultdict(list)
    for step in net.transitions.values():
        if step.queue:
            queues[step.queue].append(step)
    for name, members in queues.items():
        places = [p for t in members for p in {*t.inputs, *t.outputs, *t.reads, *t.inhibits}]
        first = next((step for step in members if step.weight), None)
        if first is None or len(set(places)) < len(places):
            continue
        why = f'no other transition names "{name}". Give it to its rivals.'
        if len(members) > 1:
            why = f'the members of "{name}" share no place. Give it to rivals for one pool.'
        yield _idle(first, ("queue",), why, lacks="node")


def _without_rivals(net: Net) -> Iterator[Slip]:
    """``weight`` and ``priority`` only choose between transitions."""
    steps = net.transitions.values()
    ranked = [step for step in steps if step.weight and (step.priority or step.weight != 1)]
    ranked = [step for step in ranked if not _shares_an_input(net, step)]  # most of them do
    users: dict[tuple[str, str], list[Transition]] = defaultdict(list)
    for step in steps if ranked else ():
        for contact in _contacts(net, step):
            users[contact].append(step)
    for step in ranked:
        groups = [users[contact] for contact in _contacts(net, step)]
        equals = (t for group in groups for t in group if t.priority == step.priority)
        if step.weight != 1 and all(other is step for other in equals):
            fault = (
                'has a "weight", its share of the draws among equals, but no transition of its '
                "priority competes with it. A number of tokens belongs on an arc, as in {place: 2}."
            )
            yield step_slip(step, ("weight",), fault, [key_of(step, "priority")], "node")
        # One that may take no time can bring tokens before others choose, in the same instant.
        is_timed = step.duration.lowest > 0
        if step.priority and is_timed and all(len(group) == 1 for group in groups):
            why = "no other transition competes with it. Leave it out."
            yield _idle(step, ("priority",), why, lacks="node")


def _shares_an_input(net: Net, step: Transition) -> bool:
    """Whether it has a rival for its tokens; one of its own priority, if it has a weight."""
    others = (t for name in step.inputs for t in net._roles.takers[name] if t is not step)
    return any(step.weight == 1 or other.priority == step.priority for other in others)


def _contacts(net: Net, step: Transition) -> set[tuple[str, str]]:
    """What two transitions must share, if it is to matter which of them starts first.

    That is a place that both look at when they start, or one in which their tokens line up. A
    firing that may take no time also fills a place before the next choice is made.
    """
    found = {("looks", name) for name in (*step.inputs, *step.reads, *step.inhibits)}
    for name in step.outputs:
        found.add(("fills", name))
        is_barring = net.places[name].capacity is not None
        if is_barring or step.duration.lowest == 0:
            found.add(("looks" if is_barring else "feeds", name))
    found |= {("feeds", name) for name in step.inhibits}
    return found | ({("queue", step.queue)} if step.queue else set())


def _of_pools(net: Net) -> Iterator[Slip]:
    for name, place in net.places.items():
        key = "shifts" if place.shifts else "failures" if place.failures else None
        if key and net._roles.fillers[name] and not _is_looked_at(net, name):
            message = (
                f'place "{name}" has "{key}", which have no effect: no transition needs its units. '
                'Add it to an "in".'
            )
            yield Slip(message, place.origin, ("places", name, key), lacks="node")
        elif place.failures and place.failures.repair.is_zero:
            message = (
                f'place "{name}" has "failures", which have no effect: the "repair" takes no time. '
                "Give it a duration."
            )
            entry = ("places", name, "failures", "repair")
            yield Slip(message, place.origin, entry, (entry,))


def _is_looked_at(net: Net, place: str) -> bool:
    steps = net.transitions.values()
    return bool(net._roles.takers[place]) or any(
        place in t.reads or place in t.inhibits for t in steps
    )


def _of_kinds(net: Net) -> Iterator[Slip]:
    if not net.kinds:
        return
    cargo = net._cargo
    held = {place.holds for place in net.places.values() if place.holds}
    held |= {load for carrier, load in cargo.carries.items() if carrier in held}
    for name, kind in net.kinds.items():
        if name not in held:
            hint = suggest(name, held - net.kinds.keys()) or f' Give a place "holds: {name}".'
            message = f'kind "{name}" has no effect: no place holds it.{hint}'
            yield Slip(message, kind.origin, ("kinds", name), lacks="node")
        elif kind.size and not _is_drawn(net, name):
            message = (
                f'kind "{name}" has a "size", which has no effect: every {name} gets its size '
                "from its cargo or from a table. Leave it out."
            )
            is_listed = any(listed == name for listed, _ in cargo.listed)
            rests_on = (("tables",),) if is_listed else ()  # another table may lack some sizes
            yield Slip(message, kind.origin, ("kinds", name, "size"), rests_on, "node")


def _is_drawn(net: Net, carrier: str) -> bool:
    """Whether any carrier of a kind draws its size."""
    cargo = net._cargo
    for place in net.places.values():
        if place.holds == carrier:
            sized = sum(1 for token in place.listed if token.cargo or "size" in token.attributes)
            if sized < place.tokens:
                return True
    for name, step in net.transitions.items():
        if carrier in cargo.flows[name] and cargo.draws(step, carrier):
            slots = step.timetable.slots if step.timetable and cargo.described(step) else ()
            made = cargo.flows[name][cargo.carries[carrier]].fills[carrier]
            if made > 1 or not (slots and all(s.tokens or "size" in s.attributes for s in slots)):
                return True
    return False


def _of_dwell(net: Net) -> Iterator[Slip]:
    for name, measure in net.dwell.items():
        carriers = {carrier for carrier, load in net._cargo.carries.items() if load == measure.kind}
        for key, points, verb in (
            ("from", measure.start, "delivers"),
            ("to", measure.end, "takes"),
        ):
            side = "outputs" if key == "from" else "inputs"
            places = (place for point in points for place in getattr(net.transitions[point], side))
            if points and carriers.union([measure.kind]).isdisjoint(
                net.places[place].holds for place in places
            ):
                message = (
                    f'dwell "{name}" measures nothing: no transition under "{key}" {verb} a '
                    f'"{measure.kind}". Name one that does.'
                )
                yield Slip(message, measure.origin, ("dwell", name, key))
