"""Making a net smaller in ways that keep the answer to one question.

A place is *quiet* if the goal does not read it and it disables nothing by being full. The merges
are Berthelot's agglomerations, in the forms of Thierry-Mieg, "Structural reductions revisited"
(2020). Each transition of the smaller net stands for a sequence of the original ones.

- ``tidy`` drops places that never change or that nothing reads, and all but one of equal
  transitions. If standstills do not matter, only what can help towards the goal is kept.
- ``twin`` drops a place that always holds as much as another, and is tested no harder.
- ``hasten``: if all takers from an empty place need just one token of it, and change only quiet
  places, they can fire at once after whatever fills it.
- ``delay``: if all givers to an empty place do nothing else but take from quiet places, they can
  wait until their token is wanted. If standstills matter, nothing else may need what they take.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from petri._support.graphs import strong_components
from petri.properties.algebra.semiflows.system import weighted_sum
from petri.properties.inquiry.indexed import IndexedNet, Sparse

#: A merge may make this many more transitions than it removes.
_GROWTH = 2
_WIDEST = 40


class _Step(NamedTuple):
    """``origin`` is a transition's number, or a pair of origins that fire in turn."""

    needs: Sparse
    allows: Sparse
    effect: Sparse
    origin: Any

    def then(self, other: _Step) -> _Step:
        needs, allows = dict(self.needs), dict(self.allows)
        for p, n in other.needs.items():
            if (least := n - self.effect.get(p, 0)) > needs.get(p, 0):
                needs[p] = least
        for p, n in other.allows.items():
            allows[p] = min(most := n - self.effect.get(p, 0), allows.get(p, most))
        effect = weighted_sum([(1, self.effect), (1, other.effect)])
        return _Step(needs, allows, effect, (self.origin, other.origin))


class Reduction:
    """Run `shrink`, and then take `net`. ``log`` has the rules applied, by name.

    ``watched`` are the places that the goal reads. With ``stops``, dead markings and liveness are
    kept too, unless ``found_dead`` says that a transition was dropped as it can never fire.
    """

    def __init__(
        self, net: IndexedNet, watched: Collection[int], stops: bool, dead: Collection[int] = ()
    ) -> None:
        self.original, self.watched, self.stops = net, set(watched), stops
        self.log: list[list[str]] = []
        self.found_dead = bool(dead)
        self.places = list(range(len(net.places)))
        arcs = enumerate(zip(net.needs, net.allows, net.effect, strict=True))
        self.steps = {t: _Step(*arc, t) for t, arc in arcs if t not in dead}

    def shrink(self) -> Iterator[None]:
        """Apply the rules until they no longer make much difference."""
        yield from self._tidy()
        while True:
            before, name = len(self.log), self.original.places
            yield from self._index()
            for place, twin in self._twins():
                self.log.append(["twin", name[place], name[twin]])
            for count, place in enumerate(self.places):
                if rule := self._merge(place):
                    self.log.append([rule, name[place]])
                if count % 500 == 499:
                    yield
            gained = len(self.log) - before
            if gained:
                yield from self._tidy()
            if gained <= len(self.places) // 200:
                return

    def fuse(self) -> bool:
        """Make one place of those between which a token can go to and fro by itself.

        This keeps liveness, but no run of the smaller net can be ``lifted`` after it. False if
        there are none.
        """
        limited = {p for step in self.steps.values() for p in step.allows}
        following: list[list[int]] = [[] for _ in self.original.places]
        for needs, allows, effect, _ in self.steps.values():
            if len(needs) == 1 and len(effect) == 2 and not allows and limited.isdisjoint(effect):
                source, target = sorted(effect, key=effect.__getitem__)
                if (needs.get(source), effect[source], effect[target]) == (1, -1, 1):
                    following[source].append(target)
        start, into = list(self.original.initial), dict[int, int]()
        for part in (part for part in strong_components(following) if len(part) > 1):
            into |= dict.fromkeys(part, part[0])
            start[part[0]] = sum(start[place] for place in part)
        for number, step in self.steps.items() if into else ():
            needs, effect = (
                weighted_sum((n, {into.get(p, p): 1}) for p, n in side.items())
                for side in (step.needs, step.effect)
            )
            self.steps[number] = step._replace(needs=needs, effect=effect)
        self.original = replace(self.original, initial=tuple(start))
        return bool(into)

    def _tidy(self) -> Iterator[None]:
        self.log.append(["tidy"])
        start, steps = self.original.initial, list(self.steps.values())
        changing = {p for step in steps for p in step.effect}
        if any(p not in changing for step in steps for p in (*step.needs, *step.allows)):
            steps = [
                step
                for step in steps
                if all(p in changing or start[p] >= n for p, n in step.needs.items())
                and all(p in changing or start[p] <= n for p, n in step.allows.items())
            ]
        self.found_dead |= len(steps) < len(self.steps)
        yield
        steps = steps if self.stops else self._helpful(steps)
        kept = changing & self.watched.union(*(s.needs for s in steps), *(s.allows for s in steps))
        kept |= self.watched
        distinct: dict[Any, _Step] = {}
        for count, step in enumerate(steps):
            if not all(map(kept.issuperset, step[:3])):
                arcs = ({p: n for p, n in arc.items() if p in kept} for arc in step[:3])
                step = _Step(*arcs, step.origin)  # type: ignore[call-arg]
            distinct.setdefault(tuple(frozenset(arc.items()) for arc in step[:3]), step)
            if count % 5000 == 4999:
                yield
        self.places, self.steps = sorted(kept), dict(enumerate(distinct.values()))

    def _helpful(self, steps: Sequence[_Step]) -> list[_Step]:
        """Those that change a watched place, or move one the way that another such step needs."""
        movers = defaultdict(list)
        for number, step in enumerate(steps):
            for place, amount in step.effect.items():
                movers[place, amount > 0].append(number)
        wanted, kept = [(p, rises) for p in self.watched for rises in (True, False)], set()
        for move in wanted:
            for number in movers.pop(move, ()):
                if number not in kept:
                    kept.add(number)
                    wanted += [(p, True) for p in steps[number].needs]
                    wanted += [(p, False) for p in steps[number].allows]
        return [steps[number] for number in sorted(kept)]

    def _index(self) -> Iterator[None]:
        self._takers: dict[int, set[int]] = {p: set() for p in self.places}
        self._givers: dict[int, set[int]] = {p: set() for p in self.places}
        self._limited = {p for step in self.steps.values() for p in step.allows}
        self._loud, self._fresh = self._limited | self.watched, len(self.steps)
        for number, step in self.steps.items():
            self._enter(number, step)
            if number % 10_000 == 9999:
                yield

    def _enter(self, number: int, step: _Step) -> None:
        for place in step.needs:
            self._takers[place].add(number)
        for place, amount in step.effect.items():
            if amount > 0:
                self._givers[place].add(number)

    def _twins(self) -> Iterator[tuple[int, int]]:
        start, first = self.original.initial, dict[Any, int]()
        for place in sorted(self.places, key=lambda p: (start[p], -len(self._takers[p]))):
            takers = self._takers[place]
            movers = ((t, self.steps[t].effect.get(place)) for t in takers | self._givers[place])
            twin = first.setdefault(frozenset(move for move in movers if move[1]), place)
            spare = start[place] - start[twin]
            if (
                twin != place
                and place not in self._loud
                and all(
                    self.steps[t].needs[place] <= self.steps[t].needs.get(twin, 0) + spare
                    for t in takers
                )
            ):
                for t in takers | self._givers[place]:
                    needs, allows, effect, origin = self.steps[t]
                    needs, effect = (
                        {p: arc[p] for p in arc if p != place} for arc in (needs, effect)
                    )
                    self.steps[t] = _Step(needs, allows, effect, origin)
                self._takers[place], self._givers[place] = set(), set()
                yield place, twin

    def _merge(self, place: int) -> str | None:
        before, after, steps = self._givers[place], self._takers[place], self.steps
        if (
            self.original.initial[place]
            or place in self._loud
            or not (before and after and before.isdisjoint(after))
            or len(before) * len(after) > len(before) + len(after) + _GROWTH
            or any(steps[t].effect[place] != 1 for t in before)
            or any(steps[t].needs[place] != 1 or steps[t].effect.get(place) != -1 for t in after)
        ):
            return None
        if all(self._can_hasten(steps[t]) for t in after):
            rule = "hasten"
        elif self.stops and min(len(before), len(after)) > 1:
            return None  # not every pair need be live in a live net
        elif all(self._can_delay(t, place) for t in before):
            rule = "delay"
        else:
            return None
        merged = [steps[a].then(steps[b]) for a in sorted(before) for b in sorted(after)]
        if len(merged) > 1 and any(len(step.effect) > _WIDEST for step in merged):
            return None
        for number in before | after:
            step = steps.pop(number)
            for p in (*step.needs, *step.effect):
                self._takers[p].discard(number)
                self._givers[p].discard(number)
        for self._fresh, step in enumerate(merged, self._fresh + 1):  # noqa: B020
            steps[self._fresh] = step
            self._enter(self._fresh, step)
        return rule

    def _can_hasten(self, step: _Step) -> bool:
        loud = self._limited if self.stops else self._loud  # a dead marking is the same either way
        return len(step.needs) == 1 and not step.allows and loud.isdisjoint(step.effect)

    def _can_delay(self, number: int, place: int) -> bool:
        step = self.steps[number]
        plain = step.effect == {p: -n for p, n in step.needs.items()} | {place: 1}
        if not plain or step.allows or not self._loud.isdisjoint(step.needs):
            return False
        return not self.stops or {len(self._takers[p]) for p in step.needs} == {1}

    def net(self) -> IndexedNet:
        """The smaller net. Its places are ``places``, in that order."""
        old, number = self.original, {place: i for i, place in enumerate(self.places)}
        arcs = (
            tuple({number[p]: n for p, n in step[side].items()} for step in self.steps.values())
            for side in range(3)
        )
        return IndexedNet(
            tuple(old.places[p] for p in self.places),
            tuple(map(str, self.steps)),
            tuple(old.initial[p] for p in self.places),
            (None,) * len(self.places),
            *arcs,
        )

    def lifted(self, trace: Iterable[int]) -> list[int]:
        """A run of the smaller net, as one of the original."""
        run, stack = [], [self.steps[t].origin for t in trace][::-1]
        while stack:
            if isinstance(origin := stack.pop(), tuple):
                stack += origin[::-1]
            else:
                run.append(origin)
        return run
