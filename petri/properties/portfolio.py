"""All the methods under one budget: the cheap ones start first, and then all take turns."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import closing
from functools import partial

from petri._support.progress import progress
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.turns import Entry, turns
from petri.properties.methods import deferred
from petri.properties.methods.reduction.questions import reduced_goals, reduced_transitions
from petri.properties.methods.runs.walks import random_walks
from petri.properties.methods.spaces.coverability import coverability, growth
from petri.properties.methods.structural.exclusion import exclusion
from petri.properties.methods.structural.siphons import dead_from_the_start
from petri.properties.methods.structural.theorems import net_classes

STRUCTURE = Entry(
    (dead_from_the_start, deferred.coverage, deferred.place_bounds, deferred.pumping),
    delay=-0.2,
    growth=0.05,
)
COVERAGE = Entry((deferred.coverage,))
WALKS = Entry((random_walks,), 0.02, 0.3, growth=0.01)
SMALL_GRAPH = Entry((coverability,), 0.03, 0.15, growth=0.05)
GROWTH = Entry((growth,), 0.03, 0.5)
PAIRS = Entry((deferred.pairs, exclusion), 0.05, 10, growth=-0.03)
CASES = Entry((deferred.pairs, deferred.goals_with_cases), 0.07, 4, growth=0.003)
AIMED = Entry((deferred.aimed_walks,), 0.05, 4, growth=-0.005)
STUBBORN = Entry((deferred.stubborn_search,), 0, 2)
EXPLICIT = Entry((deferred.explicit,), 0.12, 1.5, growth=0.06)
SYMBOLIC = Entry((deferred.symbolic,), 0.12, 1.5, growth=0.03)
HOMING = Entry((deferred.homing,), 0.1, 2.5, growth=0.03, late_share=40)
#: For a reduced net. These run in the time of the method that made it.
_SMALLER = (
    STUBBORN,
    Entry((dead_from_the_start, deferred.pairs), -1),
    Entry((deferred.aimed_walks,)),
    Entry((deferred.goals,), 0.005),
    Entry((deferred.goals_with_cases,), 0.005, 1.5),
    Entry((deferred.place_bounds, deferred.liveness), 0.01),
    Entry((partial(deferred.symbolic, threaded=False),), 0.02, 1.5, growth=0.05),
    Entry((deferred.explicit,), 0.05, 0.3, growth=0.1),
)
REDUCED = Entry((partial(reduced_goals, _SMALLER),), 0.1, 3, growth=0.005)
DEAD_TRANSITIONS = (
    Entry((deferred.dead_transitions,), 0.12, growth=0.02),
    Entry((partial(reduced_transitions, _SMALLER),), 0.12, 2, growth=0.02),
)
_LATER = (PAIRS, AIMED, *(entry._replace(delay=0.09) for entry in (*DEAD_TRANSITIONS, EXPLICIT)))
LOSSES = Entry((partial(deferred.lost_transitions, _LATER),), 0.12, 1.2, growth=-0.003)
ALL = (
    STRUCTURE,
    WALKS,
    Entry((deferred.goals,), 0.02, 2, growth=0.01),
    Entry((deferred.safety,), 0.06, growth=0.03),
    Entry((net_classes,), 0.025, growth=0.003),
    Entry((deferred.descent,), 0.03, growth=0.05),
    Entry((deferred.liveness,), 0.03, 2, growth=0.05),
    SMALL_GRAPH,
    PAIRS,
    AIMED,
    CASES,
    HOMING,
    LOSSES,
    *DEAD_TRANSITIONS,
    EXPLICIT,
    SYMBOLIC,
    REDUCED,
)
#: Many goals at once. Each has a reduced net of its own, and so those get more time.
FOR_FORMULAS = tuple(e._replace(share=2 * e.share) if e in (REDUCED, SYMBOLIC) else e for e in ALL)


def run(inquiry: Inquiry, entries: Sequence[Entry] = ALL, optional: Collection[str] = ()) -> None:
    """Run the methods to the end."""
    budget = inquiry.budget
    with closing(turns(inquiry, entries, optional)) as steps:
        for _ in steps:
            progress("Searching, share of the time limit", budget.used, budget.seconds)
