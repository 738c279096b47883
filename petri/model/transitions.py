"""A transition, and how its arguments become its fields."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal

from petri._support.errors import InputError, Location
from petri.model.expressions.durations import Duration
from petri.model.expressions.operators import as_number
from petri.model.expressions.parser import evaluate_on_tokens
from petri.model.expressions.token_formulas import Formula, Word
from petri.model.frozen import ADDED, EMPTY, FrozenMap, frozen
from petri.model.time.timetables import Timetable
from petri.model.trains.arcs import Arc, as_arc

Arcs = Mapping[str, "int | str | Arc | Mapping[str, Any]"]

#: The net language's key for each kind of arc, and the field of `Transition` that keeps it.
ARC_FIELDS = {"in": "inputs", "out": "outputs", "read": "reads", "inhibit": "inhibits"}


@dataclass(frozen=True, init=False)
class Transition:
    """An operation. Arcs map a place's name to a weight, to text like ``"train.size"``, or to an
    `Arc`. ``arcs`` keeps those that are more than a number, by side and place; the four mappings
    then hold only their `Arc.nominal`.

    ``reads`` needs at least so many tokens and ``inhibits`` fewer than so many. ``duration`` may be
    a number or text such as ``"gamma(4, 2)"``. A ``weight`` of 0 is never drawn.

    ``when`` maps an attribute to the values that it may have in the first token of each input place
    that holds a kind; a token without the attribute passes. Given as text, it is a ``condition``.
    Of the enabled transitions of one priority that name the same ``queue``, the one whose first
    token has waited longest starts. The other arguments are the net language's keys of those names.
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
    arcs: Mapping[str, Mapping[str, Arc]] = field(default_factory=FrozenMap, metadata=ADDED)
    condition: Formula | None = field(default=None, metadata=ADDED)
    set: Mapping[str, Any] = field(default_factory=FrozenMap, metadata=ADDED)
    reloads: str | None = field(default=None, metadata=ADDED)
    ends: tuple[str, ...] = field(default=(), metadata=ADDED)
    closed: tuple[str, ...] = field(default=(), metadata=ADDED)
    at_closing: Literal["finish", "pause", "avoid"] = field(default="finish", metadata=ADDED)
    rate: Mapping[str, float] = field(default_factory=FrozenMap, metadata=ADDED)
    overtime: bool | None = field(default=None, metadata=ADDED)

    def __init__(
        self,
        name: str,
        inputs: Arcs | None = None,
        outputs: Arcs | None = None,
        *,
        reads: Arcs | None = None,
        inhibits: Arcs | None = None,
        duration: Duration | Formula | float | str = 0.0,
        servers: int | None = None,
        priority: int = 0,
        weight: float = 1.0,
        label: str | None = None,
        timetable: Timetable | None = None,
        when: Mapping[str, Any] | str | None = None,
        queue: str | None = None,
        tags: Mapping[str, str] | None = None,
        module: str = "",
        origin: Location | None = None,
        position: tuple[float, float] | None = None,
        arcs: Mapping[str, Mapping[str, Any]] | None = None,
        condition: Formula | str | None = None,
        set: Mapping[str, Any] | None = None,
        reloads: str | None = None,
        ends: Iterable[str] = (),
        closed: Iterable[str] = (),
        at_closing: Literal["finish", "pause", "avoid"] = "finish",
        rate: Mapping[str, float] | float | None = None,
        overtime: bool | None = None,
    ) -> None:
        if isinstance(when, str):
            when, condition = None, when
        key = "duration"
        try:
            timing = as_duration(duration)
            key = "arcs"
            sides = _sides((inputs, outputs, reads, inhibits), arcs or {})
            key = "when"
            test = _condition(condition)
            key = "set"
            values = set and {target: _assigned(value) for target, value in set.items()}
        except InputError as error:
            raise InputError(f'transition "{name}", {key}: {error}', origin) from None
        self.__dict__.update(
            sides,
            name=name,
            duration=timing,
            servers=servers,
            priority=priority,
            weight=weight,
            label=label,
            timetable=timetable,
            when=frozen(when and {key: _texts(allowed) for key, allowed in when.items()}),
            queue=queue,
            tags=frozen(tags),
            module=module,
            origin=origin,
            position=position,
            condition=test,
            set=frozen(values),
            reloads=reloads,
            ends=_texts(ends),
            closed=_texts(closed),
            at_closing=at_closing,
            overtime=overtime,
            rate=frozen({"00:00": rate} if isinstance(rate, (int, float)) else rate),
        )

    @property
    def effect(self) -> dict[str, int]:
        """The change that one firing makes, for the places that it changes, by nominal weights."""
        change = dict(self.outputs)
        for place, weight in self.inputs.items():
            change[place] = change.get(place, 0) - weight
        return {place: amount for place, amount in change.items() if amount}

    @property
    def is_plain(self) -> bool:
        """Whether it has none of the keys for trains and calendars."""
        return not (
            self.arcs
            or self.condition
            or self.set
            or self.closed
            or self.rate
            or self.duration.formula
            or (self.timetable and self.timetable.lapse is not None)
        )

    def arc(self, side: str, place: str) -> Arc:
        """Any of its arcs as an `Arc`. ``side`` is a value of `ARC_FIELDS`."""
        return self.arcs.get(side, {}).get(place) or _fixed_arc(getattr(self, side)[place])

    def written(self, side: str) -> dict[str, Arc | int]:
        """The arcs of one side: plain weights, and an `Arc` where there is more to say."""
        return {**getattr(self, side), **self.arcs.get(side, {})}


_fixed_arc = lru_cache(maxsize=1024)(Arc)
_NO_TIME, _WHOLE = Duration(), {int}


def as_duration(given: Any) -> Duration:
    """A duration from a number, a formula, or the text of either or of a distribution."""
    if type(given) is float and not given:
        return _NO_TIME
    value = evaluate_on_tokens(given) if isinstance(given, str) else given
    if isinstance(value, Formula):
        return Duration(formula=value)
    return value if isinstance(value, Duration) else Duration(float(as_number(value)))


def _sides(given: Iterable[Arcs | None], known: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """The fields for the arcs. A ``known`` arc stays, unless its weight is given anew."""
    found: dict[str, Any] = {}
    ruled: dict[str, Mapping[str, Arc]] = {}
    for side, weights in zip(ARC_FIELDS.values(), given, strict=True):
        found[side] = plain = FrozenMap(weights) if weights else EMPTY
        if side in known or (plain and not _WHOLE.issuperset(map(type, plain.values()))):
            arcs = {place: as_arc(weight) for place, weight in found[side].items()}
            for place, kept in known.get(side, {}).items():
                if isinstance(arc := as_arc(kept), Arc) and arcs.get(place) == arc.nominal:
                    arcs[place] = arc
            if rules := {place: arc for place, arc in arcs.items() if isinstance(arc, Arc)}:
                ruled[side] = FrozenMap(rules)
            found[side] = FrozenMap(arcs | {place: arc.nominal for place, arc in rules.items()})
    found["arcs"] = frozen(ruled)
    return found


def _condition(given: Any) -> Formula | None:
    test = evaluate_on_tokens(given, words=True) if isinstance(given, str) else given
    if test is not None and not isinstance(test, Formula):
        raise InputError('this must speak of a token, as in "train.size > 40".')
    return test


def _assigned(given: Any) -> Any:
    """A value for ``set``. Text is an expression, in which an unknown name is a word."""
    value = evaluate_on_tokens(given, words=True) if isinstance(given, str) else given
    if isinstance(value, str):
        return Word(value)
    return value if isinstance(value, Formula | Duration | Word) else as_number(value)


def _texts(given: Any) -> tuple[str, ...]:
    return tuple(map(str, (given,) if isinstance(given, (str, int)) else given))
