"""Simulating a net."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from petri.formats.loading import NetSource, load
from petri.simulation.options import resolve_options
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.batches import Job, run_job


def simulate(
    net: NetSource,
    *,
    until: float | None = None,
    warmup: float | None = None,
    replications: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    trace: bool | Collection[str] = False,
    set: Mapping[str, Any] | None = None,
) -> SimulationResult:
    """Run the timed net, and estimate its queues, loads and dwell times.

    An option that is left out comes from the net's ``defaults``. Failing that, the net runs until
    it stops, with no warm-up, 10 replications and seed 0. Replications are spread over ``workers``
    threads (one for each core) or over the Dask cluster at ``scheduler``; the numbers are the same
    either way. ``trace`` records the first replication: all of it, or the transitions named.

    >>> from petri import Net, Place, Transition
    >>> inspect = Transition("inspect", {"waiting": 1}, {"done": 1}, duration=15, servers=1)
    >>> places = [Place("waiting", 3, holds="train"), Place("done", holds="train")]
    >>> result = simulate(Net("crew", places, [inspect]))
    >>> result.places["waiting"].mean_wait.mean, result.dwell["train"].mean.mean
    (15.0, 30.0)
    >>> result.stops[0].time
    45.0
    """
    model = load(net, set)
    options = resolve_options(
        model, until=until, warmup=warmup, replications=replications, seed=seed
    )
    return run_job(Job(model, options, trace=trace), workers=workers, scheduler=scheduler)
