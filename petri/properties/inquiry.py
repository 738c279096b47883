"""What is asked about a net and what is known so far. Every method reads and writes this."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from petri.properties import evidence
from petri.properties.budget import Budget
from petri.properties.conditions import Condition, holds
from petri.properties.evidence import Evidence, Verdict
from petri.properties.indexed import IndexedNet

T = TypeVar("T")

#: A method is a generator. It yields about every 50 ms, so that others get their turn, and records
#: what it finds in the inquiry. It returns when it can do no more, or raises `LimitError` to say
#: which limit stopped it. It may be closed at any yield.
Method = Callable[["Inquiry"], Iterator[None]]

BEHAVIOUR = ("bounded", "safe", "quasi_live", "live", "reversible", "persistent")


class Inquiry:
    """``goals`` are conditions whose reachability is asked; ``properties`` are asked by name.

    A net is *live* if every transition can always fire again, *reversible* if the initial marking
    can always be reached again, and *persistent* if no firing disables another transition.

    Some reachable marking has ``lower[p]`` tokens in place ``p``, and none has more than
    ``upper[p]``. ``fired`` and ``dead`` hold the transitions known to fire and never to fire.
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
        self.bound_proofs: dict[int, tuple[str, Evidence]] = {}
        self.unbounded: set[int] = set()
        self.fired: set[int] = set()
        self.dead: dict[int, tuple[str, Evidence]] = {}
        self._shared: dict[Callable[[Inquiry], Any], Any] = {}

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
            if name not in self.verdicts
            or (or_improvable and self.verdicts[name].evidence.get("shortest") is False)
        }

    def shared(self, make: Callable[[Inquiry], T]) -> T:
        """``make(self)``, worked out once for all the methods that need it."""
        if make not in self._shared:
            self._shared[make] = make(self)
        return self._shared[make]

    def settle(self, name: str, value: bool, method: str, proof: Evidence) -> None:
        """Record a verdict. The first one stands, unless it only rests on exhaustive search."""
        known = self.verdicts.get(name)
        if known and known.verdict != value:
            raise AssertionError(f"{known.method} and {method} disagree on {name}")
        if not known or known.evidence["kind"] == "exhaustive" != proof["kind"]:
            self.verdicts[name] = Verdict(value, method, proof)

    def reached(self, goal: str, method: str, trace: Sequence[int], shortest: bool = False) -> None:
        """Record a witness for a goal, unless one as good is known."""
        if not holds(self.goals[goal], self.net, self.net.after(trace)):
            raise AssertionError(f"the witness of {method} misses {goal}")
        if goal in self.traces and not shortest and len(self.traces[goal]) <= len(trace):
            return
        proof = evidence.firing_sequence(self.net, trace, shortest or not trace)
        self.settle(goal, True, method, proof)
        self.verdicts[goal] = Verdict(True, method, proof)
        self.traces[goal] = list(trace)

    def witnessed(self, method: str, trace: Sequence[int]) -> None:
        """Learn from any run: which transitions fire, and how full the places get."""
        self.fired.update(trace)
        for marking in self.net.replay(trace):
            self.lower = list(map(max, self.lower, marking))

    def pumped(self, method: str, trace: Sequence[int], loop: Sequence[int]) -> None:
        """Record a loop that can repeat for ever after ``trace`` and fills some places."""
        proof = evidence.pumping_sequence(self.net, trace, loop)
        self.settle("bounded", False, method, proof)
        self.grows((self.net.places.index(name) for name in proof["places"]), method, proof)

    def grows(self, places: Iterable[int], method: str, proof: Evidence) -> None:
        """Record that these places have no bound."""
        for place in places:
            if place not in self.unbounded:
                self.unbounded.add(place)
                self.bound_proofs[place] = (method, proof)

    def limit(self, place: int, most: int, method: str, proof: Evidence) -> None:
        """Record that a place never holds more than ``most`` tokens."""
        known = self.upper[place]
        if known is None or most < known:
            self.upper[place] = most
            self.bound_proofs[place] = (method, proof)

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
        self.fired = set(range(len(self.net.transitions))) - set(self.dead)
        self.settle("bounded", None not in maxima, method, proof)
        self.settle("safe", all(most in (0, 1) for most in maxima), method, proof)
        self.settle("quasi_live", not self.dead, method, proof)
