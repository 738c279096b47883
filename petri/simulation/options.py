"""The options of a run: the caller's, then the net's own, then ours."""

from __future__ import annotations

import numbers
import os
from dataclasses import dataclass
from typing import Any

from petri._support.errors import InputError
from petri.model.net import Net

DEFAULT_REPLICATIONS = 10
MOST_REPLICATIONS = 1_000_000
LONGEST_RUN = 1e100


@dataclass(frozen=True)
class Options:
    """All that decides a simulation's numbers, apart from the net. No ``until``: until it stops."""

    until: float | None
    warmup: float
    replications: int
    seed: int


def _time(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {value!r}.")
    if not 0 <= value <= LONGEST_RUN:  # type: ignore[operator]
        raise InputError(f"{name} must be a finite time, 0 or more, not {value}.")
    return float(value)


def _whole(name: str, value: Any, least: int, most: int) -> int:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not least <= value <= most or value != int(value):
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def resolve_options(
    net: Net,
    *,
    until: float | None = None,
    warmup: float | None = None,
    replications: int | None = None,
    seed: int | None = None,
) -> Options:
    """Fill in and check the options. A net's own warm-up is dropped if ``until`` leaves no room."""
    given = {"until": until, "warmup": warmup, "replications": replications, "seed": seed}
    values: dict[str, Any] = {"until": None, "warmup": 0, "seed": 0}
    values["replications"] = DEFAULT_REPLICATIONS
    for source in (net.defaults, given):
        values |= {name: value for name, value in source.items() if value is not None}
    end = None if values["until"] is None else _time("until", values["until"])
    begin = _time("warmup", values["warmup"])
    if end is not None and begin > 0 and begin >= end:
        if warmup is not None or until is None:
            raise InputError(f"warmup ({begin:g}) must be shorter than until ({end:g}).")
        begin = 0.0
    count = _whole("replications", values["replications"], 1, MOST_REPLICATIONS)
    return Options(end, begin, count, _whole("seed", values["seed"], 0, 2**128))


def resolve_workers(workers: int | None) -> int:
    """How many threads to use: by default, one for each core that this process may run on."""
    if workers is not None:
        return _whole("workers", workers, 1, 4096)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
