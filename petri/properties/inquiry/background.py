"""Letting compiled work use a second core while the other methods take their turns."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager


@contextmanager
def beside(work: Iterator[None]) -> Iterator[None]:
    """Run ``work`` in a thread until the block ends, and then raise what it may have raised."""
    ended = threading.Event()

    def drive() -> None:
        for _ in work:
            if ended.is_set():
                return

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(drive)
        try:
            yield
        finally:
            ended.set()
    future.result()
