"""Signs that a run's figures do not mean what they seem to."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from petri._support.errors import Problem
from petri.model.net import Net
from petri.model.nodes import Timetable, Transition
from petri.model.results import cell_text
from petri.model.time.spoken import span_text
from petri.simulation.layout.arrays import Layout
from petri.simulation.layout.conditions import Gauge
from petri.simulation.layout.rounds import followed_period, is_followed_in_full
from petri.simulation.options import Options
from petri.simulation.samples import Samples
from petri.simulation.wording import listed, moment

#: A source that is held back for more than this share of the time is worth a warning.
HELD_BACK = 0.02
#: So is a horizon that cuts off more than this share of a measure's stays.
CUT_OFF = 0.05


def find_cautions(
    net: Net, layout: Layout, options: Options, samples: Samples, dwell: Callable[[str], np.ndarray]
) -> Iterator[Problem]:
    """Every warning about a run."""
    stopped = samples.runs["stopped_at"]
    if options.warmup and (early := int((stopped <= options.warmup).sum())):
        yield Problem(
            f"{early:,} of {len(stopped):,} replications stopped before the warm-up ended at "
            f"{moment(net, options.warmup)}, so nothing of them was observed. Use --warmup 0."
        )
    if options.until is None and not is_followed_in_full(layout.turns):
        yield Problem(
            "the calendars come together too rarely to be followed to the end. A run was ended "
            f"when nothing had fired for {span_text(net, followed_period(layout.turns))}, and it "
            "is not known whether something would fire later. To look further, use --until."
        )
    running = np.isnan(stopped)
    if options.until and running.any():
        yield from _growing_queues(net, layout, samples.places[running], options)
        yield from _held_sources(net, layout, samples.transitions[running], options.until)
        yield from _cut_stays(layout, {name: dwell(name)[running] for name in layout.measures})
    yield from _banked_slots(net, layout, samples.transitions)


def _cut_stays(layout: Layout, dwell: dict[str, np.ndarray]) -> Iterator[Problem]:
    """More stays are cut off by the horizon than came in from the warm-up to make up for them."""
    for name, rows in dwell.items():
        excess = (rows["unfinished"] - rows["carried_in"]).astype(float)
        ended, cut = rows["count"].sum(), rows["unfinished"].sum()
        noise = 2 * excess.std(ddof=1) * math.sqrt(len(excess)) if len(excess) > 1 else 0
        if excess.sum() > max(CUT_OFF * (ended + cut), noise):
            effect = (
                "its figures are too low, as long stays are cut first"
                if ended
                else "it has no figures"
            )
            yield Problem(
                f'dwell "{name}": {cut / (ended + cut):.0%} of the stays were unfinished at the '
                f"end, so {effect}. Run for longer, with a warm-up.",
                layout.dwell[name].origin,
            )


def _banked_slots(net: Net, layout: Layout, transitions: np.ndarray) -> Iterator[Problem]:
    """A repeating timetable whose slots were used after the next one had come."""
    pools = set(net.resources)
    for name in layout.needs:
        node, rows = net.transitions[name], transitions[:, layout.transitions[name]]
        times = node.timetable
        if not (times and times.every and times.slots) or times.lapse is not None:
            continue
        takes_work = any(net.places[p].holds and p not in pools for p in node.inputs)
        if (
            takes_work
            and (worst := rows["max_lateness"].max()) > times.every / max(len(times.slots), 2) / 2
        ):
            yield Problem(
                f'"{name}" started up to {span_text(net, float(worst))} after its slot, because a '
                'slot that is not used waits. If it is lost, add "lapse: 0" to the timetable.',
                node.origin,
            )


def _growing_queues(
    net: Net, layout: Layout, places: np.ndarray, options: Options
) -> Iterator[Problem]:
    """Places that rise through all four quarters, by more than chance would, and stay occupied."""
    span = (options.until or 0.0) - options.warmup
    areas = [places[f"area_{n}"].mean(axis=0) / span for n in (1, 2, 3)]
    levels = 4 * np.diff([0 * areas[0], *areas, places["mean_tokens"].mean(axis=0)], axis=0)
    rises = np.diff(levels, axis=0)
    steady = (rises > 0).all(axis=0) & (rises[2] > rises[0] / 3)
    batch: dict[str, int] = {}
    for transition in net.transitions.values():
        for name, weight in (*transition.inputs.items(), *transition.outputs.items()):
            batch[name] = max(weight, batch.get(name, 1))
        for name, arc in transition.arcs.get("inputs", {}).items():
            batch[name] = max(arc.max if isinstance(arc.max, int) else 1, batch[name])
    pools, sinks = set(net.resources), layout.arrays["places"]["is_sink"]
    for name, index in layout.places.items():
        if not steady[index] or sinks[index] or name in pools or net.places[name].pending is False:
            continue
        column = places[:, index]
        noise = math.sqrt(column["departures"].mean() * batch[name])
        chance = max((0.75 + 1.25 / math.sqrt(len(column))) * noise, 3 * batch[name])
        if rises[:, index].sum() > chance and (column["late_minimum"] > 0).mean() >= 0.7:
            first, last = (cell_text(float(levels[n, index])) for n in (0, 3))
            yield Problem(
                f'the queue in "{name}" keeps growing: from {first} tokens in the first quarter '
                f"of the run to {last} in the last. More arrives than leaves, so its figures "
                "depend on the length of the run.",
                net.places[name].origin,
            )


def _is_source(net: Net, transition: Transition, pools: set[str]) -> bool:
    """Whether it brings traffic in, and only a lack of room can keep it from doing so."""
    if transition.reads or transition.inhibits:
        return False
    makes_tokens = any(net.places[place].holds for place in transition.outputs)
    takes_room = all(p in pools and not net.places[p].holds for p in transition.inputs)
    return not transition.inputs or (makes_tokens and takes_room)


def _slots_due(timetable: Timetable, until: float) -> float:
    every = timetable.every or math.inf
    return sum((until - slot.time) // every + 1 for slot in timetable.slots if slot.time <= until)


def _held_sources(
    net: Net, layout: Layout, transitions: np.ndarray, until: float
) -> Iterator[Problem]:
    pools = set(net.resources)
    for name, needs in layout.needs.items():
        source, column = net.transitions[name], transitions[:, layout.transitions[name]]
        limits = sorted({gauge.name for gauge in needs if gauge.what in ("room", "tokens")})
        limits += [place for place in source.arcs.get("inputs", ()) if place not in limits]
        if not limits or not _is_source(net, source, pools):
            continue
        if source.rate:
            behind = float(np.maximum(until - column["opens"], 0).mean())
            if behind <= HELD_BACK * until:
                continue
            extent = f"and was {span_text(net, behind)} behind its rate at the end"
        elif source.timetable is not None and source.timetable.lapse is None:
            due = _slots_due(source.timetable, until)
            late = due - column["started"].mean()
            if late < max(2, HELD_BACK * due):
                continue
            extent = f"and {late:,.0f} of its {due:,.0f} slots were still waiting at the end"
        elif (
            Gauge("servers", name) in needs
            and source.servers
            and Gauge("slot", name) not in needs
            and not source.closed
        ):
            share = 1 - column["mean_busy"].mean() / source.servers
            if share <= HELD_BACK:
                continue
            extent = f"for {share:.0%} of the time"
        else:
            continue
        yield Problem(
            f'the source "{name}" was held back by a lack of room in {listed(limits)} {extent}, '
            "so less traffic came in than was offered.",
            source.origin,
        )
