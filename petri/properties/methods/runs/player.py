"""The token game, with the enabled transitions kept up to date as it goes."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from dataclasses import replace

from petri.properties.inquiry.indexed import IndexedNet


class Player:
    """``enabled`` maps each transition that can fire to nothing, newest last."""

    def __init__(self, net: IndexedNet) -> None:
        self.net = net
        # For each place: (n, transition, +1 if it wants n tokens or more, -1 if it wants fewer).
        self._guards = [
            sorted(
                [(n, t, 1) for t, n in needs.items()] + [(n + 1, t, -1) for t, n in most.items()]
            )
            for needs, most in zip(net.needed_by, net.limited_by, strict=True)
        ]
        self._unmet_at_start = [
            sum(net.initial[p] < n for p, n in needs.items())
            + sum(net.initial[p] > n for p, n in most.items())
            for needs, most in zip(net.needs, net.allows, strict=True)
        ]
        self.restart()

    def restart(self, trace: Sequence[int] = ()) -> None:
        """Go back to the initial marking, and fire ``trace``."""
        self.marking = list(self.net.initial)
        self.trace: list[int] = []
        self._unmet = list(self._unmet_at_start)
        self.enabled = {t: None for t, unmet in enumerate(self._unmet) if not unmet}
        for transition in trace:
            self.fire(transition)

    def fire(self, transition: int) -> None:
        """Fire a transition that is enabled."""
        marking, unmet, enabled = self.marking, self._unmet, self.enabled
        self.trace.append(transition)
        for place, amount in self.net.effect[transition].items():
            old = marking[place]
            marking[place] = new = old + amount
            low, high, sign = (old, new, 1) if amount > 0 else (new, old, -1)
            guards = self._guards[place]
            if not guards or low >= guards[-1][0]:
                continue
            for threshold, other, wish in guards:
                if threshold > high:
                    break
                if threshold > low:
                    unmet[other] -= sign * wish
                    if unmet[other]:
                        enabled.pop(other, None)
                    else:
                        enabled[other] = None

    def spend(self, counts: Mapping[int, int], draw: random.Random, evenly: bool) -> bool:
        """Try to fire each transition so many times, in an order drawn at random.

        ``evenly`` keeps the transitions in step; otherwise each has a fixed, random priority.
        """
        left = dict(counts)
        rank = {transition: draw.random() for transition in left}
        while options := [t for t in self.enabled if t in left]:
            if evenly:
                chosen = max(options, key=lambda t: (left[t] - rank[t]) / counts[t])
            else:
                chosen = max(options, key=rank.__getitem__)
            self.fire(chosen)
            left[chosen] -= 1
            if not left[chosen]:
                del left[chosen]
        return not left


def drifted(net: IndexedNet, marking: Sequence[int], draw: random.Random) -> list[int]:
    """The marking after a short random run, which tends to sink into a final component."""
    player = Player(replace(net, initial=tuple(marking)))
    while player.enabled and len(player.trace) < 300:
        player.fire(draw.choice(list(player.enabled)))
    return player.marking
