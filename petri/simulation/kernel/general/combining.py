"""The search for a combination of tokens with which a transition can start, compiled.

It is backtracking over the step's *trials*, each of which goes through the tokens that one arc may
take. `layout.trials` says which arcs need any. For each combination, `choosing.attempt` finds the
remaining tokens and tests the whole. Like that, `choose` changes nothing but scratch fields.
"""

from __future__ import annotations

import math

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.choosing import attempt, lacks
from petri.simulation.kernel.general.formulas import fail, value_of
from petri.simulation.kernel.general.picking import has_come, next_fitting
from petri.simulation.kernel.state import Record, State


@step
def _has_ripened(s: State, run: Record, own: Record) -> bool:
    """All that a relay has to ask."""
    at, head = s.flows[own.flows].inputs, s.places[own.relays_from].head
    if head and has_come(s, run, s.cells[head].since + value_of(s, run, s.links[at].after)):
        return True
    return lacks(own, at, 1)


@step
def _was_tried(s: State, count: int, key: float) -> bool:
    is_known = False
    for at in range(count):
        is_known |= s.tried[at] == key
    return is_known


@step
def _repeats_a_size(s: State, trial: Record) -> bool:
    """Whether an earlier carrier of this size has failed, though more could follow that one."""
    size = s.traits[trial.cell].size
    bit = 1 << size if size < 63 else 0
    is_known = trial.sizes & bit != 0
    trial.sizes |= bit
    return is_known


@step
def _search(s: State, run: Record, index: int) -> bool:
    """Try the combinations in order. The last trial changes its token fastest."""
    own = s.steps[index]
    at, key, groups = own.trials, math.nan, 0
    s.trials[at].cell = 0
    lack, is_near = s.trials[at].link, False
    wanted = s.links[lack].weight
    for _ in range(g.MOST_TRIES):
        if at < own.trials or run.overflowed:
            return lacks(own, lack, wanted)
        trial = s.trials[at]
        link, last = s.links[trial.link], trial.cell
        trial.sizes = trial.sizes if last else 0
        if trial.previous >= 0 and not last:
            last = s.trials[trial.previous].cell
        trial.cell = next_fitting(
            s, run, index, link, last, math.nan if trial.sets_key else key, False
        )
        if not trial.cell:
            if not (last or is_near):
                lack, wanted = trial.link, link.weight
            if not last and link.by < 0:  # whatever the other arcs take, this one finds nothing
                return lacks(own, lack, wanted)
            at -= 1
            continue
        if trial.is_by_size and _repeats_a_size(s, trial):
            continue
        if trial.sets_key:
            key = s.values[trial.cell, link.by]
        if trial.is_grouped:  # each group is tried once, from its first token
            groups = groups if last else 0
            if _was_tried(s, groups, key):
                continue
            s.tried[groups] = key
            groups += 1
        if at + 1 < own.trials_end:
            at += 1
            s.trials[at].cell = 0
        elif attempt(s, run, index, key):
            return True
        elif not is_near:  # keep the reason of the first that found all its tokens
            lack, wanted = own.lack, own.wanted
            is_near = lack < 0 or s.links[lack].is_checked > 0
    fail(s, run, g.TOO_MANY_TRIES, index, 0.0)
    return False


@routine
def choose(s: State, run: Record, index: int, is_starting: bool) -> bool:
    """Whether the transition can start, as far as the tree of conditions does not tell."""
    own = s.steps[index]
    s.scene[0].wake, s.scene[0].is_starting = math.inf, is_starting
    if own.relays_from >= 0 and not is_starting:
        return _has_ripened(s, run, own)
    if own.trials == own.trials_end:
        return attempt(s, run, index, math.nan)
    for at in range(own.links, own.links_end):
        link = s.links[at]
        if link.picks and not s.places[link.place].tokens:
            return lacks(own, at, link.weight)
    return _search(s, run, index)
