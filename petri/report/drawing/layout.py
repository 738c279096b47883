"""Turning sheets into pictures within a time limit."""

from __future__ import annotations

import base64
import json
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from petri.report.drawing.dot import to_dot
from petri.report.drawing.sheets import Outline, Sheet

#: Sheets with more shapes and arrows than this are not drawn at all.
MOST_PARTS = 30_000
_MOST_PARTS_ARRANGED = 5_000
_SECONDS_WHEN_ROUGH = 60


class Picture(NamedTuple):
    """A drawn sheet. If it is ``rough``, its nodes stand in plain columns."""

    content: bytes
    rough: bool


def parts(sheet: Sheet) -> int:
    """The number of shapes and arrows."""
    return len(sheet.items) + len(sheet.links)


def render(
    outline: Outline, sheets: Sequence[Sheet], kind: str, seconds: float, for_page: bool = False
) -> list[Picture | None]:
    """Draw the sheets as "svg", "png" or "pdf", smallest first.

    What is not arranged within ``seconds`` is drawn roughly. `None` is a sheet too large even for
    that.
    """
    pictures: list[Picture | None] = [None] * len(sheets)
    order = sorted(range(len(sheets)), key=lambda index: parts(sheets[index]))
    passes = ((False, _MOST_PARTS_ARRANGED, seconds), (True, MOST_PARTS, _SECONDS_WHEN_ROUGH))
    for rough, most, allowed in passes:
        todo = [i for i in order if pictures[i] is None and parts(sheets[i]) <= most]
        sources = [to_dot(outline, sheets[i], for_page=for_page, rough=rough) for i in todo]
        deadline = time.monotonic() + allowed
        while todo and (left := deadline - time.monotonic()) > 0:
            drawn = _run(sources, kind, "nop2" if rough else "dot", left)
            for index, content in zip(todo, drawn, strict=False):
                pictures[index] = Picture(content, rough)
            del todo[: len(drawn) + 1], sources[: len(drawn) + 1]  # and the one that it failed on
    return pictures


def _run(sources: list[str], kind: str, program: str, seconds: float) -> list[bytes]:
    """The pictures that the worker finished before it ended, crashed or ran out of time."""
    request = {"sources": sources, "format": kind, "program": program, "seconds": seconds}
    command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
    try:
        output = subprocess.run(
            command, input=json.dumps(request).encode(), capture_output=True, timeout=seconds
        ).stdout
    except subprocess.TimeoutExpired as late:
        output = late.stdout or b""
    return [base64.b64decode(line) for line in output.split(b"\n")[:-1]]
