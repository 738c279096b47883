"""Keys of an input arc that have no effect beside its other keys."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from petri.model.expressions.token_formulas import Formula
from petri.model.nodes import Transition
from petri.model.slips.slip import Lack, Slip, key_of, step_slip
from petri.model.trains.arcs import NEVER, Arc

if TYPE_CHECKING:
    from petri.model.net import Net

MIN_IS_MAX = '"min" and "max" are the same, so fewer never go. Lower the "min".'


def idle_arc_keys(net: Net, step: Transition) -> Iterator[Slip]:
    """For all the inputs of a transition."""
    for place, arc in step.arcs.get("inputs", {}).items():
        yield from _of_a_batch(step, place, arc)
        yield from _of_a_choice(step, place, arc)
        yield from _of_a_second_choice(step, place, arc)


def _idle(
    step: Transition, place: str, key: str, why: str, *rests_on: str, lacks: Lack | None = None
) -> Slip:
    fault = f'has "{key}", which has no effect: on its arc from "{place}", {why}'
    entries = [key_of(step, "in", place, other) for other in rests_on]
    return step_slip(step, ("in", place, key), fault, entries, lacks)


def _of_a_batch(step: Transition, place: str, arc: Arc) -> Iterator[Slip]:
    if arc.timeout == NEVER:
        if arc.max is not None and arc.min not in (1, arc.max):
            why = '"timeout: none" always waits for "max". Give a time, or leave "min" out.'
            yield _idle(step, place, "min", why, "timeout")
    elif arc.timeout and arc.min == arc.max:
        yield _idle(step, place, "timeout", MIN_IS_MAX, "min", "max")
    elif type(arc.timeout) is type(arc.after) is float and 0 < arc.timeout <= arc.after:
        why = (
            "it counts from a token's coming, so it is over before the token has waited "
            '"after". Make it the longer of the two.'
        )
        yield _idle(step, place, "timeout", why, "timeout", "after")


def _of_a_second_choice(step: Transition, place: str, arc: Arc) -> Iterator[Slip]:
    choosing = [key for key in ("order", "by", "due") if getattr(arc, key) is not None]
    if arc.pick == "any" and choosing:
        why = f'"{choosing[0]}" already lets it take any token that fits. Leave "pick" out.'
        yield _idle(step, place, "pick", why, *choosing)


def _of_a_choice(step: Transition, place: str, arc: Arc) -> Iterator[Slip]:
    if step.when or step.condition:  # each of these keys makes it look for a token that meets that
        return
    rules = [rule for side in step.arcs.values() for rule in side.values()]
    gathering = [rule for rule in rules if rule.by]
    if arc.order is not None and not isinstance(arc.order, Formula):
        why = 'it is the same for every token. Name an attribute, as in "order: train.due".'
        yield _idle(step, place, "order", why, "order")
    if arc.by and len(gathering) == 1 and 1 in (arc.weight, arc.max):
        why = 'it takes one token, and no other arc has "by". Give that to the arc that must agree.'
        yield _idle(step, place, "by", why, "weight", "max", lacks="arc")
    if arc.pick == "any" and not (gathering or arc.order is not None or arc.due is not None):
        numbers = (n for rule in rules for n in (rule.weight, rule.min, rule.max, rule.timeout))
        is_choosy = any(isinstance(n, Formula) for n in numbers)
        may_overrun = step.at_closing == "avoid" and step.duration.formula
        ripens_unevenly = arc.after is not None and not isinstance(arc.after, float)
        if not (is_choosy or may_overrun or ripens_unevenly):
            why = 'every token fits, so it takes the first. Add a "when", or leave "pick" out.'
            fault = f'has "pick", which has no effect: on its arc from "{place}", {why}'
            yield step_slip(step, ("in", place, "pick"), fault, [key_of(step, "when")], "arc")
