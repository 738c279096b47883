"""Where tokens of each look go, so that a branch which only some of them take is known to be fed.

A step that draws attributes or sizes, or lists them again every period, makes each look again and
again. Such tokens then either pile up in a place, or pass a step that may accept them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice, product
from typing import NamedTuple

from petri.model.expressions.operators import as_text
from petri.model.expressions.token_formulas import Variable, Word
from petri.model.nodes import Transition
from petri.model.trains.balance import is_strict, may_end
from petri.model.workings.starts import Starts
from petri.model.workings.steps import Stream, Streams
from petri.model.workings.values import passes, worked_out

_Look = Mapping[Variable, str | int]
_Known = frozenset[tuple[Variable, str | int]]
_MOST_LOOKS, _MOST_STREAMS = 150, 1500


class _Token(NamedTuple):
    """A token of a ``kind`` in a place. If it is cargo there, guards see only its ``carrier``."""

    place: str
    kind: str
    own: _Known
    carrier: _Known = frozenset()


def streams(starts: Starts) -> Streams:
    """All the streams, if any step is choosy."""
    if not any(offers.refusing for offers in starts.offers.values()):
        return Streams()
    tracer = _Tracer(starts)
    sources = {
        (t.name, tuple(map(tracer.number, tokens))): None
        for t in starts.active.values()
        if t.name not in starts.doubts
        for tokens in islice(dict.fromkeys(tracer.made(t)), _MOST_LOOKS)
    }
    found = [Stream(token.place, list(tracer.exits(token))) for token in tracer.tokens]
    return Streams(list(sources), found)


class _Tracer:
    def __init__(self, starts: Starts) -> None:
        self.starts, self.net, self.cargo = starts, starts.net, starts.net._cargo
        self.tokens: list[_Token] = []
        self._numbers: dict[_Token, int] = {}
        tests = (x for o in starts.offers.values() for some in o.tests.values() for x in some)
        self.asked = {name for test in tests for _, name in test.variables} - {"size"}
        self.sized = any(
            sizes != starts.written.sizes(place).keys()
            for place, offers in starts.offers.items()
            for sizes in offers.sizes.values()
        )

    def number(self, token: _Token) -> int:
        if token not in self._numbers:
            self._numbers[token] = len(self.tokens)
            self.tokens.append(token)
        return self._numbers[token]

    def _looks(self, kind: str, row: Mapping[str, str], carrier: _Look) -> Iterator[_Look]:
        drawn = self.net.kinds[kind].attributes if kind in self.net.kinds else {}
        handed = {name: value for (_, name), value in carrier.items() if name in drawn}
        given: dict[str, str | int] = {**handed, **row}
        options = {n: [given[n]] if n in given else [*drawn.get(n, ())] for n in sorted(self.asked)}
        names = [name for name in options if options[name]]
        for values in product(*(options[name] for name in names)):
            yield {(kind, name): value for name, value in zip(names, values, strict=True)}

    def made(self, t: Transition) -> Iterator[tuple[_Token, ...]]:
        """Each look that a step is sure to make from nothing, in the places where it may go."""
        flows, table = self.cargo.flows[t.name], t.timetable
        slots = [slot for slot in table.slots if slot.tokens or slot.attributes] if table else []
        if table and slots and (not table.every or table.lapse is not None):
            return
        for kind, flow in flows.items():
            load = self.cargo.carries.get(kind)
            if (
                flow.has_supply
                or flow.rides
                or not flow.outputs
                or (load and flows[load].has_supply)
            ):
                continue
            if load and (not slots or self.cargo.described(t) == kind):
                for row, cargo in [(s.attributes, s.tokens) for s in slots] or [({}, ())]:
                    sizes = [len(cargo)] if cargo else [int(row["size"])] if "size" in row else None
                    yield from self._new_trains(
                        t, kind, row, cargo, sizes or [*self.net.kinds[kind].size]
                    )
            elif not load and all(t.arc("outputs", p).is_fixed for p in flow.outputs):
                count = sum(t.outputs[p] for p in flow.outputs)
                rows = [
                    row for s in slots if table and table.kind == kind for row in s.tokens[:count]
                ]
                for look in (
                    x for row in (rows if slots else [{}]) for x in self._looks(kind, row, {})
                ):
                    yield tuple(_Token(p, kind, self._after(t, look)) for p in flow.outputs)

    def _new_trains(
        self,
        t: Transition,
        kind: str,
        row: Mapping[str, str],
        cargo: tuple[Mapping[str, str], ...],
        sizes: list[int],
    ) -> Iterator[tuple[_Token, ...]]:
        load, places = self.cargo.carries[kind], self.cargo.flows[t.name][kind].outputs
        for look in self._looks(kind, row, {}):
            for item in (
                x for one in cargo or [{}] for x in self._looks(load, one, look) if any(sizes)
            ):
                yield tuple(
                    _Token(p, load, self._after(t, item), self._after(t, look)) for p in places
                )
            for size in sizes if self.sized else [None]:
                sized = look if size is None else {**look, (kind, "size"): size}
                yield tuple(_Token(p, kind, self._after(t, sized)) for p in places)

    def _after(self, t: Transition, look: _Look) -> _Known:
        """What is still known once the step has set its attributes."""
        found = dict(look)
        for kind, name in look:
            if (value := t.set.get(f"{kind}.{name}")) is not None:
                result = value.text if isinstance(value, Word) else worked_out(value, {})
                del found[kind, name]
                found |= {} if result is None else {(kind, name): as_text(result)}
        return frozenset(found.items())

    def exits(self, token: _Token) -> Iterator[tuple[str, tuple[int, ...] | None]]:
        """The steps that may take it, each with where it then goes, if it surely goes on."""
        offers = self.starts.offers.get(token.place)
        holds = self.net.places[token.place].holds or ""
        seen = dict(token.own if holds == token.kind else token.carrier)
        for name in offers.of if offers else ():
            t, size = self.net.transitions[name], seen.get((holds, "size"))
            is_seen = t.arc("inputs", token.place).weight == 1 or self.cargo.picks(t, token.place)
            if offers and size is not None and size not in offers.sizes[name]:
                continue
            if offers and is_seen and any(passes(x, seen) is False for x in offers.tests[name]):
                continue
            onward = self._onward(t, token, holds) if len(self.tokens) < _MOST_STREAMS else []
            yield name, tuple(map(self.number, onward)) or None

    def _onward(self, t: Transition, token: _Token, holds: str) -> list[_Token]:
        flows, kind, own = self.cargo.flows[t.name], token.kind, self._after(t, dict(token.own))
        flow = flows[kind]
        if kind in self.cargo.carries:
            is_emptied = kind in flows[self.cargo.carries[kind]].unloads
            return [] if is_emptied else [_Token(p, kind, own) for p in flow.outputs]
        found = []
        if holds in flow.rides:
            carrier = self._after(t, dict(token.carrier))
            found = [_Token(p, kind, own, carrier) for p in flows[holds].outputs]
            if holds not in flow.unloads:
                return found
        if is_strict(self.cargo, t, kind):
            may_vanish = may_end(t, kind, flow)
        else:
            given = sum(t.outputs[p] for p in flow.outputs if t.arc("outputs", p).is_fixed)
            may_vanish = given < sum(t.inputs[p] for p in flow.inputs)
        found += [_Token(p, kind, own) for p in flow.outputs]
        for carrier_kind in flow.fills:
            alike = self._alike(t, token, carrier_kind)
            found += [_Token(p, kind, own, alike) for p in flows[carrier_kind].outputs]
        return [] if may_vanish else found

    def _alike(self, t: Transition, token: _Token, carrier: str) -> _Known:
        """What guards see of a carrier that is loaded with tokens which agree with this one."""
        flow, values = self.cargo.flows[t.name][token.kind], self.starts.values
        if flow.inputs != [token.place] or flow.unloads or values is None:
            return frozenset()
        by, seen = t.arc("inputs", token.place).by, dict[Variable, str | int]()
        for (kind, name), value in token.own:
            if name == by or values.taken(t, token.place, name) == {value}:
                seen[kind, name] = value
                seen |= {} if t.reloads or name == "id" else {(carrier, name): value}
        return self._after(t, seen)
