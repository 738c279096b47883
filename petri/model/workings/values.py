"""Which values each attribute can have in each place, so that guards can be judged beforehand."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum
from itertools import product
from typing import Any

from petri._support.errors import InputError
from petri.model.expressions.durations import Duration
from petri.model.expressions.operators import as_text, as_truth
from petri.model.expressions.parser import substituted
from petri.model.expressions.token_formulas import Formula, Variable, Word, variables_of
from petri.model.expressions.token_values import as_value
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.roles import spread
from petri.model.trains.balance import is_strict
from petri.model.trains.cargo import MIXED


class Blank(Enum):
    """In the place of a value: the token has none, or it is not known beforehand."""

    ABSENT = 0
    UNKNOWN = 1


Value = str | Blank
_Row = Mapping[str, str]
_MOST_CASES = 5000
#: An attribute that is set to more values than this may be a count, which has no end.
_MOST_SET = 60


def worked_out(formula: Any, look: Mapping[Variable, Value | int]) -> Any:
    """A formula's value for a token that looks so, or `None` if that cannot be told."""
    known = {
        key: as_value(value) if isinstance(value, str) else value
        for key, value in look.items()
        if not isinstance(value, Blank)
    }
    try:
        value = substituted(formula, known)
    except InputError:
        return None
    return None if isinstance(value, Formula | Duration) else value


def passes(test: Formula, look: Mapping[Variable, Value | int]) -> bool | None:
    """Whether such a token passes a test, if that can be told."""
    if test.sign == "among" and getattr(test.parts[0], "sign", "") == ".":
        if (value := look.get(test.parts[0].parts)) is Blank.ABSENT:
            return True
        if isinstance(value, str):
            return value in map(as_text, test.parts[1])
    value = worked_out(test, look)
    return None if value is None else as_truth(value)


class Values:
    """``at[place, kind, attribute]`` covers the place's own tokens and the cargo aboard them."""

    def __init__(self, net: Net, active: Iterable[Transition]) -> None:
        self.net, self.cargo, self.active = net, net._cargo, list(active)
        self.at: dict[tuple[str, str, str], set[Value]] = defaultdict(set)
        #: How many tokens ever have a value, unless it is among the endless.
        self._listed = Counter[tuple[str, str, Value]]()
        self._endless: set[tuple[str, str, Value]] = set()
        self._takers: dict[str, list[Transition]] = defaultdict(list)
        for transition in self.active:
            for place in transition.inputs:
                self._takers[place].append(transition)
        self._names = sorted({name for t in self.active for name in self._asked(t)})
        self._made: dict[tuple[str, str, str], set[Value]] = {}
        for name in self._names:
            self._start(name)
        waiting = dict.fromkeys(t.name for t in self.active if self._names)
        while waiting:
            transition = net.transitions[next(iter(waiting))]
            del waiting[transition.name]
            for key, values in self._delivered(transition):
                if not values <= self.at[key]:
                    self.at[key] |= values
                    waiting |= dict.fromkeys(t.name for t in self._takers[key[0]])

    def _asked(self, t: Transition) -> set[str]:
        arcs = t.arcs.get("inputs", {}).values()
        formulas = [*self.cargo.tests(t), *t.set.values()]
        formulas += [limit for arc in arcs for limit in (arc.min, arc.max, arc.timeout)]
        names = {name for formula in formulas for _, name in variables_of(formula)}
        return {*names, *self.cargo.guards(t), *(arc.by for arc in arcs if arc.by)} - {
            "size",
            "count",
        }

    def tests(self, t: Transition, place: str) -> list[Formula]:
        """What the plain entries of ``when`` ask of a token in an input place."""
        kind = self.net.places[place].holds
        guards = sorted(self.cargo.guards(t).items()) if kind else ()
        return [Formula("among", (Formula(".", (kind, key)), allowed)) for key, allowed in guards]

    def _new(
        self,
        kind: str,
        name: str,
        rows: Iterable[_Row],
        once: bool,
        handed: set[Value] | None = None,
    ) -> set[Value]:
        """The values of new tokens: as listed, or else those of their carrier, or else drawn."""
        declared = self.net.kinds[kind].attributes if kind in self.net.kinds else {}
        unlisted: set[Value] = {*declared.get(name, ())} or {Blank.ABSENT}
        if handed is not None and name in declared:
            unlisted = handed - {Blank.ABSENT} | (unlisted if Blank.ABSENT in handed else set())
        counts = Counter(row.get(name) for row in rows)
        loose = unlisted if counts.pop(None, 0) else set()
        self._listed.update({(kind, name, value or ""): n for value, n in counts.items()})
        values = loose | {value or "" for value in counts}
        self._endless.update((kind, name, value) for value in (loose if once else values))
        return values

    def _new_carriers(
        self, kind: str, name: str, listed: Sequence[tuple[_Row, Sequence[_Row]]], once: bool
    ) -> Iterator[tuple[str, set[Value]]]:
        own = self._new(kind, name, (attributes for attributes, _ in listed), once)
        yield kind, own
        if load := self.cargo.carries.get(kind):
            rows = (row for _, cargo in listed for row in cargo or [{}])
            yield load, self._new(load, name, rows, once, own)

    def _start(self, name: str) -> None:
        for place in (p for p in self.net.places.values() if p.holds and p.tokens):
            listed = [(token.attributes, token.cargo) for token in place.listed] or [({}, ())]
            for kind, values in self._new_carriers(place.holds or "", name, listed, True):
                self.at[place.name, kind, name] |= values
        for t in self.active:
            for kind, values in self._making(t, name):
                self._made.setdefault((t.name, kind, name), set()).update(values)

    def _making(self, t: Transition, name: str) -> Iterator[tuple[str, set[Value]]]:
        cargo, flows, table = self.cargo, self.cargo.flows[t.name], t.timetable
        slots, once = table.slots if table else (), not (table and table.every)
        for kind, flow in flows.items():
            if kind in cargo.carries:
                load = flows[cargo.carries[kind]]
                if (made := load.fills.get(kind)) and t.reloads != kind and not load.has_supply:
                    listed = [(s.attributes, s.tokens) for s in slots if cargo.described(t) == kind]
                    unlisted: list[tuple[_Row, Sequence[_Row]]] = [({}, ())] * (
                        made > 1 or not listed
                    )
                    yield from self._new_carriers(kind, name, [*listed, *unlisted], once)
            elif flow.outputs and not is_strict(cargo, t, kind):
                arcs = [t.arc(s, p) for s in ("inputs", "outputs") for p in getattr(flow, s)]
                new: float = sum(t.outputs[p] for p in flow.outputs)
                new -= sum(t.inputs[p] for p in flow.inputs)
                new = new if all(arc.is_fixed for arc in arcs) else math.inf
                described = table and table.kind in (kind, None) and not cargo.described(t)
                rows = [row for slot in slots for row in slot.tokens] if described else []
                sure = table and table.kind == kind and all(len(s.tokens) >= new for s in slots)
                if new > 0:
                    yield kind, self._new(kind, name, rows + [{}] * (not (sure and rows)), once)

    def taken(self, t: Transition, place: str, name: str) -> set[Value]:
        """The values that an arc can take. Only its first token is looked at, unless it picks."""
        kind = self.net.places[place].holds or ""
        values = self.at[place, kind, name]
        picks, arc = self.cargo.picks(t, place), t.arc("inputs", place)
        if not picks and arc.weight != 1:
            return values
        tests = self.tests(t, place)
        if len(self.cargo.flows[t.name][kind].inputs) == 1:
            tests += self.cargo.tests(t)
        tests = [test for test in tests if test.variables == {(kind, name)}]
        return {v for v in values if all(passes(x, {(kind, name): v}) is not False for x in tests)}

    def _in_hand(self, t: Transition, name: str) -> dict[str, set[Value]]:
        cargo, flows = self.cargo, self.cargo.flows[t.name]
        hand = {kind: set(self._made.get((t.name, kind, name), ())) for kind in flows}
        for place in t.inputs:
            if kind := self.net.places[place].holds:
                hand[kind] |= self.taken(t, place, name)
                if load := cargo.carries.get(kind):
                    hand[load] |= self.at[place, load, name]
        for load, flow in flows.items():
            for kind in (kind for kind in flow.fills if flow.has_supply and t.reloads != kind):
                # A carrier that is loaded takes after its cargo, where that has a value.
                lone = len(flow.inputs) == 1 and not flow.unloads and not flow.outputs
                alike = len(hand[load]) < 2 and Blank.UNKNOWN not in hand[load]
                alike |= lone and t.arc("inputs", flow.inputs[0]).by == name
                values = hand[load] - {Blank.ABSENT} | (set() if alike else {MIXED})
                if Blank.ABSENT in hand[load] or not lone or name == "id" or cargo.draws(t, kind):
                    values |= {Blank.UNKNOWN} if t.timetable else self._new(kind, name, [{}], False)
                self._endless.update((kind, name, value) for value in values)
                hand[kind] |= values
        return hand

    def _delivered(self, t: Transition) -> Iterator[tuple[tuple[str, str, str], set[Value]]]:
        hands = {name: self._in_hand(t, name) for name in self._names}
        for name, hand in hands.items():
            for place in t.outputs:
                holds = self.net.places[place].holds
                for kind in filter(None, (holds, self.cargo.carries.get(holds or ""))):
                    values = hand[kind]
                    if (target := f"{kind}.{name}") in t.set:
                        values = _assigned(t.set[target], hands)
                        self._endless.update((kind, name, value) for value in values)
                    yield (place, kind, name), values

    def most_firings(self, t: Transition, place: str) -> int | None:
        """How many tokens it can ever accept from a place, if finitely many, none twice."""
        places, kind = self.net.places, self.net.places[place].holds or ""

        def onward(step: Transition) -> list[str]:
            holds = ((p, places[p].holds or "") for p in step.outputs)
            return [p for p, own in holds if kind in (own, self.cargo.carries.get(own))]

        if t.arc("inputs", place).weight != 1 or place in spread(
            onward(t), lambda later: (p for step in self._takers[later] for p in onward(step))
        ):
            return None
        keys = ({(kind, name, v) for v in self.taken(t, place, name)} for name in self._names)
        counts = (sum(self._listed[k] for k in some) for some in keys if not some & self._endless)
        return min(counts, default=None)


def _assigned(value: Any, hands: Mapping[str, Mapping[str, set[Value]]]) -> set[Value]:
    variables = sorted(variables_of(value))
    domains = [hands.get(name, {}).get(kind, {Blank.UNKNOWN}) for kind, name in variables]
    if math.prod(map(len, domains)) > _MOST_CASES:
        return {Blank.UNKNOWN}
    value = value.text if isinstance(value, Word) else value
    found = (
        worked_out(value, dict(zip(variables, case, strict=True))) for case in product(*domains)
    )
    values = {Blank.UNKNOWN if result is None else as_text(result) for result in found}
    return values if len(values) <= _MOST_SET else {Blank.UNKNOWN}
