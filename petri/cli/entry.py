"""Running a command: errors without tracebacks, any console, and a prompt Ctrl-C."""

from __future__ import annotations

import contextlib
import io
import os
import sys
import threading
from typing import NoReturn

from petri._support import progress
from petri._support.errors import PetriError
from petri._support.files import abandon_writes, inputs
from petri._support.garbage import seldom_collected
from petri.cli import status


def main() -> NoReturn:
    """Run the command in a thread, so that this one can answer Ctrl-C even inside the compiler."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.set_int_max_str_digits(0)  # state counts and invariants are exact at any size
    outcome = [70]
    try:
        threading.stack_size(128 * 2**20)  # decision diagrams recurse once for every place
        worker = threading.Thread(target=lambda: outcome.append(_run()), daemon=True)
        worker.start()
        threading.stack_size(0)
        while worker.is_alive():
            worker.join(0.05)
    except KeyboardInterrupt:
        abandon_writes()
        status.clear()
        print("Interrupted.", file=sys.stderr)
        outcome.append(130)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, RuntimeError):
            stream.flush()
    os._exit(outcome[-1])  # tearing down numba takes longer than most commands


def _run() -> int:
    from petri.cli.commands import app

    progress.listen(status.Status())
    try:
        try:
            with inputs(), seldom_collected():
                app(prog_name="petri")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except SystemExit as end:
        return end.code if isinstance(end.code, int) else int(end.code is not None)
    except PetriError as error:
        progress.notice(str(error))
        return error.exit_status
    except MemoryError:
        progress.notice("The machine ran out of memory before the answer was found.")
        return 3
    except BrokenPipeError:  # whoever was reading has seen enough
        return 141
    except OSError as error:
        subject = error.filename or "The output cannot be written"
        with contextlib.suppress(OSError):
            progress.notice(f"{subject}: {error.strerror or error}.")
        return 2
    return 0
