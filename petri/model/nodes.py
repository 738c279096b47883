"""The parts of a net: places, dwell measures and parameters, and those defined in other files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from petri._support.errors import InputError, Location
from petri.model.expressions.durations import Duration
from petri.model.frozen import ADDED, FrozenMap
from petri.model.time.calendars import peak
from petri.model.time.timetables import ListedToken, Slot, Timetable
from petri.model.transitions import ARC_FIELDS, Transition, as_duration

__all__ = [
    "ARC_FIELDS",
    "Dwell",
    "Failures",
    "ListedToken",
    "Parameter",
    "Place",
    "Slot",
    "Timetable",
    "Transition",
]


def _freeze(node: Any, *names: str) -> None:
    for name in names:
        object.__setattr__(node, name, FrozenMap(getattr(node, name)))


@dataclass(frozen=True, init=False)
class Failures:
    """Each unit of a pool fails ``between`` after time 0 or its last repair."""

    between: Duration
    repair: Duration

    def __init__(self, between: Duration | float | str, repair: Duration | float | str) -> None:
        self.__dict__.update(between=as_duration(between), repair=as_duration(repair))


@dataclass(frozen=True)
class Place:
    """Somewhere that tokens wait.

    ``holds`` names the kind of token that keeps its identity here. ``resource`` marks a pool whose
    load is reported, and ``pending`` marks work that must not be left over when the net stops; for
    either, `None` lets the net decide. ``module`` is the dotted path of the enclosing module.

    ``shifts`` maps periods to the size of a pool, ``units`` names its units, and ``listed``
    describes the tokens at the start. Each of them sets ``tokens``. With ``overtime``, the units
    finish their work after their shift has ended, whatever a transition's ``at_closing`` says.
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
    shifts: Mapping[str, int] = field(default_factory=FrozenMap, metadata=ADDED)
    failures: Failures | None = field(default=None, metadata=ADDED)
    units: Sequence[str] = field(default=(), metadata=ADDED)
    listed: Sequence[ListedToken] = field(default=(), metadata=ADDED)
    overtime: bool = field(default=False, metadata=ADDED)

    def __post_init__(self) -> None:
        _freeze(self, "tags", "shifts")
        listed = (t if isinstance(t, ListedToken) else ListedToken(t) for t in self.listed)
        known = self.__dict__
        known.update(units=tuple(map(str, self.units)), listed=tuple(listed))
        known["overtime"] = bool(self.overtime and self.shifts)
        if self.units or self.listed:
            known["tokens"] = len(self.listed or self.units)
        try:
            if isinstance(self.failures, Mapping):
                known["failures"] = Failures(**self.failures)
            if not all(isinstance(size, int) and size >= 0 for size in self.shifts.values()):
                raise InputError("the size of a shift must be a whole number, 0 or more.")
            if self.shifts:
                known["tokens"] = peak(self.shifts)
        except InputError as error:
            raise InputError(f'place "{self.name}": {error}', self.origin) from None

    @property
    def is_plain(self) -> bool:
        """Whether it has none of the keys for trains and calendars that change a run."""
        return not (self.shifts or self.failures or self.listed)


@dataclass(frozen=True)
class Dwell:
    """The time that tokens of one ``kind`` spend between two points.

    A token's clock starts when a transition in ``start`` delivers it and stops when a transition in
    ``end`` finishes with it. With no ``start`` the clock runs from the token's making; with no
    ``end``, until it is used up or reaches a place that nothing takes from. ``over`` asks for the
    share of stays that are longer, and ``percentiles`` for more than the usual three.
    """

    name: str
    kind: str
    start: tuple[str, ...] = ()
    end: tuple[str, ...] = ()
    label: str | None = None
    tags: Mapping[str, str] = field(default_factory=FrozenMap)
    origin: Location | None = field(default=None, compare=False, repr=False)
    over: float | None = field(default=None, metadata=ADDED)
    percentiles: Sequence[float] = field(default=(), metadata=ADDED)

    def __post_init__(self) -> None:
        _freeze(self, "tags")
        object.__setattr__(self, "percentiles", tuple(self.percentiles))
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
