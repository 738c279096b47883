"""Which evidence shows which claim. Each check returns, or raises to say why it cannot."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from petri.model.net import Net
from petri.model.questions import Question, jam_question
from petri.properties.checker.arcs import definitions
from petri.properties.checker.listing import Listing
from petri.properties.checker.rules import RejectedError, Rules, UncheckableError, require, weigh
from petri.properties.checker.steps import Refutation

_Proof = Mapping[str, Any]

#: A claim, and the claims that it follows from if the first of them is named.
_CONSEQUENCES = {
    ("safe", False): [[("bounded", False)]],
    ("quasi_live", True): [[("live", True)]],
    ("deadlock", False): [[("live", True)]],
    ("jam", False): [[("deadlock", False)]],
    ("live", False): [[("quasi_live", False)], [("deadlock", True)]],
    ("live", True): [[("reversible", True), ("quasi_live", True)]],
    ("reversible", False): [[("deadlock", True)], [("live", False), ("quasi_live", True)]],
}


class Claims:
    """The claims of one document about one net."""

    def __init__(self, net: Net, document: Mapping[str, Any]) -> None:
        self.rules, self.document = Rules(net), document
        self._begun: set[str] = set()
        self._shown: set[str] = set()

    @cached_property
    def _listed(self) -> Listing | None:
        try:
            return Listing(self.rules)
        except UncheckableError:
            return None

    def listing(self, proof: _Proof) -> Listing:
        """All markings, whose number must be the one stated."""
        if self._listed is None:
            raise UncheckableError
        count = len(self._listed.markings)
        require(proof.get("states") in (None, count), f"there are {count:,} markings")
        return self._listed

    def reachability(self, question: Question, verdict: bool, proof: _Proof) -> None:
        """A condition can be met, or cannot."""
        rules = self.rules
        if proof["kind"] == "exhaustive":
            found = any(rules.holds(question, marking) for marking in self.listing(proof).markings)
            require(found == verdict, "a search of all markings says otherwise")
        elif verdict:
            end = rules.after(proof["sequence"])
            require(rules.holds(question, end), "the sequence does not meet the condition")
            held = {place: tokens for place, tokens in end.items() if tokens}
            require(proof.get("marking", held) == held, "the sequence ends in another marking")
        else:
            Refutation(rules, proof).check(question)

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

    def _property(self, name: str, verdict: bool, proof: _Proof) -> None:
        if proof["kind"] == "consequence":
            self._consequence(name, verdict, proof["of"])
        elif name in self._definitions:
            require(self._definitions[name]() == verdict, "the arcs say otherwise")
        elif name in ("deadlock", "jam"):
            question = jam_question(self.rules.net) if name == "jam" else ("deadlock",)
            self.reachability(question, verdict, proof)
        elif name.startswith(("covered_by", "structurally")):
            self._coverage(name, verdict, proof)
        elif proof["kind"] in ("exhaustive", "theorem"):
            self.rules.after(proof.get("sequence", ()))
            require(self.listing(proof).verdict(name) == verdict, "a search says otherwise")
        else:
            shown = self._holds(name, proof) if verdict else self._fails(name, proof)
            require(shown, "the evidence does not show this")

    @cached_property
    def _definitions(self) -> Any:
        return definitions(self.rules)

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

    def _coverage(self, name: str, verdict: bool, proof: _Proof) -> None:
        if proof["kind"] == "theorem":
            raise UncheckableError
        rules, weights = self.rules, proof["weights"]
        of_places = (name == "covered_by_t_invariants") != verdict
        sums = rules.rises(weights) if of_places else rules.gains(weights)
        nodes = rules.start if of_places else rules.change
        if name != "structurally_bounded":
            covers = not sums and all(weights.get(node, 0) > 0 for node in nodes)
            shown = covers if verdict else len({amount > 0 for amount in sums.values()}) == 1
        elif verdict:
            rules.never_raised(proof)
            shown = all(weights.get(p, 0) > 0 or rules.ceiling(p) is not None for p in nodes)
        else:
            grows = all(amount > 0 and rules.ceiling(p) is None for p, amount in sums.items())
            shown = bool(sums) and grows and min(weights.values()) > 0
        require(shown, "the weights do not show this")

    def _holds(self, name: str, proof: _Proof) -> bool:
        rules = self.rules
        match name, proof["kind"]:
            case "bounded" | "safe", "place_bounds":
                bounds = [self.bound(place) for place in rules.start]
                return all(b is not None and (b <= 1 or name == "bounded") for b in bounds)
            case "safe", _:
                Refutation(rules, proof).check(
                    ("or", *(("at_most", {p: -1}, -2) for p in rules.start))
                )
                return True
            case "quasi_live", _:
                for sequence in proof["sequences"]:
                    rules.after(sequence)
                return {t for run in proof["sequences"] for t in run} == rules.change.keys()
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

    def _fails(self, name: str, proof: _Proof) -> bool:
        rules = self.rules
        match name, proof["kind"]:
            case "bounded", "pumping_sequence":
                return bool(rules.pumped(proof))
            case "safe", "firing_sequence":
                self.reachability(("and",), True, proof)
                return max(rules.after(proof["sequence"]).values()) > 1
            case "quasi_live" | "live", "dead_transition":
                because, t = proof["because"], proof["transition"]
                if because["kind"] == "siphon":
                    return not because["sequence"] and t in rules.starved(because)
                self.reachability(("enabled", t), False, because)
                return True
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
        """Check a place's entry under ``bounds``, and return its upper bound."""
        rules, entry = self.rules, self.document["bounds"][place]
        upper, proof = entry["upper"], entry["evidence"] or {"kind": None}
        require(entry["lower"] <= (math.inf if upper is None else upper), "lower exceeds upper")
        if f"bounds.{place}" in self._shown:
            return upper
        if proof["kind"] == "exhaustive":
            most = max(marking[place] for marking in self.listing(proof).markings)
            require(upper is not None and entry["lower"] <= most <= upper, f"the bound is {most}")
        elif upper is None:
            require(not entry["unbounded"] or place in rules.pumped(proof), "it is not pumped")
        else:
            require(self._proved_bound(place, proof) <= upper, "the evidence allows more tokens")
        self._shown.add(f"bounds.{place}")
        return upper

    def _proved_bound(self, place: str, proof: _Proof) -> Any:
        rules = self.rules
        match proof["kind"]:
            case "ceiling":
                return rules.ceiling(place)
            case "siphon" if not proof["sequence"] and place in proof["places"]:
                rules.starved(proof)
                return rules.start[place]
            case "consequence" if self.document["properties"]["safe"]["verdict"]:
                self.property("safe")
                return 1
            case "place_weights" if proof["weights"][place] > 0:
                rules.never_raised(proof)
                owed = {p: weight for p, weight in proof["weights"].items() if weight < 0}
                tops: Any = {p: rules.ceiling(p) for p in owed}
                most = (weigh(proof["weights"], rules.start) - weigh(owed, tops)) // proof[
                    "weights"
                ][place]
                return most - (most - rules.start[place]) % (
                    math.gcd(*rules.touching[place].values()) or 1
                )
        raise RejectedError("the evidence shows no bound")
