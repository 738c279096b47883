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

from petri.model.expressions.token_formulas import variables_of
from petri.model.nodes import Transition
from petri.model.roles import borrows
from petri.model.workings import forms
from petri.model.workings.draft import Draft
from petri.model.workings.listed import Listed
from petri.model.workings.starts import Starts
from petri.model.workings.steps import Limit, Workings
from petri.model.workings.untimed import grouped
from petri.model.workings.written import Written


class Timed:
    """``watched`` places hold here just what they hold in time, and the others at least as much.

    Four lists of reasons say how far a verdict on the untimed net carries:

    - With ``unlisted`` keys, nothing is promised.
    - ``blind_spots`` says where tokens in flight matter. With none, all that the untimed net cannot
      reach is out of reach in time too.
    - ``hindrances`` adds what else can keep a step from ever starting. With none, the untimed net
      also jams and stops just as a timed run does. With some, the proof is made on ``workings``.
    - If a firing may be ``unending``, nothing is promised about jams and stops.
    """

    def __init__(self, written: Written, watched: Collection[str] = ()) -> None:
        self.written, self._net = written, written.net
        self.unlisted = list(forms.unlisted_keys(written.net))
        self._active = [t for _, t in sorted(self._net.transitions.items()) if t.weight > 0]
        unseen = {place for place in map(written.place, watched) if self._fillers(place)}
        for step in self._active:
            for name in step.inhibits:
                place = self._net.places[name]
                if place.shifts or place.failures:
                    continue  # the unfolding leaves the arc out
                if not all(self._excludes(filler, step) for filler in self._fillers(name)):
                    unseen.add(name)
        self._split = {t.name: t for place in sorted(unseen) for t in self._fillers(place)}.values()
        self.blind_spots = [f'tokens can be on their way to "{place}"' for place in sorted(unseen)]

    def _fillers(self, place: str) -> list[Transition]:
        """The steps that can have tokens on their way to a place."""
        fillers = self._net._roles.fillers.get(place, ())
        return [step for step in fillers if step.weight > 0 and not step.duration.is_zero]

    def _excludes(self, busy: Transition, other: Transition) -> bool:
        """Whether the other cannot start while the one is under way, for want of a pool."""
        if busy is other and busy.servers == 1:
            return True
        roles = self._net._roles
        for name in busy.inputs.keys() & other.inputs.keys():
            pool, users = self._net.places[name], (*roles.takers[name], *roles.fillers[name])
            keeps_its_size = all(borrows(t, name) and t.arc("inputs", name).is_fixed for t in users)
            if keeps_its_size and busy.inputs[name] + other.inputs[name] > pool.tokens:
                return True
        return False

    @cached_property
    def unending(self) -> list[str]:
        return forms.unending(self.written)

    @cached_property
    def _starts(self) -> Starts:
        return Starts(self.written, self._active, in_time=True)

    @cached_property
    def _beyond_the_firing_rule(self) -> list[str]:
        """Why a step may not start for good, though one of its variants is enabled."""
        starts = self._starts
        found = []
        for place, offers in starts.offers.items():
            found += [f'"{name}" can refuse tokens in "{place}"' for name in offers.refusing]
            found += [f'"{name}" needs tokens in "{place}" to agree' for name in offers.gathering]
        for name, cases in starts.short.items():
            pools = sorted({pool for short in cases for pool in short})
            found += [f'"{name}" cannot count on all of "{pool}"' for pool in pools]
        if (
            any(map(self._varies, self._active)) and not found and not starts.doubts
        ):  # the vaguest reason comes last
            found.append("the first train goes first, and a batch takes all that are there")
        return found

    def _varies(self, step: Transition) -> bool:
        """Whether its needs depend on the tokens, even if only one variant can ever fire."""
        arcs = step.arcs.get("inputs", {}).values()
        has_formula = any(variables_of(limit) for arc in arcs for limit in (arc.min, arc.max))
        return has_formula or len(self.written.steps[step.name]) > 1

    @cached_property
    def hindrances(self) -> list[str]:
        steps = self._net.transitions.values()
        # Contest nets have tens of thousands of transitions, and none of these keys.
        has_keys = any(t.when or t.timetable or t.queue or not t.weight for t in steps)
        if self._net.is_plain and not has_keys:
            return self.blind_spots
        return [
            *self.unending,
            *self._starts.doubts.values(),
            *(f'"{t.name}" has weight 0' for t in steps if not t.weight),
            *(f'the timetable of "{t.name}" runs out' for t in self._active if _runs_out(t)),
            *self.blind_spots,
            *self._beyond_the_firing_rule,
        ]

    @cached_property
    def workings(self) -> Workings:
        """The net, and what lets its steps start."""
        written, starts = self.written, self._starts
        idle = {step.name for step in self._net.transitions.values() if not step.weight}
        kept = {step: names for step, names in written.steps.items() if step not in idle}
        draft = Draft(written.plain, kept)
        for step in self._active:
            if step.timetable and _runs_out(step):
                counter = draft.count(step.name, "slots", len(step.timetable.slots))
                if step.timetable.lapse is not None:
                    draft.drain(counter)
        left = self._count_listed(draft)
        for step in self._split:
            draft.split(step.name, step.servers, written.plain.places)
        is_plain = not (self.unending or starts.doubts or self._beyond_the_firing_rule)
        found = grouped(starts, draft.net(), {**draft.steps, **draft.added}, is_plain)
        choices = dict(found.choices)
        for (place, sort), facts in left.items():
            sorts = list(choices[place].sorts)
            sorts[sort] = [*sorts[sort], *facts]
            choices[place] = choices[place]._replace(sorts=sorts)
        return replace(found, choices=choices)

    def _count_listed(self, draft: Draft) -> dict[tuple[str, int], list[Limit]]:
        """Count down the listed tokens that each step accepts.

        Returns, for a place and a sort, the counts that are not 0 while that sort is first there.
        """
        listed = Listed(self.written)
        facts: dict[tuple[str, int], list[Limit]] = defaultdict(list)
        for place, offers in self._starts.offers.items():
            for name in sorted(set().union(*offers.first)):
                most = listed.most_firings(self._net.transitions[name], place)
                if most is None:
                    continue
                counter = draft.count(name, f"left in {place}", most)
                for sort, accepting in enumerate(offers.first):
                    if name in accepting:
                        facts[place, sort].append(({counter: -1}, -1))
        return facts


def _runs_out(step: Transition) -> bool:
    """Whether its timetable lets it start only so often."""
    table = step.timetable
    return table is not None and not (table.every and table.slots)
