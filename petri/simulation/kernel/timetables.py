"""The slots of a timetable, one after another, compiled."""

from __future__ import annotations

import math

from petri.simulation.kernel.compiling import step
from petri.simulation.kernel.state import Record, State


@step
def next_slot(s: State, transition: Record) -> float:
    """Move on to the timetable's next slot, and return its time."""
    while True:
        transition.slot += 1
        if transition.slot == transition.slots_end:
            if transition.every == 0:
                transition.slot -= 1
                return math.inf
            transition.slot = transition.slots
            transition.round += 1
        slot = s.slots[transition.slot]
        if transition.round >= slot.first_round:
            return slot.time + (transition.round - slot.first_round) * transition.every
