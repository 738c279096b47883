"""All the methods under one budget: the cheap ones start first, and then all take turns."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import closing
from functools import partial

from petri._support.progress import progress
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.turns import Entry, turns
from petri.properties.methods import deferred
from petri.properties.methods.reduction.merging import reduced
from petri.properties.methods.runs.walks import random_walks
from petri.properties.methods.spaces.coverability import coverability, growth
from petri.properties.methods.structural.siphons import dead_from_the_start
from petri.properties.methods.structural.theorems import net_classes

STRUCTURE = Entry(
    (dead_from_the_start, deferred.coverage, deferred.place_bounds, deferred.pumping), share=20
)
COVERAGE = Entry((deferred.coverage,))
WALKS = Entry((random_walks,), 0.02)
SMALL_GRAPH = Entry((coverability,), 0.03, 0.5)
GROWTH = Entry((growth,), 0.03, 0.5)
EXPLICIT = Entry((deferred.explicit,), 0.5, 1.5)
SYMBOLIC = Entry((deferred.symbolic,), 0.5, 4)
ALL = (
    STRUCTURE,
    WALKS,
    Entry((deferred.goals, deferred.safety), 0.02, 2),
    Entry((net_classes,), 0.025),
    Entry((deferred.descent,), 0.03),
    Entry((deferred.liveness,), 0.03, 2),
    SMALL_GRAPH,
    Entry((deferred.dead_transitions,), 0.4),
    EXPLICIT,
    SYMBOLIC,
    Entry((partial(reduced, entries=(SMALL_GRAPH, EXPLICIT, SYMBOLIC)),), 2, 1),
)


def run(inquiry: Inquiry, entries: Sequence[Entry] = ALL, optional: Collection[str] = ()) -> None:
    """Run the methods to the end."""
    budget = inquiry.budget
    with closing(turns(inquiry, entries, optional)) as steps:
        for _ in steps:
            progress("Searching, share of the time limit", budget.used, budget.seconds)
