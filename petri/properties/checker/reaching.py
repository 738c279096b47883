"""Claims that a plain net can reach a condition or cannot, which may speak of a jam."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from petri.model.questions import FALSE, TRUE, Question, jam_bounds, mentions, standstill, supposing
from petri.model.workings.steps import Workings
from petri.properties.checker.listing import Listing, Search
from petri.properties.checker.progress import Progress, always_ends
from petri.properties.checker.reduced import unreachable
from petri.properties.checker.rules import Marking, Rules, UncheckableError, held, require
from petri.properties.checker.steps import Refutation

Proof = Mapping[str, Any]
_JAM = ("jam",)


class Reaching:
    """Each check returns, or raises to say why it cannot."""

    def __init__(self, workings: Workings, start: Marking | None = None) -> None:
        self.workings, self.rules = workings, Rules(workings.net, start)
        self.takers: dict[str, set[str]] = {place: set() for place in workings.pending}
        for name, transition in workings.net.transitions.items():
            for place in transition.inputs:
                self.takers.get(place, set()).add(name)

    @cached_property
    def _listed(self) -> Listing | UncheckableError:
        try:
            return Listing(self.rules)
        except UncheckableError as error:
            return error

    def listing(self, proof: Proof | None = None) -> Listing:
        """All markings, whose number must be the one stated."""
        if isinstance(self._listed, UncheckableError):
            raise type(self._listed)
        count = len(self._listed.markings)
        require((proof or {}).get("states") in (None, count), f"there are {count:,} markings")
        return self._listed

    def reachability(self, question: Question, verdict: bool, proof: Proof) -> None:
        """A condition can be met, or cannot."""
        if proof["kind"] == "exhaustive":
            self.searched(question, verdict, proof)
        elif verdict:
            require(proof["kind"] == "firing_sequence", "a firing sequence is needed")
            end = self.rules.after(proof["sequence"])
            require(proof["marking"] == held(end), "the sequence ends in another marking")
            if stuck := proof.get("stuck"):
                self._stuck(end, stuck, proof)
                question = supposing(question, "jam", TRUE)
            require(self.meets(question, end), "the sequence does not meet the condition")
        elif proof["kind"] == "reduced" and not mentions(question, "jam"):
            unreachable(self.rules, question, proof)
        elif proof["kind"] == "progress":
            require(question in (_JAM, ("deadlock",)), "the evidence does not show this")
            Progress(self.rules, self.workings, question[0], proof).follow()
        elif not mentions(question, "jam"):
            Refutation(self.rules, proof).check(question)
        elif proof["kind"] == "without_jam":
            self._without_jam(question, proof)
        else:
            # No standstill is not yet no jam, unless the net always comes to a stop.
            stopped = supposing(question, "jam", standstill(self.workings.pending))
            self.reachability(stopped, False, proof)
            if question != _JAM or not always_ends(self.rules):
                self.searched(question, False, {})

    def _without_jam(self, question: Question, proof: Proof) -> None:
        if "jam" in proof:
            self.reachability(_JAM, False, proof["jam"])
            question = supposing(question, "jam", FALSE)
        else:
            question = jam_bounds(question, self.rules.net, self.workings.pending)[1]
        self.reachability(question, False, proof["because"])

    def searched(self, question: Question, verdict: bool, proof: Proof) -> None:
        """The same by looking at all markings."""
        listing = self.listing(proof)
        found = any(self.meets(question, marking) for marking in listing.markings)
        require(found == verdict, "a search of all markings says otherwise")
        if "marking" in proof:
            marking = listing.markings[listing.node(proof["marking"])]
            require(self.meets(question, marking), "the marking does not meet the condition")
            self._stuck(marking, proof.get("stuck", ()), {})

    def meets(self, question: Question, marking: Marking) -> bool:
        """Whether a reachable marking meets a condition."""
        if not mentions(question, "jam"):
            return self.rules.holds(question, marking)
        jammed, free = (
            self.rules.holds(supposing(question, "jam", x), marking) for x in (TRUE, FALSE)
        )
        return jammed if jammed == free or self._is_jammed(marking) else free

    def _is_jammed(self, marking: Marking) -> bool:
        waiting = [place for place in self.takers if marking[place]]
        if isinstance(vars(self).get("_listed"), Listing):
            listing = self.listing()
            fired = listing.ahead[listing.node(marking)]
            return any(fired.isdisjoint(self.takers[place]) for place in waiting)
        lasting = self._lasting(marking)
        if any(all(lasting[t] for t in self.takers[place]) for place in waiting):
            return True
        return bool(self._never_moved(marking, waiting))

    def _lasting(self, marking: Marking) -> dict[str, set[tuple[str, int]]]:
        """What each transition lacks, of all that only transitions with such lacks could mend."""
        rules = self.rules
        lacks = {
            t: {(p, 1) for p, n in rules.least[t].items() if marking[p] < n}
            | {(p, -1) for p, n in rules.most[t].items() if marking[p] > n}
            for t in rules.change
        }
        hopeful: set[str] = set()
        while new := {t for t, some in lacks.items() if not some} - hopeful:
            hopeful |= new
            mended = {(p, 1 if n > 0 else -1) for t in new for p, n in rules.change[t].items()}
            lacks = {t: some - mended for t, some in lacks.items()}
        return lacks

    def _never_moved(self, marking: Marking, places: Collection[str]) -> list[str]:
        """Those of the places that nothing takes from in any run from this marking."""
        search, left = Search(self.rules, marking), list(places)
        for node in search.nodes():
            left = [place for place in left if self.takers[place].isdisjoint(search.edges[node])]
            if not left:
                break
        return left

    def _stuck(self, marking: Marking, places: Collection[str], proof: Proof) -> None:
        require(all(marking[place] for place in places), "a place that is called stuck is empty")
        lasting = self._lasting(marking)
        lacking = {p for place in places for t in self.takers[place] for p, _ in lasting[t]}
        require(lacking.issuperset(proof.get("lacking", ())), "what is called lacking can come")
        unplain = [place for place in places if not all(lasting[t] for t in self.takers[place])]
        if "because" in proof:
            moves = ("or", *(("enabled", t) for place in unplain for t in self.takers[place]))
            Reaching(self.workings, marking).reachability(moves, False, proof["because"])
        elif unplain:
            require(self._never_moved(marking, unplain) == unplain, "the work can still move")

    def shortest(self, question: Question, proof: Proof) -> None:
        """No run that meets the condition is shorter than the witness."""
        require(proof["shortest"] is True, '"shortest" must be true or false')
        if "stuck" not in proof:  # this witness is one of a standstill
            question = supposing(question, "jam", standstill(self.workings.pending))
        if mentions(question, "jam"):
            with suppress(UncheckableError):
                self.listing()
        search = Search(self.rules)
        for node in search.nodes():
            if search.depths[node] >= len(proof["sequence"]):
                break
            require(not self.meets(question, search.markings[node]), "a shorter run does it")
