"""The tables with every node's figures."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from petri.model.results import Table
from petri.simulation.results.statistics import Statistics, TransitionStatistics

if TYPE_CHECKING:
    from petri.simulation.results.result import SimulationResult


def figures(result: SimulationResult) -> list[Table]:
    """Places, transitions, resources, dwell, and the spread of dwell."""
    unit = f" (times in {result.net.time_unit})" if result.net.time_unit else ""

    def table(name: str, title: str, noun: str, *fields: str, rare: Iterable[str] = ()) -> Table:
        group: Mapping[str, Statistics] = getattr(result, name)
        fields += tuple(f for f in rare if any(f in item.samples for item in group.values()))
        rows = [[key, *(getattr(item, f, None) for f in fields)] for key, item in group.items()]
        return Table(name, title, [noun, *fields], rows)

    asked = sorted(
        {n for measure in result.net.dwell.values() for n in measure.percentiles} - {50, 90, 95}
    )
    spread = ("sd", "p50", "p90", "p95", *(f"p{n:g}" for n in asked))
    return [
        table(
            "places",
            f"Places{unit}",
            "place",
            "mean_tokens",
            "mean_wait",
            "max_tokens",
            rare=["mean_cargo"],
        ),
        table(
            "transitions",
            f"Transitions{unit}",
            "transition",
            *TransitionStatistics.FIELDS,
            rare=["mean_paused"],
        ),
        table(
            "resources",
            "Resources",
            "resource",
            "size",
            "mean_in_use",
            "load",
            "max_in_use",
            rare=["mean_on_duty", "mean_down"],
        ),
        table(
            "dwell",
            f"Dwell{unit}",
            "dwell",
            "count",
            "mean",
            "operations",
            "waits",
            "unfinished",
        ),
        replace(
            table("dwell", f"Spread of dwell{unit}", "dwell", *spread, rare=["share_over"]),
            name="dwell_spread",
        ),
    ]
