"""Evidence, laws and jams in a planner's words."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import groupby

from petri.model.net import Net
from petri.model.results import Table
from petri.properties.inquiry.evidence import Evidence

_MOST_ROWS = 10
_EXAMPLES = ("marked", "source_place", "sink_place", "source_transition", "sink_transition")


def sum_text(weights: Mapping[str, int], most: int | None = None) -> str:
    """``a + 2 b``, cut short after so many terms.

    >>> sum_text({"free": 1, "busy": 2, "lost": -1})
    'free + 2 busy - lost'
    """
    terms = [
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight)} '}{name}"
        for name, weight in list(weights.items())[:most]
    ]
    more = f" + {len(weights) - len(terms)} more" if len(terms) < len(weights) else ""
    return (" ".join(terms).removeprefix("+ ") or "0") + more


def law(net: Net, weights: Mapping[str, int], most: int | None = None) -> str:
    """A place invariant as an equation, with the places that start full first."""
    ordered = dict(sorted(weights.items(), key=lambda w: (w[1] < 0, not net.places[w[0]].tokens)))
    total = sum(weight * net.places[place].tokens for place, weight in weights.items())
    return f"{sum_text(ordered, most)} = {total}"


def sequence_text(sequence: Sequence[str], most: int = 6) -> str:
    """A run with repeats counted, and its middle left out if it is long.

    >>> sequence_text(["a", "b", "b", "c"])
    'a, b ×2, c'
    """
    runs = [(name, len(list(group))) for name, group in groupby(sequence)]
    parts = [name if count == 1 else f"{name} ×{count}" for name, count in runs]
    if len(parts) > most:
        parts[most // 2 : -most // 2] = ["…"]
    return ", ".join(parts)


def _after(proof: Evidence) -> str:
    sequence = proof["sequence"]
    if len(sequence) < 3:
        return f"after {sequence_text(sequence)}" if sequence else "at the start"
    return f"after {len(sequence):,} firings"


def summary(name: str, proof: Evidence) -> str:
    """One line on what the evidence for a property is."""
    match proof["kind"]:
        case "structure":
            node = next((f'{k} "{proof[k]}"' for k in ("place", "transition") if k in proof), "")
            return node and f"{'for one,' if name in _EXAMPLES else 'broken by'} {node}"
        case "firing_sequence" if name == "safe":
            place = max(proof["marking"], key=proof["marking"].get)
            return f'"{place}" holds {proof["marking"][place]:,} {_after(proof)}'
        case "firing_sequence" if proof.get("stuck"):
            return f'work in "{proof["stuck"][0]}" is stuck {_after(proof)}'
        case "firing_sequence":
            return f"reached {_after(proof)}" + (", the fewest possible" * proof["shortest"])
        case "firing_sequences":
            return f"{len(proof['sequences'])} run(s) fire every transition"
        case "tours":
            return f"{len(proof['sequences']):,} run(s) enable every transition"
        case "pairs":
            return "the places that can hold tokens together"
        case "reduced":
            return f"{summary(name, proof['because'])}, after {len(proof['rules']):,} reduction(s)"
        case "pumping_sequence":
            return f'repeating {sequence_text(proof["loop"])} fills "{proof["places"][0]}"'
        case "conflict":
            return f'"{proof["fired"]}" disables "{proof["disabled"]}"'
        case "place_weights" | "transition_weights":
            noun = proof["kind"].removesuffix("_weights")
            return f"weights for {len(proof['weights'])} {noun}(s)"
        case "place_bounds":
            return "the bounds of the places"
        case "dead_transition":
            return f'"{proof["transition"]}" never fires'
        case "siphon" | "trap":
            verb = "never fills again" if proof["kind"] == "siphon" else "never empties"
            return f"{_after(proof)}, a {proof['kind']} of {len(proof['places'])} place(s) {verb}"
        case "without_jam":
            return summary(name, proof["because"])
        case "state_equation" | "progress":
            return f"a refutation in {len(proof['steps']):,} steps"
        case "consequence":
            return f"follows from {proof['of']}"
        case "theorem":
            return proof["statement"]
        case "exhaustive":
            scope = f"all {proof['states']:,} markings" if proof["states"] else "a complete graph"
            lost = f'; "{proof["transition"]}" can be lost' if "transition" in proof else ""
            lost += f'; work in "{proof["stuck"][0]}" can be stuck' if "stuck" in proof else ""
            return f"search of {scope}{lost}"
    return proof.get("reason", "")


def waiting(net: Net, proof: Evidence) -> dict[str, list[str]]:
    """What each operation lacks whose work is stuck where a witness ends."""
    if "marking" not in proof or not ("sequence" in proof or "stuck" in proof):
        return {}
    marking = proof["marking"]
    if not any(net.is_enabled(marking, t) for t in net.transitions):
        return _lacking(net, marking, net.pending, ())
    return _lacking(net, marking, proof.get("stuck", ()), proof.get("lacking", ()))


def _lacking(
    net: Net, marking: Mapping[str, int], stuck: Collection[str], lasting: Collection[str]
) -> dict[str, list[str]]:
    """Lacks in the ``lasting`` places hide those that would pass."""
    stuck, lasting, found, near = set(stuck), set(lasting), {}, {}
    for name, t in net.transitions.items():
        needs = {p: max(t.inputs.get(p, 0), t.reads.get(p, 0)) for p in {**t.inputs, **t.reads}}
        work = [p for p in needs if p in stuck and marking.get(p)]
        faults = [
            (p, f"has {marking.get(p, 0):,} of {n:,}")
            for p, n in needs.items()
            if marking.get(p, 0) < n
        ]
        faults += [
            (p, f"must hold fewer than {n:,}")
            for p, n in t.inhibits.items()
            if marking.get(p, 0) >= n
        ]
        faults += [
            (p, "is full")
            for p, n in t.effect.items()
            if (room := net.places[p].capacity) is not None and marking.get(p, 0) + n > room
        ]
        if work and faults:
            faults = [fault for fault in faults if fault[0] in lasting] or faults
            near[name] = [f'"{place}" {fault}' for place, fault in faults]
            if any(marking[p] >= needs[p] for p in work):
                found[name] = near[name]
    return found or near


def _first(name: str, title: str, columns: Sequence[str], rows: Sequence[Sequence]) -> Table:
    more = [f"And {len(rows) - _MOST_ROWS:,} more, which --json lists."] * (len(rows) > _MOST_ROWS)
    return Table(name, title, columns, rows[:_MOST_ROWS], more)


def witness_tables(net: Net, proof: Evidence, title: str) -> list[Table]:
    """A run, and for one that ends in a jam, which work is stuck and what it lacks."""
    tables, marking = [], proof.get("marking", {})
    if (run := proof.get("sequence")) is not None:
        length = "the shortest there is" if proof["shortest"] else "the shortest found"
        text = f"{len(run):,} firings, {length}: {sequence_text(run, 30)}"
        tables.append(Table("sequence", title, notes=[text if run else "At the start."]))
    if stuck := [[p, net.places[p].label or "", marking[p]] for p in proof.get("stuck", ())]:
        tables.append(_first("stuck", "Stuck for ever", ("place", "label", "tokens"), stuck))
    if waits := waiting(net, proof):
        rows = [[t, net.transitions[t].label or "", "; ".join(why)] for t, why in waits.items()]
        tables.append(_first("waiting", "What is waiting", ("operation", "label", "lacks"), rows))
    elif run is not None and not stuck:
        tables.append(
            Table("marking", "The marking reached", ("place", "tokens"), [*marking.items()])
        )
    return tables
