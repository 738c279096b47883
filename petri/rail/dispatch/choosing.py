"""Choosing the priority groups and tracks (§3.1), and the locomotives to borrow (2.7, 2.8)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean, stdev

from petri._support.progress import progress
from petri.rail.dispatch.staging import Plan, Stage
from petri.rail.dispatch.traffic import Traffic, berth_of, rows_of
from petri.rail.dispatch.trial import Run, Trial, costs
from petri.rail.optimizer import Terms
from petri.rail.priority import priority_groups

#: The replications on which plans are compared. The sheet's own figures come from later ones.
COMPARED = range(8)
#: A track takes a district's largest group and its largest pair.
_GROUPS_ON_A_TRACK = 3
_MOST_BORROWED = 8


def priority_tracks(traffic: Traffic) -> int:
    """How many tracks there are for priority groups."""
    known = traffic.net.parameters
    can_choose = "priority_tracks" in known and rows_of(traffic.net, "berths")
    return int(known["priority_tracks"].value) if can_choose else 0


def choose(stage: Stage, terms: Terms, capacity: float, seed: int | None) -> Trial:
    """The cheapest groups, and then the fewest locomotives that are not overloaded by them."""
    traffic, tried = stage.traffic, dict[Plan, tuple[Trial, list[Run]]]()

    def trial(plan: Plan) -> tuple[Trial, list[Run]]:
        if plan not in tried:
            progress("Trying plans", len(tried))
            made = Trial(stage, plan, seed)
            tried[plan] = made, made.runs(COMPARED)
        return tried[plan]

    if not priority_tracks(traffic):
        return Trial(stage, Plan(), seed)
    own = traffic.net.parameters.get("borrowed_locomotives")
    plans = [
        Plan(tracks, int(own.value) if own else None) for tracks in groupings(traffic, capacity)
    ]
    best = min(plans, key=lambda plan: costs(trial(plan)[1], terms).mean())
    if own is None or "borrowed_locomotives" in stage.settings:
        return trial(best)[0]
    overloads = {}
    for borrowed in range(_MOST_BORROWED + 1):
        made, runs = trial(plan := replace(best, borrowed=borrowed))
        samples = ([run.loads[pool.name] for run in runs] for pool in made.fleets)
        loads = [fmean(one) + stdev(one) / len(one) ** 0.5 for one in samples]  # to be safe
        overloads[plan] = max([terms.most_load, *loads]) - terms.most_load
        is_last = borrowed and min((pool.tokens for pool in made.fleets), default=0) <= 1
        if not overloads[plan] or is_last:
            break
    return trial(min(overloads, key=overloads.__getitem__))[0]


def groupings(traffic: Traffic, capacity: float) -> Iterator[tuple[tuple[str, int], ...]]:
    """The berths of each priority track, for each number of tracks in use.

    A track on which wagons stand keeps their berths. ``capacity`` is the most priority wagons.
    """
    tracks = range(1, priority_tracks(traffic) + 1)
    districts = {berth_of(row): row.get("district") for row in rows_of(traffic.net, "berths")}
    wagons, chosen = Counter(wagon.berth for wagon in traffic.wagons), dict[str, int]()
    for wagon in traffic.on_hand:
        if wagon.track.isdecimal() and int(wagon.track) in tracks:
            chosen.setdefault(wagon.berth, int(wagon.track))

    def room() -> float:
        return capacity - sum(wagons[berth] for berth in chosen)

    for track in sorted(set(chosen.values())):
        here = [berth for berth in chosen if chosen[berth] == track]
        near = (b for b, _ in wagons.most_common() if districts.get(b) == districts.get(here[0]))
        for berth in [b for b in near if b not in chosen][: max(_GROUPS_ON_A_TRACK - len(here), 0)]:
            chosen |= {berth: track} if wagons[berth] <= room() else {}
    if is_offered := bool(chosen):
        yield tuple(chosen.items())
    for track in (track for track in tracks if track not in chosen.values()):
        lots = []
        for district in dict.fromkeys(districts.values()):
            free = [
                b for b in districts if districts[b] == district and wagons[b] and b not in chosen
            ]
            kinds = priority_groups([district] * len(free), [wagons[b] for b in free], 1, room())
            lots.append([b for b, kind in zip(free, kinds, strict=True) if kind != "ordinary"])
        if lot := max(lots, key=lambda lot: sum(wagons[berth] for berth in lot)):
            chosen |= dict.fromkeys(lot, track)
            is_offered = True
            yield tuple(chosen.items())
    if not is_offered:
        yield ()
