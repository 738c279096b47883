"""A clock that stands still while code is compiled, so that a first run gets its full time."""

from __future__ import annotations

import time

_excused = 0.0


def now() -> float:
    """Seconds from an arbitrary start."""
    return time.monotonic() - _excused


def excuse(seconds: float) -> None:
    """Leave these seconds out."""
    global _excused
    _excused += seconds
