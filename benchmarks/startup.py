"""Whole commands against Python importing numpy and numba, and loading against a file's length."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import petri
from benchmarks.harness import Comparison, Measurement, measure, measure_command


def _best(*arguments: str) -> Measurement:
    runs = (measure_command([sys.executable, *arguments]) for _ in range(5))
    return min(runs, key=lambda run: run.seconds)


def _loading(steps: int) -> Callable[[], int]:
    petri.load("small_yard")
    lines = ["places:", *(f"  p{i}: {int(not i)}" for i in range(steps)), "transitions:"]
    lines += [f"  t{i}: {{in: p{i}, out: p{(i + 1) % steps}, duration: {i}}}" for i in range(steps)]

    def work() -> int:
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder) / "ring.yaml").write_text("\n".join(lines))
            return len(petri.load(file).places)

    return work


def run(quick: bool) -> Iterator[Comparison]:
    """The best of five runs of each command, so that the first compile is left out."""
    imports = _best("-c", "import numpy, numba")
    for command, target in (
        ("--help", 1),
        ("check small_yard", 1 / 3),
        ("simulate small_yard", 1 / 3),
    ):
        ours = _best("-m", "petri", *command.split())
        yield Comparison(f"petri {command}", "import numpy, numba", imports, ours, speed=target)
    short, long = measure(_loading, 2000), measure(_loading, 20_000)
    scaled = replace(short, seconds=10 * short.seconds)
    yield Comparison("loading a file of 40,000 nodes", "ten of 4,000", scaled, long, speed=0.8)
