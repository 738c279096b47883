"""Work that could never move again when a run ended, or that had plainly stopped moving."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from numbers import Real
from typing import NamedTuple

import numpy as np

from petri.model.expressions.token_formulas import Formula, variables_of
from petri.model.jams import Jam, Lack
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.roles import borrows
from petri.simulation.kernel.general.state import CLOSING_SOON, SHIFT_ENDING, UNDER_REPAIR
from petri.simulation.kernel.state import Array
from petri.simulation.layout.arrays import Layout
from petri.simulation.layout.conditions import Gauge
from petri.simulation.layout.rounds import common_period, is_followed_in_full, periods_of
from petri.simulation.options import Options
from petri.simulation.results.stops import head_value, lacks, wanting
from petri.simulation.samples import Samples
from petri.simulation.wording import shortened

#: Work has plainly stopped if none left in a run's second half, and so many had left or came.
_EVIDENCE = 5


class Prospects(NamedTuple):
    """Where each transition is ``able`` to fire yet, and each place may gain or lose tokens."""

    able: dict[str, Array]
    gains: dict[str, Array]
    loses: dict[str, Array]


def _grows(weight: object) -> bool:
    """Whether a weight is a formula that cannot fall as a batch gets larger."""
    if not isinstance(weight, Formula) or weight.is_random:
        return False
    if weight.sign == ".":
        return weight.parts[1] in ("count", "size")
    if weight.sign in ("/", "//", "-") and isinstance(weight.parts[-1], Formula):
        return False
    signs = ("+", "-", "*", "/", "//", "min", "max", "ceil", "floor", "round")
    formulas = [part for part in weight.parts if isinstance(part, Formula)]
    numbers = [part for part in weight.parts if not isinstance(part, Formula)]
    if weight.sign not in signs or (weight.sign == "*" and len(formulas) > 1):
        return False
    are_positive = all(isinstance(number, Real) and not number < 0 for number in numbers)
    return are_positive and all(_grows(part) for part in formulas)


class Ending:
    """How all the replications ended. Each answer is an array with one truth for each.

    A run ``is_idle`` if it ended with nothing firing, and ``stopped`` if that is certain to last.
    """

    def __init__(self, net: Net, layout: Layout, options: Options, samples: Samples) -> None:
        self.net, self.layout, self.options, self.samples = net, layout, options, samples
        self.is_idle = ~np.isnan(samples.runs["stopped_at"])
        self.stopped = self.is_idle & is_followed_in_full(layout.turns)
        self.nowhere = np.zeros(len(samples.runs), bool)

    def place(self, name: str) -> Array:
        """A place's samples."""
        return self.samples.places[:, self.layout.places[name]]

    def step(self, name: str) -> Array:
        """A transition's samples."""
        return self.samples.transitions[:, self.layout.transitions[name]]

    @cached_property
    def stuck(self) -> dict[str, tuple[Array, Array]]:
        """For each such place: where its tokens can never move, and where they have stalled."""
        held = [name for name in self.net.pending if self.place(name)["final_tokens"].any()]
        able = self.prospects.able if held and not self.stopped.all() else {}
        found = {}
        for name in held:
            never = self.place(name)["final_tokens"] > 0
            for taker in self.net._roles.takers[name]:
                never &= self.stopped | ~able.get(taker.name, self.nowhere)
            stalled = self._has_stalled(name) & ~never
            if never.any() or stalled.any():
                found[name] = never, stalled
        return found

    @cached_property
    def jammed(self) -> Array:
        """Where some work can never move: in a place, or in a firing that has paused for good."""
        paused = self.stopped & self.samples.transitions["under_way"].any(axis=1)
        return np.any([paused, *(never for never, _ in self.stuck.values())], axis=0)

    def reasons(self) -> dict[str, str]:
        """What the stuck work lacks, in the first replication that went on all the same."""
        found = {}
        for name, (never, stalled) in self.stuck.items():
            if len(rows := ((never | stalled) & ~self.is_idle).nonzero()[0]):
                row, count = int(rows[0]), len(rows)
                wanted = lacks(self.net, self.layout, self.samples, row, [name])
                needs = shortened((f'"{t}" needs {shortened(w, 3)}' for t, w in wanted.items()), 2)
                fate = "can never move again" if never[row] else "stood still for half the run"
                runs = f" in {count:,} of {len(self.stopped):,} replications" * (
                    len(self.stopped) > 1
                )
                tokens = self.place(name)["final_tokens"][row]
                what = f"{tokens:,} token{'s' * int(tokens > 1)} {fate}{runs}"
                found[name] = f"{what}, while other things go on; {needs}."
        return found

    def jam(self, row: int) -> Jam:
        """The work that can never move in one replication, and what it lacks for good."""
        marking = self.marking(row)
        stuck = {name: marking[name] for name, (never, _) in self.stuck.items() if never[row]}
        lost = [name for name in self.net.transitions if not self.may_fire(name, row)]
        lacking = {name: self._lasting_lacks(name, row) for name in lost}
        paused = [name for name in lost if self.stopped[row] and self.step(name)["under_way"][row]]
        return Jam(marking, stuck, lacking, paused=paused)

    def marking(self, row: int) -> dict[str, int]:
        """The places that had tokens when a replication ended."""
        counts = ((name, int(self.place(name)["final_tokens"][row])) for name in self.net.places)
        return {name: count for name, count in counts if count}

    def may_fire(self, step: str, row: int) -> bool:
        """False only if the transition can certainly never start again in that replication."""
        return not self.stopped[row] and bool(self.prospects.able.get(step, self.nowhere)[row])

    def still_since(self, places: Iterable[str], row: int) -> float:
        """The earliest time from which a token has stood in one of the places, with none taken."""
        times = []
        for name in places:
            starts = [self.step(t.name)["last_start"][row] for t in self.net._roles.takers[name]]
            times.append(max([self.place(name)["head_since"][row], *starts]))
        return float(min(times))

    def _lasting_lacks(self, step: str, row: int) -> list[Lack]:
        """A crew that is merely busy at the last instant is not why work is stuck."""
        found = wanting(self.net, self.layout, self.samples, row, step)
        if self.stopped[row]:
            return found
        _, gains, loses = self.prospects
        mended_by = {"tokens": gains, "room": loses, "absence": loses}
        lasting = [
            lack
            for lack in found
            if lack.what not in mended_by or not mended_by[lack.what][lack.place][row]
        ]
        return lasting or found

    def _is_met(self, gauge: Gauge, least: int) -> Array:
        has = self.place(gauge.name)["final_tokens"]
        if gauge.what == "tokens":
            return has >= least
        if gauge.what == "guard":
            values = (head_value(self.layout, gauge, row) for row in self.place(gauge.name))
            return np.array([value is None or value in gauge.detail[1:] for value in values]) | (
                has == 0
            )
        ceiling = self.net.places[gauge.name].capacity if gauge.what == "room" else 0
        return (ceiling or 0) - has >= least

    @cached_property
    def prospects(self) -> Prospects:
        """The transitions that may yet fire: what each lacks, another that may fire can bring."""
        net, able = self.net, dict[str, Array]()
        gains: dict[str, Array] = defaultdict(lambda: self.nowhere)
        loses: dict[str, Array] = defaultdict(lambda: self.nowhere)
        users = defaultdict(list)
        for name in self.layout.needs:
            node = net.transitions[name]
            for place in {*node.inputs, *node.outputs, *node.reads, *node.inhibits}:
                users[place].append(name)
            for place in node.outputs:
                gains[place] = gains[place] | (self.step(name)["under_way"] > 0)
        waiting = dict.fromkeys(self.layout.needs)
        while waiting:
            node = net.transitions[name := waiting.popitem()[0]]
            able[name] = can = self._may_fire(node, gains, loses)
            for table, places in ((gains, node.outputs), (loses, node.inputs)):
                for place in places:
                    is_moved = (net.places[place].holds and table is loses) or not borrows(
                        node, place
                    )
                    if is_moved and (can & ~table[place]).any():
                        table[place] = table[place] | can
                        waiting.update(dict.fromkeys(users[place]))
        return Prospects(able, gains, loses)

    def _may_fire(
        self, node: Transition, gains: dict[str, Array], loses: dict[str, Array]
    ) -> Array:
        can, row = ~self.nowhere, self.step(node.name)
        for gauge, least in self.layout.needs[node.name].items():
            if gauge.what in ("tokens", "absence", "room", "guard"):
                change = (gains if gauge.what == "tokens" else loses)[gauge.name]
                can = can & (change if change.all() else change | self._is_met(gauge, least))
            elif gauge.what == "slot":
                can = can & (row["opens"] < math.inf)
            elif gauge.what == "ready":
                can = can & self._may_be_ready(node, gains, loses)
        return can

    @cached_property
    def _links(self) -> dict[str, list[tuple[int, str, str]]]:
        """For each transition, the number, side and place of its arcs in the layout."""
        links = defaultdict(list)
        for at, (name, side, place) in enumerate(self.layout.links):
            links[name].append((at, side, place))
        return links

    def _may_be_ready(
        self, node: Transition, gains: dict[str, Array], loses: dict[str, Array]
    ) -> Array:
        """Its choice changes with time, with what it lacks, or with the tokens to choose from."""
        row = self.step(node.name)
        hope = (row["is_unready"] == 0) | (row["wakes"] < math.inf)
        hope |= np.isin(row["lack"], (CLOSING_SOON, SHIFT_ENDING, UNDER_REPAIR))
        is_random = bool(node.timetable and node.timetable.lapse is not None)
        # The engine keeps the lack of one choice only, and other tokens may lack something else.
        has_choices = any(self.net._cargo.picks(node, place) for place in node.inputs)
        needs_no_less = self.nowhere if has_choices else self._needs_no_less(node)
        for at, side, place in self._links[node.name]:
            is_lacking = row["lack"] == at
            is_too_much = needs_no_less & (row["wanted"] > self._most(side, place))
            is_lacking &= ~is_too_much
            if has_choices and not node.arc(side, place).is_fixed:
                is_lacking = ~self.nowhere
            change = (gains if side in ("inputs", "reads") else loses)[place]
            hope |= is_lacking & (
                change | bool(self.net.places[place].shifts or self.net.places[place].failures)
            )
            if self.layout.arrays["links"][at]["brings_units"]:  # it may wait for a repair
                hope |= (row["lack"] == at) & (self.place(place)["final_tokens"] > 0)
                hope |= self.place(place)["final_tokens"] > 1
            if side == "inputs" and self.net.places[place].holds:
                is_open = self.net._cargo.picks(node, place) or node.arc(side, place).is_batch
                brings_units = bool(self.layout.arrays["links"][at]["brings_units"])
                is_short = self.place(place)["final_tokens"] < node.inputs[place]
                may_help = (is_open & ~needs_no_less) | brings_units | is_short
                hope |= loses[place] | (gains[place] & may_help)
        return hope | is_random

    def _needs_no_less(self, node: Transition) -> Array:
        """Where a step that chooses nothing lacks what more work cannot make it need less of.

        A batch takes all that are there, so 25 wagons that lack room are not helped by a 26th.
        """
        kinds = {place: self.net.places[place].holds for place in node.inputs}
        taken = (node.arc("inputs", place) for place, kind in kinds.items() if kind)
        if not all(arc.is_fixed or arc.is_batch for arc in taken):
            return self.nowhere
        growing = []
        for at, side, place in self._links[node.name]:
            weight = node.arc(side, place).weight
            is_given_back = side == "outputs" and place in node.inputs
            counts_taken = all(kind in kinds.values() for kind, _ in variables_of(weight))
            if side != "inhibits" and not is_given_back and counts_taken and _grows(weight):
                growing.append(at)
        return np.isin(self.step(node.name)["lack"], growing)

    def _most(self, side: str, name: str) -> float:
        """The most room that a place can ever have for an output, or tokens for another arc."""
        place = self.net.places[name]
        if side != "outputs" and all(borrows(t, name) for t in self.net._roles.fillers[name]):
            return place.tokens
        return math.inf if place.capacity is None else place.capacity

    def _has_stalled(self, name: str) -> Array:
        """Nothing has left for half the run, though enough is there and no clock holds it back."""
        until, rows = self.options.until, self.place(name)
        if not until:
            return self.nowhere
        half = (until - self.options.warmup) / 2
        stalled = (rows["departures"] == rows["early_departures"]) & (rows["late_minimum"] > 0)
        came = rows["arrivals"] - rows["early_arrivals"]
        stalled &= ~self.stopped & (np.maximum(rows["early_departures"], came) >= _EVIDENCE)
        if not stalled.any() or half < common_period(periods_of(self.layout.turns)):
            return self.nowhere
        if any(settled > until - half for _, settled in self.layout.turns.values()):
            return self.nowhere  # a dated period may be all that holds it
        is_enough = self.nowhere
        for taker in self.net._roles.takers[name]:
            row, arc = self.step(taker.name), taker.arc("inputs", name)
            stalled &= row["wakes"] == math.inf
            stalled &= ~((until < row["opens"]) & (row["opens"] < math.inf))
            is_enough = is_enough | (
                rows["final_tokens"] >= (arc.max if isinstance(arc.max, int) else arc.nominal)
            ) & (not arc.by)
            for place in {*taker.inputs, *taker.reads} - {name}:
                for filler in self.net._roles.fillers[place]:
                    job = self.step(filler.name)
                    is_long = (job["under_way"] > 0) & (job["last_start"] < until - half)
                    stalled &= ~is_long & ~(
                        (until < job["opens"])
                        & (job["opens"] < math.inf)
                        & (job["last_start"] < until - half)
                    )
        return stalled & is_enough

    def left_over(self) -> dict[str, float]:
        """The cargo that is still inside, by place: the mean of the replications that stopped."""
        net, found = self.net, {}
        carries, pools = net._cargo.carries, set(net.resources)
        kinds = net._roles.freight
        for name, place in net.places.items() if self.is_idle.any() else ():
            if net._roles.takers[name] and name not in pools:
                field = "final_cargo" if place.holds in carries else "final_tokens"
                amounts = self.place(name)[field][self.is_idle]
                if amounts.any() and (place.holds in carries or place.holds in kinds):
                    found[name] = float(amounts.mean())
        return found
