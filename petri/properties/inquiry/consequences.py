"""Verdicts that follow from what the methods have found."""

from __future__ import annotations

from petri.properties.inquiry import evidence
from petri.properties.inquiry.findings import Inquiry


def draw_consequences(inquiry: Inquiry) -> None:
    """Settle whatever has become plain. Cheap enough to call after every turn."""
    net, known = inquiry.net, inquiry.verdicts

    def follows(name: str, value: bool, source: str) -> None:
        if inquiry.is_open(name):
            inquiry.settle(name, value, known[source].method, {"kind": "consequence", "of": source})

    if inquiry.is_open("safe") and max(net.initial, default=0) > 1:
        inquiry.overfilled("structure", ())
    if (inquiry.is_open("bounded") or inquiry.is_open("safe")) and None not in inquiry.upper:
        inquiry.settle("bounded", True, "invariants", {"kind": "place_bounds"})
        if all(most in (0, 1) for most in inquiry.upper):
            inquiry.settle("safe", True, "invariants", {"kind": "place_bounds"})
    if inquiry.value("bounded") is False:
        follows("safe", False, "bounded")
    if inquiry.is_open("quasi_live") and len(inquiry.fired) == len(net.transitions):
        runs = [evidence.steps(net, run) for run in inquiry.runs]
        proof = {"kind": "firing_sequences", "sequences": runs}
        inquiry.settle("quasi_live", True, "random search", proof)
    if inquiry.value("quasi_live") is False:
        follows("live", False, "quasi_live")
    if inquiry.value("live"):
        follows("quasi_live", True, "live")
        if net.transitions:
            follows("deadlock", False, "live")
    if inquiry.value("deadlock") is False:
        follows("jam", False, "deadlock")
    if "jam" in inquiry.traces and "deadlock" in inquiry.goals and "deadlock" not in inquiry.traces:
        inquiry.reached("deadlock", known["jam"].method, inquiry.traces["jam"])
    if inquiry.value("deadlock") and net.transitions:
        follows("live", False, "deadlock")
        if inquiry.is_open("reversible") and net.enabled(net.initial):
            follows("reversible", False, "deadlock")
    if inquiry.value("reversible") and inquiry.value("quasi_live"):
        follows("live", True, "reversible")
    if inquiry.value("live") is False and inquiry.value("quasi_live"):
        follows("reversible", False, "live")
