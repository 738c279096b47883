"""The verdicts and invariants of the page, with the runs and nodes that show them."""

from __future__ import annotations

from typing import Any

from petri._support.errors import LimitError
from petri.properties.asking import questions, wording
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.evidence import Verdict
from petri.report.page.game import Game

_MOST_LAWS = 300


def verdicts(game: Game, budget: Budget) -> dict[str, Any]:
    """With no unfolding there are none, and ``noVerdicts`` says why."""
    net = game.net
    try:
        checked = questions.check(net, budget)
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
    return {
        "verdicts": [_verdict(game, name, found) for name, found in checked.properties.items()],
        "laws": laws,
        "cycles": cycles,
        "moreLaws": not listed.complete or len(laws) + len(cycles) < count,
        "bounds": bounds,
    }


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
