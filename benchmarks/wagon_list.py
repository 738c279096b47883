"""Exporting a month's wagon list, against pm4py writing the same event log alone."""

from __future__ import annotations

import importlib.util
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.harness import Comparison, agree, measure, measure_command


def month(wagons: int) -> str:
    """A list of about 700 wagons a day, for Odesa's twelve berths."""
    draw, minute, lines = random.Random(1), 0, ["train,arrival,wagon,berth,load"]
    while len(lines) <= wagons:
        minute += draw.randint(20, 130)
        train = f"{2000 + minute % 997},2026-03-{minute // 1440 + 1:02}"
        train += f" {minute // 60 % 24:02}:{minute % 60:02}"
        for _ in range(min(draw.randint(17, 55), wagons + 1 - len(lines))):
            lines.append(f"{train},{50_000_000 + 7 * len(lines)},{draw.randint(1, 12)},loaded")
    return "\n".join(lines) + "\n"


def _pm4py(folder: str) -> Callable[[], int]:
    import pandas
    import pm4py

    def work() -> int:
        times = ["start_timestamp", "time:timestamp"]
        log = pandas.read_csv(f"{folder}/events.csv", dtype=str, parse_dates=times)
        pm4py.write_xes(log, f"{folder}/theirs.xes", show_progress_bar=False)
        return int(log["case:concept:name"].nunique())

    return work


def run(quick: bool) -> Iterator[Comparison]:
    """The whole command, the best of two runs so that the first compile is left out."""
    wagons = 2000 if quick else 20_000
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "month.csv")).write_text(month(wagons))
        command = [sys.executable, "-m", "petri", "export", "odesa_hub", "--out", folder]
        runs = (measure_command([*command, "--set", f"wagon_list={file}"]) for _ in range(2))
        ours = min(runs, key=lambda run: run.seconds)
        theirs = measure(_pm4py, folder) if importlib.util.find_spec("pm4py") else None
    agree(theirs is None or theirs.answer == wagons, "the event log has a case for each wagon")
    work = f"petri export of {wagons:,} listed wagons"
    yield Comparison(work, "pm4py, the XES log alone", theirs, ours, 1, "5 s and 400 MB")
