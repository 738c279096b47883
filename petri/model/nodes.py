"""The parts of a net: places, transitions, timetables, dwell measures and parameters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from petri._support.errors import InputError, Location
from petri.model.durations import Duration
from petri.model.expressions import evaluate
from petri.model.frozen import FrozenMap
from petri.model.operators import as_number

#: The net language's key for each kind of arc, and the field of `Transition` that keeps it.
ARC_FIELDS = {"in": "inputs", "out": "outputs", "read": "reads", "inhibit": "inhibits"}


def _freeze(node: Any, *names: str) -> None:
    for name in names:
        object.__setattr__(node, name, FrozenMap(getattr(node, name)))


@dataclass(frozen=True)
class Place:
    """Somewhere that tokens wait.

    ``holds`` names the kind of token that keeps its identity here. ``resource`` marks a pool whose
    load is reported, and ``pending`` marks work that must not be left over when the net stops; for
    either, `None` lets the net decide. ``module`` is the dotted path of the enclosing module.
    """

    name: str
    tokens: int = 0
    capacity: int | None = None
    holds: str | None = None
    label: str | None = None
    resource: bool | None = None
    pending: bool | None = None
    tags: Mapping[str, str] = field(default_factory=FrozenMap)
    module: str = ""
    origin: Location | None = field(default=None, compare=False, repr=False)
    position: tuple[float, float] | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        _freeze(self, "tags")


@dataclass(frozen=True)
class Slot:
    """One line of a timetable: from ``time`` on, one more firing may start.

    ``tokens`` describes, in order, the new tokens that this firing makes: each is a mapping of
    attributes, of which ``id`` is the token's own number.
    """

    time: float
    name: str | None = None
    tokens: tuple[Mapping[str, str], ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "tokens", tuple(map(FrozenMap, self.tokens)))


@dataclass(frozen=True)
class Timetable:
    """When a transition may start. A slot that finds it disabled waits until it is enabled.

    With ``every``, all the slots come again after each such period. ``kind`` is the kind of token
    that the slots describe.
    """

    slots: tuple[Slot, ...]
    every: float | None = None
    kind: str | None = None

    def __post_init__(self) -> None:
        slots = (slot if isinstance(slot, Slot) else Slot(slot) for slot in self.slots)
        object.__setattr__(self, "slots", tuple(sorted(slots, key=lambda slot: slot.time)))


@dataclass(frozen=True, init=False)
class Transition:
    """An operation. Arcs map a place's name to a weight.

    ``reads`` needs at least so many tokens and ``inhibits`` fewer than so many. ``duration`` may be
    a number or text such as ``"gamma(4, 2)"``. A ``weight`` of 0 is never drawn.

    ``when`` maps an attribute to the values that it may have in the first token of each input place
    that holds a kind; a token without the attribute passes. Of the enabled transitions of one
    priority that name the same ``queue``, the one whose first token has waited longest starts.
    """

    name: str
    inputs: Mapping[str, int]
    outputs: Mapping[str, int]
    reads: Mapping[str, int]
    inhibits: Mapping[str, int]
    duration: Duration
    servers: int | None
    priority: int
    weight: float
    label: str | None
    timetable: Timetable | None
    when: Mapping[str, tuple[str, ...]]
    queue: str | None
    tags: Mapping[str, str]
    module: str
    origin: Location | None = field(default=None, compare=False, repr=False)
    position: tuple[float, float] | None = field(default=None, compare=False, repr=False)

    def __init__(
        self,
        name: str,
        inputs: Mapping[str, int] | None = None,
        outputs: Mapping[str, int] | None = None,
        *,
        reads: Mapping[str, int] | None = None,
        inhibits: Mapping[str, int] | None = None,
        duration: Duration | float | str = 0.0,
        servers: int | None = None,
        priority: int = 0,
        weight: float = 1.0,
        label: str | None = None,
        timetable: Timetable | None = None,
        when: Mapping[str, tuple[str, ...]] | None = None,
        queue: str | None = None,
        tags: Mapping[str, str] | None = None,
        module: str = "",
        origin: Location | None = None,
        position: tuple[float, float] | None = None,
    ) -> None:
        try:
            value = evaluate(duration) if isinstance(duration, str) else duration
            timing = value if isinstance(value, Duration) else Duration(float(as_number(value)))
        except InputError as error:
            raise InputError(f'transition "{name}", duration: {error}', origin) from None
        allowed = {
            key: (values,) if isinstance(values, str) else tuple(map(str, values))
            for key, values in (when or {}).items()
        }
        self.__dict__.update(
            name=name,
            inputs=FrozenMap(inputs or {}),
            outputs=FrozenMap(outputs or {}),
            reads=FrozenMap(reads or {}),
            inhibits=FrozenMap(inhibits or {}),
            duration=timing,
            servers=servers,
            priority=priority,
            weight=weight,
            label=label,
            timetable=timetable,
            when=FrozenMap(allowed),
            queue=queue,
            tags=FrozenMap(tags or {}),
            module=module,
            origin=origin,
            position=position,
        )

    @property
    def effect(self) -> dict[str, int]:
        """The change that one firing makes, for the places that it changes."""
        change = dict(self.outputs)
        for place, weight in self.inputs.items():
            change[place] = change.get(place, 0) - weight
        return {place: amount for place, amount in change.items() if amount}


@dataclass(frozen=True)
class Dwell:
    """The time that tokens of one ``kind`` spend between two points.

    A token's clock starts when a transition in ``start`` delivers it and stops when a transition in
    ``end`` finishes with it. With no ``start`` the clock runs from the token's making; with no
    ``end``, until it is used up or reaches a place that nothing takes from.
    """

    name: str
    kind: str
    start: tuple[str, ...] = ()
    end: tuple[str, ...] = ()
    label: str | None = None
    tags: Mapping[str, str] = field(default_factory=FrozenMap)
    origin: Location | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        _freeze(self, "tags")
        for name in ("start", "end"):
            points = getattr(self, name)
            object.__setattr__(self, name, (points,) if isinstance(points, str) else tuple(points))


@dataclass(frozen=True)
class Parameter:
    """A value that the net was made with, and where it comes from.

    ``source`` is ``published``, ``assumed`` or ``calibrated`` as the file says, ``derived`` for
    arithmetic on other parameters, ``set`` for a value given when loading, or `None`.
    """

    value: Any
    source: str | None = None
    note: str | None = None
    unit: str | None = None
