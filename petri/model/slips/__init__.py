"""Warnings about a net, however it was made: what can never start, and keys that have no effect.

Each says only what is certain, without a run or a search. `slip` explains how a reader tells a slip
from something that a parameter has switched off.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from petri._support.errors import Problem
from petri.model.slips.counts import Counts
from petri.model.slips.hours import never_in_hours
from petri.model.slips.idle_arcs import idle_arc_keys
from petri.model.slips.idle_keys import idle_elsewhere, idle_step_keys
from petri.model.slips.slip import Slip, one_for_each_repetition
from petri.model.slips.tokens import Tokens

if TYPE_CHECKING:
    from petri.model.net import Net


def find_slips(net: Net, ends: Mapping[str, Sequence[str]] | None = None) -> Iterator[Slip]:
    """All of them. ``ends`` has that key of each transition, if the net has not kept it."""
    counts, tokens = Counts(net), Tokens(net)
    for name, step in net.transitions.items():
        if step.weight == 0:  # it is switched off on purpose
            continue
        never = next(counts.never(step), None) or never_in_hours(net, step)
        never = never or next(tokens.never(step, counts), None)
        if never:
            yield never
        else:
            yield from counts.idle_limits(step)
        yield from tokens.idle_tests(step)
        yield from idle_arc_keys(net, step)
        yield from idle_step_keys(net, step, step.ends if ends is None else ends[name])
    yield from idle_elsewhere(net)


def warnings_of(net: Net) -> tuple[Problem, ...]:
    """The warnings for a net whose text is not at hand.

    If it was made with parameters, any value or gap in it may come from one.
    """
    slips = (s for s in find_slips(net) if not (net.parameters and (s.rests_on or s.lacks)))
    return tuple(one_for_each_repetition(Problem(slip.message, slip.where) for slip in slips))
