"""Times and tokens that are listed one by one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from petri.model.expressions.operators import as_text
from petri.model.frozen import ADDED, FrozenMap


def _described(attributes: Mapping[str, Any]) -> Mapping[str, str]:
    if all(type(value) is str for value in attributes.values()):
        return attributes if type(attributes) is FrozenMap else FrozenMap(attributes)
    return FrozenMap({name: as_text(value) for name, value in attributes.items()})


@dataclass(frozen=True)
class ListedToken:
    """A token that is there at the start, with its ``attributes`` and, for a carrier, its
    ``cargo``. The attribute ``id`` is its own number, and ``size`` a carrier's size.
    """

    attributes: Mapping[str, Any] = field(default_factory=FrozenMap)
    cargo: Sequence[Mapping[str, Any]] = ()

    def __post_init__(self) -> None:
        cargo = tuple(map(_described, self.cargo))
        self.__dict__.update(attributes=_described(self.attributes), cargo=cargo)


@dataclass(frozen=True)
class Slot:
    """One line of a timetable: from ``time`` on, one more firing may start.

    ``tokens`` describes, in order, the new tokens that this firing makes: each is a mapping of
    attributes, of which ``id`` is the token's own number. If it makes a carrier, they are its
    cargo, and ``attributes`` describes the carrier, whose ``size`` may be one of them.
    """

    time: float
    name: str | None = None
    tokens: tuple[Mapping[str, str], ...] = ()
    attributes: Mapping[str, Any] = field(default_factory=FrozenMap, metadata=ADDED)

    def __post_init__(self) -> None:
        tokens = tuple(map(_described, self.tokens))
        self.__dict__.update(tokens=tokens, attributes=_described(self.attributes))


@dataclass(frozen=True)
class Timetable:
    """When a transition may start. A slot that finds it disabled waits until it is enabled, or is
    lost ``lapse`` after its time.

    With ``every``, all the slots come again after each such period. ``kind`` is the kind of token
    that the slots describe.
    """

    slots: tuple[Slot, ...]
    every: float | None = None
    kind: str | None = None
    lapse: float | None = field(default=None, metadata=ADDED)

    def __post_init__(self) -> None:
        slots = (slot if isinstance(slot, Slot) else Slot(slot) for slot in self.slots)
        object.__setattr__(self, "slots", tuple(sorted(slots, key=lambda slot: slot.time)))


def listed_size(attributes: Mapping[str, str], cargo: Sequence[object]) -> int | None:
    """The size of a listed carrier: that of its cargo, or its ``size``; `None` if it is drawn."""
    return len(cargo) or (int(attributes["size"]) if "size" in attributes else None)
