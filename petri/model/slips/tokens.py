"""Formulas on tokens that keep a transition from starting, and a ``when`` that stops nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from petri._support.errors import suggest
from petri.model.expressions.operators import as_text
from petri.model.expressions.token_formulas import Formula, Variable, variable, variables_of
from petri.model.expressions.token_values import ABSENT, as_amount, as_value, holds, value_of
from petri.model.nodes import ARC_FIELDS, Transition
from petri.model.slips.counts import Counts, least_taken
from petri.model.slips.domains import Case, Domains
from petri.model.slips.hours import fits_an_opening, too_long
from petri.model.slips.slip import Entry, Slip, cannot_start, key_of, step_slip, strands_work
from petri.model.trains.arcs import NEVER, Arc

if TYPE_CHECKING:
    from petri.model.net import Net


class Tokens:
    """Goes through the values that the tokens of one net can have."""

    def __init__(self, net: Net) -> None:
        self.net, self.cargo, self.domains = net, net._cargo, Domains(net)

    def never(self, step: Transition, counts: Counts) -> Iterator[Slip]:
        """The reasons why a transition starts for no token, or for none of some value."""
        if not (step.when or step.condition or step.arcs or step.duration.formula):
            return
        tests = self._tests(step)
        asked = _variables(tests)
        if tests and next(self._passing(step, tests, asked), None) is None:
            yield self._unmet(step, asked)
            return
        yield from self._refused(step, tests)
        for key, side in ARC_FIELDS.items():
            for place, arc in step.arcs.get(side, {}).items():
                limits = [arc.weight, arc.min, arc.max]
                if self._may_bar(side, place, arc):
                    cases = self._passing(step, tests, _variables(limits))
                    bars = [(case, self._bar(counts, side, place, arc, case)) for case in cases]
                    yield from self._barred(step, (key, place), bars)
        formula = step.duration.formula
        if formula and step.closed and step.at_closing == "avoid":
            cases = self._passing(step, tests, formula.variables)
            bars = [(case, self._overrun(step, value_of(formula, case))) for case in cases]
            yield from self._barred(step, ("duration",), bars)

    def _tests(self, step: Transition) -> list[Formula]:
        """Its ``when``. A bare attribute speaks of every input, so also of the one formulas see."""
        if not (step.when or step.condition):
            return []
        tests = self.cargo.tests(step)
        for key, allowed in self.cargo.guards(step).items():
            for kind, flow in self.cargo.flows[step.name].items():
                takes_one = any(least_taken(step, name)[0] for name in flow.inputs)
                if takes_one and key in self.cargo.attributes.get(kind, ()):
                    tests.append(Formula("among", (variable(kind, key), allowed)))
        return tests

    def _passing(
        self, step: Transition, tests: list[Formula], variables: Iterable[Variable]
    ) -> Iterator[Case]:
        """The values of these variables that the tests may let through."""
        for case in self.domains.cases(step, variables):
            if all(holds(test, case) is not False for test in tests):
                yield case

    def _sources(self, step: Transition, variables: Iterable[Variable]) -> list[Entry]:
        """The entries from which these variables get their values."""
        found: list[Entry] = []
        for kind, name in variables:
            found.append(("kinds", kind, *(("size",) if name == "size" else ("attributes", name))))
            for carrier, load in self.cargo.carries.items():
                if kind in (carrier, load):
                    other = load if kind == carrier else carrier
                    found.append(("kinds", other, "attributes", name))
            if name == "count":
                found.append(key_of(step, "in"))
            elif not self.domains.is_drawn((kind, name)):
                found.append(("tables",))
        if not strands_work(self.net, step):
            found.append(key_of(step, "when"))
        return found

    def _unmet(self, step: Transition, asked: set[Variable]) -> Slip:
        facts, hint = [], ""
        for item in sorted(asked):
            values = [
                value for value in self.domains.values(step, item) or () if value is not ABSENT
            ]
            words = [as_text(value) for value in values]
            if len(words) > 6:
                words = [*words[:3], "...", words[-1]]
            if words:
                facts.append(f"{'.'.join(item)} is {' or '.join(words)}")
            for wanted in step.when.get(item[1], ()):
                hint = hint or suggest(wanted, (v for v in values if isinstance(v, str)))
        known = f", since {', and '.join(facts)}" if facts else ""
        why = f'no token meets its "when"{known}.{hint or " Correct the condition or the values."}'
        return cannot_start(step, ("when",), why, self._sources(step, asked))

    def _refused(self, step: Transition, tests: list[Formula]) -> Iterator[Slip]:
        """Tokens of some value that come to this transition alone, and fail its ``when``."""
        takers = self.net._roles.takers
        if step.inputs and all(len(takers[name]) > 1 for name in step.inputs):
            return
        for test in (test for test in tests if len(test.variables) == 1):
            (item,) = test.variables
            for value in self.domains.values(step, item) or ():
                case = {item: value}
                if holds(test, case) is False and self.domains.surely_comes(step, item, value):
                    fault = (
                        f'can never start with {_told(case)}: its "when" refuses that, and nothing '
                        "else takes such tokens. Correct it, or add a transition for them."
                    )
                    yield step_slip(step, ("when",), fault)
                    return

    def _may_bar(self, side: str, place: str, arc: Arc) -> bool:
        """Whether it has a formula for a number that could be out of reach."""
        if not _variables([arc.weight, arc.min, arc.max]):
            return False
        return side != "outputs" or self.net.places[place].capacity is not None

    def _bar(self, counts: Counts, side: str, place: str, arc: Arc, case: Case) -> str | None:
        """Why an arc stops the transition in one case, if it surely does."""
        if arc.is_batch:
            most = None if arc.max is None else as_amount(value_of(arc.max, case))
            if most == 0:
                return f'takes at most 0 from "{place}". Raise the "max".'
            wanted = most if arc.timeout == NEVER else as_amount(value_of(arc.min, case))
            if wanted is not None and arc.max is not None:
                wanted = None if most is None else min(wanted, most)
        else:
            wanted = as_amount(value_of(arc.weight, case))
        if wanted is None:
            return None
        if side == "inhibits":
            return None if wanted else f'needs fewer than 0 in "{place}". Raise the weight.'
        limit = counts.limit_below(place, wanted)
        if limit is None or (side == "outputs" and limit.key != "capacity"):
            return None
        need = "delivers" if side == "outputs" else "needs"
        return f"{need} {wanted:,}, but {limit}. {limit.way_out}"

    def _overrun(self, step: Transition, duration: Any) -> str | None:
        if isinstance(duration, float) and not fits_an_opening(self.net, step, duration):
            return too_long(self.net, step, duration)
        return None

    def _barred(
        self, step: Transition, keys: Entry, bars: list[tuple[Case, str | None]]
    ) -> Iterator[Slip]:
        """One warning, if all the cases are barred, or one that has no other way to go."""
        if bars and all(bar for _, bar in bars):
            rests_on = [] if strands_work(self.net, step) else [("places", p) for p in keys[1:]]
            yield cannot_start(
                step, keys, f"no token will do. With {_told(bars[0][0])} it {bars[0][1]}", rests_on
            )
            return
        for case, bar in bars:
            if bar and len(case) == 1:
                ((item, value),) = case.items()
                if self.domains.surely_comes(step, item, value):
                    fault = f"can never start with {_told(case)}: it {bar}"
                    yield step_slip(step, keys, fault)
                    return

    def idle_tests(self, step: Transition) -> Iterator[Slip]:
        """A ``when`` on an attribute or value that no token has, or that every token meets."""
        if not (step.when or step.condition):
            return
        kinds = [kind for kind, flow in self.cargo.flows[step.name].items() if flow.inputs]
        known = {key for kind in kinds for key in self.cargo.attributes.get(kind, ())}
        for key, allowed in self.cargo.guards(step).items():
            if key in known:
                yield from self._strange_values(step, [(kind, key) for kind in kinds], allowed)
            else:
                hint = suggest(key, known) or ' Declare it under "kinds", or leave it out.'
                fault = f'has a "when" on "{key}", which no token has, so every token passes.{hint}'
                rests_on = [] if known else [("tables",)]
                yield step_slip(step, ("when", key), fault, rests_on, None if known else "node")
        for test in self.cargo.tests(step):
            if any(name in ("size", "count") for _, name in test.variables):
                continue  # a limit that is never reached is no slip
            cases = self.domains.cases(step, test.variables)
            if test.sign == "among" and getattr(test.parts[0], "sign", "") == ".":
                yield from self._strange_values(step, test.variables, test.parts[1])
            elif all(holds(test, case) for case in cases):
                fault = (
                    f'has a "when" that has no effect: every token meets {test}. Correct the '
                    "condition, or leave it out."
                )
                sources = [*self._sources(step, test.variables), key_of(step, "when")]
                yield step_slip(step, ("when",), fault, sources)

    def _strange_values(
        self, step: Transition, variables: Iterable[Variable], allowed: Iterable[Any]
    ) -> Iterator[Slip]:
        """A value that is never drawn, in a list that also has some that are."""
        having = [(k, key) for k, key in variables if key in self.cargo.attributes.get(k, ())]
        domains = [self.cargo.attributes[kind][key] for kind, key in having]
        if None in domains or not any(map(self.domains.is_drawn, having)):
            return
        texts = set[str]().union(*filter(None, domains))
        values = set(map(as_value, texts))
        strangers = [as_text(item) for item in allowed if value_of(item, {}) not in values]
        if 0 < len(strangers) < len(list(allowed)):
            hint = suggest(strangers[0], texts) or " Correct it, or leave it out."
            fault = f'has a "when" on {having[0][1]} "{strangers[0]}", which no token has.{hint}'
            yield step_slip(step, ("when", having[0][1]), fault, self._sources(step, having))


def _variables(formulas: Iterable[Any]) -> set[Variable]:
    return {item for formula in formulas for item in variables_of(formula)}


def _told(case: Case) -> str:
    known = ((".".join(item), value) for item, value in case.items())
    words = [f"no {name}" if v is ABSENT else f"{name} {as_text(v)}" for name, v in known]
    return " and ".join(words) or "any token"
