"""Which evidence shows which claim. Each check returns, or raises to say why it cannot."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from petri.model.net import Net
from petri.model.trains.unfolding import unfold
from petri.model.workings.steps import Workings
from petri.properties.checker.arcs import Arcs
from petri.properties.checker.bounds import proved_bound
from petri.properties.checker.coverage import coverage
from petri.properties.checker.descents import check_descents
from petri.properties.checker.listing import Listing
from petri.properties.checker.pairs import pairs_of
from petri.properties.checker.reaching import Proof, Reaching
from petri.properties.checker.rules import Rules, require
from petri.properties.checker.steps import Refutation
from petri.properties.checker.tours import shown_to_fire

#: A claim, and the claims that it follows from if the first of them is named.
_CONSEQUENCES = {
    ("safe", False): [[("bounded", False)]],
    ("quasi_live", True): [[("live", True)]],
    ("deadlock", False): [[("live", True)]],
    ("jam", False): [[("live", True)], [("deadlock", False)]],
    ("structurally_bounded", False): [[("bounded", False)]],
    ("live", False): [[("quasi_live", False)], [("deadlock", True)]],
    ("live", True): [[("reversible", True), ("quasi_live", True)]],
    ("reversible", False): [[("deadlock", True)], [("live", False), ("quasi_live", True)]],
}


def _never_fires(net: Reaching, t: str, because: Proof) -> bool:
    if because["kind"] == "pairs":
        return t in pairs_of(net.rules).dead
    if because["kind"] == "siphon":
        return not because["sequence"] and t in net.rules.starved(because)
    net.reachability(("enabled", t), False, because)
    return True


class Claims(Reaching):
    """The claims of one document about a plain net, which may stand for a written ``net``."""

    def __init__(
        self, workings: Workings, document: Mapping[str, Any], net: Net | None = None
    ) -> None:
        super().__init__(workings)
        self.document, self.net = document, net or workings.net
        self._begun: set[str] = set()
        self._shown: set[str] = set()
        self._uppers: dict[str, int | None] = {}

    def property(self, name: str) -> None:
        """One of the properties that ``check`` reports."""
        if name in self._shown:
            return
        require(name not in self._begun, "the evidence goes round in a circle")
        self._begun.add(name)
        try:
            entry = self.document["properties"][name]
            require(type(entry["verdict"]) is bool, "a verdict is needed")
            self._property(name, entry["verdict"], entry["evidence"])
            self._shown.add(name)
        finally:
            self._begun.remove(name)

    def _property(self, name: str, verdict: bool, proof: Proof) -> None:
        if proof["kind"] == "consequence":
            self._consequence(name, verdict, proof["of"])
        elif name in self._arcs.definitions:
            self._arcs.check(name, verdict, proof)
        elif name in ("deadlock", "jam"):
            self.reachability((name,), verdict, proof)
        elif name.startswith(("covered_by", "structurally")):
            coverage(self.rules, name, verdict, proof)
        elif name in ("live", "quasi_live") and self.workings.is_grouped:
            require(proof["kind"] == "steps", "the evidence must speak of the written steps")
            self._of_steps(name, verdict, proof)
        elif proof["kind"] in ("exhaustive", "theorem"):
            listing = self.listing(proof)
            require(listing.verdict(name) == verdict, "a search says otherwise")
            self._details(name, listing, proof)
        else:
            shown = self._holds(name, proof) if verdict else self._fails(name, proof)
            require(shown, "the evidence does not show this")

    @cached_property
    def _arcs(self) -> Arcs:
        return Arcs(Rules(unfold(self.net).net))

    def _of_steps(self, name: str, verdict: bool, proof: Proof) -> None:
        """A written step fires if any of its variants does."""
        steps = {step: self.workings.steps[step] for step in self.net.transitions}
        if name == "live":
            watching, watched = self.workings.watching(steps)
            Reaching(watching).reachability(("jam",), not verdict, because := proof["because"])
            lost = verdict or proof["transition"] in map(watched.get, because["stuck"])
            require(lost, "another step is lost")
        elif verdict:
            for sequence in proof["sequences"]:
                self.rules.after(sequence)
            fired = {transition for run in proof["sequences"] for transition in run}
            require(not any(map(fired.isdisjoint, steps.values())), "a step is not fired")
        else:
            ready = ("or", *(("enabled", t) for t in steps[proof["transition"]]))
            self.reachability(ready, False, proof["because"])

    def _details(self, name: str, listing: Listing, proof: Proof) -> None:
        """Where a search says that a transition is lost, or that there is no way back."""
        ends = [self.rules.after(proof["sequence"])] if "sequence" in proof else []
        nodes = {listing.node(m) for m in ends + ([proof["marking"]] if "marking" in proof else [])}
        require(len(nodes) < 2, "the sequence ends in another marking")
        if "transition" in proof:
            lost = {proof["transition"]} & self.rules.change.keys()
            aheads = (listing.ahead[node] for node in nodes or range(len(listing.markings)))
            require(lost and any(lost - fired for fired in aheads), "the transition is not lost")
        if name == "reversible":
            require(not any(map(listing.returns, nodes)), "there is a way back")
        if "fired" in proof:
            fired, other = proof["fired"], proof["disabled"]
            both = (edges for edges in listing.edges if fired in edges and other in edges)
            disables = any(other not in listing.edges[edges[fired]] for edges in both)
            require(fired != other and disables, "the one does not disable the other")

    def _consequence(self, name: str, verdict: bool, source: str) -> None:
        options = [p for p in _CONSEQUENCES.get((name, verdict), []) if p[0][0] == source]
        require(options, f"this does not follow from {source}")
        rules = self.rules
        if "deadlock" in (name, source) and name != "jam":
            require(rules.change, "the net has no transitions")
            moves = not rules.holds(("deadlock",), rules.start)
            require(moves or name != "reversible", "the initial marking is itself dead")
        for other, needed in options[0]:
            require(self.document["properties"][other]["verdict"] is needed, f"{other} differs")
            self.property(other)
        if name == "jam":
            # A net that never stops can still jam, so that reason is not enough by itself.
            if source != "live" and self.document["properties"]["live"]["verdict"]:
                return self._consequence(name, verdict, "live")
            if source != "live" or self.workings.is_grouped or not all(self.takers.values()):
                self.searched(("jam",), False, {})

    def _holds(self, name: str, proof: Proof) -> bool:
        rules = self.rules
        match name, proof["kind"]:
            case "bounded" | "safe", "place_bounds":
                bounds = [self.bound(place) for place in self.net.places]
                return all(b is not None and (b <= 1 or name == "bounded") for b in bounds)
            case "safe", _:
                Refutation(rules, proof).check(
                    ("or", *(("at_most", {p: -1}, -2) for p in rules.start))
                )
                return True
            case "quasi_live", "firing_sequences":
                for sequence in proof["sequences"]:
                    rules.after(sequence)
                return {t for run in proof["sequences"] for t in run} == rules.change.keys()
            case "quasi_live", "tours":
                return shown_to_fire(rules, proof) == rules.change.keys()
            case "reversible", "descents":
                check_descents(rules, proof)
                return True
            case "persistent", "structure":
                return not any(
                    t != u and p in (rules.least if amount < 0 else rules.most)[u]
                    for t, change in rules.change.items()
                    for p, amount in change.items()
                    for u in rules.change
                )
            case "live", _:
                later = set(proof["settled"])
                for t in proof["settled"]:
                    drained = (p for p, amount in rules.change[t].items() if amount < 0)
                    feeds = ({u for u, n in rules.touching[p].items() if n > 0} for p in drained)
                    require(any(not f & later for f in feeds), f'"{t}" might fire for ever')
                    later.discard(t)
                still = ("and", *(("not", ("enabled", t)) for t in proof["settled"]))
                Refutation(rules, proof, lambda p: self.bound(p) is not None).check(still)
                return True
        return False

    def _fails(self, name: str, proof: Proof) -> bool:
        rules = self.rules
        match name, proof["kind"]:
            case "bounded", "pumping_sequence":
                return bool(rules.pumped(proof))
            case "safe", "firing_sequence":
                self.reachability(("and",), True, proof)
                return max(rules.after(proof["sequence"]).values()) > 1
            case "quasi_live" | "live", "dead_transition":
                return _never_fires(self, proof["transition"], proof["because"])
            case "live", "lost_transition":
                later = Reaching(self.workings, rules.after(proof["sequence"]))
                return _never_fires(later, proof["transition"], proof["because"])
            case "live", "siphon":
                return bool(rules.starved(proof))
            case "live", "place_weights":
                return bool(rules.never_raised(proof)) and min(proof["weights"].values()) > 0
            case "reversible", "place_weights":
                rules.after(proof["sequence"])
                return bool(rules.never_raised(proof).keys() & set(proof["sequence"]))
            case "reversible", "trap":
                end, places = rules.after(proof["sequence"]), set(proof["places"])
                filled = any(end[p] for p in places) and not any(rules.start[p] for p in places)
                return filled and rules.is_trap(places)
            case "persistent", "conflict":
                marking, fired, other = (
                    rules.after(proof["sequence"]),
                    proof["fired"],
                    proof["disabled"],
                )
                lost = not rules.enabled(rules.after([fired], marking), other)
                return fired != other and rules.enabled(marking, other) and lost
        return False

    def bound(self, place: str) -> int | None:
        """Check the upper bound in a place's entry under ``bounds``, and return it."""
        if place not in self._uppers:
            self._uppers[place] = self.upper_bound(place, self.document["bounds"][place])
        return self._uppers[place]

    def upper_bound(self, place: str, entry: Proof) -> int | None:
        """The same for any such entry."""
        upper, proof = entry["upper"], entry["evidence"] or {"kind": None}
        if proof["kind"] == "same_as":
            proof = self.document["bounds"][proof["place"]]["evidence"]
        endless = entry.get("unbounded", False)
        require(place in self.rules.start, "there is no such place")
        require(type(endless) is bool and (upper is None or type(upper) is int), "it is malformed")
        require(upper is None or not endless, "it has a bound and is called unbounded")
        if proof["kind"] == "exhaustive" and (endless or upper is not None):
            most = max(marking[place] for marking in self.listing(proof).markings)
            require(upper is not None and most <= upper, f"the bound is {most}")
        elif upper is None:
            require(not endless or place in self.rules.pumped(proof), "it is not pumped")
        elif proof["kind"] == "consequence":
            safe = proof["of"] == "safe" and self.document["properties"]["safe"]["verdict"]
            require(safe and upper >= 1, "it does not follow")
            self.property("safe")
        else:
            require(proved_bound(self.rules, place, proof) <= upper, "the evidence allows more")
        return upper
