"""The parts of a net that other formats have no word for, as JSON values and back."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from petri._support.errors import InputError, Location, PetriError, Problem
from petri.model.expressions.durations import Duration
from petri.model.expressions.token_formulas import Formula, Word
from petri.model.frozen import fields_in_use
from petri.model.net import Net
from petri.model.nodes import (
    Dwell,
    Failures,
    ListedToken,
    Parameter,
    Place,
    Slot,
    Timetable,
    Transition,
)
from petri.model.slips import warnings_of
from petri.model.trains.arcs import Arc
from petri.model.trains.kinds import Kind
from petri.model.trains.unfolding import unfold

_BLANKS = {Place: Place(""), Transition: Transition("")}


def record(node: Place | Transition, without: Collection[str]) -> dict[str, Any]:
    """The node's fields that differ from their defaults."""
    blank = _BLANKS[type(node)]
    names = (
        item.name for item in dataclasses.fields(node) if item.compare and item.name not in without
    )
    return {
        name: plain(getattr(node, name))
        for name in names
        if getattr(node, name) != getattr(blank, name)
    }


def net_record(net: Net) -> dict[str, Any]:
    """What belongs to the net as a whole."""
    return {
        key: plain(value) for key in NetRecord.model_fields if (value := getattr(net, key, None))
    }


def written_record(net: Net) -> dict[str, Any]:
    """All of a net with trains or calendars, to be kept beside its unfolding."""
    return {
        "places": [record(place, ()) for place in net.places.values()],
        "transitions": [record(transition, ()) for transition in net.transitions.values()],
        "kinds": plain(list(net.kinds.values())),
        "dwell": plain(list(net.dwell.values())),
    } | ({"start": net.start.isoformat()} if net.start else {})


def restored(unfolded: Net, written: Mapping[str, Any], where: Location) -> Net:
    """The net as it was written, unless its unfolding has been changed in another tool."""
    try:
        net = dataclasses.replace(unfolded, **written)
        own = unfold(net).net
    except PetriError as error:
        raise InputError(f"the fields that petri stored are damaged: {error}", where) from None
    if _skeleton(own) == _skeleton(unfolded):
        return net
    note = "the net was changed in another tool, so it is read without its kinds and calendars."
    return dataclasses.replace(unfolded, warnings=(*unfolded.warnings, Problem(note, where)))


def warned(net: Net, where: Location) -> Net:
    """A net that was just read from our own PNML, with the warnings that its text would get."""
    slips = (Problem(slip.message, slip.where or where) for slip in warnings_of(net))
    object.__setattr__(net, "warnings", (*net.warnings, *slips))
    return net


def _skeleton(net: Net) -> tuple[Any, ...]:
    arcs = {n: (t.inputs, t.outputs, t.reads, t.inhibits) for n, t in net.transitions.items()}
    return net.initial_marking, arcs


def plain(value: Any) -> Any:
    """A value of the model in JSON's types."""
    if isinstance(value, Duration | Formula | Word):
        return str(value)
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, Arc):
        return {key: plain(item) for key, item in value.keys().items()}
    if isinstance(value, Parameter) and isinstance(value.value, Duration):
        return {**vars(value), "value": None, "duration": str(value.value)}
    if dataclasses.is_dataclass(value):
        return {name: plain(item) for name, item in fields_in_use(value)}
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


class _Record(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    def arguments(self) -> dict[str, Any]:
        """The fields that were given, as the model's constructor takes them."""
        return {name: _built(getattr(self, name)) for name in self.model_fields_set}


class PlaceRecord(_Record):
    """See `Place`."""

    name: str = ""
    capacity: int | None = None
    holds: str | None = None
    label: str | None = None
    resource: bool | None = None
    pending: bool | None = None
    tags: dict[str, str] = Field({})
    module: str = ""


class _Slot(_Record):
    time: float
    name: str | None = None
    tokens: list[dict[str, str]] = Field([])
    attributes: dict[str, str] = Field({})


class _Timetable(_Record):
    slots: list[_Slot]
    every: float | None = None
    kind: str | None = None
    lapse: float | None = None


class TransitionRecord(_Record):
    """See `Transition`. ``inputs`` is given for the places in ``reads`` only."""

    name: str = ""
    inputs: dict[str, int] = Field({})
    reads: dict[str, int] = Field({})
    duration: str = "0"
    servers: int | None = None
    priority: int = 0
    weight: float = 1
    label: str | None = None
    timetable: _Timetable | None = None
    when: dict[str, list[str]] = Field({})
    queue: str | None = None
    tags: dict[str, str] = Field({})
    module: str = ""


class _Dwell(_Record):
    name: str
    kind: str
    start: list[str] = Field([])
    end: list[str] = Field([])
    label: str | None = None
    tags: dict[str, str] = Field({})
    over: float | None = None
    percentiles: list[float] = Field([])


class _Failures(_Record):
    between: str
    repair: str


class _ListedToken(_Record):
    attributes: dict[str, str] = Field({})
    cargo: list[dict[str, str]] = Field([])


class _WrittenPlace(PlaceRecord):
    tokens: int = 0
    shifts: dict[str, int] = Field({})
    failures: _Failures | None = None
    units: list[str] = Field([])
    listed: list[_ListedToken] = Field([])


class _WrittenTransition(TransitionRecord):
    outputs: dict[str, int] = Field({})
    inhibits: dict[str, int] = Field({})
    arcs: dict[str, dict[str, dict[str, int | float | str]]] = Field({})
    condition: str | None = None
    set: dict[str, int | float | str] = Field({})
    reloads: str | None = None
    ends: list[str] = Field([])
    closed: list[str] = Field([])
    at_closing: str = "finish"
    overtime: bool | None = None
    rate: dict[str, float] = Field({})


class _Kind(_Record):
    name: str
    carries: str | None = None
    size: dict[int, float] = Field({})
    attributes: dict[str, dict[str, float]] = Field({})


class _Written(_Record):
    places: list[_WrittenPlace]
    transitions: list[_WrittenTransition]
    kinds: list[_Kind] = Field([])
    dwell: list[_Dwell] = Field([])
    start: datetime | None = None


class _Parameter(_Record):
    value: Any
    duration: str | None = None
    source: str | None = None
    note: str | None = None
    unit: str | None = None

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        text = given.pop("duration", None)
        return given if text is None else given | {"value": Transition("", duration=text).duration}


class NetRecord(_Record):
    """See `Net`."""

    name: str = ""
    time_unit: str | None = None
    description: str | None = None
    parameters: dict[str, _Parameter] = Field({})
    dwell: dict[str, _Dwell] = Field({})
    expect: dict[str, bool] = Field({})
    defaults: dict[str, int | float | None] = Field({})
    start: datetime | None = None
    written: _Written | None = None


_MODELS: dict[type, type] = {
    _Slot: Slot,
    _Timetable: Timetable,
    _Dwell: Dwell,
    _Parameter: Parameter,
    _Failures: Failures,
    _ListedToken: ListedToken,
    _WrittenPlace: Place,
    _WrittenTransition: Transition,
    _Kind: Kind,
    _Written: dict,
}


def _built(value: Any) -> Any:
    if isinstance(value, _Record):
        return _MODELS[type(value)](**value.arguments())
    if isinstance(value, dict):
        return {key: _built(item) for key, item in value.items()}
    return tuple(map(_built, value)) if isinstance(value, list) else value
