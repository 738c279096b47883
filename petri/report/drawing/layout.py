"""Turning sheets into pictures within a time limit."""

from __future__ import annotations

import base64
import json
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import NamedTuple

from petri.report.drawing import worker
from petri.report.drawing.dot import to_dot
from petri.report.drawing.sheets import Outline, Sheet

#: Sheets with more shapes and arrows than this are not drawn at all.
MOST_PARTS = 30_000
_MOST_PARTS_ARRANGED = 5_000
_SECONDS_WHEN_ROUGH = 60


class Picture(NamedTuple):
    """A drawn sheet. If it is ``rough``, its nodes stand in plain columns.

    A sheet that could not be drawn has no ``content``. ``fault`` says why it is rough or not
    drawn, unless that is only its size.
    """

    content: bytes = b""
    rough: bool = False
    fault: str = ""


class _CannotDraw(Exception):
    """Graphviz cannot be run at all, so it is no use to try another sheet."""


def parts(sheet: Sheet) -> int:
    """The number of shapes and arrows."""
    return len(sheet.items) + len(sheet.links)


def render(
    outline: Outline, sheets: Sequence[Sheet], kind: str, seconds: float, for_page: bool = False
) -> list[Picture]:
    """Draw the sheets as "svg", "png" or "pdf", smallest first.

    What is not arranged within ``seconds`` is drawn roughly, unless it is too large even for that.
    """
    pictures = [Picture()] * len(sheets)
    order = sorted(range(len(sheets)), key=lambda index: parts(sheets[index]))
    passes = ((False, _MOST_PARTS_ARRANGED, seconds), (True, MOST_PARTS, _SECONDS_WHEN_ROUGH))
    for rough, most, allowed in passes:
        todo = [i for i in order if not pictures[i].content and parts(sheets[i]) <= most]
        sources = [to_dot(outline, sheets[i], for_page=for_page, rough=rough) for i in todo]
        deadline = time.monotonic() + allowed
        while todo and (left := deadline - time.monotonic()) > 0:
            try:
                drawn, fault = _run(sources, kind, "nop2" if rough else "dot", left)
            except _CannotDraw as error:
                return [old if old.content else Picture(fault=str(error)) for old in pictures]
            for index, content in zip(todo, drawn, strict=False):
                pictures[index] = Picture(content, rough, pictures[index].fault)
            if fault and len(drawn) < len(todo):
                pictures[todo[len(drawn)]] = Picture(fault=fault)
            del todo[: len(drawn) + 1], sources[: len(drawn) + 1]  # and the one that it failed on
    return pictures


def _run(sources: list[str], kind: str, program: str, seconds: float) -> tuple[list[bytes], str]:
    """The pictures that the worker finished, and why it stopped unless it ran out of time."""
    # The worker's own alarm comes later than ours. It is for the case that we have been killed.
    request = {"sources": sources, "format": kind, "program": program, "seconds": seconds + 5}
    command = [sys.executable, "-P", worker.__file__]
    try:
        done = subprocess.run(
            command, input=json.dumps(request).encode(), capture_output=True, timeout=seconds
        )
        output, fault = done.stdout, _fault(done.returncode, done.stderr)
    except subprocess.TimeoutExpired as late:
        output, fault = late.stdout or b"", ""
    except OSError as error:
        raise _CannotDraw(f"Python could not be started to run Graphviz: {error}.") from None
    return [base64.b64decode(line) for line in output.split(b"\n")[:-1]], fault


def _fault(status: int, errors: bytes) -> str:
    """A sentence on why the worker ended with this exit status."""
    last_words = errors.decode(errors="replace").strip().rpartition("\n")[2][:300].rstrip(".")
    if status == worker.NO_PYGRAPHVIZ:
        raise _CannotDraw(
            f"Drawing needs pygraphviz, which cannot be imported ({last_words}). "
            "Install it again with: pip install --force-reinstall pygraphviz."
        )
    if status < 0:
        return f"Graphviz was ended by signal {-status} ({signal.strsignal(-status)})."
    if status > 0:
        return f"Graphviz failed: {last_words or f'exit status {status}'}."
    return ""
