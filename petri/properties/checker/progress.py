"""Following a proof that work always moves on, or that the net never stops.

It speaks of a state in which each step is live or dead, and the ``settled`` steps cannot start.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from petri.model.questions import TRUE
from petri.model.workings.steps import REVISION, Workings
from petri.properties.checker.rules import OutdatedError, RejectedError, Rules, require
from petri.properties.checker.steps import Denial, Refutation


class Progress(Refutation):
    """``trouble`` is ``jam`` or ``deadlock``."""

    KIND = "progress"

    def __init__(
        self, rules: Rules, workings: Workings, trouble: str, proof: Mapping[str, Any]
    ) -> None:
        super().__init__(rules, proof)
        if "ungrouped" in proof:
            require(proof["ungrouped"] is True and workings.is_plain, "the steps must be grouped")
            workings = workings.ungrouped
        self.workings, self.trouble = workings, trouble
        self.step_of = {t: step for step, names in workings.steps.items() for t in names}

    def follow(self) -> None:
        """Follow every step."""
        try:
            self._follow()
        except (RejectedError, LookupError) as fault:
            has_sorts = self.workings.is_grouped or not self.workings.is_plain
            if has_sorts and self.proof.get("revision") != REVISION:
                raise OutdatedError("the proof was made under other rules") from fault
            raise

    def _follow(self) -> None:
        later = set(self.proof["settled"])
        for step in self.proof["settled"]:
            drained = [p for p, sign in self._signs(step).items() if sign < 0]
            ends = any(later.isdisjoint(self._changing(place, 1)) for place in drained)
            require(ends, f'"{step}" might fire for ever')
            later.discard(step)
        self.check(TRUE)

    def _signs(self, step: str) -> dict[str, int]:
        """The places that every firing of a step adds to (1), or takes from (-1)."""
        changes = [self.rules.change[t] for t in self.workings.steps[step]]
        signs = {place: 1 if amount > 0 else -1 for place, amount in changes[0].items()}
        return {p: s for p, s in signs.items() if all(c.get(p, 0) * s > 0 for c in changes)}

    def _changing(self, place: str, sign: int) -> set[str]:
        return {self.step_of[t] for t, n in self.rules.touching[place].items() if n * sign > 0}

    def _of_liveness(self, step: Mapping[str, Any], denial: Denial) -> bool:
        workings, flags = self.workings, denial.flags
        match step["by"]:
            case "some_stuck":
                none = all(flags.get(("stuck", place)) is False for place in workings.work)
                return self.trouble == "jam" and none
            case "stuck" if flags.get(("stuck", place := step["place"])):
                moves = not denial.live.isdisjoint(workings.takers[place])
                return moves or denial.excludes({place: -1}, -1)
            case "some_sort":
                choice = workings.choices[key := step["choice"]]
                none = all(flags.get(("choice", key, i)) is False for i in range(len(choice.sorts)))
                return none and denial.excludes(*choice.few)
            case "sort" if flags.get(("choice", step["choice"], step["sort"])):
                require(step["sort"] >= 0, "a sort must be a number from 0")
                facts = workings.choices[step["choice"]].sorts[step["sort"]]
                return any(denial.excludes(*fact) for fact in facts)
            case "waits":
                return self._would_start(step["step"], denial)
            case "balance" if step["step"] in denial.live:
                place = step["place"]
                sign = self._signs(step["step"])[place]
                return self._changing(place, -sign) <= denial.dead and (
                    sign < 0 or _limits(denial, place)
                )
            case "weaker" if step["step"] in denial.live and step["other"] in denial.dead:
                return self._follows(workings.steps[step["step"]], step["other"], denial)
        return step["by"] in ("source", "stream", "exit") and self._of_streams(step, denial)

    def _of_streams(self, step: Mapping[str, Any], denial: Denial) -> bool:
        (sources, streams), flags = self.workings.streams, denial.flags

        def dry(numbers: Iterable[int]) -> bool:
            return all(flags.get(("stream", number, None)) is False for number in numbers)

        if step["by"] == "source":
            source, fed = sources[step["number"]]
            return source in denial.live and dry(fed)
        require(min(number := step["stream"], step.get("exit", 0)) >= 0, "numbers start from 0")
        place, exits = streams[number]
        if step["by"] == "stream":
            closed = all(flags.get(("stream", number, k)) is False for k in range(len(exits)))
            return bool(flags.get(("stream", number, None))) and closed and _limits(denial, place)
        taker, onward = exits[step["exit"]]
        is_used = bool(flags.get(("stream", number, step["exit"])))
        return is_used and (taker in denial.dead or (onward is not None and dry(onward)))

    def _would_start(self, name: str, denial: Denial) -> bool:
        idle = self.trouble == "deadlock" or name in denial.dead or name in self.proof["settled"]
        return idle and any(
            all(denial.flags.get(("choice", *offer)) for offer in wait.offers)
            and all(denial.excludes(*lack) for lack in wait.lacks)
            for wait in self.workings.waits(name)
        )

    def _follows(self, transitions: Sequence[str], other: str, denial: Denial) -> bool:
        """Whether the other step can start whenever one of these transitions is enabled."""

        def ruled_out(t: str, weights: Mapping[str, int], bound: int) -> bool:
            least, most = self.rules.least[t], self.rules.most[t]
            if any(weight < 0 and place not in most for place, weight in weights.items()):
                return False
            return bound < sum(
                w * (least.get(p, 0) if w > 0 else most[p]) for p, w in weights.items()
            )

        def stays_out(weights: Mapping[str, int], bound: int) -> bool:
            spoilers = (self._changing(place, -weight) for place, weight in weights.items())
            return denial.excludes(weights, bound) and denial.dead.issuperset(chain(*spoilers))

        return any(
            not wait.offers
            and all(
                stays_out(*lack) or all(ruled_out(t, *lack) for t in transitions)
                for lack in wait.lacks
            )
            for wait in self.workings.waits(other)
        )


def _limits(denial: Denial, place: str) -> bool:
    """Whether the denial puts any limit on a place."""
    return any(terms == {(place, 1)} for terms, _ in denial.limits)


def always_ends(rules: Rules) -> bool:
    """Whether every run is finite, as each transition uses up what only finite ones give."""
    finite: Collection[str] = ()
    while True:
        scarce = {
            place
            for place, row in rules.touching.items()
            if all(t in finite for t, amount in row.items() if amount > 0)
        }
        more = {t for place in scarce for t, amount in rules.touching[place].items() if amount < 0}
        if len(more) == len(finite):
            return len(more) == len(rules.change)
        finite = more
