"""Measuring one piece of work in a process of its own, and comparing two such measurements."""

from __future__ import annotations

import importlib
import json
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Measurement:
    """CPU seconds, peak resident bytes, seconds on the clock, and what the work answered."""

    seconds: float
    peak_bytes: int
    wall_seconds: float
    answer: Any


@dataclass(frozen=True)
class Comparison:
    """One line of the report. ``speed`` is the target for the peer's time over ours."""

    work: str
    peer: str
    theirs: Measurement | None
    ours: Measurement
    speed: float
    note: str = ""
    by_clock: bool = False


class DisagreementError(Exception):
    """The peer and petri gave different answers, so their times mean nothing."""


def agree(holds: bool, what: str) -> None:
    """Stop the benchmark unless the answers agree."""
    if not holds:
        raise DisagreementError(what)


# A child starts with its parent's peak memory, so the parent must be a small process.
_LAUNCHER = """
import json, os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print("\\n" + json.dumps([usage.ru_utime + usage.ru_stime, peak, time.perf_counter() - began]))
sys.exit(bool(status))
"""


def measure_command(command: Sequence[str], cwd: Path = ROOT) -> Measurement:
    """Run a program to its end, start-up included. The answer is its standard output."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *command]
    output = subprocess.run(launch, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout
    answer, _, figures = output.rstrip().rpartition("\n")
    seconds, peak, wall = json.loads(figures)
    return Measurement(seconds, peak, wall, answer)


def measure(prepare: Callable[..., Callable[[], Any]], *arguments: Any) -> Measurement:
    """In a new process, call ``prepare(*arguments)`` and time the function that it returns.

    Imports and compilation belong in ``prepare``. Arguments and the answer travel as JSON. Peak
    memory is that of the whole process. Work of under ten seconds gets the best of three runs.
    """
    first = _once(prepare, arguments)
    more = [_once(prepare, arguments) for _ in range(2 * (first.seconds < 10))]
    return min([first, *more], key=lambda run: run.wall_seconds)


def _once(prepare: Callable[..., Any], arguments: Sequence[Any]) -> Measurement:
    target = [prepare.__module__, prepare.__name__, json.dumps(arguments)]
    whole = measure_command([sys.executable, "-m", "benchmarks.harness", *target])
    seconds, wall, answer = json.loads(whole.answer.splitlines()[-1])
    return Measurement(seconds, whole.peak_bytes, wall, answer)


def _child(module: str, function: str, arguments: str) -> None:
    work = getattr(importlib.import_module(module), function)(*json.loads(arguments))
    began, clock = time.process_time(), time.perf_counter()
    answer = work()
    print("\n" + json.dumps([time.process_time() - began, time.perf_counter() - clock, answer]))


if __name__ == "__main__":
    _child(*sys.argv[1:])
