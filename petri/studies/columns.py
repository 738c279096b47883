"""What can be read from a run, as columns with one value for each replication.

Nodes are chosen by words that must all fit: a pattern for the name (``*.form_*``), or for a tag
(``station=yard``).
"""

from __future__ import annotations

from collections.abc import Mapping
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any

import numpy as np

from petri._support.errors import InputError, suggest
from petri.rail.roles import Roles
from petri.rail.totals import Totals
from petri.simulation.kernel.state import Array
from petri.simulation.results.result import SimulationResult
from petri.simulation.results.statistics import DwellStatistics

#: How a statistic of several nodes is weighted. Others are summed, but for the maxima.
_WEIGHTS = {"mean_wait": "departures", "mean_duration": "firings", "mean_lateness": "firings"}


def jams(result: SimulationResult) -> Array:
    """1 for each replication that jammed or left work stuck, and 0 for the others."""
    ones = (result.replication(number) for number in range(result.replications))
    return np.array(
        [bool(one.stuck) or any(stop.jammed for stop in one.stops) for one in ones], float
    )


def quantiles(dwell: DwellStatistics, shares: Any) -> Array:
    """Quantiles of the readings of all replications together."""
    if not dwell.samples["count"].any():
        return np.full(np.shape(shares), np.nan)
    least, most = np.nanmin(dwell.samples["min"]), np.nanmax(dwell.samples["max"])
    if least == most:
        return np.full(np.shape(shares), least)
    edges = np.unique([least, *np.geomspace(max(least, most * 1e-6), most, 3000)])
    counts = dwell.histogram(edges)[0]
    (used,) = counts.nonzero()
    below = np.cumsum(counts[used])
    corners = np.column_stack([edges[used], edges[used + 1]]).ravel()
    return np.interp(
        shares * below[-1], np.column_stack([below - counts[used], below]).ravel(), corners
    )


def _fits(node: Any, word: str) -> bool:
    tag, is_tag, pattern = word.partition("=")
    if is_tag:
        return any(fnmatchcase(node.tags.get(tag, ""), part) for part in pattern.split("|"))
    return node.name == word or fnmatchcase(f".{node.name}", f"*.{word}")


class Columns:
    """The functions of a study's measures."""

    def __init__(self, result: SimulationResult) -> None:
        self.result, self.net, self.totals = result, result.net, Totals(result)

    @cached_property
    def _roles(self) -> Roles:
        return Roles(self.net)

    def _chosen(self, nodes: Mapping[str, Any], words: str, noun: str = "") -> list[Any]:
        if not isinstance(words, str):
            raise InputError('nodes are chosen by text in quotes, such as "station=yard".')
        chosen = [node for node in nodes.values() if all(_fits(node, w) for w in words.split())]
        if words in nodes:
            return [nodes[words]]
        if not chosen and noun and not set(words) & set("=*"):
            raise InputError(
                f'"{words}" is not a {noun} of {self.net.name}.{suggest(words, nodes)}'
            )
        return chosen

    def _transitions(self, words: str) -> list[Any]:
        return self._chosen(self.net.transitions, words, "transition")

    def _places(self, words: str) -> list[Any]:
        return self._chosen(self.net.places, words, "place")

    def _pools(self, words: str) -> list[Any]:
        return self._chosen(self._roles.pools, words, "resource")

    def firings(self, words: str) -> Any:
        """The firings that ended."""
        return self.totals.firings(self._transitions(words))

    def moved(self, words: str) -> Any:
        """The wagons that those firings took."""
        return sum((self.totals.work(t).moved for t in self._transitions(words)), self.totals.zero)

    def busy(self, words: str) -> Any:
        """The mean number of firings under way."""
        return _ratio(self.totals.busy_hours(self._transitions(words)), self.totals.span_hours)

    def duration(self, words: str) -> Any:
        """The mean duration of a firing."""
        minutes = self.totals.firing_minutes(self._transitions(words))
        return _ratio(minutes / self.totals.unit, self.firings(words))

    def norm(self, words: str) -> Any:
        """The same from the expected durations in the net."""
        for node in (node for node in self._transitions(words) if node.duration.formula):
            raise InputError(
                f'"{node.name}" has no one norm: it depends on the train. Use duration().'
            )
        expected = self.totals.firings(self._transitions(words), lambda t: t.duration.mean)
        return _ratio(expected, self.firings(words))

    def tokens(self, words: str) -> Any:
        """The mean number of tokens."""
        return self.totals.mean_tokens(self._places(words))

    def wait(self, words: str) -> Any:
        """The mean wait of the tokens that left."""
        places = self._places(words)
        return _ratio(
            self.totals.wait_minutes(places) / self.totals.unit, self.totals.departures(places)
        )

    def final(self, words: str) -> Any:
        """The tokens at the end of the run."""
        ends = (self.result.places[p.name].samples["final_tokens"] for p in self._places(words))
        return sum(ends, self.totals.zero)

    def present(self, words: str, state: str = "") -> Any:
        """The mean number of wagons in the places and transitions, or only those ``waiting``."""
        totals, roles = self.totals, self._roles
        places = (p for p in self._chosen(roles.wagon_places, words) if roles.takers[p.name])
        standing = (self.result.places[place.name].samples for place in places)
        waiting = sum((s.get("mean_cargo", s["mean_tokens"]) for s in standing), totals.zero)
        works = map(totals.work, self._chosen(self.net.transitions, words))
        hours = sum((w.paused + w.hours * (state != "waiting") for w in works), totals.zero)
        return waiting + hours / np.where(totals.span_hours > 0, totals.span_hours, 1)

    def in_use(self, words: str) -> Any:
        """The mean number of a resource's tokens that are taken."""
        return self._statistic("resources", self._pools(words), "mean_in_use")

    def load(self, words: str) -> Any:
        """The same as a share of those on duty."""
        pools = [self.result.resources[pool.name] for pool in self._pools(words)]
        if len(pools) == 1:
            return pools[0].samples["load"]
        duty = self.totals.zero
        for pool in pools:
            on_duty = _ratio(pool.samples["mean_in_use"], pool.samples["load"])
            size = np.nan if pool.why else pool.size
            duty = duty + np.where(np.isfinite(on_duty), on_duty, size)
        return _ratio(self.in_use(words), duty)

    def _statistic(self, group: str, nodes: list[Any], statistic: str) -> Any:
        items = [getattr(self.result, group)[node.name].samples for node in nodes]
        having = [samples for samples in items if statistic in samples]
        if items and not having:
            known = list(items[0])
            hint = suggest(str(statistic), known) or f" It has {', '.join(known)}."
            raise InputError(f'"{nodes[0].name}" has no statistic "{statistic}".{hint}')
        columns = [samples[statistic] for samples in having]
        if len(columns) == 1:
            return columns[0]
        if statistic.startswith("max_"):
            return np.fmax.reduce([self.totals.zero, *columns])
        if statistic not in _WEIGHTS:
            return np.nansum([self.totals.zero, *columns], axis=0)
        weights = [s[_WEIGHTS[statistic]] * np.isfinite(s[statistic]) for s in having]
        total = np.nansum([self.totals.zero, *map(np.multiply, weights, columns)], axis=0)
        return _ratio(total, sum(weights, self.totals.zero))

    def place(self, words: str, statistic: str) -> Any:
        """Any statistic of places."""
        return self._statistic("places", self._places(words), statistic)

    def transition(self, words: str, statistic: str) -> Any:
        """Any statistic of transitions."""
        return self._statistic("transitions", self._transitions(words), statistic)

    def resource(self, words: str, statistic: str) -> Any:
        """Any statistic of resources."""
        if statistic == "load":
            return self.load(words)
        return self._statistic("resources", self._pools(words), statistic)

    def cargo(self, words: str) -> Any:
        """The mean number of tokens that the carriers in these places hold."""
        return self.place(words, "mean_cargo")

    def late(self, words: str = "*") -> Any:
        """The timetabled firings that started late."""
        return self.transition(words, "late")

    def lapsed(self, words: str = "*") -> Any:
        """The slots that were lost."""
        return self.transition(words, "lapsed")

    def lateness(self, words: str = "*") -> Any:
        """The mean lateness of timetabled firings."""
        return self.transition(words, "mean_lateness")

    def jammed(self) -> Any:
        """1 if the run jammed."""
        return jams(self.result)

    def stuck(self) -> Any:
        """The number of places whose tokens had stopped moving."""
        return np.array([len(one.stuck) for one in self._singles()], float)

    def left_over(self) -> Any:
        """The tokens still inside when the run stopped."""
        return np.array([sum(one.left_over.values()) for one in self._singles()], float)

    def _singles(self) -> list[SimulationResult]:
        return [self.result.replication(number) for number in range(self.result.replications)]

    def busiest(self, words: str) -> Any:
        """The label of the resource with the highest load over all replications."""
        loads = {
            p.label or p.name: self.result.resources[p.name].load.mean or 0
            for p in self._pools(words)
        }
        return [max(loads, key=loads.__getitem__, default="")] * self.result.replications

    def dwell(self, name: str, statistic: str = "mean") -> Any:
        """A statistic of a dwell measure."""
        if name not in self.result.dwell:
            raise InputError(f'"{name}" is not a dwell measure.{suggest(name, self.result.dwell)}')
        samples = self.result.dwell[name].samples
        try:
            return samples[statistic]
        except (KeyError, TypeError):
            more = '"over" in the net adds share_over.' * ("share_over" not in samples)
            known = f"{', '.join(samples)} and any percentile"
            raise InputError(f'the statistics of "{name}" are {known}. {more}'.strip()) from None


def _ratio(above: Any, below: Any) -> Any:
    return above / np.where(below > 0, below, np.nan)
