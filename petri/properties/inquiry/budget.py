"""The one allowance of time and memory that all the methods of a command share."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from petri._support import clock
from petri._support.errors import InputError

DEFAULT_SECONDS = 60.0
MOST_BYTES = 4 * 2**30
#: So many seconds of loading libraries, less a tenth of the time limit, do not count against it.
_FREE_LOADING = 0.7
_loading = 0.0


@contextmanager
def loading(compiled: bool = False) -> Iterator[None]:
    """For imports. Their time is charged to no method, and to the limit only if it is long."""
    global _loading
    began = time.monotonic()
    with clock.stopped():
        yield
        if compiled:
            from numba.core.registry import cpu_target

            cpu_target.target_context.refresh()  # or the first call of a kernel would do this
    _loading += time.monotonic() - began


class Budget:
    """``memory`` is in bytes, for all methods together; each state-space engine may use half."""

    def __init__(self, seconds: float | None = None, memory: int | None = None) -> None:
        seconds = DEFAULT_SECONDS if seconds is None else seconds
        if not isinstance(seconds, int | float) or not 0 < seconds <= math.inf:
            raise InputError(f"the time limit must be a number of seconds above 0, not {seconds}.")
        self.seconds = float(min(seconds, 1e9))
        self.memory = memory or min(MOST_BYTES, _machine_memory() // 2)
        self._began = clock.now()
        self._kept = 0.0
        self._loaded = _loading + max(0.0, _FREE_LOADING - self.seconds / 10)

    @property
    def used(self) -> float:
        """Seconds on the clock so far."""
        return clock.now() - self._began + max(0.0, _loading - self._loaded)

    @property
    def left(self) -> float:
        """Seconds that remain, or 0."""
        return max(0.0, self.seconds - self.used - self._kept)

    @contextmanager
    def keeping(self, share: float) -> Iterator[None]:
        """Within the block, a share of the time limit is kept back for what comes after it."""
        self._kept = share * self.seconds
        try:
            yield
        finally:
            self._kept = 0.0

    def part(self, share: float) -> Budget:
        """A share of the time limit, or what is left of it, from now on."""
        return Budget(max(0.2, min(self.left, share * self.seconds)), self.memory)


def _machine_memory() -> int:
    try:
        total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):  # Windows has no sysconf
        return MOST_BYTES
    try:
        return min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):  # not in a container, or in one with no limit
        return total
