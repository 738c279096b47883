"""A witness in a planner's words: the way there, which work is stuck, and what it lacks."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from petri.model.jams import Jam, Lack
from petri.model.net import Net
from petri.model.roles import borrows, spread
from petri.model.workings.written import Written
from petri.properties.asking.story import tell
from petri.properties.inquiry.evidence import Evidence
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.runs.player import Player

_MOST_ORDERED = 200
#: Finding the causes takes a pass over the transitions for each place that is lacking.
_MOST_WORK = 100_000
#: In a larger net, a jam is explained only by the steps that have stuck work.
_MOST_TRANSITIONS = 20_000
_MOST_FIRINGS = 10_000


def phrases(net: Net, proof: Evidence) -> list[str]:
    """The firings of a witness as they were written: ``hump a train of 60``."""
    run = proof.get("sequence", [])
    return list(run if net.is_plain else map(Written(net).phrase, run))


def in_words(net: Net, proof: Evidence) -> dict[str, Any]:
    """The keys that a document has beside the evidence."""
    keys: dict[str, Any] = {"waiting": waiting(net, proof)}
    if not net.is_plain:
        keys["witness"] = phrases(net, proof)
    if lines := explanation(net, proof):
        keys["explanation"] = lines
    return keys


class _Blocked(NamedTuple):
    """A step that cannot start. It ``is_short`` if it has too little of the work itself."""

    is_short: bool
    lacks: list[Lack]


def _stuck_at_end(plain: Net, proof: Evidence) -> tuple[set[str], set[str]]:
    """The plain places whose work is stuck where a witness ends, and those that lack for ever."""
    if "marking" not in proof or not ("sequence" in proof or "stuck" in proof):
        return set(), set()
    if not any(plain.is_enabled(proof["marking"], name) for name in plain.transitions):
        return set(plain.pending), set()
    return set(proof.get("stuck", ())), set(proof.get("lacking", ()))


def _blocked(
    written: Written,
    marking: Mapping[str, int],
    places: Collection[str] | None,
    lasting: Collection[str],
) -> dict[str, _Blocked]:
    """The written steps that work in these plain places waits for, each in its nearest variant.

    With no ``places`` they are all the steps of which some variant cannot start.
    """
    net, best = written.net, dict[str, _Blocked]()
    for name, t in written.plain.transitions.items():
        needs = {p: max(t.inputs.get(p, 0), t.reads.get(p, 0)) for p in {**t.inputs, **t.reads}}
        work = [p for p in needs if marking.get(p) and (places is None or p in places)]
        if not work and places is not None:
            continue
        if lacks := list(_lacks(written.plain, name, needs, marking)):
            lacks = [lack for lack in lacks if lack.place in net.places] or lacks
            lacks = [lack for lack in lacks if lack.place in lasting] or lacks
            found = _Blocked(all(marking[p] < needs[p] for p in work), lacks)
            step = name if net.is_plain else written.step(name)
            known = best.setdefault(step, found)
            if (found.is_short, len(lacks)) < (known.is_short, len(known.lacks)):
                best[step] = found
    return best


def waiting(net: Net, proof: Evidence) -> dict[str, list[str]]:
    """What each step lacks whose work is stuck where a witness ends.

    Lacks that last hide those that would pass, and steps with enough work hide those with less.
    The steps that hold up the others come first.
    """
    if "marking" not in proof:
        return {}
    written = Written(net)
    blocked = _blocked(written, proof["marking"], *_stuck_at_end(written.plain, proof))
    ready = {step: found.lacks for step, found in blocked.items() if not found.is_short}
    shown = ready or {step: found.lacks for step, found in blocked.items()}
    order = _causes_first(net, {step: [lack.place for lack in shown[step]] for step in shown})
    return {step: [lack.text for lack in shown[step]] for step in order}


def explanation(net: Net, proof: Evidence) -> list[str]:
    """Who holds what and waits for what where a witness ends; nothing if no work is stuck there."""
    if "marking" not in proof:
        return []
    written, marking = Written(net), proof["marking"]
    stuck, lasting = _stuck_at_end(written.plain, proof)
    if stuck.isdisjoint(marking):
        return []
    is_small = len(written.plain.transitions) <= _MOST_TRANSITIONS
    if is_small:
        marking = _settled(written.plain, marking)
    held = tokens_by_place(net, marking, [p for p in marking if p in stuck])
    blocked = _blocked(written, marking, stuck, lasting)
    if is_small:
        # The cause may be a step that has no stuck work: one that would bring more, or give back.
        enabled = (t for t in written.plain.transitions if written.plain.is_enabled(marking, t))
        starting = set(map(written.step, enabled))
        others = _blocked(written, marking, None, ())
        blocked = {step: found for step, found in others.items() if step not in starting} | blocked
    jam = Jam(
        marking={place: count for place, count in marking.items() if place in net.places},
        stuck={place: count for place, (count, _) in held.items()},
        lacks={step: _as_written(written, found.lacks) for step, found in blocked.items()},
        sizes={place: sizes for place, (_, sizes) in held.items()},
    )
    return tell(net, jam)


def _settled(plain: Net, marking: Mapping[str, int]) -> Mapping[str, int]:
    """The marking once the work that can still move has gone as far as it can.

    A witness ends as soon as the jam is certain. The wagons that keep the others' room may then
    still be on their way to where they will stand, and the circle of waiting is not yet closed.
    """
    net = IndexedNet.of(plain)
    player = Player(replace(net, initial=tuple(marking.get(place, 0) for place in net.places)))
    work = {net.place_number[place] for place in plain.pending}
    moving = {t for place in work for t, amount in net.changes[place].items() if amount < 0}
    for _ in range(_MOST_FIRINGS):
        step = next((t for t in player.enabled if t in moving), None)
        if step is None:
            return {p: n for p, n in zip(net.places, player.marking, strict=True) if n}
        player.fire(step)
    return marking  # some work goes round and round


def _as_written(written: Written, lacks: Sequence[Lack]) -> list[Lack]:
    """A step that lacks carriers of one size does not accept those of the sizes that are there."""
    found = []
    for lack in lacks:
        if lack.place not in written.net.places:
            place = written.place(lack.place)
            lack = Lack("fit", f'another size in "{place}"', place)
        found.append(lack)
    return found


def _causes_first(net: Net, lacking: Mapping[str, Sequence[str]]) -> list[str]:
    """The causes are the steps that wait, through others, for the fewest."""
    roles = net._roles

    @cache
    def holders(place: str, is_full: bool) -> set[str]:
        """The waiting steps whose work has the place's tokens, or its room."""

        passed = set[str]()

        def earlier(step: str) -> Iterator[str]:
            inputs = net.transitions[step].inputs
            for source in () if step in lacking or place in inputs else inputs.keys() - passed:
                passed.add(source)
                if not net.places[source].tokens:
                    yield from (t.name for t in roles.fillers[source])

        menders = (roles.takers if is_full else roles.fillers).get(place, ())
        steps = spread((t.name for t in menders if not borrows(t, place)), earlier)
        return {
            s for s in steps & lacking.keys() if is_full or place not in net.transitions[s].inputs
        }

    @cache
    def awaited(step: str) -> set[str]:
        needed = net.transitions[step].inputs.keys() | net.transitions[step].reads
        return set[str]().union(*(holders(place, place not in needed) for place in lacking[step]))

    work = len(set[str]().union(*lacking.values())) * len(net.transitions)
    if len(lacking) > _MOST_ORDERED or work > _MOST_WORK or lacking.keys() - net.transitions.keys():
        return list(lacking)
    return sorted(lacking, key=lambda step: len(spread([step], awaited)))


def _lacks(
    net: Net, name: str, needs: Mapping[str, int], marking: Mapping[str, int]
) -> Iterator[Lack]:
    node = net.transitions[name]
    for place, least in needs.items():
        if (has := marking.get(place, 0)) < least:
            yield Lack("tokens", f'"{place}" has {has:,} of {least:,}', place, least, has)
    for place, limit in node.inhibits.items():
        if (has := marking.get(place, 0)) >= limit:
            yield Lack("absence", f'"{place}" must hold fewer than {limit:,}', place, limit, has)
    for place, amount in node.effect.items():
        capacity = net.places[place].capacity
        if capacity is not None and (room := capacity - marking.get(place, 0)) < amount:
            yield Lack("room", f'"{place}" is full', place, amount, room)


def tokens_by_place(
    net: Net, marking: Mapping[str, int], places: Collection[str]
) -> dict[str, tuple[int, list[int]]]:
    """The tokens of these plain places by written place, with the sizes of the carriers."""
    written, found = Written(net), dict[str, tuple[int, list[int]]]()
    for name in places:
        part = written.unfolding.places[name]
        if part.role != "total":
            count, sizes = found.get(part.place, (0, []))
            sizes += [part.size] * marking[name] if part.size is not None else []
            found[part.place] = count + marking[name], sizes
    return found
