"""The general engine on the bundled stations: more tracks, a year, and an optimizer's calls."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import petri
from benchmarks.harness import Comparison, measure
from benchmarks.simulation import YEAR, per, ready

#: A parameter that one transition reads, and one that goes through a table into twelve berths.
_CHANGES = {
    "the same parameters": ("wagons_per_day", 690, 0),
    "a changed parameter": ("wagons_per_day", 690, 1),
    "a changed column of a table": ("handling", 34, 0.05),
}


def _tracks(factor: int, events: float) -> Callable[[], int]:
    plan = [{"destination": f"D{n}", "longest_wait": 10**5} for n in range(6 * factor)]
    run = ready(petri.load("yard", {"workbook": "none", "plan": plan}), events / 1.3)
    return lambda: run().events


def _year(name: str, until: float) -> Callable[[], int]:
    run = ready(petri.load(name), until, replications=5)
    return lambda: run().events


def _calls(count: int, name: str, first: float, step: float) -> Callable[[], None]:
    def work() -> None:
        for i in range(1, count + 1):
            settings = {name: first + i * step}
            petri.simulate(
                "odesa_hub", until=YEAR / 12, warmup=0, replications=1, workers=1, set=settings
            )

    petri.simulate("odesa_hub", until=1, warmup=0, replications=1, set={name: first})
    return work


def run(quick: bool) -> Iterator[Comparison]:
    """Each side runs long enough to be timed; times are then scaled to the same work."""
    scale = 0.2 if quick else 1
    base = measure(_tracks, 1, 5e6 * scale)
    for factor in (10, 100):
        grown = measure(_tracks, factor, 5e6 * scale)
        pair = (per(side, side.answer / 1e6) for side in (base, grown))
        work = f"a million events at {factor}× the tracks"
        yield Comparison(work, "petri at 1×", *pair, speed=1 / 1.5)
    plain, general = (
        per(measure(_year, name, YEAR * scale), 5 * scale) for name in ("port_hub", "odesa_hub")
    )
    yield Comparison("a year of odesa_hub", "one of port_hub", plain, general, speed=1)
    for words, change in _CHANGES.items():
        call = per(measure(_calls, 20, *change), 20)
        work = f"one call for a month of odesa_hub, {words}"
        yield Comparison(work, "its events alone", per(general, 12), call, speed=1 / 1.5)
