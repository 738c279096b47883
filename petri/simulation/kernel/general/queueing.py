"""Which member of a queue is ahead, and keeping a pool's units for it, compiled.

Without that, a job that needs many units would be overtaken for ever by jobs that need few.
"""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.enabling import refresh
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.choosing import duration_of
from petri.simulation.kernel.general.clocks import set_alarm
from petri.simulation.kernel.general.combining import choose
from petri.simulation.kernel.general.prospects import may_ever_start
from petri.simulation.kernel.general.showing import next_chosen
from petri.simulation.kernel.state import Record, State


@routine
def rank_by_choice(s: State, run: Record, own: Record) -> None:
    """Rank a step by the oldest of the tokens that it has just chosen."""
    since = math.inf
    for at in range(own.aged, own.aged_end):
        link = s.links[s.lists[at]]
        cell = np.int64(link.first)
        for _ in range(link.amount):
            since = min(since, s.cells[cell].since)
            cell = next_chosen(s, link, cell)
    s.nodes[own.leaf].oldest = -since
    refresh(s, run, np.int64(own.leaf))


@routine
def _age(s: State, own: Record) -> float:
    """When the longest-waiting of the tokens that a step would take came."""
    if own.leaf:
        return -s.nodes[own.leaf].oldest
    since = math.inf
    for at in range(own.aged, own.aged_end):
        head = s.places[s.links[s.lists[at]].place].head
        since = min(since, s.cells[head].since) if head else since
    return since


@step
def _are_met(s: State, first: int, end: int) -> bool:
    """Whether each counter in a range of ``changes`` has at least that amount."""
    is_met = True
    for at in range(first, end):
        is_met &= s.counters[s.changes[at].counter].value >= s.changes[at].amount
    return is_met


@step
def _has_time_left(s: State, run: Record, index: int) -> bool:
    """Whether a step that avoids closing time could still start a little later than now.

    No event marks the moment at which that ends, so this sets an alarm for it.
    """
    own, scene = s.steps[index], s.scene[0]
    scene.is_claiming, scene.last_chance = 1, math.inf
    has_time = choose(s, run, index, False)
    scene.is_claiming = 0
    if has_time and not run.due < own.last_chance <= scene.last_chance:
        own.last_chance = scene.last_chance
        set_alarm(s, run, own.last_chance, g.LAST_CHANCE, index)
    return has_time


@routine
def _has_a_claim(s: State, run: Record, index: int) -> bool:
    """Whether it is of any use to keep units for a step."""
    own, duration = s.steps[index], 0.0
    if own.at_closing == g.AVOID:
        if not _has_time_left(s, run, index):
            return False
        duration = duration_of(s, run, index)  # with the tokens that it has just chosen
    return may_ever_start(s, run, own, duration)


@step
def has_turn(s: State, run: Record, own: Record) -> bool:
    """Whether no rival that is ahead lacks a pool that both borrow, and nothing else."""
    for at in range(own.rivals, own.rivals_end):
        rival = s.rivals[at]
        other = s.steps[rival.step]
        is_waiting = _are_met(s, rival.others, rival.others_end) and not _are_met(
            s, rival.shared, rival.shared_end
        )
        is_ahead = is_waiting and (rival.outranks > 0 or _age(s, other) < _age(s, own))
        if is_ahead and _has_a_claim(s, run, np.int64(rival.step)):
            return False
    return True
