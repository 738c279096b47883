"""Arcs that ask for more tokens or room than a place can ever have, or contradict each other."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from petri.model.conservation import most_tokens
from petri.model.nodes import Transition
from petri.model.roles import borrows
from petri.model.slips.slip import Entry, Lack, Slip, cannot_start, key_of, step_slip, strands_work
from petri.model.trains.arcs import NEVER

if TYPE_CHECKING:
    from petri.model.net import Net


class Limit(NamedTuple):
    """A place never has more than ``most`` tokens, because of its ``key``."""

    place: str
    most: int
    key: str

    @property
    def entry(self) -> Entry:
        return ("places", self.place, self.key)

    @property
    def way_out(self) -> str:
        if self.key == "capacity":
            return "Lower the number, or raise the capacity."
        if self.key == "tokens" and not self.most:
            return 'Give it "tokens", or a transition that fills it.'
        return f'Lower the number, or give it more "{self.key}".'

    def __str__(self) -> str:
        if self.key == "capacity":
            return f'"{self.place}" has a capacity of {self.most:,}'
        return f'"{self.place}" never has ' + (f"more than {self.most:,}" if self.most else "any")


def least_taken(step: Transition, place: str) -> tuple[int, str]:
    """The fewest tokens with which an input lets it start, and the key of the arc that says so."""
    arc = step.arcs.get("inputs", {}).get(place)
    if arc is None:
        return step.inputs.get(place, 0), "weight"
    if not arc.is_batch:
        return (arc.weight if arc.is_fixed else 0), "weight"
    if arc.timeout == NEVER and isinstance(arc.max, int):
        return arc.max, "max"
    # A "max" that is a formula may come out below the "min", and then it is enough.
    if isinstance(arc.min, int) and (arc.max is None or isinstance(arc.max, int)):
        return max(arc.min, 1), "min"
    return 1, "min"


def fixed_weight(step: Transition, side: str, place: str) -> int | None:
    """An arc's weight; `None` if there is no such arc, or its weight varies."""
    arc = step.arcs.get(side, {}).get(place)
    return getattr(step, side).get(place) if arc is None or arc.is_fixed else None


def least_needed(step: Transition, place: str) -> int:
    """The fewest tokens in a place with which it can start, whether it takes or reads them."""
    return max(least_taken(step, place)[0], fixed_weight(step, "reads", place) or 0)


class Counts:
    """Compares the arcs of one net with the limits of its places."""

    def __init__(self, net: Net) -> None:
        self.net, self.roles = net, net._roles
        self._laws: dict[str, int | None] = {}

    def limit_below(self, name: str, wanted: int) -> Limit | None:
        """The reason why a place can never have so many tokens, if one is known."""
        place = self.net.places[name]
        if wanted <= place.tokens:
            return None
        if place.capacity is not None and wanted > place.capacity:
            return Limit(name, place.capacity, "capacity")
        key = "shifts" if place.shifts else "units" if place.units else "tokens"
        # To get above its first tokens, it needs a filler that can start without more of them.
        fillers = self.roles.fillers[name]
        if all(borrows(t, name) or least_needed(t, name) > place.tokens for t in fillers):
            return Limit(name, place.tokens, key)
        if (place.tokens or place.resource) and name in self._pools:
            if name not in self._laws:
                self._laws[name] = most_tokens(self.net, name)
            most = self._laws[name]
            if most is not None and wanted > most:
                return Limit(name, most, key)
        return None

    @cached_property
    def _pools(self) -> set[str]:
        return set(self.roles.pools)

    def _is_an_empty_pool(self, step: Transition, name: str) -> bool:
        """Whether work waits for tokens that would only come back if some had been taken.

        The places behind a transition that cannot start stay empty too, but are not the cause.
        """
        place = self.net.places[name]
        if place.tokens or (place.holds and not place.resource) or name not in self._never_filled:
            return False
        if self._empty_pools:
            return name in self._empty_pools
        is_work = (p not in self._never_filled and p not in self._pools for p in step.inputs)
        return any(is_work) and name in self.roles._on_cycles

    @cached_property
    def _empty_pools(self) -> set[str]:
        return self._never_filled & self._pools

    @cached_property
    def _never_filled(self) -> set[str]:
        """The largest empty siphon: all that fills one of these places needs one of them."""
        empty = {name for name, place in self.net.places.items() if not place.tokens}
        waiting = list(self.net.transitions.values())[::-1]
        while waiting:
            step = waiting.pop()
            filled = empty.intersection(step.outputs)
            if filled and not any(p in empty and least_taken(step, p)[0] for p in step.inputs):
                empty -= filled
                waiting += (taker for name in filled for taker in self.roles.takers[name])
        return empty

    @cached_property
    def _is_a_part(self) -> bool:
        """Whether no work is in the net or can come, as in a module that is loaded by itself."""
        held = (n for n, place in self.net.places.items() if place.holds and n not in self._pools)
        work = set(held)
        has_inlet = any(not self.roles.fillers[name] for name in work)
        has_source = any(not step.inputs for step in self.net.transitions.values())
        return has_inlet and not has_source and work <= self._never_filled

    def never(self, step: Transition) -> Iterator[Slip]:
        """The reasons, in its arcs, why a transition cannot start."""
        yield from self._endless_waits(step)
        for name in step.inputs:
            wanted, key = least_taken(step, name)
            limit = self.limit_below(name, wanted)
            if not limit and wanted and self._is_an_empty_pool(step, name):
                limit = Limit(name, 0, "tokens")
            if limit and (limit.most or not self._is_a_part):
                yield self._short(step, ("in", name, key), f"needs {wanted:,}", limit)
        for name in step.reads:
            wanted = fixed_weight(step, "reads", name) or 0
            if limit := self.limit_below(name, wanted):
                yield self._short(step, ("read", name), f"reads {wanted:,}", limit)
        yield from self._without_room(step)
        yield from self._inhibited(step)

    def _short(self, step: Transition, keys: Entry, need: str, limit: Limit) -> Slip:
        why = f"it {need}, but {limit}. {limit.way_out}"
        if limit.most or strands_work(self.net, step, limit.place):
            return cannot_start(step, keys, why)
        is_unfilled = not self.roles.fillers[limit.place]
        return cannot_start(step, keys, why, [limit.entry], "node" if is_unfilled else None)

    def _endless_waits(self, step: Transition) -> Iterator[Slip]:
        for name, arc in step.arcs.get("inputs", {}).items():
            if arc.max == 0:
                key, why = "max", f'it takes at most 0 from "{name}". Raise the "max".'
            elif arc.timeout == NEVER and arc.max is None:
                key = "timeout"
                why = f'its batch from "{name}" has no "max" and no time-out. Give it one of them.'
            elif NEVER in (arc.after, arc.due):
                key = "after" if arc.after == NEVER else "due"
                why = f'the "{key}" of its arc from "{name}" never comes. Give an earlier time.'
            else:
                continue
            rests_on = [] if strands_work(self.net, step) else [key_of(step, "in", name, key)]
            yield cannot_start(step, ("in", name, key), why, rests_on)

    def _without_room(self, step: Transition) -> Iterator[Slip]:
        for name in step.outputs:
            place = self.net.places[name]
            if place.capacity is None:
                continue
            given = fixed_weight(step, "outputs", name) or 0
            staying = 0
            if not self.roles.takers[name]:
                staying = place.tokens
            if name in step.reads and (
                name not in step.inputs or fixed_weight(step, "inputs", name)
            ):
                staying = max(staying, least_needed(step, name) - step.inputs.get(name, 0))
            if staying + given > place.capacity:
                beside = f" beside the {staying:,} that must be there" if staying else ""
                why = (
                    f'it delivers {given:,} to "{name}"{beside}, but that has a capacity of '
                    f"{place.capacity:,}. Lower the number, or raise the capacity."
                )
                is_off = place.capacity == 0 and not strands_work(self.net, step)
                rests_on = [("places", name, "capacity")] if is_off else []
                yield cannot_start(step, ("out", name), why, rests_on)

    def _inhibited(self, step: Transition) -> Iterator[Slip]:
        for name in step.inhibits:
            place, bar = self.net.places[name], fixed_weight(step, "inhibits", name)
            if bar is None:
                continue
            why, needed = f'it needs fewer than {bar:,} in "{name}"', least_needed(step, name)
            is_steady = not (self.roles.takers[name] or place.shifts or place.failures)
            if needed >= bar:
                why += f', and also at least {needed:,}. Raise the weight under "inhibit".'
                yield cannot_start(step, ("inhibit", name), why)
            elif is_steady and place.tokens >= bar:
                why += f", which starts with {place.tokens:,}, and nothing takes from it. "
                why += 'Raise the weight under "inhibit", or lower the "tokens".'
                rests_on = [] if strands_work(self.net, step) else [("places", name, "tokens")]
                yield cannot_start(step, ("inhibit", name), why, rests_on)

    def idle_limits(self, step: Transition) -> Iterator[Slip]:
        """Inhibitor arcs and full batches that are never reached, and reads that add nothing."""
        for name in step.inhibits:
            bar = fixed_weight(step, "inhibits", name)
            if bar and (limit := self.limit_below(name, bar)):
                fault = (
                    f'is inhibited by {bar:,} in "{name}", which has no effect: {limit}. '
                    "Lower the weight, or leave the arc out."
                )
                rests_on = [key_of(step, "inhibit", name), limit.entry]
                lacks: Lack | None = None if limit.key == "capacity" else "node"
                yield step_slip(step, ("inhibit", name), fault, rests_on, lacks)
        for name in step.reads:
            read, (taken, _) = fixed_weight(step, "reads", name), least_taken(step, name)
            if read and read <= taken:
                fault = (
                    f'reads {read:,} from "{name}", which has no effect: it takes {taken:,} from '
                    "there, and a read counts those too. Raise the weight, or leave the arc out."
                )
                rests_on = [key_of(step, "read", name), key_of(step, "in", name)]
                yield step_slip(step, ("read", name), fault, rests_on)
        for name, arc in step.arcs.get("inputs", {}).items():
            capacity = self.net.places[name].capacity
            if arc.timeout and isinstance(arc.max, int) and capacity and arc.max > capacity:
                fault = (
                    f'never gets its "max" of {arc.max:,}: "{name}" has a capacity of '
                    f'{capacity:,}, so every batch waits for the "timeout". Lower the "max", or '
                    "raise the capacity."
                )
                yield step_slip(step, ("in", name, "max"), fault)
