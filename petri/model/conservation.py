"""Laws that count a pool's units wherever they are: place invariants of the net as written.

A law gives each place a weight, the units that one of its tokens stands for. The pool's own weight
is 1. With ``tracks + standing = 3``, each standing train holds one track. A carrier may also count
by its size, or by a formula on that: ``room + train.size in received = 240``.

What a firing adds to the count is a sum of terms, such as ``2 * train.size - 1``. If the factor of
every term is 0 or less, no firing raises the count, whatever its tokens are. HiGHS looks for the
weights, and they are checked in exact arithmetic before anything rests on them.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from petri.model.expressions.token_formulas import Formula, variable
from petri.model.expressions.token_values import as_amount, value_of
from petri.model.nodes import Place, Transition
from petri.model.roles import borrows, spread
from petri.model.time.timetables import listed_size

if TYPE_CHECKING:
    from petri.model.net import Net

#: A factor for each term. A term is `_ONE`, or a number that differs from firing to firing.
Sum = dict[Hashable, Any]
#: A weight to be found: a place, and `None` for each token or a formula on a carrier's size.
Weight = tuple[str, Formula | None]
#: The number of each weight, by the same two.
Numbers = dict[str, dict[Formula | None, int]]
#: The factors of the weights by their numbers, and whether the sum must be just 0.
Row = tuple[tuple[tuple[int, Any], ...], bool]

_ONE = "one"


def most_tokens(net: Net, pool: str) -> int | None:
    """A number of tokens that the place never exceeds; `None` if no law gives one."""
    total = counted(net, pool, lambda place: True, is_kept=False)
    return None if total is None else math.floor(total)


def counted(
    net: Net, pool: str, may_count: Callable[[Place], bool], is_kept: bool
) -> Fraction | None:
    """The least count at the start, of the laws over the pool and the places that ``may_count``.

    If it ``is_kept``, no firing changes the count; otherwise none raises it.
    """
    roles = net._roles

    def before(name: str) -> Iterable[str]:
        fillers = (t for t in roles.fillers[name] if t.weight and not borrows(t, name))
        return (p for t in fillers for p in t.inputs if may_count(net.places[p]))

    places = sorted(spread([pool], before) - {pool})
    steps = {t.name: t for p in (pool, *places) for t in roles.fillers[p] if t.weight}
    if is_kept:
        steps |= {t.name: t for p in (pool, *places) for t in roles.takers[p] if t.weight}
    measures = _measures(net, pool)
    start: dict[Weight, int] = {(pool, None): net.places[pool].tokens}
    for name in places:
        place = net.places[name]
        start[name, None] = place.tokens
        for measure in measures.get(place.holds or "", ()):
            if (amount := _measure_at_start(net, place, measure)) is not None:
                start[name, measure] = amount
    numbers: Numbers = defaultdict(dict)
    for number, (name, counted_by) in enumerate(start):
        numbers[name][counted_by] = number
    rows = [row for step in steps.values() for row in _Firing(net, step).rows(numbers, is_kept)]
    weights = _lightest(tuple(start.values()), tuple(dict.fromkeys(rows)))
    if weights is None:
        return None
    return sum((w * amount for w, amount in zip(weights, start.values(), strict=True)), Fraction())


def _measures(net: Net, pool: str) -> dict[str, list[Formula]]:
    """What each kind of carrier may count by: its size, and the pool's own formulas on that."""
    found = {kind: [variable(kind, "size")] for kind in net._cargo.carries}
    for step in net._roles.fillers[pool]:
        weight = step.arc("outputs", pool).weight
        if isinstance(weight, Formula) and len(weight.variables) == 1:
            ((kind, name),) = weight.variables
            if name == "size" and weight not in found[kind]:
                found[kind].append(weight)
    return found


def _measure_at_start(net: Net, place: Place, measure: Formula) -> int | None:
    """`None` if it is not known, because sizes are drawn."""
    if not place.tokens:
        return 0
    kind = net.kinds[place.holds or ""]
    sizes = [(listed_size(token.attributes, token.cargo), 1) for token in place.listed]
    total = 0
    for size, number in sizes or [(None, place.tokens)]:
        if size is None and len(kind.size) == 1:
            (size,) = kind.size
        amount = as_amount(value_of(measure, {(kind.name, "size"): size}))
        if amount is None:
            return None
        total += number * amount
    return total


def _added(*parts: tuple[Any, Sum]) -> Sum:
    """The sum of multiples of sums."""
    total: Sum = defaultdict(int)
    for factor, terms in parts:
        for term, amount in terms.items():
            total[term] += factor * amount
    return {term: amount for term, amount in total.items() if amount}


class _Firing:
    """What one transition moves, as sums. ``carriers`` has the size of each, by side and place.

    A term is the size of a carrier, the number in a batch, or a formula that is not a sum. Only
    the last can be negative.
    """

    def __init__(self, net: Net, step: Transition) -> None:
        self.net, self.step = net, step
        self.known: dict[tuple[str, str], Sum] = {}
        self.carriers: dict[tuple[str, str], list[Sum]] = defaultdict(list)
        if not net.is_plain:
            self._follow_cargo()

    def _follow_cargo(self) -> None:
        """The steps of the engine, in its order. `Flow` says which carriers keep their cargo."""
        cargo, step = self.net._cargo, self.step
        flows = cargo.flows[step.name]
        aboard: dict[str, list[Sum]] = {}
        for kind in (kind for kind in flows if kind in cargo.carries):
            names = [name for name in flows[kind].inputs for _ in range(step.inputs[name])]
            aboard[kind] = [{("size", kind, number): 1} for number in range(len(names))]
            for name, size in zip(names, aboard[kind], strict=True):
                self.carriers["inputs", name].append(size)
            if names or cargo.draws(step, kind):
                sizes = aboard[kind] or self._drawn(kind)
                self.known[kind, "size"] = _added(*((1, size) for size in sizes))
        for kind, flow in flows.items():
            self.known[kind, "count"] = _added(*((1, self.moved("inputs", p)) for p in flow.inputs))
        for kind, flow in flows.items():
            spare = [(1, self.known[kind, "count"])]
            for carrier, number in flow.unloads.items():
                spare += [(1, size) for size in aboard[carrier][-number:]]
                del aboard[carrier][-number:]
            for carrier in flow.fills:
                if cargo.draws(step, carrier):
                    aboard[carrier] += self._drawn(carrier)
                else:
                    given = ((-1, self.moved("outputs", name)) for name in flow.outputs)
                    aboard[carrier].append(_added(*spare, *given))
                    self.known.setdefault((carrier, "size"), aboard[carrier][-1])
        for kind, sizes in aboard.items():
            names = [name for name in flows[kind].outputs for _ in range(step.outputs[name])]
            for name, size in zip(names, sizes, strict=True):
                self.carriers["outputs", name].append(size)

    def _drawn(self, kind: str) -> list[Sum]:
        cargo = self.net._cargo
        made = cargo.flows[self.step.name][cargo.carries[kind]].fills[kind]
        sizes = cargo.drawn_sizes(self.step, kind)
        if made == 1 and len(sizes) == 1:
            return [{_ONE: sizes[0]}]
        return [{("drawn", kind, number): 1} for number in range(made)]

    def moved(self, side: str, place: str) -> Sum:
        """The tokens on an arc."""
        arc = self.step.arcs.get(side, {}).get(place)
        if arc is None:
            return {_ONE: getattr(self.step, side)[place]}
        if not arc.is_batch:
            return _as_sum(arc.weight, self.known)
        if isinstance(arc.max, int) and arc.min == arc.max:
            return {_ONE: arc.max}
        return {("batch", place): 1}

    def rows(self, numbers: Numbers, is_kept: bool) -> Iterable[Row]:
        """For each term, what its factor in the change of the count must meet."""
        factors: dict[Hashable, Sum] = defaultdict(lambda: defaultdict(int))
        for side, sign in (("inputs", -1), ("outputs", 1)):
            for place in getattr(self.step, side):
                kind = self.net.places[place].holds or ""
                amounts = []
                for measure, number in numbers.get(place, {}).items():
                    if measure is None:
                        amounts.append((number, self.moved(side, place)))
                        continue
                    for size in self.carriers[side, place]:
                        amounts.append((number, _as_sum(measure, {(kind, "size"): size})))
                for number, terms in amounts:
                    for term, amount in terms.items():
                        factors[term][number] += sign * amount
        for term, row in factors.items():
            may_be_negative = isinstance(term, tuple) and term[0] == "formula"
            if entries := tuple((number, amount) for number, amount in row.items() if amount):
                yield entries, is_kept or may_be_negative  # type: ignore[misc]


def _as_sum(value: Any, known: Mapping[tuple[str, str], Sum]) -> Sum:
    """A weight as a sum. Any other formula is a term, the same one for the same arguments."""
    if not isinstance(value, Formula):
        return {_ONE: value if isinstance(value, int) else Fraction(str(value))}
    if value.sign == "." and value.parts in known:
        return known[value.parts]
    if value.sign in ("+", "-", "*") and all(
        isinstance(p, Formula | int | float) for p in value.parts
    ):
        left, right = (_as_sum(part, known) for part in value.parts)
        if value.sign != "*":
            return _added((1, left), (1 if value.sign == "+" else -1, right))
        for factor, terms in ((left, right), (right, left)):
            if factor.keys() <= {_ONE}:
                return _added((factor.get(_ONE, 0), terms))
    arguments = tuple(
        frozenset(known[item].items()) if item in known else item
        for item in sorted(value.variables)
    )
    return {("formula", value, arguments): 1}


@lru_cache(maxsize=1024)  # the points of a study ask the same again and again
def _lightest(costs: tuple[int, ...], rows: tuple[Row, ...]) -> tuple[Fraction, ...] | None:
    """The weights of least cost that meet the rows. They are 0 or more, and the first is 1."""
    import highspy

    program = highspy.Highs()
    program.setOptionValue("output_flag", False)
    for number, cost in enumerate(costs):
        low, high = (0, highspy.kHighsInf) if number else (1, 1)
        program.addCol(float(cost), low, high, 0, [], [])
    for entries, is_exact in rows:
        numbers, factors = zip(*entries, strict=True)
        least = 0 if is_exact else -highspy.kHighsInf
        program.addRow(least, 0, len(entries), list(numbers), list(map(float, factors)))
    program.run()
    if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    found = program.getSolution().col_value
    weights = tuple(Fraction(weight).limit_denominator(10**6) for weight in found)
    for entries, is_exact in rows:
        change = sum(weights[number] * factor for number, factor in entries)
        if change > 0 or (is_exact and change < 0):
            return None
    return weights if weights[0] == 1 and min(weights) >= 0 else None
