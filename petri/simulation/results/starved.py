"""Work that could move, but did not for the rest of a long run.

Standing still is not enough: wagons may be collecting for a rare destination, or waiting behind an
operation of a year. Work is called starved only if it was passed over many times, or if it is in a
firing that was paused all the time. Two runs with one seed, a short and a long one, are the same up
to the end of the short one. So the difference of their samples says what happened after that.
That stretch is all the evidence, so the short run must end after the net's last one-off time.
"""

from __future__ import annotations

import math
from typing import Any

from petri.model.jams import Jam, Lack
from petri.model.nodes import Transition
from petri.model.time.spoken import span_text
from petri.model.trains.arcs import Arc
from petri.simulation.results.stops import clock_needs, wanting
from petri.simulation.results.stuck import Ending

#: Work that got an even share of its chances would not miss so many.
CHANCES = 100
#: A stock is on the move if its mean differs by so many tokens between the halves of a run.
_DRIFT = 0.5


def is_suspect(ending: Ending, row: int) -> bool:
    """Whether a longer run might show starved work: some stood ready for half of this one."""
    if ending.stopped[row]:
        return False
    half = (ending.options.until or 0) / 2
    for name in ending.net.transitions:
        step = ending.step(name)[row]
        if step["under_way"] and step["mean_paused"] and step["last_start"] < half:
            return True
    for name in ending.net.pending:
        place = ending.place(name)[row]
        is_still = place["late_minimum"] and place["departures"] == place["early_departures"]
        if is_still and _ready_takers(ending, row, name):
            return True
    return False


def _waits(arc: Arc) -> list[Any]:
    """The times for which an arc lets its tokens wait, or until which."""
    return [time for time in (arc.after, arc.timeout, arc.due) if time is not None]


def may_be_unripe(ending: Ending, row: int, step: Transition, place: str) -> bool:
    """Whether the step's arc may have kept the place's oldest token into the second half.

    This is about ``after`` and ``timeout``. A ``due`` time is not counted from the token's coming.
    """
    arc = step.arc("inputs", place)
    left = (ending.options.until or 0) / 2 - ending.place(place)["head_since"][row]
    waits = (wait for wait in (arc.after, arc.timeout) if wait is not None)
    return not all(isinstance(wait, int | float) and wait < left for wait in waits)


def _ready_takers(ending: Ending, row: int, place: str) -> list[Transition]:
    """The steps that may yet take from a place, or none if one waits for more work or its time."""
    takers = [t for t in ending.net._roles.takers[place] if ending.may_fire(t.name, row)]
    for taker in takers:
        will_wake = ending.step(taker.name)["wakes"][row] < math.inf
        has_due = taker.arc("inputs", place).due is not None
        if will_wake and (has_due or may_be_unripe(ending, row, taker, place)):
            return []
        for lack in wanting(ending.net, ending.layout, ending.samples, row, taker.name):
            is_short = lack.what == "tokens" or taker.arc("inputs", place).by
            if lack.place == place and is_short:
                return []
    return takers


class Starvation:
    """One replication, at its ``row`` of the ``short`` runs, and alone in the ``long`` one.

    What waits for a calendar is judged only if the long run ``has_many_rounds`` of the calendars.
    """

    def __init__(self, short: Ending, row: int, long: Ending, has_many_rounds: bool) -> None:
        self.short, self.row, self.long, self.net = short, row, long, long.net
        self.has_many_rounds = has_many_rounds
        still = (name for name in self.net.pending if self._is_still(name))
        takers = {name: _ready_takers(long, 0, name) for name in still}
        self.ready = {name: steps for name, steps in takers.items() if steps}
        self.paused = [name for name in self.net.transitions if self._is_paused_throughout(name)]

    def found(self) -> tuple[Jam, float] | None:
        """The starved work, and the time from which it stood."""
        paused = self.paused if self.has_many_rounds else []
        starved = [name for name in self.ready if self._is_starved(name)]
        if not starved and not paused:
            return None
        lacks = {t.name: self._lacks(t) for takers in self.ready.values() for t in takers}
        for name in starved:
            lacks |= {taker.name: self._never_got(taker, name) for taker in self.ready[name]}
        marking = self.long.marking(0)
        stuck = {name: marking[name] for name in (*starved, *self.ready)}
        times = [float(self.long.step(name)["last_start"][0]) for name in paused]
        times += [self.long.still_since([name], 0) for name in starved]
        return Jam(marking, stuck, lacks, paused=paused), min(times)

    def _is_starved(self, place: str) -> bool:
        was_ready = bool(_ready_takers(self.short, self.row, place))
        return was_ready and all(self.was_passed_over(step, place) for step in self.ready[place])

    @property
    def became_ready(self) -> bool:
        """Whether some work lost its excuse within the stretch, so only a later one can tell."""
        for place, takers in self.ready.items():
            has_excuse = any(self._has_excuse(self.long, 0, step, place) for step in takers)
            if not has_excuse and not self._is_starved(place):
                return True
        return False

    def _more(self, place: str, field: str) -> int:
        """How much a place's count grew after the short run."""
        return int(self.long.place(place)[field][0] - self.short.place(place)[field][self.row])

    def _step(self, name: str) -> tuple[Any, Any]:
        return self.short.step(name)[self.row], self.long.step(name)[0]

    def _lacks(self, step: Transition) -> list[Lack]:
        return wanting(self.net, self.long.layout, self.long.samples, 0, step.name)

    def _is_still(self, place: str) -> bool:
        was_there = self.short.place(place)["final_tokens"][self.row] > 0
        return bool(was_there) and not self._more(place, "departures")

    def _is_paused_throughout(self, name: str) -> bool:
        before, after = self._step(name)
        if not before["under_way"] or after["firings"] > before["firings"]:
            return False
        worked_before = before["mean_busy"] * self.short.options.until
        return math.isclose(worked_before, after["mean_busy"] * self.long.options.until)

    @property
    def has_settled(self) -> bool:
        """False while a stock runs down or fills up, since what goes first may end with that."""
        return not any(self._is_drifting(name) for name in self.net.places.keys() - self.ready)

    def _is_drifting(self, name: str) -> bool:
        place, capacity = self.long.place(name)[0], self.net.places[name].capacity
        early_mean = place["area_2"] / ((self.long.options.until or 0) / 2)
        rise = 2 * (place["mean_tokens"] - early_mean)
        came = place["arrivals"] - place["early_arrivals"]
        left = place["departures"] - place["early_departures"]
        if left - came >= CHANCES:
            return True
        if rise <= -_DRIFT:  # a queue that was empty at times is no backlog
            return bool(place["late_minimum"] > 0 and left)
        has_room = capacity is not None and place["max_tokens"] < capacity
        return bool(rise >= _DRIFT and has_room and came > left)

    def _chances(self, step: Transition) -> float:
        """A step with a small weight is meant to lose most draws."""
        return CHANCES * max(t.weight for t in self.net.transitions.values()) / step.weight

    def _is_contested(self, place: str, step: Transition) -> bool:
        turnover = min(self._more(place, "arrivals"), self._more(place, "departures"))
        return turnover >= self._chances(step)

    def has_fired_often(self, step: Transition) -> bool:
        """Whether the step has had many chances to take what was there in the short run."""
        before, after = self._step(step.name)
        return bool(after["started"] - before["started"] >= CHANCES)

    def _resting(self, step: Transition, place: str) -> list[str]:
        """The step's other inputs whose tokens must have waited before it takes them."""
        return [p for p in step.inputs if p != place and _waits(step.arc("inputs", p))]

    def was_passed_over(self, step: Transition, place: str) -> bool:
        """Whether the step never started, with no excuse at either end of the stretch.

        One end is not enough: a wait may have ended just before it, while a shared pool was busy.
        """
        ends = (self.short, self.row), (self.long, 0)
        return not any(self._has_excuse(ending, row, step, place) for ending, row in ends)

    def _has_excuse(self, ending: Ending, row: int, step: Transition, place: str) -> bool:
        """Whether, when a run ended, the step waited for something that may simply be slow."""
        if clock_needs(self.net, step) and not self.has_many_rounds:
            return True
        before, after = self._step(step.name)
        then = ending.step(step.name)[row]
        is_waiting_for_slot = (ending.options.until or 0) < then["opens"] < math.inf
        has_missed_slots = after["lapsed"] - before["lapsed"] >= self._chances(step)
        if after["under_way"] or (is_waiting_for_slot and not has_missed_slots):
            return True
        resting = self._resting(step, place)
        if then["wakes"] < math.inf and not all(self._is_contested(p, step) for p in resting):
            return True
        for lack in wanting(self.net, ending.layout, ending.samples, row, step.name):
            is_only_unripe = lack.place in resting and not (step.when or step.condition)
            if lack.what == "fit" and not is_only_unripe:
                # In another place, a rare token may yet come that it accepts.
                others = [p for p in step.inputs if p != place and self.net.places[p].holds]
                if lack.place != place and others:
                    return True
            elif self._is_beyond_size(lack):
                if self._needs_less(step, lack.place):
                    return True
            elif lack.place and (
                not self._is_contested(lack.place, step) or self._awaits_long_job(lack.place)
            ):
                return True
        return False

    def _is_beyond_size(self, lack: Lack) -> bool:
        """Whether even the whole pool, or the empty place, would not do."""
        if lack.what == "room":
            return lack.wanted > (self.net.places[lack.place].capacity or 0)
        if lack.what != "tokens" or lack.place not in self.net.resources:
            return False
        size = self.net.places[lack.place].tokens
        return bool(self.long.place(lack.place)["max_tokens"][0] <= size < lack.wanted)

    def _needs_less(self, step: Transition, place: str) -> bool:
        """Whether the step wants less of a place than when the stretch began."""
        earlier = wanting(self.net, self.short.layout, self.short.samples, self.row, step.name)
        before = max((lack.wanted for lack in earlier if lack.place == place), default=0)
        return any(lack.place == place and lack.wanted < before for lack in self._lacks(step))

    def _awaits_long_job(self, place: str) -> bool:
        """Whether a job from before the stretch, never repeated, had tokens for the place."""
        steps = (self._step(filler.name) for filler in self.net._roles.fillers[place])
        return any(old["under_way"] and new["started"] == old["started"] for old, new in steps)

    def _never_got(self, step: Transition, place: str) -> list[Lack]:
        """All that it needs and others use, and not only what was missing at the last instant."""
        found = [lack for lack in self._lacks(step) if lack.what != "time"]
        resting = self._resting(step, place)
        if any(lack.what == "fit" and lack.place not in resting for lack in found):
            return found
        if beyond := [lack for lack in found if self._is_beyond_size(lack)]:
            return beyond
        needed = [*step.inputs, *step.reads, *(lack.place for lack in found)]
        used = [p for p in dict.fromkeys(needed) if p != place and self._is_contested(p, step)]
        clocks = clock_needs(self.net, step)
        # Shifts alone may be why a pool is never there in time, so other work is not blamed.
        unclocked = [name for name in used if f'"{name}" on duty' not in clocks]
        needs = [f"{self._needed(step, name)} (other work keeps using it)" for name in unclocked]
        needs += [self._on_duty(step, need, used) for need in clocks]
        together = " at the same time" if len(needs) > 1 else ""
        return [Lack("time", " and ".join(needs) + together if needs else "its turn")]

    def _on_duty(self, step: Transition, need: str, used: list[str]) -> str:
        """What the clock must grant. Of a pool that others use too, enough must also be free."""
        for pool in used:
            if need == f'"{pool}" on duty':
                count = step.inputs.get(pool) or step.reads[pool]
                return f"{count:,} of {need} and free" if count > 1 else f"{need} and free"
        return need

    def _needed(self, step: Transition, place: str) -> str:
        wait = step.arc("inputs", place).after if place in step.inputs else None
        if wait is None:
            return f'"{place}"'
        length = span_text(self.net, wait) if isinstance(wait, int | float) else "long enough"
        return f'"{place}" to be left alone for {length}'
