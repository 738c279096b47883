"""Planning the search of a transition whose arcs choose their tokens. See `combining`.

The search must find a combination whenever there is one, yet not try tokens that cannot change the
outcome. So each arc gets a *depth*: the number of its tokens that are tried one by one. After
those, it takes the first that fit.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from petri.model.expressions.token_formulas import Formula, Variable, variables_of
from petri.model.nodes import Transition
from petri.model.trains.cargo import Cargo

_NUMBERS = ("size", "count")


class Trial(NamedTuple):
    """One token that the search tries. The fields are those of a `TRIAL`."""

    place: str
    sets_key: bool = False
    is_grouped: bool = False
    is_by_size: bool = False


class Search:
    """The ``trials`` of one transition, and the ``depths`` of its arcs.

    ``picking`` has the places of the arcs that choose, in the order of their links. ``deciding``
    are the formulas other than ``when`` that settle whether it can start. Every token of the arcs
    in ``joint`` must pass the ``joint_tests``.
    """

    def __init__(
        self,
        cargo: Cargo,
        node: Transition,
        picking: Sequence[str],
        deciding: Iterable[Any],
        pools: Collection[str],
    ) -> None:
        self.cargo, self.node, self.flows = cargo, node, cargo.flows[node.name]
        self.arcs = {name: node.arc("inputs", name) for name in picking}
        self.kinds = {name: cargo.places[name].holds or "" for name in picking}
        self.tests, self.deciding = cargo.tests(node) if picking else [], list(deciding)
        self.joint_tests, self.joint = self._joint()
        ranked = sorted(picking, key=lambda name: (name in pools, *self._rank(name)))
        self.depths = {name: self._depth(name) for name in ranked}
        keyed = next((name for name in ranked if self.arcs[name].by), None)
        # If only the value of `by` is to be found, one token of each group is enough.
        is_grouped = keyed is not None and self._takes_several(keyed) and not self.depths[keyed]
        if keyed is not None:
            self.depths[keyed] = max(self.depths[keyed], 1)
        singles = [name for name in ranked if not self._takes_several(name)]
        if singles and not any(self.depths.values()):
            self.depths[singles[0]] = 1  # going through its place tells when to look again
        # The first tokens of all the arcs are settled before the further ones of any.
        self.trials = []
        for name in (name for name in ranked if self.depths[name]):
            if name == keyed:
                self.trials.append(Trial(name, sets_key=True, is_grouped=is_grouped))
            else:
                is_by_size = self._counts_sizes(name) and not self._is_described(name)
                self.trials.append(Trial(name, is_by_size=is_by_size))
        for name in ranked:
            further = Trial(name, is_by_size=name not in self.joint)
            self.trials += [further] * (self.depths[name] - 1)

    def _rank(self, name: str) -> tuple[bool, bool, bool, str]:
        arc = self.arcs[name]
        return not arc.by, arc.order is None and arc.due is None, arc.is_batch, name

    def _takes_several(self, name: str) -> bool:
        return self.arcs[name].is_batch or self.arcs[name].weight != 1

    def _shown_by(self, kind: str) -> set[str]:
        """The kinds that formulas see in a token that is taken: its own, and perhaps its cargo."""
        load = self.cargo.carries.get(kind)
        return {kind, load} if load and not self.flows[load].inputs else {kind}

    def _taken_kinds(self, test: Formula) -> set[str]:
        """The kinds whose tokens a test speaks of; none, if it needs what is only known later."""
        taken = [kind for kind, flow in self.flows.items() if flow.inputs]
        found = set()
        for kind, name in test.variables:
            owners = {owner for owner in taken if kind in self._shown_by(owner)}
            if name == "count" or not owners:
                return set()
            found |= owners
        return found

    def _joint(self) -> tuple[list[Formula], list[str]]:
        """The tests on several kinds and their arcs, if they choose several tokens of one kind."""
        tests = [test for test in self.tests if len(self._taken_kinds(test)) > 1]
        kinds = {kind for test in tests for kind in self._taken_kinds(test)}
        names = [name for name, kind in self.kinds.items() if kind in kinds]
        shares_a_kind = len({self.kinds[name] for name in names}) < len(names)
        return (tests, names) if shares_a_kind or any(map(self._takes_several, names)) else ([], [])

    def _filled_kind(self) -> str | None:
        """Of the joint arcs that take several tokens, those of one kind need not try them all.

        They can take whatever goes with the others' tokens. That saves most for the largest arc.
        """
        several = [name for name in self.joint if self._takes_several(name)]
        batches = [name for name in several if self.arcs[name].is_batch]
        if batches:
            return self.kinds[batches[0]]
        largest = max(several, key=lambda name: self.arcs[name].weight, default=None)
        return self.kinds[largest] if largest else None

    def _asked(self, name: str) -> set[Variable]:
        """What decides whether the step can start, beyond the tests that an arc applies itself."""
        own = self.cargo.own_tests(self.node, self.kinds[name])
        formulas = [*(test for test in self.tests if test not in own), *self.deciding]
        return {variable for formula in formulas for variable in variables_of(formula)}

    def _counts_sizes(self, name: str) -> bool:
        """Whether the sizes of an arc's carriers matter. They add up, so each of them does."""
        carries = self.cargo.carries
        counted = {carries.get(kind, kind) for kind, key in self._asked(name) if key in _NUMBERS}
        return carries.get(self.kinds[name]) in counted

    def _is_described(self, name: str) -> bool:
        """Whether the attributes of an arc's first token matter."""
        described = {kind for kind, key in self._asked(name) if key not in _NUMBERS}
        return not described.isdisjoint(self._shown_by(self.kinds[name]))

    def _depth(self, name: str) -> int:
        is_fixed_first = name in self.joint and self.kinds[name] != self._filled_kind()
        if self.arcs[name].is_batch:
            # A batch takes all that fit. Its trial is a sample, for another batch to go with.
            return int(is_fixed_first)
        if is_fixed_first or self._counts_sizes(name):
            return int(self.arcs[name].weight)
        return int(self._is_described(name))
