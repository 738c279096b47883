"""The sorting sheet: the chosen plan's trains, the wagons that it leaves, and its cost."""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from petri._support.errors import InputError
from petri._support.files import shell_word
from petri.formats.loading import NetSource, load
from petri.model.net import Net
from petri.model.results import Result, Table
from petri.rail.dispatch import printed
from petri.rail.dispatch.choosing import COMPARED, choose, priority_tracks
from petri.rail.dispatch.staging import TRADITIONAL, Stage, sorters
from petri.rail.dispatch.traffic import Source, Traffic, Wagon
from petri.rail.dispatch.trial import Run, Trial, costs
from petri.rail.dispatch.words import Words
from petri.rail.optimizer import Terms
from petri.rail.plans import checked_terms, terms_from
from petri.simulation.options import resolve_options
from petri.simulation.results.estimates import estimate

#: What ``set`` may hold beside the net's parameters.
_TERMS = ("wagon_hour", "locomotive_hour", "most_load")
_CAPACITY = "port_capacity"


class Sheet(Result):
    """What `petri.sheet` returns. ``left_over`` is the next period's ``on_hand``, and ``end`` its
    ``start``. ``files`` are those written.
    """

    def __init__(self, document: dict[str, Any], words: Words) -> None:
        self._document, self._words = document, words
        self.left_over: list[dict[str, Any]] = document["left_over"]
        self.end: str = document["period"]["until"]
        self.files: tuple[Path, ...] = ()

    def __repr__(self) -> str:
        return f"<Sheet of {len(self._document['trains'])} trains until {self.end}>"

    def to_dict(self) -> dict[str, Any]:
        return copy.deepcopy(self._document)

    def tables(self) -> list[Table]:
        notes = [f"Wrote {file}" for file in self.files]
        if self.files:
            following = f"--from {shell_word(self.end)} --on-hand {shell_word(self.files[-1])}"
            notes.append(f"For the next period: {following}")
        return [*printed.overview(self._document, self._words), Table("files", "", notes=notes)]

    def _data_tables(self) -> list[Table]:
        return [*printed.wagon_tables(self._document, self._words), *self.tables()]


def make_sheet(
    source: NetSource,
    wagon_list: Source,
    on_hand: Source | None,
    period: tuple[str | float | None, float],
    given: Mapping[str, Any],
    run: tuple[int, int | None],
) -> dict[str, Any]:
    """The sheet's document, for a period's start and hours, and so many replications of a seed."""
    (start, hours), (replications, seed) = period, run
    settings = {name: value for name, value in given.items() if name not in (*_TERMS, _CAPACITY)}
    terms = terms_from({"period": hours} | {name: given[name] for name in _TERMS if name in given})
    terms = checked_terms(terms)
    for name, option in {"wagon_list": "first argument", "on_hand": "--on-hand"}.items():
        if name in settings:
            raise InputError(f"give {name} as the sheet's {option}, not with --set.")
    traffic = Traffic(_station(source, settings, wagon_list), on_hand, start, terms.period)
    resolve_options(traffic.net, replications=replications, seed=seed)
    stage, numbers = (
        Stage(source, settings, traffic),
        range(len(COMPARED), len(COMPARED) + replications),
    )
    trial = choose(stage, terms, _capacity(given.get(_CAPACITY)), seed)
    runs = trial.runs(numbers)
    ways = {"plan": _working(trial, runs, terms), "traditional": None, "saving": None}
    if priority_tracks(traffic):
        usual = Trial(stage, TRADITIONAL, seed)
        others = usual.runs(numbers)
        saving = estimate(costs(others, terms) - costs(runs, terms)).to_dict()
        ways |= {"traditional": _working(usual, others, terms), "saving": saving}
    usual_run = _commonest(runs)
    gone = {index for train in usual_run.trains for index in train}
    left = [index for index in range(len(traffic.wagons)) if index not in gone]
    return {
        "format": 1,
        "net": traffic.net.name,
        "start": traffic.net.start and traffic.net.start.isoformat(),
        "period": {"from": traffic.clock(traffic.begin), "until": traffic.clock(traffic.end)}
        | {"hours": terms.period, "begin": traffic.begin, "end": traffic.end},
        "replications": replications,
        "terms": {name: getattr(terms, name) for name in _TERMS},
        "cost_until": trial.goal,
        "wagons": {"on_hand": len(traffic.on_hand), "arriving": len(traffic.arriving)},
        "arrivals": [
            {"train": train, "arrival": time, "wagons": count}
            for (train, time), count in Counter((w.train, w.time) for w in traffic.arriving).items()
        ],
        "tracks": _tracks(trial, usual_run),
        **ways,
        "trains": list(_trains(traffic, usual_run, runs)),
        "left_over": [_left(traffic, usual_run, index) for index in left],
        "earlier": [_listed(wagon) for wagon in traffic.earlier],
        "later": [_listed(wagon) for wagon in traffic.later],
        "stuck": sorted(usual_run.result.stuck),
        "notes": list(traffic.net.notes),
        "warnings": [str(warning) for warning in (*traffic.net.warnings, *traffic.warnings)],
    }


def _station(source: NetSource, settings: Mapping[str, Any], wagon_list: Source) -> Net:
    """The net with the whole list, if it has what a sheet needs."""
    net = load(source, {**settings, "wagon_list": wagon_list})
    reached = {node.tags.get("milestone") for node in net.transitions.values()}
    if not sorters(net) or "departed" not in reached:
        raise InputError(
            f'{net.name} gives no sheet: it needs steps with the tags "milestone: sorted" and '
            '"milestone: departed".'
        )
    return net


def _capacity(given: Any) -> float:
    try:
        if given is None or float(given) >= 0:
            return math.inf if given is None else float(given)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{_CAPACITY} must be a number of wagons, 0 or more, not {given!r}.")


def _commonest(runs: list[Run]) -> Run:
    """The run whose trains come out the same in most others."""
    counts = Counter(frozenset(run.trains) for run in runs)
    return max(runs, key=lambda run: counts[frozenset(run.trains)])


def _working(trial: Trial, runs: list[Run], terms: Terms) -> dict[str, Any]:
    borrowed = trial.net.parameters.get("borrowed_locomotives")
    fleets = [
        {"pool": pool.name, "label": pool.label, "parameter": pool.tags["parameter"]}
        | {"size": pool.tokens}
        | {"load": estimate([run.loads[pool.name] for run in runs]).to_dict()}
        for pool in trial.fleets
    ]
    usual = _commonest(runs)
    return {
        "borrowed_locomotives": borrowed and int(borrowed.value),
        "locomotives": fleets,
        "trains": len(usual.trains),
        "left_over": len(usual.tracks) - sum(map(len, usual.trains)),
        "wagon_hours": estimate([run.wagon_hours for run in runs]).to_dict(),
        "locomotive_hours": estimate([run.locomotive_hours for run in runs]).to_dict(),
        "cost": estimate(costs(runs, terms)).to_dict(),
    }


def _tracks(trial: Trial, run: Run) -> list[dict[str, Any]]:
    """Each track in use, with the berths whose wagons go to it in this period."""
    wagons, found = trial.stage.traffic.wagons, []
    flows = {node.tags.get("track"): node.tags.get("flow") for node in sorters(trial.net)}
    for track in sorted(set(run.tracks) - {""}, key=printed.natural):
        here = [wagon for wagon, own in zip(wagons, run.tracks, strict=True) if own == track]
        berths = sorted({wagon.berth for wagon in here}, key=printed.natural)
        found.append({"track": track, "flow": flows[track], "berths": berths, "wagons": len(here)})
    return found


def _listed(wagon: Wagon) -> dict[str, Any]:
    found = {"wagon": wagon.number, "berth": wagon.berth, "load": wagon.load}
    return found | {"train": wagon.train, "arrival": None if wagon.train is None else wagon.time}


def _left(traffic: Traffic, run: Run, index: int) -> dict[str, Any]:
    """A wagon that is sorted just after the period's end counts as on its track at that end."""
    waited = round(float(np.fmax(traffic.end - run.sorted[index], 0)))
    found = {"track": run.tracks[index], "waited_minutes": waited}
    return _listed(traffic.wagons[index]) | found


def _trains(traffic: Traffic, usual: Run, runs: list[Run]) -> Iterator[dict[str, Any]]:
    """In a run that makes up the trains otherwise, a train's time is that of its middle wagon."""

    def times(field: str, train: tuple[int, ...]) -> list[float]:
        each = (np.sort(getattr(run, field)[list(train)])[len(train) // 2] for run in runs)
        return [float(time) for time in each if not math.isnan(time)]

    leaving = {train: times("departed", train) for train in usual.trains}
    for number, train in enumerate(sorted(leaving, key=lambda t: np.mean(leaving[t])), 1):
        formed, (early, late) = times("formed", train), np.percentile(leaving[train], [5, 95])
        wagons = [_listed(traffic.wagons[i]) | {"track": usual.tracks[i]} for i in train]
        yield {
            "train": usual.names[train[0]] or f"T{number}",
            "flow": usual.flows[train[0]],
            "formed": round(float(np.mean(formed))) if formed else None,
            "departure": round(float(np.mean(leaving[train]))),
            "earliest": math.floor(early),
            "latest": math.ceil(late),
            "same_wagons": sum(train in run.trains for run in runs) / len(runs),
            "wagons": wagons,
        }
