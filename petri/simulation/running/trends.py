"""What looks at a run, one after another, show to be running out."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from petri.model.net import Net
from petri.model.nodes import Transition
from petri.simulation.kernel.state import Array, State
from petri.simulation.layout.arrays import Layout

_PARTS = 4


def is_falling(series: Array) -> bool:
    """Whether it goes down and never up, or else its peaks or its troughs go down all along.

    >>> is_falling(np.array([9, 1, 8, 1, 7, 1, 6, 1])), is_falling(np.array([9, 1] * 4))
    (True, False)
    """
    if series[-1] < series[0] and (np.diff(series) <= 0).all():
        return True
    if len(series) < _PARTS:
        return False
    parts = np.array_split(series, _PARTS)
    peaks, troughs = [part.max() for part in parts], [part.min() for part in parts]
    return bool((np.diff(peaks) < 0).all() or (np.diff(troughs) < 0).all())


def varying_places(steps: Collection[Transition]) -> set[str]:
    """The places that some of the steps change by amounts that differ from firing to firing."""
    return {
        place
        for step in steps
        for side in ("inputs", "outputs")
        for place, arc in step.arcs.get(side, {}).items()
        if not arc.is_fixed
    }


class Trends:
    """The tokens in each place at each look."""

    def __init__(self, net: Net, layout: Layout, s: State) -> None:
        self.net, self.layout = net, layout
        self.tokens = [s.places["tokens"].copy()]

    def look(self, s: State) -> None:
        """Add a look."""
        self.tokens.append(s.places["tokens"].copy())

    def of(self, *places: str) -> Array:
        """The tokens in some places together."""
        columns = [self.layout.places[name] for name in places]
        return np.array([tokens[columns].sum() for tokens in self.tokens])

    def is_using_up(self, fired: Collection[Transition]) -> bool:
        """Whether arcs of varying weight are using up tokens, or the room for them."""
        net, varying = self.net, varying_places(fired)
        inhibiting = {place for step in fired for place in step.inhibits}
        for name in varying:
            is_limited = net.places[name].capacity is not None or name in inhibiting
            if is_falling(self.of(name)) or (is_limited and is_falling(-self.of(name))):
                return True
        # Tokens that go to and fro in great numbers hide a slow leak, but their sum shows it.
        sources = {place for step in fired for place in step.inputs}
        for kind in {net.places[name].holds for name in varying}:
            if is_falling(self.of(*(name for name in sources if net.places[name].holds == kind))):
                return True
        return False
