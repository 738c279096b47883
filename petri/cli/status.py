"""Progress and notices on standard error."""

from __future__ import annotations

import shutil
import sys
import threading
import time

_lock = threading.Lock()
_width = 0  # of the progress line now on the screen


def clear() -> None:
    """Rub out the progress line."""
    global _width
    if _width:
        print("\r" + " " * _width + "\r", end="", file=sys.stderr, flush=True)
        _width = 0


class Status:
    """One line that is redrawn on a terminal; in a log, a new line every ten seconds."""

    def __init__(self) -> None:
        self.live = sys.stderr.isatty()
        self.due = time.monotonic() + (1 if self.live else 5)

    def progress(self, task: str, done: float, total: float | None) -> None:
        global _width
        if time.monotonic() < self.due:
            return
        with _lock:
            self.due = time.monotonic() + (0.2 if self.live else 10)
            line = f"{task}: {done / total:.0%}" if total else f"{task}: {done:,.0f}"
            if self.live:
                clear()
                line = line[: shutil.get_terminal_size().columns - 1]
                _width = len(line)
            print(line, end="" if self.live else "\n", file=sys.stderr, flush=True)

    def notice(self, message: str) -> None:
        with _lock:
            clear()
            print(message, file=sys.stderr, flush=True)
