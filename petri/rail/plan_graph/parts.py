"""What a plan-graph is made of. Times are in the net's unit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Literal, NamedTuple

Span = tuple[float, float]


class Word(str):
    """A text of ours, which may be translated, as against one from the net."""


class Symbol(NamedTuple):
    """One entry of the legend. The ``title`` of a wait is what it is for."""

    kind: Literal[
        "operation", "wait", "accumulation", "level", "held", "closed", "off_duty", "repair", "move"
    ]
    title: str


ACCUMULATION = Symbol("accumulation", Word("accumulation, with the count of wagons"))
LEVEL = Symbol("level", Word("how many there are"))
HELD = Symbol("held", Word("occupied"))
CLOSED = Symbol("closed", Word("closed"))
OFF_DUTY = Symbol("off_duty", Word("off duty"))
REPAIR = Symbol("repair", Word("under repair"))
MOVE = Symbol("move", Word("a train comes or leaves"))
BANDS = (ACCUMULATION, LEVEL)


@dataclass(eq=False)
class Train:
    """Tokens that move together. ``onward`` counts its wagons that went on in other trains.

    One that the net gives no ``name`` is known by its ``serial`` among those formed or arrived.
    """

    is_formed: bool
    name: str | None = None
    serial: int = 0
    onward: Counter[Train] = field(default_factory=Counter, repr=False)


class Bar(NamedTuple):
    """Something on a row, with its wagons or the height of its step."""

    start: float
    end: float
    symbol: Symbol
    train: Train | None = None
    wagons: int = 0


@dataclass(eq=False)
class Row:
    """One unit of a pool, one band, or one lane of things that hold no unit.

    Neighbours with the same ``node``, the place or transition behind them, share their ``title``
    and differ in ``unit``. A band on the row is scaled to ``most``.
    """

    kind: Literal["unit", "band", "lane", "moves"]
    node: str
    station: str
    title: str
    unit: str = ""
    bars: list[Bar] = field(default_factory=list)
    most: int = 0

    @property
    def is_idle(self) -> bool:
        """Whether nothing is on it but calendars."""
        return all(bar.symbol in (CLOSED, OFF_DUTY) for bar in self.bars)


def folded(rows: Sequence[Row]) -> list[Row]:
    """The rows, with five or more numbered units that are idle alike as one: "18–40"."""
    found: list[Row] = []
    for key, group in groupby(rows, lambda r: r.is_idle and r.unit.isdigit() and (r.node, r.bars)):
        alike = list(group)
        is_long = key and len(alike) >= 5
        found += [replace(alike[0], unit=f"{alike[0].unit}–{alike[-1].unit}")] if is_long else alike
    return found
