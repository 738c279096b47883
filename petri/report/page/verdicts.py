"""The verdicts and invariants of the page, with the runs and nodes that show them."""

from __future__ import annotations

from typing import Any

from petri._support.errors import LimitError
from petri.properties.asking import questions, simulated, witnesses, wording
from petri.properties.asking.answers import CheckResult
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.evidence import Verdict
from petri.report.page.game import Game
from petri.studies import checking

_MOST_LAWS = 300


def verdicts(game: Game, budget: Budget) -> dict[str, Any]:
    """With no unfolding there are none, and ``noVerdicts`` says why."""
    net = game.net
    try:
        checked = checking.check(net, budget)
        listed = questions.invariants(net, Budget(2), most=5000)
    except LimitError as error:
        why = f"Nothing could be proved: {error}"
        return {"verdicts": [], "noVerdicts": why, "bounds": ["unknown"] * len(net.places)}
    laws = [
        {"text": wording.law(net, weights, 5), "places": game.written_places(weights)}
        for weights in listed.p_invariants[:_MOST_LAWS]
    ]
    cycles = [
        {"text": wording.round_text(net, weights, 5), "transitions": game.written_steps(weights)}
        for weights in listed.t_invariants[: _MOST_LAWS // 10]
    ]
    bounds = [
        "no bound" if b.unbounded else "unknown" if b.upper is None else f"{b.upper:,}"
        for b in map(checked.bounds.__getitem__, net.places)
    ]
    count = len(listed.p_invariants) + len(listed.t_invariants)
    entries = {name: _verdict(game, name, found) for name, found in checked.properties.items()}
    entries["jam"] |= _of_jams(checked)
    return {
        "verdicts": list(entries.values()),
        "laws": laws,
        "cycles": cycles,
        "moreLaws": not listed.complete or len(laws) + len(cycles) < count,
        "bounds": bounds,
    }


def _of_jams(checked: CheckResult) -> dict[str, Any]:
    """What ``check`` says of jams. ``inTime`` is how timed runs fall short of the verdict."""
    net, jam, runs = checked.net, checked.properties["jam"], checked.runs
    if runs and runs.jam:
        return {"inTime": runs.outcome, "text": " ".join(simulated.explanation(net, runs))}
    lines = [wording.summary("jam", jam.evidence, net).removesuffix(".") + "."]
    lines += witnesses.explanation(net, jam.evidence)
    is_unproved = jam.verdict is False and not jam.holds_in_time
    if is_unproved:
        lines.append("This is not proved of timed runs.")
    lines += simulated.remarks(net, jam, runs)
    return {"inTime": "unproved" if is_unproved else None, "text": " ".join(lines)}


def _verdict(game: Game, name: str, found: Verdict) -> dict[str, Any]:
    proof = found.evidence
    if isinstance(inner := proof.get("because"), dict) and "sequence" in inner:
        proof = inner
    run = [
        *proof.get("sequence", ()),
        *proof.get("loop", ()) * 3,
        *filter(None, [proof.get("fired")] * ("sequence" in proof)),
    ]
    run = run or next(iter(proof.get("sequences", ())), [])
    weighed = list(proof.get("weights", ()))
    lit = [*proof.get("places", ()), *filter(None, [proof.get("place")])]
    lit += weighed * (proof["kind"] == "place_weights")
    fired = [proof[key] for key in ("transition", "disabled") if key in proof]
    fired += weighed * (proof["kind"] == "transition_weights")
    return {
        "name": name,
        "verdict": found.verdict,
        "expected": game.net.expect.get(name),
        "text": wording.summary(name, found.evidence, game.net),
        "run": [game.moves[move] for move in run] if game.moves.keys() >= set(run) else [],
        "places": game.written_places(lit),
        "transitions": game.written_steps(fired),
    }
