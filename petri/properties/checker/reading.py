"""A document that remembers what was read of it, so that all else can be listed as not checked."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

#: Under these keys are names of the user's, or whole tables, which are judged as one.
_WHOLE = {"weights", "marking", "waiting", "expect"}


class Read(Mapping[str, Any]):
    """A view of a JSON object. Objects within it are such views too; lists count as one field."""

    def __init__(self, content: Mapping[str, Any]) -> None:
        self.content = content
        self._read: dict[str, Any] = {}

    def __getitem__(self, key: str) -> Any:
        if key not in self._read:
            value = self.content[key]
            whole = key in _WHOLE and not (isinstance(value, Mapping) and "evidence" in value)
            self._read[key] = Read(value) if isinstance(value, Mapping) and not whole else value
        return self._read[key]

    def __contains__(self, key: object) -> bool:
        return key in self.content

    def __iter__(self) -> Iterator[str]:
        return iter(self.content)

    def __len__(self) -> int:
        return len(self.content)

    def forget(self, key: str) -> None:
        """Count a field as unread after all."""
        self._read.pop(key, None)

    def unread(self) -> Iterator[tuple[str, ...]]:
        """The path to each field that has a value and was never looked at."""
        for key, value in self.content.items():
            if isinstance(view := self._read.get(key), Read):
                yield from ((key, *path) for path in view.unread())
            elif key not in self._read and value is not None:
                yield (key,)
