"""Letting compiled work use a second core while the other methods take their turns."""

from __future__ import annotations

import threading
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


class _Waiting(threading.local):
    #: Set by a method that has nothing to do until the event happens; the scheduler clears it.
    event: threading.Event | None = None
    #: Likewise, if it has nothing to do until another method finds something.
    rests = False


waiting = _Waiting()


def in_background(work: Generator[None, None, T]) -> Generator[None, None, T | None]:
    """Run ``work`` in a thread, and return its value. It must change nothing that others read."""
    finished, abandoned = threading.Event(), threading.Event()

    def drive() -> T | None:
        try:
            while not abandoned.is_set():
                next(work)
        except StopIteration as end:
            return end.value
        finally:
            finished.set()
        return None

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(drive)
        try:
            while not finished.is_set():
                waiting.event = finished
                yield
        finally:
            abandoned.set()
    return future.result()
