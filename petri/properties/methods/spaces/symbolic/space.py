"""Questions to the reachable set: which markings meet a condition, and how to get to one."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from petri._support.errors import LimitError
from petri.properties.compiled import diagrams as vm
from petri.properties.inquiry.conditions import AllOf, AnyOf, AtMost, Condition, Deadlock, Enabled
from petri.properties.methods.spaces.recurrence import Work
from petri.properties.methods.spaces.symbolic.forest import Forest
from petri.properties.methods.spaces.symbolic.layers import Layers

_MOST_CASES = 2_000_000


class Space:
    """A `StateSpace` whose sets are decision diagrams. ``peaks`` has each variable's top value."""

    def __init__(self, forest: Forest, reachable: int, peaks: Sequence[int]) -> None:
        self.forest, self.everything, self.peaks = forest, reachable, peaks
        self.rules = forest.variables.rules
        self.pick = forest.pick

    def forward(self, marking: Sequence[int]) -> Work[tuple[int, set[int]]]:
        """See `StateSpace`."""
        ahead = yield from self.forest.apply(vm.FORWARD, self.forest.single(marking), vm.RAW)
        yield from (layers := Layers(self.forest)).lay_out(ahead)
        fired = yield from layers.counts([guard for guard, _ in self.rules], exactly=False)
        return ahead, {transition for transition, some in enumerate(fired) if some}

    def backward(self, marking: Sequence[int]) -> Work[int]:
        """See `StateSpace`."""
        return self.forest.apply(vm.BACKWARD, self.forest.single(marking), self.everything)

    def minus(self, some: int, others: int) -> Work[int]:
        """See `StateSpace`."""
        return self.forest.apply(vm.MINUS, some, others)

    def run_to(self, marking: Sequence[int]) -> Work[None]:
        """Saturation keeps no runs. `run_into` finds one, at a price."""
        yield

    def meeting(self, markings: int, goal: Condition) -> Work[int]:
        """The members that meet a condition."""
        forest = self.forest
        match goal:
            case AtMost():
                return (yield from forest.apply(vm.MEET, markings, self._inequality(goal)))
            case Enabled(_, wanted):
                goal = (AnyOf if wanted else AllOf)((goal,))
            case Deadlock(wanted):
                each = (Enabled(t, not wanted) for t in range(len(self.rules)))
                goal = (AllOf if wanted else AnyOf)(tuple(each))
        # "Some of these can fire" and "none can" take one step, however many they name.
        guards, others = [], []
        for part in goal.parts:
            if isinstance(part, Enabled) and part.wanted == isinstance(goal, AnyOf):
                guards.append(self.rules[part.transition][0])
            else:
                others.append(part)
        rest = yield from self.minus(markings, (yield from forest.within(markings, guards)))
        for part in others:
            if not rest:
                break
            found = yield from self.meeting(rest, part)
            rest = found if isinstance(goal, AllOf) else (yield from self.minus(rest, found))
        return rest if isinstance(goal, AllOf) else (yield from self.minus(markings, rest))

    def _inequality(self, atom: AtMost) -> int:
        """All values up to the peaks that meet it, with a node for each remainder of the bound."""
        forest, weights = self.forest, dict(atom.terms)

        def worth(variable: int, value: int) -> int:
            held = forest.variables.tokens(variable, value)
            return sum(weights.get(place, 0) * tokens for place, tokens in held.items())

        steps = [[0], *([worth(v, n) for n in range(self.peaks[v] + 1)] for v in forest.order)]
        least, most = (list(accumulate(map(extreme, steps))) for extreme in (min, max))

        def clamp(remainder: int, level: int) -> int:
            return max(least[level] - 1, min(most[level], remainder))

        bound = clamp(atom.bound, forest.top)
        remainders = {forest.top: {bound}}
        for k in range(forest.top, 0, -1):
            if len(remainders[k]) * len(steps[k]) > _MOST_CASES:
                raise LimitError("the condition has too many cases for a decision diagram.")
            remainders[k - 1] = {clamp(r - step, k - 1) for r in remainders[k] for step in steps[k]}
        nodes = {-1: 0, 0: 1}
        for k in range(1, forest.top + 1):
            nodes = {
                r: forest.node(k, [nodes[clamp(r - step, k - 1)] for step in steps[k]])
                for r in remainders[k]
            }
        return nodes[bound]

    def run_into(self, targets: int) -> Work[list[int]]:
        """A run to one of these reachable markings: grow a set step by step, then go back."""
        forest = self.forest
        history: list[tuple[int, int]] = []
        start = forest.single(forest.variables.net.initial)
        reached = yield from forest.chained(start, targets, history)
        end = self.pick((yield from forest.apply(vm.MEET, reached, targets))) or ()
        values, run = forest.variables.values(end), []
        for earlier, transition in reversed(history):
            if not forest.contains(earlier, values):
                run.append(transition)
                for variable, amount in self.rules[transition][1].items():
                    values[variable] -= amount
            yield
        return run[::-1]
