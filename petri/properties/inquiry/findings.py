"""What is asked about a net and what is known so far. Every method reads and writes this."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from petri.properties.inquiry import evidence
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import AtMost, Condition, holds, needs_deadlock
from petri.properties.inquiry.evidence import Evidence, Verdict
from petri.properties.inquiry.indexed import IndexedNet, Sparse

#: Evidence of these kinds can be confirmed only by doing the work again.
UNCHECKED = ("exhaustive", "theorem")
BEHAVIOUR = ("bounded", "safe", "quasi_live", "live", "reversible", "persistent")
#: With more goals than this, no time goes to shorter witnesses.
_FEW_GOALS = 4


class Census(NamedTuple):
    """The size of a finite state space. An edge is a marking with one enabled transition."""

    method: str
    states: int
    edges: int
    max_tokens_in_place: int
    max_tokens_in_marking: int


class Pairs(Protocol):
    """What is known of the places that can hold tokens together."""

    markable: Sequence[bool]
    #: Arrays: which places never hold two tokens, and `petri.properties.compiled.pairs`' matrix.
    single: Any
    bits: Any

    def beside(self, place: int) -> int:
        """A bit for each place that may hold a token beside one in this place."""

    def exclusive(self, places: Sequence[int]) -> list[int]:
        """Places that share at most one token: the first given, and each later one that fits."""


class Inquiry:
    """``goals`` are conditions whose reachability is asked; ``properties`` are asked by name.

    Among the names may be ``bounds``, for every place's bound, and ``census``.

    A net is *live* if every transition can always fire again, *reversible* if the initial marking
    can always be reached again, and *persistent* if no firing disables another transition.

    Some reachable marking has ``lower[p]`` tokens in place ``p``, and none has more than
    ``upper[p]``. ``dead`` holds transitions that never fire, and ``fired`` those in ``runs``.
    """

    def __init__(
        self,
        net: IndexedNet,
        budget: Budget,
        goals: Mapping[str, Condition] | None = None,
        properties: Iterable[str] = (),
    ) -> None:
        self.net = net
        self.budget = budget
        self.goals = dict(goals or {})
        self.asked = {*self.goals, *properties}
        self.verdicts: dict[str, Verdict] = {}
        self.traces: dict[str, list[int]] = {}
        self.lower = list(net.initial)
        self.upper: list[int | None] = [None] * len(net.places)
        self.minor: set[int] = set()
        self._parts: dict[int, Sequence[int]] = {}
        self.bound_proofs: dict[int, tuple[str, Evidence]] = {}
        self.unbounded: set[int] = set()
        self.fired: set[int] = set()
        self.dead: dict[int, tuple[str, Evidence]] = {}
        self.runs: list[list[int]] = []
        self.census: Census | None = None
        #: About so many markings are known to be reachable.
        self.fewest_states = 1.0
        self.limits: list[str] = []
        #: Work for whoever finishes a state space: it is given that, the method and the size.
        self.on_space: list[Callable[[Any, str, int], Iterator[None]]] = []
        self.counts: dict[str, Sparse] = {}
        self.peaks: dict[str, int] = {}
        #: Runs with the transitions that they enable on the way, each after so many steps.
        self.tours: list[tuple[list[int], list[list[int]]]] = []
        #: Sets of dead transitions that one piece of evidence shows, which a reduction may drop.
        self.unfireable: list[tuple[set[int], Evidence]] = []
        #: Firing counts that might answer a question.
        self.hints: list[tuple[str, Sparse]] = []
        #: When a method last got nearer to an optional verdict, by the budget's clock.
        self.last_headway = 0.0
        self.pairs: Pairs | None = None
        #: The one search for them, which every method that needs them drives on.
        self.pairing: Iterator[None] | None = None

    def divide(self, total: int, parts: Sequence[int]) -> None:
        """Say that a place counts the tokens of some others, whose own bounds are not asked."""
        self._parts[total] = parts
        self.minor.update(parts)

    def pursue(self, name: str, goal: Condition) -> None:
        """Ask for one more goal."""
        self.goals[name] = goal
        self.asked.add(name)

    def maximise(self, name: str, count: Sparse) -> None:
        """Ask for the most that a weighted count of tokens can be.

        The goal is always to beat ``peaks[name]``, and moves whenever it is met, so a method must
        read it anew. The verdict is false once it cannot be met, and true if the count has no end.
        """
        self.counts[name] = count
        self.reached(name, "structure", ())

    def climbed(self, name: str, value: int, trace: Sequence[int] | None) -> None:
        """Record a value that a count can take, with its run if known."""
        count = self.counts[name]
        if value >= self.peaks.get(name, value) + (name in self.traces):
            self.peaks[name] = value
            self.traces.pop(name, None)
            if trace is not None:
                self.traces[name] = list(trace)
            self.pursue(name, AtMost(tuple((p, -w) for p, w in sorted(count.items())), -value - 1))

    @property
    def wants_bounds(self) -> bool:
        """Whether anything asked needs the places' bounds."""
        return bool(self.asked & {"bounds", "bounded", "safe", "live"})

    def is_open(self, name: str) -> bool:
        """Whether this goal or property is asked and still has no verdict."""
        return name in self.asked and name not in self.verdicts

    def value(self, name: str) -> bool | None:
        """The verdict so far."""
        return self.verdicts[name].verdict if name in self.verdicts else None

    def open_goals(self, or_improvable: bool = False) -> dict[str, Condition]:
        """The goals with no verdict and, if asked, those whose witness may not be the shortest."""
        return {
            name: goal
            for name, goal in self.goals.items()
            if name not in self.verdicts or (or_improvable and self.is_improvable(name))
        }

    def waves(self) -> tuple[list[str], list[str]]:
        """The goals, and apart from them those that are best left until ``deadlock`` is known."""
        later = [
            name
            for name, goal in self.goals.items()
            if self.is_open("deadlock") and name != "deadlock" and needs_deadlock(goal)
        ]
        return [name for name in self.goals if name not in later], later

    def is_improvable(self, name: str) -> bool:
        """Whether a goal is met, and a shorter witness is worth looking for."""
        found = self.verdicts.get(name)
        if not found or not found.verdict or name in self.counts or found.evidence.get("shortest"):
            return False
        return self.lacks_run(name) or len(self.goals) <= _FEW_GOALS

    def lacks_run(self, name: str) -> bool:
        """Whether a goal or a peak is known to be reachable, but not how."""
        met = name in self.counts or (name in self.goals and self.value(name))
        return bool(met) and name not in self.traces

    def settle(self, name: str, value: bool, method: str, proof: Evidence) -> None:
        """Record a verdict. The first one stands, unless the new one can be checked and it not."""
        known = self.verdicts.get(name)
        if known and known.verdict != value:
            raise AssertionError(f"{known.method} and {method} disagree on {name}")
        if not known or (known.evidence["kind"] in UNCHECKED and proof["kind"] not in UNCHECKED):
            self.verdicts[name] = Verdict(value, method, proof)

    def reached(self, goal: str, method: str, trace: Sequence[int], shortest: bool = False) -> None:
        """Record a witness for a goal, unless one as good is known."""
        marking = self.net.after(trace)
        if goal in self.counts:
            return self.climbed(
                goal, sum(n * marking[p] for p, n in self.counts[goal].items()), trace
            )
        if not holds(self.goals[goal], self.net, marking):
            raise AssertionError(f"the witness of {method} misses {goal}")
        if goal in self.traces and len(self.traces[goal]) <= len(trace) - shortest:
            return
        proof = evidence.firing_sequence(self.net, trace, shortest or not trace, marking)
        self.settle(goal, True, method, proof)
        self.verdicts[goal] = Verdict(True, method, proof)
        self.traces[goal] = list(trace)

    def witnessed(self, trace: Sequence[int]) -> None:
        """Keep a run if it fires a transition that no run kept so far does."""
        if not self.fired.issuperset(trace):
            self.fired.update(trace)
            self.runs.append(list(trace))

    def enabled_along(self, trace: list[int], sightings: list[list[int]]) -> None:
        """Keep a run for the transitions that it enables, each after so many steps."""
        self.fired.update(transition for _, transition in sightings)
        self.tours.append((trace, sightings))

    def overfilled(self, method: str, trace: Sequence[int]) -> None:
        """Record a run that puts two tokens in one place."""
        self.settle("safe", False, method, evidence.firing_sequence(self.net, trace))

    def never_fires(self, transition: int, method: str, proof: Evidence) -> None:
        """Record a dead transition."""
        self.dead.setdefault(transition, (method, proof))
        name = self.net.transitions[transition]
        claim = {"kind": "dead_transition", "transition": name, "because": proof}
        for lost in ("quasi_live", "live"):
            self.settle(lost, False, method, claim)

    def ruled_out(self, transitions: set[int], method: str, proof: Evidence) -> None:
        """Record all the transitions that one piece of evidence shows to be dead."""
        self.unfireable.append((transitions, proof))
        for transition in sorted(transitions)[:1]:
            self.never_fires(transition, method, proof)
        self.dead = dict.fromkeys(transitions, (method, proof)) | self.dead

    def pumped(self, method: str, trace: Sequence[int], loop: Sequence[int]) -> None:
        """Record a loop that can repeat for ever after ``trace`` and fills some places."""
        proof = evidence.pumping_sequence(self.net, trace, loop)
        self.settle("bounded", False, method, proof)
        self.grows((self.net.place_number[name] for name in proof["places"]), method, proof)

    def grows(self, places: Iterable[int], method: str, proof: Evidence) -> None:
        """Record that these places have no bound."""
        for place in places:
            if place not in self.unbounded:
                self.unbounded.add(place)
                self.bound_proofs[place] = (method, proof)
            for name, count in self.counts.items():
                if place in count:
                    self.settle(name, True, method, proof)

    def limit(self, place: int, most: int, method: str, proof: Evidence) -> None:
        """Record that a place never holds more than ``most`` tokens."""
        known = self.upper[place]
        if known is None or most < known:
            self.upper[place] = most
            self.bound_proofs[place] = (method, proof)
            for part in self._parts.get(place, ()):
                self.limit(part, most, method, proof)

    def exhausted(
        self, method: str, states: int | None, maxima: Sequence[int | None], dead: Iterable[int]
    ) -> None:
        """Record a finished search: each place's exact bound (`None`: none), and what never fires.

        This settles bounded, safe and quasi_live. The method settles the rest itself, such as the
        goals that it did not meet, with `evidence.exhaustive`.
        """
        proof = evidence.exhaustive(states)
        for place, most in enumerate(maxima):
            if most is None:
                self.grows([place], method, proof)
            else:
                self.lower[place] = most
                self.limit(place, most, method, proof)
        for transition in dead:
            self.dead.setdefault(transition, (method, proof))
        self.settle("bounded", None not in maxima, method, proof)
        self.settle("safe", all(most in (0, 1) for most in maxima), method, proof)
        self.settle("quasi_live", not self.dead, method, proof)
