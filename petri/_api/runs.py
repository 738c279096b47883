"""Simulating a net."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, Unpack

from petri._api.options import RunOptions, of_the_net, spelt_out
from petri.formats.loading import NetSource, load
from petri.simulation.options import resolve_options
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.batches import Job, run_job


@spelt_out(RunOptions)
def simulate(
    net: NetSource,
    *,
    trace: bool | Collection[str] = False,
    set: Mapping[str, Any] | None = None,
    **run: Unpack[RunOptions],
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
    job = Job(model, resolve_options(model, **of_the_net(run)), trace=trace)
    return run_job(job, workers=run.get("workers"), scheduler=run.get("scheduler"))
