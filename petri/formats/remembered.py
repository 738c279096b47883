"""Keeping what was made from files for as long as they stay the same."""

from __future__ import annotations

import os
import threading
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Generic, TypeVar

V = TypeVar("V")

#: Some file systems keep times this coarsely, so a younger file could change unseen.
_SETTLED_NS = 3 * 10**9


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return max(status.st_mtime_ns, status.st_ctime_ns), status.st_size, status.st_ino


class Remembered(Generic[V]):
    """The last few values, each with the state of the files that it came from."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._kept: dict[Hashable, tuple[V, dict[Path, tuple[int, ...] | None]]] = {}

    def get(self, key: Hashable) -> V | None:
        """The value, unless one of its files has changed."""
        value, stamps = self._kept.get(key, (None, {}))
        return value if all(_stamp(path) == stamp for path, stamp in stamps.items()) else None

    def take(self, key: Hashable) -> V | None:
        """The same, for a value that only one caller may have at a time. It is no longer kept."""
        with self._lock:
            value = self.get(key)
            self._kept.pop(key, None)
        return value

    def put(self, key: Hashable, value: V, files: Iterable[Path], began_ns: int) -> None:
        """Keep a value whose making began at the time ``began_ns``."""
        stamps = {path: _stamp(path) for path in files}
        if all(stamp is None or stamp[0] < began_ns - _SETTLED_NS for stamp in stamps.values()):
            with self._lock:
                self._kept[key] = value, stamps
                if len(self._kept) > self._size:
                    del self._kept[next(iter(self._kept))]
