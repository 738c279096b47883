"""A witness as tables for people: in short for the terminal, and in full for ``--all``."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import groupby
from typing import Any

from petri.model.net import Net
from petri.model.results import Table
from petri.model.workings.written import Written
from petri.properties.asking.witnesses import explanation, phrases, tokens_by_place, waiting
from petri.properties.asking.wording import sequence_text
from petri.properties.inquiry.evidence import Evidence

_MOST_ROWS, _MOST_FIRINGS = 8, 30
#: A longer way into a jam tells a reader nothing, and is left to --all.
_SHORT_WAY = 12


def _first(name: str, title: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    more = [f"And {len(rows) - _MOST_ROWS:,} more, which --json lists."] * (len(rows) > _MOST_ROWS)
    return Table(name, title, columns, rows[:_MOST_ROWS], more)


def _places_table(
    net: Net, name: str, title: str, held: Mapping[str, tuple[int, list[int]]]
) -> Table:
    columns = ["place", "tokens", "label", "sizes"][: 4 if net.kinds else 3]
    rows = [
        [p, n, net.places[p].label or "", sequence_text([*map(str, sizes)])][: len(columns)]
        for p, (n, sizes) in held.items()
    ]
    return (
        _first(name, title, columns, rows) if name == "stuck" else Table(name, title, columns, rows)
    )


def _way(net: Net, proof: Evidence, most: int | None) -> str:
    run = phrases(net, proof)
    if not run:
        return "This is so at the start."
    length = "the shortest there is" if proof.get("shortest") else "the shortest found"
    firings = f"{len(run):,} firing{'s' * (len(run) > 1)}"
    return f"The way there has {firings}, {length}: {sequence_text(run, most or len(run))}"


def summary(
    net: Net, proof: Evidence, title: str, more: Sequence[str] = (), told: Collection[str] = ()
) -> list[Table]:
    """A jam in a few lines and then ``more``, or the way to another marking in short.

    Of a jam whose stuck places have all been ``told`` of already, only a short way there is given.
    """
    run = phrases(net, proof)
    is_short = "sequence" in proof and len(list(groupby(run))) <= _SHORT_WAY
    if told and set(map(Written(net).place, proof.get("stuck", ()))) <= set(told):
        return [Table("sequence", title, notes=[_way(net, proof, None)] if is_short else [])]
    lines = explanation(net, proof)
    if not lines:
        return [*_details(net, proof, title, _MOST_FIRINGS), Table("remarks", "", notes=more)]
    if is_short:
        lines.append(_way(net, proof, None))
    elif run:
        lines.append(f"The way there has {len(run):,} firings, which --all lists.")
    return [Table("explanation", title, notes=[*lines, *more])]


def tables(net: Net, proof: Evidence, title: str, more: Sequence[str] = ()) -> list[Table]:
    """The same with the whole way there, and with all that waits."""
    lines = explanation(net, proof)
    if not lines:
        return [*_details(net, proof, title, None), Table("remarks", "", notes=more)]
    told = Table("explanation", title, notes=[*lines, *more])
    return [told, *_details(net, proof, "", None)]


def _details(net: Net, proof: Evidence, title: str, most: int | None) -> list[Table]:
    """A run, and the marking where it ends or else the work that is stuck there."""
    found, marking, stuck = [], proof.get("marking", {}), proof.get("stuck", ())
    if "sequence" in proof:
        found.append(Table("sequence", title, notes=[_way(net, proof, most)]))
    waits = waiting(net, proof)
    if stuck:
        held = tokens_by_place(net, marking, stuck)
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
        held = tokens_by_place(net, marking, marking)
        found.append(_places_table(net, "marking", "The marking reached", held))
    return found
