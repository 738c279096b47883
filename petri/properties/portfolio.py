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
from petri.properties.methods.structural.siphons import dead_from_the_start
from petri.properties.methods.structural.theorems import net_classes

STRUCTURE = Entry(
    (dead_from_the_start, deferred.coverage, deferred.place_bounds, deferred.pumping), -0.2, 1
)
COVERAGE = Entry((deferred.coverage,))
WALKS = Entry((random_walks,), 0.02, 0.3)
SMALL_GRAPH = Entry((coverability,), 0.03, 0.15, heavy=True)
GROWTH = Entry((growth,), 0.03, 0.5)
PAIRS = Entry((deferred.pairs,), 0.08, 10)
AIMED = Entry((deferred.aimed_walks,), 0.08, 4)
STUBBORN = Entry((deferred.stubborn_search,), 0, 2)
EXPLICIT = Entry((deferred.explicit,), 0.4, 0.7, heavy=True)
SYMBOLIC = Entry((deferred.symbolic,), 0.3, 4, heavy=True)
#: For a reduced net. These run in the time of the method that made it.
_INNER = (
    STUBBORN,
    Entry((dead_from_the_start, deferred.pairs), -1),
    Entry((deferred.aimed_walks,), 0, 1),
    Entry((deferred.goals,), 0.005, 1.5),
    Entry((deferred.place_bounds, deferred.liveness), 0.01, 1),
    Entry((partial(deferred.symbolic, threaded=False),), 0.02, 1.5, heavy=True),
    Entry((deferred.explicit,), 0.05, 0.3, heavy=True),
)
REDUCED = Entry((partial(reduced_goals, _INNER),), 0.2, 6)
ALL = (
    STRUCTURE,
    WALKS,
    Entry((deferred.goals, deferred.safety), 0.02, 2),
    Entry((net_classes,), 0.025),
    Entry((deferred.descent,), 0.03),
    Entry((deferred.liveness,), 0.03, 2),
    SMALL_GRAPH,
    PAIRS,
    AIMED,
    Entry((deferred.dead_transitions,), 0.3),
    Entry((partial(reduced_transitions, _INNER),), 0.3, 2),
    EXPLICIT,
    SYMBOLIC,
    REDUCED,
)


def run(inquiry: Inquiry, entries: Sequence[Entry] = ALL, optional: Collection[str] = ()) -> None:
    """Run the methods to the end."""
    budget = inquiry.budget
    with closing(turns(inquiry, entries, optional)) as steps:
        for _ in steps:
            progress("Searching, share of the time limit", budget.used, budget.seconds)
