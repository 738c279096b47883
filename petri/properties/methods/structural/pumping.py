"""Loops that fill a place without end: a linear program names the firings, and play orders them."""

from __future__ import annotations

import random
from collections.abc import Iterator

from petri.properties.algebra.linear_programs import Cone
from petri.properties.inquiry.findings import Inquiry
from petri.properties.methods.runs.player import Player
from petri.properties.methods.runs.shortening import shortened

METHOD = "guided search"
_LONGEST_LOOP = 100_000


def pumping(inquiry: Inquiry) -> Iterator[None]:
    """Try each place that has no bound yet, from the initial marking and from random ones."""
    net, draw = inquiry.net, random.Random(0)
    if not inquiry.wants_bounds or None not in inquiry.upper:
        return
    usable = [t for t in range(len(net.transitions)) if t not in inquiry.dead]
    losses = [{p: -amount for p, amount in net.effect[t].items()} for t in usable]
    capped = frozenset(p for p, most in enumerate(net.ceiling) if most is not None)
    cone, player = Cone(losses, inquiry.budget, exactly=capped), Player(net)
    loops = {}
    for attempt in range(40):
        for place, most in enumerate(inquiry.upper):
            if most is not None or place in inquiry.unbounded or place in inquiry.minor:
                continue
            if place not in loops:
                counts = yield from cone.point(below=place)
                loops[place] = {usable[i]: n for i, n in (counts or {}).items()}
                yield
            if not 0 < sum(loops[place].values()) <= _LONGEST_LOOP:
                continue
            player.restart()
            while len(player.trace) < 5 * attempt**2 and player.enabled:
                player.fire(draw.choice(list(player.enabled)))
            start, before = len(player.trace), list(player.marking)
            if player.spend(loops[place], draw, evenly=attempt % 2 == 0):
                loop = player.trace[start:]
                if all(player.marking[p] == before[p] for t in set(loop) for p in net.allows[t]):
                    run = shortened(net, player.trace, keep=range(start, len(player.trace)))
                    inquiry.pumped(METHOD, run[: -len(loop)], loop)
            yield
