"""A witness in a planner's words: the way there, which work is stuck, and what it lacks."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from petri.model.net import Net
from petri.model.results import Table
from petri.model.roles import borrows, spread
from petri.model.workings.written import Written
from petri.properties.asking.wording import sequence_text
from petri.properties.inquiry.evidence import Evidence

_MOST_ROWS, _MOST_ORDERED = 8, 200
#: Finding the causes takes a pass over the transitions for each place that is lacking.
_MOST_WORK = 100_000


def phrases(net: Net, proof: Evidence) -> list[str]:
    """The firings of a witness as they were written: ``hump a train of 60``."""
    run = proof.get("sequence", [])
    return list(run if net.is_plain else map(Written(net).phrase, run))


def in_words(net: Net, proof: Evidence) -> dict[str, Any]:
    """The keys that a document has beside the evidence."""
    return {"waiting": waiting(net, proof)} | (
        {} if net.is_plain else {"witness": phrases(net, proof)}
    )


def waiting(net: Net, proof: Evidence) -> dict[str, list[str]]:
    """What each step lacks whose work is stuck where a witness ends.

    Lacks that last hide those that would pass, and steps with enough work hide those with less.
    The steps that hold up the others come first.
    """
    if "marking" not in proof or not ("sequence" in proof or "stuck" in proof):
        return {}
    written, marking = Written(net), proof["marking"]
    plain, stuck, lasting = (
        written.plain,
        set(proof.get("stuck", ())),
        set(proof.get("lacking", ())),
    )
    if not any(plain.is_enabled(marking, name) for name in plain.transitions):
        stuck, lasting = set(plain.pending), set()
    best: dict[str, tuple[bool, int, list[tuple[str, str]]]] = {}
    for name, t in plain.transitions.items():
        needs = {p: max(t.inputs.get(p, 0), t.reads.get(p, 0)) for p in {**t.inputs, **t.reads}}
        work = [p for p in needs if p in stuck and marking.get(p)]
        if work and (faults := list(_faults(plain, name, needs, marking))):
            faults = [f for f in faults if f[0] in net.places] or faults
            faults = [f for f in faults if f[0] in lasting] or faults
            found = all(marking[p] < needs[p] for p in work), len(faults), faults
            step = name if net.is_plain else written.step(name)
            if step not in best or found[:2] < best[step][:2]:
                best[step] = found
    ready = {step: faults for step, (is_short, _, faults) in best.items() if not is_short}
    shown = ready or {step: faults for step, (*_, faults) in best.items()}
    order = _causes_first(net, {step: [place for place, _ in shown[step]] for step in shown})
    return {step: [f'"{place}" {fault}' for place, fault in shown[step]] for step in order}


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


def _faults(
    net: Net, name: str, needs: Mapping[str, int], marking: Mapping[str, int]
) -> Iterator[tuple[str, str]]:
    node = net.transitions[name]
    for place, least in needs.items():
        if marking.get(place, 0) < least:
            yield place, f"has {marking.get(place, 0):,} of {least:,}"
    for place, limit in node.inhibits.items():
        if marking.get(place, 0) >= limit:
            yield place, f"must hold fewer than {limit:,}"
    for place, amount in node.effect.items():
        if (room := net.places[place].capacity) is not None and marking.get(
            place, 0
        ) + amount > room:
            yield place, "is full"


def _first(name: str, title: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    more = [f"And {len(rows) - _MOST_ROWS:,} more, which --json lists."] * (len(rows) > _MOST_ROWS)
    return Table(name, title, columns, rows[:_MOST_ROWS], more)


def _held(
    net: Net, marking: Mapping[str, int], places: Collection[str]
) -> dict[str, tuple[int, str]]:
    """The tokens of these plain places by written place, with the sizes of the carriers."""
    written, found = Written(net), dict[str, tuple[int, list[str]]]()
    for name in places:
        part = written.unfolding.places[name]
        if part.role != "total":
            count, sizes = found.get(part.place, (0, []))
            sizes += [str(part.size)] * marking[name] if part.size is not None else []
            found[part.place] = count + marking[name], sizes
    return {place: (n, sequence_text(sizes)) for place, (n, sizes) in found.items()}


def _places_table(net: Net, name: str, title: str, held: Mapping[str, tuple[int, str]]) -> Table:
    columns = ["place", "tokens", "label", "sizes"][: 4 if net.kinds else 3]
    rows = [
        [p, n, net.places[p].label or "", sizes][: len(columns)] for p, (n, sizes) in held.items()
    ]
    return (
        _first(name, title, columns, rows) if name == "stuck" else Table(name, title, columns, rows)
    )


def tables(net: Net, proof: Evidence, title: str) -> list[Table]:
    """A run, and the marking where it ends or else the work that is stuck there."""
    found, marking, stuck = [], proof.get("marking", {}), proof.get("stuck", ())
    if "sequence" in proof:
        length = "the shortest there is" if proof["shortest"] else "the shortest found"
        run = phrases(net, proof)
        text = f"{len(run):,} firing{'s' * (len(run) > 1)}, {length}: {sequence_text(run, 30)}"
        found.append(Table("sequence", title, notes=[text if run else "At the start."]))
    waits = waiting(net, proof)
    if stuck:
        held = _held(net, marking, stuck)
        waited = (
            p for step in waits if step in net.transitions for p in net.transitions[step].inputs
        )
        held = {place: held[place] for place in (*waited, *held) if place in held}
        found.append(_places_table(net, "stuck", "Stuck for ever", held))
    if waits:
        labels = {name: t.label or "" for name, t in net.transitions.items()}
        rows = [[step, labels.get(step, ""), "; ".join(why)] for step, why in waits.items()]
        found.append(_first("waiting", "What is waiting", ("operation", "label", "lacks"), rows))
    elif "sequence" in proof and not stuck:
        held = _held(net, marking, marking)
        found.append(_places_table(net, "marking", "The marking reached", held))
    return found
