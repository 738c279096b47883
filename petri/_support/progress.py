"""How long work tells a listener where it is. Silent unless the command line listens."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Listener(Protocol):
    """Receives progress, possibly from several threads."""

    def progress(self, task: str, done: float, total: float | None) -> None: ...

    def notice(self, message: str) -> None: ...


_listener: Listener | None = None
_stage = ContextVar("stage", default="")


def listen(listener: Listener | None) -> None:
    """Send progress to ``listener`` from now on."""
    global _listener
    _listener = listener


def progress(task: str, done: float, total: float | None = None) -> None:
    """Say that ``task`` has got so far. Cheap enough to call many times a second."""
    if _listener is not None:
        _listener.progress(_stage.get() or task, done, total)


@contextmanager
def stage(task: str) -> Iterator[None]:
    """Report the progress of whatever is done inside under this name."""
    token = _stage.set(task)
    try:
        yield
    finally:
        _stage.reset(token)


def notice(message: str) -> None:
    """Say one line that is not part of the result."""
    if _listener is not None:
        _listener.notice(message)
