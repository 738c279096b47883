"""Whether the attributes of tokens are on their way to changing what can fire.

A loop that counts, as with ``set: {wagon.n: wagon.n + 1}``, ends under ``when: wagon.n < 1e7`` and
goes on for ever under ``when: wagon.n > 0``. To tell them apart, the changes that were seen are
carried on in a straight line, and the formulas are worked out along it. In doubt, the loop may end.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from petri._support.errors import InputError
from petri.model.expressions.parser import substituted
from petri.model.expressions.token_formulas import Formula, Variable, variable, variables_of
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.simulation.kernel.general.state import WORD
from petri.simulation.kernel.state import Array, State
from petri.simulation.layout.arrays import Layout
from petri.simulation.layout.programs import Vocabulary

#: The points on the line, in multiples of the change that was seen. 0 is now.
_AHEAD = (-1, 0, *(4**power for power in range(21)))
#: A remainder by no more than this has gone through all its values long ago.
_SHORT_CYCLE = 1000
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_GOLDEN = (math.sqrt(5) - 1) / 2

#: A token's attributes, each with its value now and its change.
_Line = dict[Variable, tuple[Any, float]]


class Attributes:
    """A copy of the tokens' attributes: for each of ``names``, the value in each cell."""

    def __init__(self, layout: Layout, s: State) -> None:
        self.kinds, self.vocabulary = layout.kinds, layout.vocabulary
        self.values: dict[str, Array] = {}
        self.kind_of_cell: Array = np.empty(0)
        if layout.is_general:
            used = slice(int(s.run[0]["fresh"]))
            traits, columns = s.traits[used], layout.vocabulary.columns
            self.values = {name: s.values[used, at].copy() for name, at in columns.items()}
            self.values["size"] = traits["size"].astype(float)
            has_been_used = (traits["mark"] != 0) | (traits["serial"] > 0)
            self.kind_of_cell = np.where(has_been_used, traits["kind"], -1)
        self.names = list(product(self.kinds, self.values))

    def totals(self) -> list[float]:
        """A sum for each name. Cells weigh differently, lest one's gain hide another's loss."""
        weights = 1 + np.arange(len(self.kind_of_cell)) * _GOLDEN % 1
        found = []
        for kind, name in self.names:
            is_own = self.kind_of_cell == self.kinds[kind]
            values = np.nan_to_num(self.values[name][is_own], nan=-math.pi, posinf=0, neginf=0)
            numbers = np.where(values < WORD / 2, values / WORD, values)
            found.append(float((numbers * weights[is_own]).sum()))
        return found


def may_change_course(
    net: Net,
    steps: Collection[Transition],
    drifting: Collection[Variable],
    before: Attributes,
    now: Attributes,
) -> bool:
    """Whether the ``drifting`` attributes have changed a decision of the steps, or will."""
    for formula, is_test in _deciding(net, steps, drifting):
        if formula.variables.isdisjoint(drifting):
            continue
        kinds = sorted({kind for kind, _ in formula.variables})
        tokens = (_lines(kind, formula.variables, drifting, before, now) for kind in kinds)
        for lines in product(*tokens):
            if _varies(formula, is_test, {k: v for line in lines for k, v in line.items()}):
                return True
    return False


def _deciding(
    net: Net, steps: Collection[Transition], drifting: Collection[Variable]
) -> Iterator[tuple[Formula, bool]]:
    """The formulas that bear on what fires, each with whether only its comparisons count."""
    found: list[tuple[Any, bool]] = []
    for step in steps:
        found += [(test, True) for test in net._cargo.tests(step)]
        found.append((step.duration.formula, False))
        for arc in (arc for arcs in step.arcs.values() for arc in arcs.values()):
            keys = arc.weight, arc.min, arc.max, arc.timeout, arc.after, arc.due
            found += [(value, False) for value in keys]
        gathering = [arc for arc in step.arcs.get("inputs", {}).values() if arc.by]
        compares_tokens = [arc.weight for arc in gathering] != [1]
        for place in step.inputs:
            kind, by = net.places[place].holds or "", step.arc("inputs", place).by
            for key, values in net._cargo.guards(step).items():
                found.append((Formula("among", (variable(kind, key), values)), True))
            if by and compares_tokens:
                found.append((variable(kind, by), False))
    # What is set may bear on these in turn. Cargo and carrier hand on attributes of one name.
    sets = [(tuple(key.split(".")), value) for step in steps for key, value in step.set.items()]
    while found:
        formula, is_test = found.pop()
        asked = {name for _, name in variables_of(formula)}
        found += [(value, target in drifting) for target, value in sets if target[1] in asked]
        sets = [(target, value) for target, value in sets if target[1] not in asked]
        formula = _without_short_cycles(formula)
        if isinstance(formula, Formula):
            yield formula, is_test


def _without_short_cycles(value: Any) -> Any:
    if not isinstance(value, Formula):
        return value
    divisor = value.parts[-1]
    if value.sign == "%" and isinstance(divisor, int | float) and abs(divisor) <= _SHORT_CYCLE:
        return 0
    return Formula(value.sign, tuple(map(_without_short_cycles, value.parts)))


def _lines(
    kind: str,
    asked: Iterable[Variable],
    drifting: Collection[Variable],
    before: Attributes,
    now: Attributes,
) -> list[_Line]:
    """The tokens of a kind with the least and greatest values: of those that changed, if any."""
    names = [name for owner, name in asked if owner == kind and name in now.values]
    cells = np.flatnonzero(before.kind_of_cell == before.kinds[kind])
    changes = {name: np.zeros(len(now.kind_of_cell)) for name in names}
    for name in (name for name in names if (kind, name) in drifting):
        old, new = before.values[name][cells], now.values[name][cells]
        is_same = (old == new) | (np.isnan(old) & np.isnan(new))
        are_numbers = (old > WORD / 2) & (new > WORD / 2) & np.isfinite(old) & np.isfinite(new)
        changes[name][cells[~is_same]] = math.nan
        changes[name][cells[are_numbers]] = new[are_numbers] - old[are_numbers]
    changed = np.flatnonzero(np.any([change != 0 for change in changes.values()], axis=0))
    cells = changed if len(changed) else cells
    extremes = set[int]()
    for name in names if len(cells) else ():
        for column in (now.values[name][cells], changes[name][cells]):
            extremes.update(cells[[column.argmin(), column.argmax()]].tolist())
    lines: list[_Line] = [
        {(kind, name): (_shown(now, name, cell), changes[name][cell].item()) for name in names}
        for cell in sorted(extremes)
    ]
    return lines or [{}]


def _shown(tokens: Attributes, name: str, cell: int) -> float | str:
    value = float(tokens.values[name][cell])
    if math.isnan(value):
        return "no value"
    return value if value > WORD / 2 else tokens.vocabulary.text(value)


def _varies(formula: Formula, is_test: bool, line: _Line) -> bool:
    """Whether the formula's outcome differs anywhere along the line."""
    if not any(change for _, change in line.values()):
        return False
    if formula.is_random or any(math.isnan(change) for _, change in line.values()):
        return True
    outcomes = []
    for times in _AHEAD:
        known: dict[Variable, Any] = dict.fromkeys(formula.variables, 1)
        for name, (value, change) in line.items():
            known[name] = value + times * change if change else value
        try:
            outcome = [*_sides(formula, known, is_test)]
            if not is_test:
                outcome.append(substituted(formula, known))
        except InputError:
            return True
        outcomes.append(outcome)
    return any(outcome != outcomes[0] for outcome in outcomes)


def _sides(formula: Formula, known: Mapping[Variable, Any], is_test: bool) -> Iterator[int]:
    """For each comparison, which side is the greater. That also shows an equality in between."""
    pairs: list[tuple[Any, Any]] = [(formula, 0)] if is_test else []
    for part in formula.walk():
        first = part.parts[0]
        if part.sign in _COMPARISONS:
            pairs.append((first, part.parts[1]))
        elif part.sign in ("among", "lookup"):
            pairs += [(first, Vocabulary().number(key)) for key in part.parts[1]]
        elif part.sign in ("and", "or"):
            pairs += [(first, 0), (part.parts[1], 0)]
        elif part.sign in ("not", "if"):
            pairs.append((first, 0))
    for one, other in pairs:
        yield _order(substituted(one, known), substituted(other, known))


def _order(one: Any, other: Any) -> int:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return (one > other) - (one < other)
    return int(one != other)
