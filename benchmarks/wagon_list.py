"""A month's wagon list: its export against pm4py's, and a check with it against one without."""

from __future__ import annotations

import importlib.util
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.harness import Comparison, Measurement, agree, measure, measure_command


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


def _petri(*arguments: str) -> Measurement:
    """The whole command, the best of three runs so that the first compile is left out."""
    runs = (measure_command([sys.executable, "-m", "petri", *arguments]) for _ in range(3))
    return min(runs, key=lambda run: run.seconds)


def run(quick: bool) -> Iterator[Comparison]:
    """pm4py writes only the event log, and is given it ready made."""
    wagons = 2000 if quick else 20_000
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "month.csv")).write_text(month(wagons))
        listed = ("odesa_hub", "--set", f"wagon_list={file}")
        ours = _petri("export", *listed, "--out", folder)
        theirs = measure(_pm4py, folder) if importlib.util.find_spec("pm4py") else None
        agree(theirs is None or theirs.answer == wagons, "the event log has a case for each wagon")
        is_met = ours.seconds <= 5 and ours.peak_bytes <= 400 * 2**20
        note = f"5 s and 400 MB {'met' if is_met else 'missed'}"
        work = f"petri export of {wagons:,} listed wagons"
        yield Comparison(work, "pm4py, the XES log alone", theirs, ours, 1, note)
        checks = _petri("check", "odesa_hub"), _petri("check", *listed)
        work = f"petri check with {wagons:,} listed wagons"
        yield Comparison(work, "petri without a list", *checks, speed=0.8)
