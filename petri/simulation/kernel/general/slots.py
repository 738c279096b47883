"""When a timetable or a rate lets a transition start, and when that chance is lost, compiled."""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.clocks import doubt, next_change, set_alarm, set_counter, turn
from petri.simulation.kernel.state import Record, State
from petri.simulation.kernel.streams import mixed, uniform
from petri.simulation.kernel.timetables import next_slot


@routine
def _next_arrival(s: State, run: Record, own: Record, time: float) -> float:
    """The next event of a Poisson process: when the rate has added up to an exponential draw."""
    calendar = s.calendars[own.rate]
    own.rate_stream = mixed(own.rate_stream, 0)
    run.stream = own.rate_stream
    left = -math.log(uniform(run))
    while True:
        change = next_change(s, calendar)
        if calendar.level > 0 and left <= calendar.level * (change - time):
            return time + left / calendar.level
        if change == math.inf:
            return math.inf
        left, time = left - calendar.level * (change - time), change
        turn(s, calendar)
        run.work += 1


@step
def lost_at(own: Record, transition: Record) -> float:
    """Just after the last instant in which the open slot can be used."""
    return (transition.opens + own.lapse) * (1 + 4e-14) + 1e-300


@routine
def open_slot(s: State, run: Record, index: int) -> None:
    """The time of the transition's slot has come."""
    own, transition = s.steps[index], s.transitions[index]
    set_counter(s, run, np.int64(transition.slot_counter), True)
    what = g.ROUND_LAPSE if transition.every else g.LAPSE
    set_alarm(s, run, lost_at(own, transition), what, index)


@routine
def pass_slot(s: State, run: Record, index: int) -> None:
    """Go on to the next slot."""
    own, transition = s.steps[index], s.transitions[index]
    if own.rate >= 0:
        transition.opens = _next_arrival(s, run, own, transition.opens)
    elif transition.slots < transition.slots_end:
        transition.opens = next_slot(s, transition)
    else:
        transition.opens = math.inf
    doubt(s, index)
    if transition.opens <= run.due:
        open_slot(s, run, index)
    else:
        set_counter(s, run, np.int64(transition.slot_counter), False)
        is_round = transition.every > 0 and own.lapse < math.inf
        set_alarm(s, run, transition.opens, g.ROUND_SLOT if is_round else g.SLOT, index)
