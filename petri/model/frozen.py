"""A dictionary that cannot change."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields
from functools import cache
from typing import Any, NoReturn, TypeVar

K = TypeVar("K")
V = TypeVar("V")

#: Marks a field that a net's digest leaves out while it is unused, so that digests stay the same.
ADDED = {"added": True}


class FrozenMap(dict[K, V]):
    """A hashable, picklable, read-only ``dict``."""

    __slots__ = ()

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("a net cannot be changed; make a new one with dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenMap, (dict(self),)


EMPTY: FrozenMap[Any, Any] = FrozenMap()


def frozen(given: Mapping[K, V] | None) -> FrozenMap[K, V]:
    """A read-only copy. The empty ones, of which a large net has very many, are one object."""
    return FrozenMap(given) if given else EMPTY


def fields_in_use(value: Any) -> Iterator[tuple[str, Any]]:
    """A dataclass's fields that say what it is, without the `ADDED` ones that are unused."""
    for name, unused in _compared(value.__class__):
        content = getattr(value, name)
        if unused is MISSING or content != unused:
            yield name, content


@cache
def _compared(kind: Any) -> list[tuple[str, Any]]:
    """Each field that counts, with its value when unused if it is an `ADDED` one."""
    found = []
    for item in fields(kind):
        default = item.default if item.default_factory is MISSING else item.default_factory()
        found += [(item.name, default if item.metadata == ADDED else MISSING)] * item.compare
    return found
