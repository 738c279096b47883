"""Two questions that take many runs: how much a net can do, and which parameters fit the data."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Unpack

from petri._api.options import Replicating, RunOptions, of_the_net, spelt_out
from petri._support.errors import InputError
from petri.formats.loading import load
from petri.model.net import Net
from petri.studies.knobs import present_value
from petri.studies.reading import find_study, read_study

if TYPE_CHECKING:
    from petri.studies.calibration.result import CalibrationResult
    from petri.studies.capacity.result import CapacityResult


@spelt_out(RunOptions)
def capacity(
    net: str | os.PathLike[str],
    vary: str,
    condition: str | None = None,
    *,
    min: float | None = None,
    max: float | None = None,
    step: float | None = None,
    set: Mapping[str, Any] | None = None,
    **run: Unpack[RunOptions],
) -> CapacityResult:
    """Find the most, or the least, of the parameter ``vary`` at which the net keeps up.

    With a ``condition``, in the words of a study's measures, it is the limit at which that holds.
    The search starts at the parameter's present value, stays within ``min`` and ``max``, and tries
    only multiples of ``step``. The other options are those of `simulate`.

    >>> found = capacity("small_yard", "crews", 'load("free_crews") <= 0.2')
    >>> found.limit, found.value, found.bottleneck
    ('least', 3, 'free_crews')
    """
    if isinstance(net, Net):
        raise InputError("a Net is already expanded; to vary a parameter, give its file or name.")
    settings = dict(set or {})
    present_value(load(net, settings), vary)
    for name, value in {"min": min, "max": max, "step": step}.items():
        if value is not None and (not isinstance(value, int | float) or value != value):
            raise InputError(f"{name} must be a number, not {value!r}.")

    from petri.simulation.options import resolve_options
    from petri.studies.capacity.condition import Condition
    from petri.studies.capacity.question import Capacity
    from petri.studies.points import Points

    return Capacity(
        lambda more: load(net, settings | dict(more)),
        lambda model: resolve_options(model, **of_the_net(run)),
        Points(None, run.get("workers"), run.get("scheduler")),
        vary,
        None if condition is None else Condition(condition, {}, {}),
        min,
        max,
        step,
        lengthen=run.get("until") is None,
    ).answer()


@spelt_out(Replicating)
def calibrate(
    study: str | os.PathLike[str],
    step: str | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    **run: Unpack[Replicating],
) -> CalibrationResult:
    """Run a study's calibration alone: its first one, or the ``step`` of that name.

    Of the other steps, only those whose results it uses are run.
    """
    settings = dict(set or {})
    read = read_study(find_study(study), settings)

    from petri.studies.bench import Bench
    from petri.studies.points import Points
    from petri.studies.running import run_calibration

    points = Points(None, run.get("workers"), run.get("scheduler"))
    return run_calibration(Bench(read, settings, of_the_net(run), points), step)
