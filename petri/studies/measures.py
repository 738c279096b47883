"""What a study can measure in one replication.

Nodes are chosen by words that must all fit: a pattern for the name (``*.form_*``), or for a tag
(``station=yard``).
"""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from functools import cache, cached_property
from typing import Any

import numpy as np

from petri._support.errors import InputError, suggest
from petri.model.expressions import evaluate
from petri.model.net import Net
from petri.model.operators import as_number
from petri.rail.roles import Roles
from petri.rail.totals import Totals
from petri.simulation.results.result import SimulationResult


class _MissingError(Exception):
    """This replication has no value, for instance because nothing passed."""


def parameters_of(net: Net) -> dict[str, Any]:
    """The net's parameters by the last part of their names. The outermost one wins."""
    inward = sorted(net.parameters, key=lambda name: -name.count("."))
    return {name.rpartition(".")[2]: net.parameters[name].value for name in inward}


def _fits(node: Any, word: str) -> bool:
    tag, is_tag, pattern = word.partition("=")
    if is_tag:
        return any(fnmatchcase(node.tags.get(tag, ""), part) for part in pattern.split("|"))
    return node.name == word or fnmatchcase(f".{node.name}", f"*.{word}")


class Measurer:
    """Evaluates expressions for every replication of one run."""

    def __init__(self, result: SimulationResult) -> None:
        self.result, self.net, self.totals = result, result.net, Totals(result)
        functions = ("firings", "moved", "busy", "duration", "norm", "tokens", "wait", "final")
        self._columns = {
            name: cache(getattr(self, name))
            for name in (*functions, "present", "load", "in_use", "dwell", "busiest")
        }

    def samples(
        self, measures: Mapping[str, str], names: Mapping[str, Any], at: Any
    ) -> dict[str, Any]:
        """Each measure's values: an array of numbers, or a list of words."""
        found: dict[str, list[Any]] = {name: [] for name in measures}
        for number, span in enumerate(self.result.spans.tolist()):
            own: dict[str, Any] = {"span": span}
            own |= {name: _picker(column, number) for name, column in self._columns.items()}
            scope = ChainMap(own, dict(names))
            for name, text in measures.items():
                with at(name):
                    try:
                        value = evaluate(text, scope)
                        value = value if isinstance(value, str) else float(as_number(value))
                    except _MissingError:
                        value = math.nan
                    except InputError:
                        if not any(x != x for x in own.values()):
                            raise
                        value = math.nan  # it uses a measure that is missing
                found[name].append(value)
                own.setdefault(name, value)
        return {n: v if isinstance(v[0], str) else np.array(v, float) for n, v in found.items()}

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
        return self.totals.firings(self._transitions(words), self._roles.wagons)

    def busy(self, words: str) -> Any:
        """The mean number of firings under way."""
        return _ratio(self.totals.busy_hours(self._transitions(words)), self.totals.span_hours)

    def duration(self, words: str) -> Any:
        """The mean duration of a firing."""
        minutes = self.totals.firing_minutes(self._transitions(words))
        return _ratio(minutes / self.totals.unit, self.firings(words))

    def norm(self, words: str) -> Any:
        """The same from the expected durations in the net."""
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
        waiting = self.totals.mean_tokens(
            p for p in self._chosen(self._roles.wagon_places, words) if p.name in self._roles.takers
        )
        worked = self.totals.busy_hours(
            self._chosen(self.net.transitions, words), self._roles.wagons
        )
        return waiting if state == "waiting" else waiting + _ratio(worked, self.totals.span_hours)

    def in_use(self, words: str) -> Any:
        """The mean number of a resource's tokens that are taken."""
        pools = self._pools(words)
        return sum(pool.tokens for pool in pools) - self.totals.mean_tokens(pools)

    def load(self, words: str) -> Any:
        """The same as a share."""
        return _ratio(
            self.in_use(words), self.totals.zero + sum(p.tokens for p in self._pools(words))
        )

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
        if statistic not in samples:
            raise InputError(f"the statistics of dwell are {', '.join(samples)}.")
        return samples[statistic]


def _ratio(above: Any, below: Any) -> Any:
    return above / np.where(below > 0, below, np.nan)


def _picker(column: Callable[..., Any], number: int) -> Callable[..., Any]:
    def pick(*arguments: Any) -> Any:
        value = column(*arguments)[number]
        if value != value:
            raise _MissingError
        return value if isinstance(value, str) else float(value)

    return pick
