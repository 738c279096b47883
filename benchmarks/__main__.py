"""Run every benchmark and print a Markdown table: ``python -m benchmarks [--quick] [NAME...]``."""

from __future__ import annotations

import argparse
import importlib

from benchmarks.harness import Comparison, Measurement

_MODULES = ("simulation", "stations", "states", "invariants", "startup", "wagon_list")


def _cost(run: Measurement | None, by_clock: bool) -> str:
    if run is None:
        return "not installed"
    return (
        f"{run.wall_seconds if by_clock else run.seconds:.3g} s, {run.peak_bytes / 2**20:,.0f} MB"
    )


def _row(item: Comparison) -> str:
    ratios = ["", ""]
    verdict = ""
    if item.theirs:
        key = "wall_seconds" if item.by_clock else "seconds"
        speed = getattr(item.theirs, key) / max(getattr(item.ours, key), 1e-6)
        ratios = [f"{speed:.3g}×", f"{item.ours.peak_bytes / item.theirs.peak_bytes:.2g}×"]
        verdict = "met" if speed >= item.speed else "missed"
    costs = (_cost(run, item.by_clock) for run in (item.theirs, item.ours))
    target = "; ".join(filter(None, (f"{item.speed:.2g}× {verdict}".strip(), item.note)))
    return f"| {' | '.join([item.work, item.peer, *costs, *ratios, target])} |"


def main() -> None:
    """Disagreeing answers end the run; a missed target is only reported."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=_MODULES, help=", ".join(_MODULES))
    parser.add_argument("--quick", action="store_true", help="smaller work, rougher figures")
    options = parser.parse_args()
    print("| work | peer | the peer | petri | speed | memory | target |\n" + "| --- " * 7 + "|")
    for name in options.names:
        for item in importlib.import_module(f"benchmarks.{name}").run(options.quick):
            print(_row(item), flush=True)


main()
