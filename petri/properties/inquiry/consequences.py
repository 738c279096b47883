"""Verdicts that follow from what the methods have found."""

from __future__ import annotations

from petri.properties.inquiry import evidence
from petri.properties.inquiry.findings import Inquiry


def draw_consequences(inquiry: Inquiry) -> None:
    """Settle whatever has become plain. Cheap enough to call after every turn."""
    net, known = inquiry.net, inquiry.verdicts

    def follows(name: str, value: bool, source: str) -> None:
        if inquiry.is_open(name) and source in inquiry.asked:
            inquiry.settle(name, value, known[source].method, {"kind": "consequence", "of": source})

    if inquiry.is_open("safe") and max(net.initial, default=0) > 1:
        inquiry.overfilled("structure", ())
    if (inquiry.is_open("bounded") or inquiry.is_open("safe")) and None not in inquiry.upper:
        inquiry.settle("bounded", True, "invariants", {"kind": "place_bounds"})
        if all(most in (0, 1) for most in inquiry.upper):
            inquiry.settle("safe", True, "invariants", {"kind": "place_bounds"})
    if inquiry.value("bounded") is False:
        follows("safe", False, "bounded")
        if "structurally_bounded" not in inquiry.asked | known.keys():  # given up on
            proof = {"kind": "consequence", "of": "bounded"}
            inquiry.settle("structurally_bounded", False, known["bounded"].method, proof)
    if inquiry.is_open("quasi_live") and len(inquiry.fired) == len(net.transitions):
        proof = evidence.all_fire(net, inquiry.runs, inquiry.tours)
        inquiry.settle("quasi_live", True, "random search", proof)
    if inquiry.value("quasi_live") is False:
        follows("live", False, "quasi_live")
    if inquiry.value("live"):
        follows("quasi_live", True, "live")
        if net.transitions:
            follows("deadlock", False, "live")
    if "standstill" in inquiry.goals and "deadlock" in inquiry.goals:
        if inquiry.value("deadlock") is False and "standstill" not in known:
            inquiry.settle(
                "standstill", False, known["deadlock"].method, known["deadlock"].evidence
            )
        if "standstill" in inquiry.traces and "deadlock" not in inquiry.traces:
            inquiry.reached("deadlock", known["standstill"].method, inquiry.traces["standstill"])
    if inquiry.value("deadlock") and net.transitions:
        follows("live", False, "deadlock")
        if inquiry.is_open("reversible") and net.enabled(net.initial):
            follows("reversible", False, "deadlock")
    if inquiry.value("reversible") and inquiry.value("quasi_live"):
        follows("live", True, "reversible")
    if inquiry.value("live") is False and inquiry.value("quasi_live"):
        follows("reversible", False, "live")
