"""A clock that stands still while code is compiled or loaded, so a first run gets its full time."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_stops = 0
_stopped_at = _left_out = 0.0


def now() -> float:
    """Seconds from an arbitrary start."""
    with _lock:
        return (_stopped_at if _stops else time.monotonic()) - _left_out


def stop() -> None:
    """Stop the clock until `start` has been called as often as this."""
    global _stops, _stopped_at
    with _lock:
        _stopped_at = _stopped_at if _stops else time.monotonic()
        _stops += 1


def start() -> None:
    """Undo one `stop`."""
    global _stops, _left_out
    with _lock:
        _stops -= 1
        _left_out += 0 if _stops else time.monotonic() - _stopped_at


@contextmanager
def stopped() -> Iterator[None]:
    """Leave a block's time out."""
    stop()
    try:
        yield
    finally:
        start()


def wait() -> None:
    """Rest while another thread has stopped the clock, so that no work goes unmeasured."""
    while _stops:
        time.sleep(0.01)
