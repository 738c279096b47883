"""What can be wrong with kinds, carriers, the arcs that choose tokens, and formulas on them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from petri._support.errors import Problem, suggest
from petri.model.expressions.token_formulas import Formula, Variable, variables_of
from petri.model.expressions.token_values import as_value
from petri.model.nodes import ARC_FIELDS, Place, Transition
from petri.model.time.timetables import listed_size
from petri.model.trains.arcs import Arc
from petri.model.trains.balance import KeyProblem, balance_problems
from petri.model.trains.cargo import Cargo, Flow
from petri.model.trains.kinds import Kind

#: The most carriers on one arc.
MOST_CARRIERS = 1000


def train_problems(cargo: Cargo, only: Mapping[str, Transition] | None = None) -> Iterator[Problem]:
    """Everything that is wrong, each with the node's origin. ``only`` spares the other steps."""
    problems = [
        Problem(f'kind "{name}" {fault}', kind.origin)
        for name, kind in cargo.kinds.items()
        for fault in _kind_faults(cargo, kind)
    ]
    for name, place in cargo.places.items():
        problems += [
            Problem(f'place "{name}" {f}', place.origin) for f in _place_faults(cargo, place)
        ]
    steps = cargo.transitions if only is None else only
    for name, node in () if problems else steps.items():
        for keys, faults in _Step(cargo, node).faults():
            found = (f'transition "{name}" {fault}' for fault in faults)
            problems += [KeyProblem(message, node.origin, name, keys) for message in found]
    yield from problems or balance_problems(cargo)


def _kind_faults(cargo: Cargo, kind: Kind) -> Iterator[str]:
    if kind.carries in cargo.carries:
        yield f'carries "{kind.carries}", which is a carrier itself. Cargo cannot carry more cargo.'
    if kind.size and not kind.carries:
        yield 'has a "size", so it needs "carries", as in "carries: wagon".'
    for name in kind.attributes.keys() & {"size", "count"}:
        yield f'has an attribute "{name}", but {kind.name}.{name} has a meaning of its own.'


def _size_faults(cargo: Cargo, kind: str, listed: list[tuple[Any, Any]]) -> Iterator[str]:
    """``listed`` has the attributes and the cargo of each carrier that is made."""
    for attributes, load in listed:
        if not attributes.get("size", "0").isdecimal():
            yield f'lists a {kind} of size "{attributes["size"]}"; it must be a whole number.'
            return
        if listed_size(attributes, load) is None and not cargo.kinds[kind].size:
            yield f'has a new {kind} of no size. Give "{kind}" a "size" under "kinds".'
            return


def _place_faults(cargo: Cargo, place: Place) -> Iterator[str]:
    if place.listed and not place.holds:
        yield 'lists its tokens, so it needs "holds".'
    elif place.holds in cargo.carries:
        listed = [(token.attributes, token.cargo) for token in place.listed]
        yield from _size_faults(cargo, place.holds, listed or [({}, ())] * bool(place.tokens))
        if place.shifts or place.failures:
            yield "holds carriers, which cannot have shifts or failures."
    elif any(token.cargo for token in place.listed):
        yield f'lists tokens with cargo, but "{place.holds}" carries nothing.'


class _Step:
    """The checks on one transition."""

    def __init__(self, cargo: Cargo, transition: Transition) -> None:
        self.cargo, self.node, self.flows = cargo, transition, cargo.flows[transition.name]

    def faults(self) -> Iterator[tuple[tuple[str, ...], Iterable[str]]]:
        """The keys of each entry, and what is wrong with it."""
        node, cargo = self.node, self.cargo
        for key, side in ARC_FIELDS.items():
            for place in getattr(node, side):
                faults = self.arc_faults(key, place, node.arc(side, place))
                keys = key, place.removeprefix(f"{node.module}.")
                yield keys, (f'has an arc with "{place}" {fault}' for fault in faults)
        yield ("out",), self.carrier_faults()
        yield ("when",), self.test_faults()
        faults = self.formula_faults(node.duration.formula, draws=True)
        yield ("duration",), (f"has a duration {fault}" for fault in faults)
        asked = variables_of(node.duration.formula) if node.at_closing == "avoid" else ()
        for kind, name in sorted(asked):
            flow = self.flows.get(kind)
            if flow and name not in ("size", "count") and not (flow.has_supply or flow.rides):
                yield ("duration",), [f"avoids closures, but {kind}.{name} is not known in time."]
        for target, value in node.set.items():
            yield ("set", target), self.set_faults(target, value)
        taken = [kind for kind, flow in self.flows.items() if flow.inputs]
        known = {name for kind in taken for name in cargo.attributes.get(kind, ())}
        for name in (
            cargo.guards(node).keys() - known
            if {*cargo.kinds, *cargo.carries.values()} & {*taken}
            else ()
        ):
            yield ("when", name), [f'has a "when" on {self.stranger(taken, name)}']

    def test_faults(self) -> Iterator[str]:
        for test in self.cargo.tests(self.node):
            yield from (f'has a "when" {fault}' for fault in self.formula_faults(test, word=True))
            for kind, name in sorted(test.variables):
                flow = self.flows.get(kind)
                if flow and name != "size" and not (flow.has_supply or flow.rides):
                    yield f'has a "when" on {kind}.{name}, but takes no {kind}.'

    def set_faults(self, target: str, value: Any) -> Iterator[str]:
        kind, _, name = target.partition(".")
        flow = self.flows.get(kind)
        if not name or not flow:
            yield f'sets "{target}". Write KIND.attribute, for a kind that it takes or makes.'
        elif name in ("size", "count", "id"):
            yield f'sets "{target}", which cannot be changed.'
        faults = self.formula_faults(value, draws=True, word=True)
        yield from (f'sets "{target}" to a value {fault}' for fault in faults)

    def stranger(self, kinds: list[str], name: str) -> str:
        known = {key for kind in kinds for key in self.cargo.attributes.get(kind, ())}
        known |= {"size" if kind in self.cargo.carries else "count" for kind in kinds}
        hint = suggest(name, known) or ' Declare it under "kinds".'
        for load in filter(None, map(self.cargo.carries.get, kinds)):
            if name in self.cargo.attributes.get(load, ()):
                hint = f' The first of its cargo has it, as "{load}.{name}".'
        return f'"{name}", which is not an attribute of {" or ".join(kinds)}.{hint}'

    def arc_faults(self, key: str, place: str, arc: Arc) -> Iterator[str]:
        kind, keys = self.cargo.places[place].holds, arc.keys()
        if kind in self.cargo.carries and key in ("in", "out"):
            if not arc.is_fixed:
                yield f"whose weight varies. It counts {kind}s, not cargo, so it must be a number."
            elif arc.weight > MOST_CARRIERS:
                yield f"for more than {MOST_CARRIERS:,} carriers at once."
        if not keys or (keys.keys() == {"weight"} and arc.is_fixed):
            return
        if key != "in" and (extra := keys.keys() - {"weight"}):
            yield f'that has "{min(extra)}", which only an arc under "in" can have.'
            return
        if arc.pick not in ("first", "any"):
            yield f'whose "pick" is "{arc.pick}"; it must be first or any.'
        if isinstance(arc.min, int) and isinstance(arc.max, int) and arc.min > arc.max:
            yield f'whose "min" of {arc.min} is above its "max" of {arc.max}.'
        for name in ("timeout", "after", "due"):
            time = keys.get(name, 0)
            if not isinstance(time, Formula) and getattr(time, "lowest", time) < 0:
                yield f'whose "{name}" is negative.'
        if arc.picks and not kind:
            yield 'that tells its tokens apart, so the place needs "holds".'
            return
        if kind and arc.by and arc.by not in self.cargo.attributes.get(kind, ()):
            yield f"that gathers by {self.stranger([kind], arc.by)}"
        if arc.picks and isinstance(arc.weight, Formula):
            yield 'that chooses its tokens, so it needs a fixed weight, or "min" and "max".'
        for name, value in keys.items():
            faults = self.formula_faults(value, draws=name == "after", word=name == "order")
            for fault in [*faults] or self.reach_faults(name, key, kind, value):
                yield f'whose "{name}" is {value}, {fault}'

    def reach_faults(self, name: str, key: str, kind: str | None, value: Any) -> Iterator[str]:
        """Each key of an arc is worked out at a point where only so much is known."""
        for other, part in sorted(variables_of(value)):
            flow = self.flows[other]
            is_early = part == "size" and (flow.inputs or self.cargo.draws(self.node, other))
            if name == "weight" and part not in ("size", "count"):
                yield f"but a weight may depend on sizes only, not on {other}.{part}."
            elif name == "weight" and kind and key in ("in", "out") and not is_early:
                if key == "in" or part == "size":
                    yield f"but {other}.{part} itself depends on the arcs that move a kind."
            elif name in ("min", "max", "timeout") and (
                part in ("size", "count") or not flow.inputs
            ):
                yield "but it may depend only on the attributes of tokens that are taken."
            elif name in ("after", "due", "order") and (
                part == "count" or other not in (kind, self.cargo.carries.get(kind or ""))
            ):
                yield "but it may speak only of the token that the arc takes."

    def formula_faults(self, value: Any, draws: bool = False, word: bool = False) -> Iterator[str]:
        """``draws`` allows distributions, and ``word`` a value that is no number."""
        if not isinstance(value, Formula):
            return
        if value.is_random and not draws:
            yield "that draws at random, which only a duration, after or set can do."
        for kind, name in sorted(value.variables):
            flow = self.flows.get(kind)
            if flow is None:
                known = [*self.flows, *self.cargo.kinds]
                hint = "" if kind in known else suggest(kind, known)
                yield f'that speaks of "{kind}", which it neither takes nor makes.{hint}'
            elif name == "size" and kind not in self.cargo.carries:
                hint = f"Is {kind}.count meant?"
                yield f'that speaks of {kind}.size, but "{kind}" carries nothing. {hint}'
            elif name not in ("size", "count") and name not in self.cargo.attributes.get(kind, ()):
                yield f"that speaks of {self.stranger([kind], name)}"
        for kind, name in _numbers(value, word):
            values = self.cargo.attributes.get(kind, {}).get(name) or ()
            words = [text for text in values if isinstance(as_value(text), str)]
            if words and len(words) == len(values):
                yield f'that counts with {kind}.{name}, which is a word such as "{min(words)}".'

    def carrier_faults(self) -> Iterator[str]:
        node, cargo = self.node, self.cargo
        if node.reloads:
            flow = self.flows.get(node.reloads, Flow())
            counts = [
                sum(getattr(node, s)[p] for p in getattr(flow, s)) for s in ("inputs", "outputs")
            ]
            if node.reloads not in cargo.carries or counts != [1, 1]:
                yield f'reloads "{node.reloads}", so it must take and give one such carrier.'
                return
        for kind, flow in self.flows.items():
            if flow.has_supply and sum(flow.fills.values()) > 1:
                yield (
                    f"makes several carriers from the {kind}s that it takes, so that they would be "
                    "doubled. Form each in a step of its own."
                )
            for carrier in (name for name in flow.fills if cargo.draws(node, name)):
                slots = node.timetable.slots if node.timetable else ()
                listed = [(slot.attributes, slot.tokens) for slot in slots]
                if cargo.described(node) != carrier or flow.fills[carrier] > 1:
                    listed = [({}, ())]
                yield from _size_faults(cargo, carrier, listed)


def _numbers(value: Any, may_be_word: bool) -> Iterator[Variable]:
    """The attributes that a formula does arithmetic with."""
    if not isinstance(value, Formula):
        return
    if value.sign == ".":
        yield from [] if may_be_word else value.variables
        return
    for index, part in enumerate(value.parts):
        compared = value.sign in ("==", "!=", "among") or (value.sign == "lookup" and not index)
        yield from _numbers(part, compared or (value.sign == "if" and index > 0 and may_be_word))
