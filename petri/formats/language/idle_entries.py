"""Keys that leave no trace in the net, because other keys, a join or a library override them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from petri._support.errors import Problem
from petri.formats.language.context import Context
from petri.formats.language.entries import is_worked_out, written_under
from petri.formats.language.expansion import Parts
from petri.model.net import Net
from petri.model.nodes import Place, Slot, Transition


def idle_entries(net: Net, parts: Parts) -> Iterator[Problem]:
    """The warnings for a net, and the parts that it was made of."""
    for place in parts.places:
        context = parts.contexts["places", place.name][0]
        if place.name in parts.joined:
            found = _lost_in_a_join(place, net.places[parts.joined[place.name]])
        else:
            found = _of_place(net, place, parts.stated_tokens.get(place.name), context)
        for key, why in found:
            message = f'place "{place.name}" has "{key}", which has no effect: {why}'
            yield Problem(message, context.at(key))
    for name, step in net.transitions.items():
        if step.timetable and step.timetable.slots:
            context = parts.entries[name]
            for key, why in _of_timetable(net, step, step.timetable.slots, context):
                message = f'transition "{name}" has "{key}", which has no effect: {why}'
                yield Problem(message, context.at("timetable", key))


def _lost_in_a_join(inner: Place, outer: Place) -> Iterator[tuple[str, str]]:
    """The outer place has the last word. Its ``tokens`` always replace the module's own."""
    for key in ("capacity", "shifts", "failures"):
        if getattr(inner, key) not in (None, {}) and getattr(outer, key) in (None, {}):
            yield key, f'it is joined to "{outer.name}", whose keys hold. Give that one "{key}".'


def _of_place(
    net: Net, place: Place, stated: int | None, context: Context
) -> Iterator[tuple[str, str]]:
    written = written_under(context)
    if not isinstance(written, dict):
        return
    if stated is not None and stated != place.tokens:
        key = "shifts" if place.shifts else "units"
        # Where a table or a parameter may give none of these, "tokens" is what holds then.
        is_listed = isinstance(written[key], list | dict) and "table" not in written[key]
        if is_listed or not is_worked_out(context, key):
            yield "tokens", f'its "{key}" make it {place.tokens}. Leave "tokens" out.'
    columns = [key for key in ("id", "count", "size", "name") if written.get(key)]
    if not place.listed:
        if not is_worked_out(context, "tokens"):  # or else other settings may make it a table
            yield from ((key, 'it names a column, so "tokens" must be a table.') for key in columns)
        return
    is_carrier = place.holds in net._cargo.carries
    if "size" in columns and not is_carrier:
        yield "size", f'a {place.holds} carries nothing. Give it "carries" under "kinds".'
    elif "size" in columns and all(token.cargo for token in place.listed):
        yield "size", "each size is the number of rows in its group. Leave it out."
    if "id" in columns and "name" in columns and not is_carrier:
        yield "id", 'each token is known by its "name". Keep one of the two.'


def _of_timetable(
    net: Net, step: Transition, slots: Sequence[Slot], context: Context
) -> Iterator[tuple[str, str]]:
    written = written_under(context, "timetable")
    if not isinstance(written, dict) or not written.get("table"):
        return
    if not (written.get("size") or written.get("id")):
        return
    if net._cargo.described(step) is None:
        if written.get("size"):
            yield "size", 'it makes no new carrier. Add a place that holds one under "out".'
        if written.get("id") and not written.get("kind") and not any(s.tokens for s in slots):
            yield "id", 'the rows describe no tokens. Name their "kind".'
    elif written.get("size") and all(slot.tokens for slot in slots) and "(" in written["table"]:
        # It is grouped right here. A named table may be grouped only at some settings.
        yield "size", "each size is the number of rows in its group. Leave it out."


def idle_in_libraries(parts: Parts) -> Iterator[Problem]:
    """A library's numbers are taken as they are, in the unit of the file that uses it."""
    for library, unit in parts.libraries.items():
        if library.time_unit and unit and library.time_unit != unit:
            message = (
                f'this file has "time_unit: {library.time_unit}", which has no effect: a file '
                f'under "use" is read in the unit of the net, {unit}. Give both the same unit.'
            )
            yield Problem(message, library.document.at("time_unit"))
