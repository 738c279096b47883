"""What makes a set of nodes a net. Every way of making a net passes through here."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from petri._support.errors import Problem, suggest
from petri.model.expressions.durations import Duration
from petri.model.nodes import Dwell, Place, Transition
from petri.model.trains.kinds import Kind

#: The most tokens in a marking, on an arc or in a capacity; sums of these still fit 64 bits.
MOST_TOKENS = 10**15

ARC_VERBS = {
    "inputs": "takes from",
    "outputs": "delivers to",
    "reads": "reads",
    "inhibits": "is inhibited by",
}


def net_problems(
    places: Sequence[Place],
    transitions: Sequence[Transition],
    dwell: Sequence[Dwell],
    kinds: Sequence[Kind],
) -> Iterator[Problem]:
    """Everything that is wrong, each with the node's origin."""
    by_name = {place.name: place for place in places}
    groups: dict[str, Sequence[Any]] = {
        "place": places,
        "transition": transitions,
        "dwell": dwell,
        "kind": kinds,
    }
    for noun, nodes in groups.items():
        seen = set()
        for node in nodes:
            if not isinstance(node.name, str) or not node.name:
                yield Problem(f"a {noun} needs a name.", node.origin)
            elif node.name in seen:
                yield Problem(f'{noun} "{node.name}" is defined twice.', node.origin)
            seen.add(node.name)
    for place in places:
        for fault in _place_faults(place):
            yield Problem(f'place "{place.name}" {fault}', place.origin)
    for transition in transitions:
        for fault in _transition_faults(transition, by_name):
            yield Problem(f'transition "{transition.name}" {fault}', transition.origin)
    held = {place.holds for place in places if place.holds}
    held |= {kind.carries for kind in kinds if kind.carries and kind.name in held}
    names = {transition.name for transition in transitions}
    for measure in dwell:
        for fault in _dwell_faults(measure, held, names):
            yield Problem(f'dwell "{measure.name}" {fault}', measure.origin)


def _count_faults(what: str, value: Any, least: int) -> Iterator[str]:
    if not isinstance(value, int) or not least <= value <= MOST_TOKENS:
        yield f"has {what} {value!r}; it must be a whole number from {least:,} to {MOST_TOKENS:,}."


def _place_faults(place: Place) -> Iterator[str]:
    faults = list(_count_faults("tokens", place.tokens, 0))
    if place.capacity is not None:
        faults += _count_faults("capacity", place.capacity, 0)
        if not faults and place.tokens > place.capacity:
            yield f"starts with {place.tokens} tokens, above its capacity of {place.capacity}."
    yield from faults


def duration_faults(duration: Duration) -> Iterator[str]:
    """Why a transition cannot have this duration."""
    if duration.lowest < 0:
        kind = "duration that can be negative" if duration.terms else "negative duration"
        yield f"has a {kind}: {duration}. A duration must be 0 or more."
    elif not duration.formula and not math.isfinite(duration.mean):
        yield "has a duration that is not a finite number."


def _transition_faults(transition: Transition, places: Mapping[str, Place]) -> Iterator[str]:
    for arcs, verb in ARC_VERBS.items():
        for name, weight in getattr(transition, arcs).items():
            if name not in places:
                yield f'{verb} "{name}", which is not a place.{suggest(str(name), places)}'
            if type(weight) is not int or not 1 <= weight <= MOST_TOKENS:
                yield from _count_faults(f'an arc with "{name}" of weight', weight, 1)
    if not transition.duration.is_zero:
        yield from duration_faults(transition.duration)
    if transition.servers is not None:
        yield from _count_faults("servers", transition.servers, 1)
    yield from _count_faults("priority", transition.priority, -MOST_TOKENS)
    if not isinstance(transition.weight, int | float) or not 0 <= transition.weight < math.inf:
        yield f"has weight {transition.weight!r}; it must be a number, 0 or more."
    if (timetable := transition.timetable) is not None:
        if not all(0 <= slot.time < math.inf for slot in timetable.slots):
            yield "has a timetable with a time before the start of the run."
        if timetable.every is not None and not 0 < timetable.every < math.inf:
            yield f"repeats its timetable every {timetable.every:g}; the period must be above 0."
        if timetable.lapse is not None and not 0 <= timetable.lapse < math.inf:
            yield f"has a lapse of {timetable.lapse:g}; it must be 0 or more."
    for key in ("when", "queue") if transition.when or transition.queue else ():
        takes_a_kind = any(name not in places or places[name].holds for name in transition.inputs)
        named = key == "when" and all("." in name for name in transition.when)
        if getattr(transition, key) and not takes_a_kind and not named:
            yield f'has "{key}", so one of its input places needs "holds".'


def _dwell_faults(measure: Dwell, kinds: set[str], transitions: set[str]) -> Iterator[str]:
    if measure.kind not in kinds:
        yield f'follows "{measure.kind}", which no place holds.{suggest(measure.kind, kinds)}'
    if measure.over is not None and not 0 <= measure.over < math.inf:
        yield f'has "over" {measure.over:g}; it must be a time, 0 or more.'
    if not all(0 < percent < 100 for percent in measure.percentiles):
        yield "has a percentile that does not lie between 0 and 100."
    for name in measure.start + measure.end:
        if name not in transitions:
            yield f'names "{name}", which is not a transition.{suggest(name, transitions)}'
