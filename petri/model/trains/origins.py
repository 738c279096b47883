"""Where new tokens come from, and which attributes they start with."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from petri.model.expressions.token_values import ABSENT, Value, as_value
from petri.model.nodes import Place, Transition
from petri.model.time.timetables import listed_size
from petri.model.trains.cargo import Cargo, is_strict

_Row = Mapping[str, str]
#: Stands for a token that no table describes.
_UNLISTED: _Row = {}


@dataclass(frozen=True)
class Origin:
    """New tokens of one ``kind``, each described by one of the ``rows``.

    Cargo comes aboard a ``carrier``, and a carrier has one of the ``sizes``. If it ``is_certain``,
    a step that goes on firing through all its slots makes every such token.
    """

    kind: str
    rows: Sequence[_Row]
    is_certain: bool = True
    carrier: Origin | None = None
    sizes: Sequence[int] = ()


def starting_values(cargo: Cargo, origin: Origin, name: str) -> set[Value]:
    """An attribute is as listed; or else that of the carrier; or else drawn; or else absent."""
    texts = {row.get(name) for row in origin.rows}
    values: set[Value] = {as_value(text) for text in texts if text is not None}
    if None not in texts:
        return values
    declared = cargo.kinds[origin.kind].attributes if origin.kind in cargo.kinds else {}
    handed = handed_values(cargo, origin, name)
    values |= handed - {ABSENT}
    if ABSENT in handed:
        values |= {as_value(text) for text in declared.get(name, ())} or {ABSENT}
    return values


def handed_values(cargo: Cargo, origin: Origin, name: str) -> set[Value]:
    """What a carrier hands to its new cargo: only attributes that the cargo's kind declares."""
    declared = cargo.kinds[origin.kind].attributes if origin.kind in cargo.kinds else {}
    if origin.carrier is None or name not in declared or name == "id":
        return {ABSENT}
    return starting_values(cargo, origin.carrier, name)


def at_the_start(cargo: Cargo, place: Place) -> Iterator[Origin]:
    """The tokens that a place starts with, and their cargo."""
    if not place.holds or not place.tokens:
        return
    if place.holds not in cargo.carries:
        yield Origin(place.holds, [token.attributes for token in place.listed] or [_UNLISTED])
    elif not place.listed:
        yield from _with_cargo(cargo, place.holds, _UNLISTED, ())
    else:
        for token in place.listed:
            yield from _with_cargo(cargo, place.holds, token.attributes, token.cargo)


def made_by(cargo: Cargo, step: Transition) -> Iterator[Origin]:
    """The tokens that a step makes from nothing. A carrier that it loads is not among them."""
    flows = cargo.flows[step.name]
    for kind, flow in flows.items():
        if kind in cargo.carries:
            if not flows[cargo.carries[kind]].has_supply:
                for row, load in new_carriers(cargo, step, kind):
                    yield from _with_cargo(cargo, kind, row, load)
        elif flow.outputs and not is_strict(cargo, step, kind):
            yield _loose(cargo, step, kind)


def new_carriers(cargo: Cargo, step: Transition, kind: str) -> list[tuple[_Row, Sequence[_Row]]]:
    """The row and the listed cargo of each carrier that it makes. A slot describes the first."""
    count = cargo.flows[step.name][cargo.carries[kind]].fills.get(kind, 0)
    if not count or step.reloads == kind:
        return []
    if step.timetable is None or cargo.described(step) != kind:
        return [(_UNLISTED, ())]
    found: list[tuple[_Row, Sequence[_Row]]] = []
    found += [(slot.attributes, slot.tokens) for slot in step.timetable.slots]
    if count > 1:
        found.append((_UNLISTED, ()))
    return found


def _with_cargo(cargo: Cargo, kind: str, row: _Row, load: Sequence[_Row]) -> Iterator[Origin]:
    size = listed_size(row, load)
    sizes = list(cargo.kinds[kind].size) if size is None else [size]
    carrier = Origin(kind, [row], sizes=sizes)
    yield carrier
    if any(sizes):
        yield Origin(cargo.carries[kind], load or [_UNLISTED], carrier=carrier)


def _loose(cargo: Cargo, step: Transition, kind: str) -> Origin:
    """Outputs beyond the inputs are new. A slot describes as many of them as it has rows."""
    flow, table = cargo.flows[step.name][kind], step.timetable
    listings: list[Sequence[_Row]] = [()]
    if table and table.kind in (kind, None) and not cargo.described(step):
        listings = [slot.tokens for slot in table.slots]
    if not all(step.arc("outputs", place).is_fixed for place in flow.outputs):
        rows = [row for listing in listings for row in listing]
        return Origin(kind, [*rows, _UNLISTED], is_certain=False)
    given = sum(step.outputs[place] for place in flow.outputs)
    count = max(given - sum(step.inputs[place] for place in flow.inputs), 0)
    rows = [row for listing in listings for row in listing[:count]]
    if any(len(listing) < count for listing in listings):
        rows.append(_UNLISTED)
    return Origin(kind, rows)
