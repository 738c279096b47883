"""The parts of a net that other formats have no word for, as JSON values and back."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from petri.model.durations import Duration
from petri.model.net import Net
from petri.model.nodes import Dwell, Parameter, Place, Slot, Timetable, Transition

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
    return {key: plain(value) for key in NetRecord.model_fields if (value := getattr(net, key))}


def plain(value: Any) -> Any:
    """A value of the model in JSON's types."""
    if isinstance(value, Duration):
        return str(value)
    if isinstance(value, Parameter) and isinstance(value.value, Duration):
        return {**vars(value), "value": None, "duration": str(value.value)}
    if dataclasses.is_dataclass(value):
        return {
            f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value) if f.compare
        }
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


class _Timetable(_Record):
    slots: list[_Slot]
    every: float | None = None
    kind: str | None = None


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


_MODELS: dict[type, type] = {
    _Slot: Slot,
    _Timetable: Timetable,
    _Dwell: Dwell,
    _Parameter: Parameter,
}


def _built(value: Any) -> Any:
    if isinstance(value, _Record):
        return _MODELS[type(value)](**value.arguments())
    if isinstance(value, dict):
        return {key: _built(item) for key, item in value.items()}
    return tuple(map(_built, value)) if isinstance(value, list) else value
