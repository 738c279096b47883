"""Arcs that are more than a number: their weight varies, or they wait for tokens or choose them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

from petri._support.errors import InputError
from petri.model.expressions.durations import Duration
from petri.model.expressions.operators import as_number, as_whole
from petri.model.expressions.parser import evaluate_on_tokens
from petri.model.expressions.token_formulas import Formula

#: A time-out that never comes.
NEVER = 1e100

_COUNTS = ("weight", "min", "max")
_TIMES = ("timeout", "after", "due")


@dataclass(frozen=True)
class Arc:
    """An arc's keys. Numbers may be given as text that speaks of tokens, like ``"train.size"``.

    With ``min`` or ``max`` it takes ``max`` tokens as soon as they are there, or all that are there
    once the oldest has waited ``timeout``. It takes only tokens that have waited ``after``, and
    whose time ``due`` has come. ``pick="any"`` takes the first that fit instead of the first,
    ``order`` those for which a formula is least, and ``by`` those that agree in an attribute.
    """

    weight: Any = None
    min: Any = None
    max: Any = None
    timeout: Any = None
    after: Any = None
    due: Any = None
    pick: Literal["first", "any"] = "first"
    order: Any = None
    by: str | None = None

    def __post_init__(self) -> None:
        for name in (*_COUNTS, *_TIMES, "order"):
            value = getattr(self, name)
            value = evaluate_on_tokens(value) if isinstance(value, str) else value
            is_drawn = name == "after" and isinstance(value, Duration) and value.terms
            if value is not None and not is_drawn and not isinstance(value, Formula):
                value = as_whole(value) if name in _COUNTS else min(float(as_number(value)), NEVER)
            object.__setattr__(self, name, value)
        if self.is_batch and self.weight is not None:
            raise InputError('an arc has either a "weight", or "min" and "max".')
        missing = "min" if self.is_batch else "weight"
        if getattr(self, missing) is None:
            object.__setattr__(self, missing, 1)

    @property
    def is_batch(self) -> bool:
        """Whether the number that it takes depends on how many are there."""
        return self.min is not None or self.max is not None or self.timeout is not None

    @property
    def picks(self) -> bool:
        """Whether it may take other tokens than the first."""
        ripens_unevenly = self.due is not None or isinstance(self.after, Formula | Duration)
        return self.pick == "any" or self.order is not None or bool(self.by) or ripens_unevenly

    @property
    def nominal(self) -> int:
        """The weight, if it is fixed; the ``min`` of a batch; and else 1."""
        amount = self.min if self.is_batch else self.weight
        return amount if isinstance(amount, int) else 1

    @property
    def is_fixed(self) -> bool:
        """Whether every firing moves the same number of tokens."""
        return isinstance(self.weight, int)

    def keys(self) -> dict[str, Any]:
        """The keys that differ from their defaults."""
        given = {f.name: v for f in fields(self) if (v := getattr(self, f.name)) != f.default}
        return {name: v for name, v in given.items() if not (name == "weight" and v == 1)}

    def __str__(self) -> str:
        def text(value: Any) -> str:
            return f"{value:g}" if isinstance(value, float) else str(value)

        keys = self.keys()
        words = [text(keys.pop("weight"))] if "weight" in keys else []
        if self.is_batch:
            words = [f"{keys.pop('min')}..{keys.pop('max', '')}"]
        return ", ".join([*words, *(f"{name} {text(value)}" for name, value in keys.items())])


def as_arc(given: Any) -> Arc | int:
    """An arc from a number, text, a mapping of its keys or an `Arc`; a number if that is all."""
    if isinstance(given, Arc):
        arc = given
    elif isinstance(given, Mapping):
        if strangers := set(given) - {item.name for item in fields(Arc)}:
            raise InputError(f'an arc has no key "{min(strangers)}".')
        arc = Arc(**given)
    elif isinstance(given, str | Formula):
        arc = Arc(given)
    else:
        return given
    return arc.weight if arc.is_fixed and arc.keys().keys() <= {"weight"} else arc
