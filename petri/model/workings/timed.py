"""An untimed net that has every timed run among its runs.

Take a timed run at any instant, and let the firings under way deliver at once. The marking is then
one that the untimed net reaches, by the same firings in the order of their starts. That fails only
where it matters that a place is still without those tokens: behind an inhibitor arc, or in a
question. So only the steps that deliver to such a place are split into start and end.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from petri.model.nodes import Place, Transition
from petri.model.roles import borrows
from petri.model.workings.draft import Draft
from petri.model.workings.starts import Starts
from petri.model.workings.steps import Limit, Workings
from petri.model.workings.untimed import grouped
from petri.model.workings.values import Values
from petri.model.workings.written import Written


class Timed:
    """``watched`` places hold here just what they hold in time, and the others at least as much.

    ``blind_spots`` says where tokens in flight matter. With none, all that the untimed net cannot
    reach is out of reach in time too. ``hindrances`` adds what else can keep a step from ever
    starting. With none of those, the untimed net also jams and stops just as this one does.
    """

    def __init__(self, written: Written, watched: Collection[str] = ()) -> None:
        self.written, net = written, written.net
        self._active = {name: t for name, t in sorted(net.transitions.items()) if t.weight > 0}
        fillers: dict[str, list[Transition]] = defaultdict(list)
        for t in (t for t in self._active.values() if not t.duration.is_zero):
            for place in t.outputs:
                fillers[place].append(t)
        unseen = set(map(written.place, watched)) & fillers.keys()
        for t in self._active.values():
            for place in (p for p in t.inhibits if not _is_staffed(net.places[p])):
                if not all(self._excludes(filler, t) for filler in fillers.get(place, ())):
                    unseen.add(place)
        self._split = {t.name: t for place in sorted(unseen) for t in fillers[place]}.values()
        self.blind_spots = [f'tokens can be on their way to "{place}"' for place in sorted(unseen)]

    def _excludes(self, busy: Transition, other: Transition) -> bool:
        """Whether the other cannot start while the one is under way, for want of a pool."""
        if busy is other and busy.servers == 1:
            return True
        net = self.written.net
        for pool in busy.inputs.keys() & other.inputs.keys():
            users = {t.name: t for t in (*net._roles.takers[pool], *net._roles.fillers[pool])}
            if all(
                borrows(t, pool) and t.arc("inputs", pool).is_fixed for t in users.values()
            ) and (busy.inputs[pool] + other.inputs[pool] > net.places[pool].tokens):
                return True
        return False

    @cached_property
    def _values(self) -> Values:
        return Values(self.written.net, self._active.values())

    @cached_property
    def _starts(self) -> Starts:
        return Starts(self.written, self._active.values(), self._values)

    @cached_property
    def _unplain(self) -> list[str]:
        """What the firing rule of a plain net cannot say, besides the doubts."""
        starts = self._starts
        found = []
        for place, offers in starts.offers.items():
            found += [f'"{name}" can refuse tokens in "{place}"' for name in offers.refusing]
            found += [f'"{name}" gathers by {by}' for name, by in offers.by.items() if by]
        for name, short in starts.short.items():
            pools = sorted({pool for some in short for pool in some})
            found += [f'"{name}" cannot count on all of "{pool}"' for pool in pools]
        varied = (name for name in self._active if len(self.written.steps[name]) > 1)
        sizes = ["the first train goes first, and a batch takes all that are there"]
        return found + sizes * any(varied)

    @cached_property
    def hindrances(self) -> list[str]:
        net = self.written.net
        if net.is_plain and not any(
            t.when or t.timetable or t.queue or not t.weight for t in net.transitions.values()
        ):
            return self.blind_spots
        found = [f'"{name}" has weight 0' for name in net.transitions if name not in self._active]
        ending = (name for name, t in self._active.items() if _slots(t) is not None)
        found += [f'the timetable of "{name}" runs out' for name in ending]
        return [*self._starts.doubts.values(), *found, *self.blind_spots, *self._unplain]

    @cached_property
    def workings(self) -> Workings:
        """The net, and what lets its steps start."""
        written, starts = self.written, self._starts
        idle = written.net.transitions.keys() - self._active.keys()
        draft = Draft(
            written.plain, {s: names for s, names in written.steps.items() if s not in idle}
        )
        for name, t in self._active.items():
            if (slots := _slots(t)) is not None:
                counter = draft.count(name, "slots", slots)
                if t.timetable and t.timetable.lapse is not None:
                    draft.drain(counter)
        # A listed token that is first in a place has not yet passed the step that accepts it.
        left: dict[tuple[str, str], Limit] = {}
        for place, offers in starts.offers.items():
            for name in sorted({name for names in offers.first for name in names}):
                if (most := self._values.most_firings(self._active[name], place)) is not None:
                    left[name, place] = {draft.count(name, f"left in {place}", most): -1}, -1
        for t in self._split:
            draft.split(t.name, t.servers, written.plain.places)
        found = grouped(
            starts,
            draft.net(),
            {**draft.steps, **draft.added},
            not (starts.doubts or self._unplain),
        )
        choices = dict(found.choices)
        for place in {place for _, place in left}:
            sorts = [
                [*facts, *(left[name, place] for name in names if (name, place) in left)]
                for facts, names in zip(
                    choices[place].sorts, starts.offers[place].first, strict=True
                )
            ]
            choices[place] = choices[place]._replace(sorts=sorts)
        return replace(found, choices=choices)


def _is_staffed(place: Place) -> bool:
    """The plain net has no inhibitor arcs from such a pool."""
    return bool(place.shifts or place.failures)


def _slots(transition: Transition) -> int | None:
    """How often its timetable lets it start, if not for ever."""
    table = transition.timetable
    return None if table is None or (table.every and table.slots) else len(table.slots)
