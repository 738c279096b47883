"""Statistics over the observed span, compiled: cleared after the warm-up, sampled at the end."""

from __future__ import annotations

import math

from petri.simulation.kernel.compiling import step
from petri.simulation.kernel.dwell import clear_measure, sample_measure
from petri.simulation.kernel.state import Record, State


@step
def _add_overlap(s: State, run: Record, time: float, sign: float) -> None:
    """Correct the busy time for the firings that straddle an end of the span."""
    for at in range(run.agenda_size):
        if not s.agenda[at].is_alarm:
            firing = s.cells[s.agenda[at].cell]
            s.transitions[firing.transition].overlap += sign * (time - firing.since)


@step
def clear_tallies(s: State, run: Record, time: float) -> None:
    """Begin to observe."""
    for index in range(len(s.places)):
        place = s.places[index]
        place.changed, place.area, place.waited = time, 0.0, 0.0
        place.arrived = place.departed = 0
        place.most = place.least = place.fewest = place.tokens
    for index in range(len(s.transitions)):
        transition = s.transitions[index]
        transition.ended, transition.worked, transition.overlap = 0, 0.0, 0.0
        transition.timed, transition.late, transition.lateness, transition.latest = 0, 0, 0.0, 0.0
    _add_overlap(s, run, time, -1.0)
    for index in range(len(s.measures)):
        clear_measure(s, index)


@step
def note_quarter(s: State, run: Record, time: float) -> None:
    """Keep what tells whether a queue grows: its area so far, and its low in the second half."""
    for index in range(len(s.places) - 1):
        place, sample = s.places[index], s.place_samples[run.replication, index]
        area = place.area + place.tokens * (time - place.changed)
        if run.stage == 1:
            sample.area_1 = area
        elif run.stage == 2:
            sample.area_2, place.fewest, place.least = area, place.least, place.tokens
            sample.early_arrivals, sample.early_departures = place.arrived, place.departed
        else:
            sample.area_3 = area


@step
def take_samples(s: State, run: Record, time: float) -> None:
    """Sum up the replication. Over a span of no length, a time average is the final value."""
    span = time - run.warmup
    whole = s.run_samples[run.replication]
    whole.span, whole.events = span, run.events
    whole.stopped_at = math.nan if run.agenda_size else run.last_firing
    for index in range(len(s.places) - 1):
        place, sample = s.places[index], s.place_samples[run.replication, index]
        area = place.area + place.tokens * (time - place.changed)
        sample.mean_tokens = area / span if span > 0 else place.tokens
        sample.mean_wait = place.waited / place.departed
        sample.max_tokens, sample.final_tokens = place.most, place.tokens
        sample.arrivals, sample.departures = place.arrived, place.departed
        sample.late_minimum, sample.min_tokens = place.least, min(place.fewest, place.least)
        sample.head_since = s.cells[place.head].since if place.head and not place.unborn else 0.0
        has_token = place.kind >= 0 and place.head != 0 and place.unborn == 0
        sample.head_record = s.cells[place.head].record if has_token else 0
    _add_overlap(s, run, time, 1.0)
    for index in range(len(s.transitions)):
        transition, row = s.transitions[index], s.transition_samples[run.replication, index]
        row.firings, row.started = transition.ended, transition.started
        row.wakes = math.inf
        row.last_start, row.opens = transition.last_start, transition.opens
        row.late, row.max_lateness = transition.late, transition.latest
        row.mean_lateness = transition.lateness / transition.timed
        row.mean_duration = transition.worked / transition.ended
        if transition.ended and transition.terms == transition.terms_end:
            row.mean_duration = transition.constant
        row.mean_busy = max(transition.worked + transition.overlap, 0.0) / span if span > 0 else 0.0
    for index in range(len(s.measures)):
        sample_measure(s, run, index)
    for at in range(run.agenda_size):
        if not s.agenda[at].is_alarm:
            s.transition_samples[
                run.replication, s.cells[s.agenda[at].cell].transition
            ].under_way += 1
