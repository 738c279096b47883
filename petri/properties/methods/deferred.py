"""The methods that need HiGHS or numba, each imported at its first turn."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from petri.model.workings.steps import Workings
from petri.properties.inquiry.budget import loading
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.turns import Entry
from petri.properties.methods.jams.stuck import Work


def coverage(inquiry: Inquiry) -> Iterator[None]:
    with loading():
        from petri.properties.methods.structural.coverage import coverage
    return coverage(inquiry)


def place_bounds(inquiry: Inquiry) -> Iterator[None]:
    with loading():
        from petri.properties.methods.structural.weights import place_bounds
    return place_bounds(inquiry)


def descent(inquiry: Inquiry) -> Iterator[None]:
    with loading():
        from petri.properties.methods.structural.weights import descent
    return descent(inquiry)


def pumping(inquiry: Inquiry) -> Iterator[None]:
    with loading():
        from petri.properties.methods.structural.pumping import pumping
    return pumping(inquiry)


def goals(inquiry: Inquiry) -> Iterator[None]:
    with loading():
        from petri.properties.methods.equation.reachability import goals
    return goals(inquiry)


def goals_with_cases(inquiry: Inquiry) -> Iterator[None]:
    with loading(compiled=True):
        from petri.properties.methods.equation.boolean import BooleanRefuter
        from petri.properties.methods.equation.reachability import goals_with_cases
    return goals_with_cases(BooleanRefuter, inquiry)


def safety(inquiry: Inquiry) -> Iterator[None]:
    with loading():
        from petri.properties.methods.equation.reachability import safety
    return safety(inquiry)


def dead_transitions(inquiry: Inquiry) -> Iterator[None]:
    with loading():
        from petri.properties.methods.equation.reachability import dead_transitions
    return dead_transitions(inquiry)


def liveness(inquiry: Inquiry) -> Iterator[None]:
    with loading():
        from petri.properties.methods.equation.liveness import liveness
    return liveness(inquiry)


def pairs(inquiry: Inquiry) -> Iterator[None]:
    with loading(compiled=True):
        from petri.properties.methods.structural.pairs import pairs
    return pairs(inquiry)


def aimed_walks(inquiry: Inquiry) -> Iterator[None]:
    with loading(compiled=True):
        from petri.properties.methods.runs.aimed import aimed_walks
    return aimed_walks(inquiry)


def stubborn_search(inquiry: Inquiry) -> Iterator[None]:
    with loading(compiled=True):
        from petri.properties.methods.spaces.stubborn import stubborn_search
    return stubborn_search(inquiry)


def lost_transitions(entries: Sequence[Entry], inquiry: Inquiry) -> Iterator[None]:
    with loading(compiled=True):
        from petri.properties.methods.runs.losses import lost_transitions
    return lost_transitions(entries, inquiry)


def homing(inquiry: Inquiry) -> Iterator[None]:
    with loading():
        from petri.properties.methods.equation.homing import homing
    if not (inquiry.pairs and inquiry.value("safe")):
        return homing(inquiry)
    with loading(compiled=True):
        from petri.properties.methods.equation.boolean import BooleanRefuter
    return homing(inquiry, BooleanRefuter)


def explicit(inquiry: Inquiry) -> Iterator[None]:
    with loading(compiled=True):
        from petri.properties.methods.spaces.explicit.search import explicit
    return explicit(inquiry)


def symbolic(inquiry: Inquiry, threaded: bool = True) -> Iterator[None]:
    with loading(compiled=True):
        from petri.properties.methods.spaces.symbolic.search import symbolic
    return symbolic(inquiry, threaded)


def no_jam(work: Work, workings: Workings, plays: bool, inquiry: Inquiry) -> Iterator[None]:
    with loading():
        from petri.properties.methods.jams.progress import no_jam
    return no_jam(work, workings, plays, inquiry)


def no_trouble(workings: Workings, trouble: str, inquiry: Inquiry) -> Iterator[None]:
    with loading():
        from petri.properties.methods.jams.progress import no_trouble
    return no_trouble(workings, trouble, inquiry)
