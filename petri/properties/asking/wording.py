"""Evidence and laws in a planner's words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby

from petri.model.net import Net
from petri.model.workings.written import Written
from petri.properties.inquiry.evidence import Evidence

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
    written = Written(net)
    spelt = weights if net.is_plain else written.spelt(weights)
    total = sum(weight * written.plain.places[place].tokens for place, weight in spelt.items())
    full = {name for name in weights if net.places[written.place(name)].tokens}
    ordered = dict(sorted(weights.items(), key=lambda item: (item[1] < 0, item[0] not in full)))
    return f"{sum_text(ordered, most)} = {total}"


def round_text(net: Net, counts: Mapping[str, int], most: int | None = None) -> str:
    """A transition invariant as a sum of firings."""
    if net.is_plain:
        return sum_text(counts, most)
    phrase = Written(net).phrase
    return sum_text({t if phrase(t) == t else f"({phrase(t)})": n for t, n in counts.items()}, most)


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


def _as_written(proof: Evidence, written: Written) -> Evidence:
    """The evidence with the names that a summary shows put as they were written."""
    found, known = dict(proof), written.unfolding
    for key in proof.keys() & {"sequence", "loop"}:
        found[key] = [written.phrase(name) for name in proof[key]]
    for key in proof.keys() & {"transition", "fired", "disabled"}:
        found[key] = written.phrase(proof[key]) if proof[key] in known.transitions else proof[key]
    for key in proof.keys() & {"places", "stuck"}:
        found[key] = [written.place(name) for name in proof[key]]
    if "place" in proof:
        found["place"] = written.place(proof["place"])
    if "marking" in proof:
        found["marking"] = {p: n for p, n in proof["marking"].items() if p in written.net.places}
    return found


def summary(name: str, proof: Evidence, net: Net | None = None) -> str:
    """One line on what the evidence for a property is, in the words of the ``net`` if given."""
    if net is not None and not net.is_plain:
        proof = _as_written(proof, Written(net))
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
        case "lost_transition":
            return f'{_after(proof)}, "{proof["transition"]}" never fires again'
        case "descents":
            return f"{len(proof['sequences']):,} sequence(s) lead every marking back"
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
        case "steps" if "sequences" in proof:
            return f"{len(proof['sequences'])} run(s) fire every step"
        case "steps" if "transition" in proof:
            fate = "can be lost" if name == "live" else "never fires"
            return f'"{proof["transition"]}" {fate}'
        case "without_jam" | "steps":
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
