"""Statistics of cargo, pauses and time on duty, compiled."""

from __future__ import annotations

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.state import Record, State


@step
def count_visit(s: State, run: Record) -> None:
    """Count a look at a token as a quarter of a step, so that ``work`` keeps pace with time."""
    scene = s.scene[0]
    scene.visits += 1
    run.work += 1 if scene.visits & 3 == 0 else 0


@routine
def _broken_in_jobs(s: State, store: Record) -> int:
    """The units of the shift that are under repair and out of the pool.

    One that is repaired in the pool does not count: work in overtime takes its place in the
    shift, just as when it is sound.
    """
    count = 0
    for at in range(store.units, min(store.units + store.level, store.units_end)):
        count += s.units[at].is_down * s.units[at].is_out
    return count


@step
def account(s: State, at: int, time: float) -> None:
    """Bring a place's areas up to a time. Call it before anything in the place changes."""
    store, place = s.stores[at], s.places[at]
    span, store.changed = time - store.changed, time
    store.cargo_area += span * store.cargo
    if store.is_pool:
        in_use = max(place.initial - place.tokens, 0)
        at_work = max(in_use - store.down_out - store.idle, 0)
        on_duty = store.level
        if at_work + store.down_on_duty > store.level:
            on_duty = max(on_duty, at_work + _broken_in_jobs(s, store))
        store.duty_area += span * on_duty
        store.used_area += span * at_work
        store.down_area += span * store.down


@routine
def count_firing(s: State, index: int, cell: int, time: float, busy: int, paused: int) -> None:
    """Add a firing, and the tokens in it, to those at work and those paused; -1 takes it away."""
    own = s.steps[index]
    own.busy_area += (time - own.changed) * own.busy
    own.paused_area += (time - own.changed) * own.paused
    own.changed, own.busy, own.paused = time, own.busy + busy, own.paused + paused
    for at in range(own.flows, own.flows_end):
        flow = s.flows[at]
        flow.area += (time - flow.changed) * flow.aboard
        flow.paused_area += (time - flow.changed) * flow.paused
        flow.changed = time
        if cell:
            flow.aboard += busy * int(s.values[cell, flow.slot])
            flow.paused += paused * int(s.values[cell, flow.slot])


def clear_more(s: State, run: Record, time: float) -> None:
    """Begin to observe."""
    s.scene[0].kept_at = -1
    for at in range(len(s.stores)):
        store = s.stores[at]
        store.changed, store.cargo_in, store.cargo_out = time, 0, 0
        store.cargo_area = store.duty_area = store.used_area = store.down_area = 0.0
        store.cargo_waited = 0.0
    for at in range(len(s.steps)):
        own = s.steps[at]
        own.changed, own.busy_area, own.paused_area, own.lapsed = time, 0.0, 0.0, 0
    for at in range(len(s.flows)):
        flow = s.flows[at]
        flow.changed, flow.area, flow.paused_area, flow.moved = time, 0.0, 0.0, 0
        flow.worked = 0.0


@routine
def keep_tallies(s: State, run: Record) -> None:
    """A run until it stops ends with its last firing, but calendars go on. Keep what held then."""
    if s.scene[0].kept_at != run.events:
        s.scene[0].kept_at = run.events
        for at in range(len(s.stores)):
            store = s.stores[at]
            account(s, at, max(run.last_firing, store.changed))
            store.kept_duty, store.kept_used = store.duty_area, store.used_area
            store.kept_down = store.down_area
        for at in range(len(s.steps)):
            s.steps[at].kept_lapsed = s.steps[at].lapsed


@step
def _mean(area: float, span: float, final: float) -> float:
    return area / span if span > 0 else final


@routine
def sample_more(s: State, run: Record, time: float) -> None:
    """Add to the samples of the replication."""
    span, is_kept = time - run.warmup, s.scene[0].kept_at == run.events
    for at in range(len(s.stores) - 1):
        store, sample = s.stores[at], s.place_samples[run.replication, at]
        account(s, at, time)
        sample.mean_cargo, sample.final_cargo = (
            _mean(store.cargo_area, span, store.cargo),
            store.cargo,
        )
        sample.cargo_arrivals, sample.cargo_departures = store.cargo_in, store.cargo_out
        sample.on_duty = _mean(store.kept_duty if is_kept else store.duty_area, span, store.level)
        sample.in_use = _mean(store.kept_used if is_kept else store.used_area, span, 0.0)
        sample.down = _mean(store.kept_down if is_kept else store.down_area, span, 0.0)
        sample.look, sample.cargo_waited = s.places[at].look, store.cargo_waited
    for at in range(len(s.steps)):
        own, transition = s.steps[at], s.transitions[at]
        row = s.transition_samples[run.replication, at]
        count_firing(s, at, 0, time, 0, 0)
        row.mean_busy = _mean(own.busy_area, span, 0.0)
        row.mean_paused = _mean(own.paused_area, span, 0.0)
        if own.duration:
            row.mean_duration = transition.worked / transition.ended
        row.lapsed = own.kept_lapsed if is_kept and transition.every else own.lapsed
        row.lack, row.wanted = own.lack, own.wanted
        row.is_unready = own.ready >= 0 and not s.counters[own.ready].value
        row.wakes = own.wake
    for at in range(len(s.flows)):
        flow, item = s.flows[at], s.flow_samples[run.replication, at]
        item.working, item.paused = _mean(flow.area, span, 0.0), _mean(flow.paused_area, span, 0.0)
        item.worked = flow.worked
        item.moved, item.aboard = flow.moved, flow.aboard + flow.paused
