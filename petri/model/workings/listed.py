"""How often a step can fire, if it accepts only tokens that a table lists once.

A wagon list with 12 wagons for berth 3 lets the step for berth 3 fire 12 times at most. And while
such a wagon waits for it, it has fired fewer times than that. The unfolding, which knows nothing
of berths, could send every wagon there.
"""

from __future__ import annotations

from collections.abc import Iterator

from petri.model.expressions.token_values import Value, as_value
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.roles import spread
from petri.model.trains.origins import Origin, at_the_start, made_by, starting_values
from petri.model.workings.written import Written


class Listed:
    """The tokens that a net ever has, each with whether it is made only once."""

    def __init__(self, written: Written) -> None:
        self._written, self._net = written, written.net
        self._origins = list(_origins(written.net))

    def most_firings(self, step: Transition, place: str) -> int | None:
        """The most tokens that a step can ever take singly from a place; `None` if not known."""
        cargo, kind = self._net._cargo, self._net.places[place].holds or ""
        if step.arc("inputs", place).weight != 1 or kind in cargo.carries:
            return None
        if self._may_come_back(step, place):
            return None
        asked = {variable for test in cargo.tests_on(step, place) for variable in test.variables}
        counts = [
            self._count(kind, name, self._written.attributes.taken(step, place, (kind, name)))
            for _, name in asked
        ]
        return min((count for count in counts if count is not None), default=None)

    def _count(self, kind: str, name: str, values: set[Value]) -> int | None:
        """How many tokens ever have one of these values, if each has a row of its own."""
        if any(f"{kind}.{name}" in step.set for step in self._net.transitions.values()):
            return None
        count = 0
        for origin, is_once in self._origins:
            if origin.kind != kind:
                continue
            texts = [row.get(name) for row in origin.rows]
            listed = sum(as_value(text) in values for text in texts if text is not None)
            blank = Origin(kind, [{}] if None in texts else [], carrier=origin.carrier)
            if (listed and not is_once) or values & starting_values(self._net._cargo, blank, name):
                return None
            count += listed
        return count

    def _may_come_back(self, step: Transition, place: str) -> bool:
        """Whether a token that it takes can get to the place again, loose or aboard."""
        net, kind = self._net, self._net.places[place].holds

        def onward(taker: Transition) -> Iterator[str]:
            for name in taker.outputs:
                holds = net.places[name].holds or ""
                if kind in (holds, net._cargo.carries.get(holds)):
                    yield name

        def beyond(name: str) -> Iterator[str]:
            for taker in net._roles.takers[name]:
                yield from onward(taker)

        return place in spread(onward(step), beyond)


def _origins(net: Net) -> Iterator[tuple[Origin, bool]]:
    for place in net.places.values():
        yield from ((origin, True) for origin in at_the_start(net._cargo, place))
    for step in net.transitions.values():
        is_once = step.timetable is not None and not step.timetable.every
        yield from ((origin, is_once) for origin in made_by(net._cargo, step))
