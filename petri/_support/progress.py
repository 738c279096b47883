"""How long work tells a listener where it is. Silent unless the command line listens."""

from __future__ import annotations

from typing import Protocol


class Listener(Protocol):
    """Receives progress, possibly from several threads."""

    def progress(self, task: str, done: float, total: float | None) -> None: ...

    def notice(self, message: str) -> None: ...


_listener: Listener | None = None


def listen(listener: Listener | None) -> None:
    """Send progress to ``listener`` from now on."""
    global _listener
    _listener = listener


def progress(task: str, done: float, total: float | None = None) -> None:
    """Say that ``task`` has got so far. Cheap enough to call many times a second."""
    if _listener is not None:
        _listener.progress(task, done, total)


def notice(message: str) -> None:
    """Say one line that is not part of the result."""
    if _listener is not None:
        _listener.notice(message)
