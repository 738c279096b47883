"""Where the tokens with each value of an attribute go, so that a branch is known to be fed.

A track that forms trains of 50 for Kyiv is left with 49 for ever, unless wagons for Kyiv keep
coming. They do if a step that draws destinations keeps firing: it then draws each of them again
and again, with probability 1. Such wagons either pile up in some place on the way, or keep passing
a step that may accept them. Sizes are followed in the same way. Leaving a stream out, or ending
it early, can only lose a proof.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

from petri.model.expressions.token_values import ABSENT, Known, Value, as_value, holds
from petri.model.nodes import Transition
from petri.model.trains.cargo import is_strict, may_end
from petri.model.trains.origins import Origin, handed_values, made_by, starting_values
from petri.model.workings.starts import Starts
from petri.model.workings.steps import Stream, Streams

_MOST_FROM_ONE_STEP, _MOST_STREAMS = 150, 1500
#: A value with a smaller share of the draws, as in the far tail of `normal`, is not counted on.
_RARE = 1e-6


class _Token(NamedTuple):
    """A token of a ``kind`` in a ``place``, whose attribute ``name`` has a ``value``.

    If it is cargo there, it ``is_pure`` if its carrier and all else aboard have that value too.
    """

    place: str
    kind: str
    name: str
    value: Value
    is_pure: bool = False


def streams(starts: Starts) -> Streams:
    """All the streams. None is needed unless some step refuses some tokens."""
    if not any(offers.refusing for offers in starts.offers.values()):
        return Streams()
    tracer, sources = _Tracer(starts), []
    for step in starts.steps.values():
        for tokens in islice(dict.fromkeys(tracer.made(step)), _MOST_FROM_ONE_STEP):
            sources.append((step.name, tuple(map(tracer.number, tokens))))
    # The list of tokens grows as their exits are followed.
    found = [Stream(token.place, list(tracer.exits(token))) for token in tracer.tokens]
    return Streams(sources, found)


class _Tracer:
    def __init__(self, starts: Starts) -> None:
        self.starts, self.written = starts, starts.written
        self.net, self.cargo = starts.net, starts.net._cargo
        self.tokens: list[_Token] = []
        self._numbers: dict[_Token, int] = {}
        names = set()
        for place, offers in starts.offers.items():
            for step in offers.refusing:
                if self.written.sizes_taken(step, place) != self.written.sizes(place).keys():
                    names.add("size")
                if starts.in_time:
                    tests = self.cargo.tests_on(starts.steps[step], place)
                    names.update(name for test in tests for _, name in test.variables)
        self._names = sorted(names)

    def number(self, token: _Token) -> int:
        """The number of its stream."""
        if token not in self._numbers:
            self._numbers[token] = len(self.tokens)
            self.tokens.append(token)
        return self._numbers[token]

    def made(self, step: Transition) -> Iterator[tuple[_Token, ...]]:
        """Each token that a step makes again and again, in all the places where it may go."""
        table = step.timetable
        is_listed = table is not None and any(s.tokens or s.attributes for s in table.slots)
        if table and is_listed and (not table.every or table.lapse is not None):
            return  # the slot that lists a value may not be used again
        for origin in made_by(self.cargo, step):
            outermost = origin.carrier or origin
            places = self.cargo.flows[step.name][outermost.kind].outputs
            for name in self._names:
                if not origin.is_certain or _sets(step, origin.kind, name):
                    continue
                rare = self._rare(origin.kind, name) | self._rare(outermost.kind, name)
                for value, is_pure in self._values(origin, name):
                    if value in rare:
                        continue
                    is_pure = is_pure and not _sets(step, outermost.kind, name)
                    yield tuple(_Token(p, origin.kind, name, value, is_pure) for p in places)

    def _rare(self, kind: str, name: str) -> set[Value]:
        if kind not in self.net.kinds:
            return set()
        known = self.net.kinds[kind]
        shares: Mapping[Any, float] = (
            known.size if name == "size" else known.attributes.get(name, {})
        )
        least = _RARE * sum(shares.values())
        return {as_value(str(value)) for value, share in shares.items() if share < least}

    def _values(self, origin: Origin, name: str) -> list[tuple[Value, bool]]:
        if name == "size":
            return [(size, False) for size in origin.sizes]
        are_all_handed = ABSENT not in handed_values(self.cargo, origin, name)
        is_pure = are_all_handed and not any(name in row for row in origin.rows)
        values = starting_values(self.cargo, origin, name) - {ABSENT}
        return [(value, is_pure) for value in sorted(values, key=repr)]

    def exits(self, token: _Token) -> Iterator[tuple[str, tuple[int, ...] | None]]:
        """The steps that may take it, each with the streams that it then joins, if it must."""
        for step in self.net._roles.takers[token.place]:
            if step.name in self.starts.steps and not self._refuses(step, token):
                onward = self._onward(step, token) if len(self.tokens) < _MOST_STREAMS else []
                yield step.name, tuple(map(self.number, onward)) or None

    def _refuses(self, step: Transition, token: _Token) -> bool:
        place = token.place
        outermost = self.net.places[place].holds or ""
        if token.name == "size":
            return token.value not in self.written.sizes_taken(step.name, place)
        if step.arc("inputs", place).weight != 1 and not self.cargo.picks(step, place):
            return False  # it may take the token behind the one that it tests
        if token.kind != outermost and not token.is_pure:
            return False
        seen: Known = {(kind, token.name): token.value for kind in (token.kind, outermost)}
        return any(holds(test, seen) is False for test in self.cargo.tests_on(step, place))

    def _onward(self, step: Transition, token: _Token) -> list[_Token]:
        """Where it may be after the step; nowhere, if it may vanish or lose its value."""
        flows, (place, kind, name, _, _) = self.cargo.flows[step.name], token
        flow, outermost = flows[kind], self.net.places[place].holds or ""
        if _sets(step, kind, name):
            return []
        if kind in self.cargo.carries:
            is_emptied = kind in flows[self.cargo.carries[kind]].unloads
            return [] if is_emptied else [token._replace(place=p) for p in flow.outputs]
        found = []
        if outermost in flow.rides:
            is_pure = token.is_pure and not _sets(step, outermost, name)
            found += [token._replace(place=p, is_pure=is_pure) for p in flows[outermost].outputs]
            if outermost not in flow.unloads:
                return found
        if self._may_vanish(step, kind):
            return []
        found += [token._replace(place=p, is_pure=False) for p in flow.outputs]
        for carrier in flow.fills:
            is_pure = self._loads_pure(step, carrier, token)
            found += [token._replace(place=p, is_pure=is_pure) for p in flows[carrier].outputs]
        return found

    def _may_vanish(self, step: Transition, kind: str) -> bool:
        flow = self.cargo.flows[step.name][kind]
        if is_strict(self.cargo, step, kind):
            return may_end(step, kind, flow)
        given = sum(step.outputs[p] for p in flow.outputs if step.arc("outputs", p).is_fixed)
        return given < sum(step.inputs[p] for p in flow.inputs)

    def _loads_pure(self, step: Transition, carrier: str, token: _Token) -> bool:
        """A new carrier gets the value that its whole load agrees in."""
        arc = self.cargo.loading_arc(step, carrier)
        if arc is None or token.name == "id" or _sets(step, carrier, token.name):
            return False
        values = self.written.attributes.taken(step, token.place, (token.kind, token.name))
        return arc.by == token.name or values == {token.value}


def _sets(step: Transition, kind: str, name: str) -> bool:
    return f"{kind}.{name}" in step.set
