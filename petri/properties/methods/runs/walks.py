"""Random runs of the net, which find witnesses and never prove that there is none.

They answer most questions about a small net before any compiled code is loaded.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from functools import partial

from petri.properties.inquiry import evidence
from petri.properties.inquiry.conditions import at_least, holds, needs_deadlock
from petri.properties.inquiry.findings import Inquiry
from petri.properties.methods.runs.player import Player
from petri.properties.methods.runs.shortening import shortened
from petri.properties.methods.structural import siphons

METHOD = "random search"
_LONGEST, _EPISODES = 20_000, 200


def random_walks(inquiry: Inquiry) -> Iterator[None]:
    """Runs of growing length, each with its own way of choosing."""
    player, draw = Player(inquiry.net), random.Random(0)
    for episode in range(1, 3 if inquiry.net.is_large else _EPISODES):
        player.restart()
        # Mostly short runs, with ever rarer long ones.
        length = min(_LONGEST, (100 + 8 * len(inquiry.net.transitions)) * (episode & -episode) * 2)
        length = 200 if inquiry.net.is_large else length
        yield from walk(inquiry, player, _chooser(inquiry, player, draw, episode), length)
        if not player.trace:
            return
        if episode % 4 == 1 and any(map(needs_deadlock, inquiry.open_goals().values())):
            player.restart()
            yield from walk(inquiry, player, partial(_spoiler, player, draw), length)


def _spoiler(player: Player, draw: random.Random) -> int:
    """Take away what the transition enabled last needs: that is how a circular wait forms."""
    enabled = player.enabled
    rivals = [t for t in sorted(player.net.threatens(next(reversed(enabled)))) if t in enabled]
    return draw.choice(rivals or list(enabled))


def _chooser(
    inquiry: Inquiry, player: Player, draw: random.Random, episode: int
) -> Callable[[], int]:
    enabled, size = player.enabled, len(inquiry.net.transitions)
    style = episode % 3
    # Very uneven weights drive the net into its corners.
    weights = [draw.lognormvariate(0, (4, 0, 1.5)[style]) for _ in range(size)]
    untried = set(range(size)) - inquiry.fired - inquiry.dead.keys()

    def choose() -> int:
        options = list(enabled)
        if untried and (new := [t for t in options if t in untried]):
            untried.remove(chosen := draw.choice(new))
            return chosen
        if len(options) == 1 or style == 1:
            return options[int(draw.random() * len(options))]
        return draw.choices(options, [weights[t] for t in options])[0]

    return choose


def walk(
    inquiry: Inquiry, player: Player, choose: Callable[[], int], length: int
) -> Iterator[None]:
    """Go on for so many steps, and record everything that the run shows."""
    net, marking, trace, lower = inquiry.net, player.marking, player.trace, inquiry.lower
    goals = inquiry.open_goals(or_improvable=True)
    watched = {name: goal for name, goal in goals.items() if not needs_deadlock(goal)}
    novel: dict[int, int] = {}
    conflicts = inquiry.is_open("persistent")
    for step in range(length + 1):
        for name, goal in list((watched if player.enabled else goals).items()):
            if holds(goal, net, marking):
                inquiry.reached(name, METHOD, shortened(net, trace, goal))
                yield
                watched.pop(name, None)
        if not player.enabled or step == length:
            break
        transition = choose()
        rivals = sorted(net.threatens(transition) & player.enabled.keys()) if conflicts else ()
        if transition not in inquiry.fired:
            novel.setdefault(transition, len(trace))
        player.fire(transition)
        for place in net.effect[transition]:
            if marking[place] > lower[place]:
                lower[place] = marking[place]
                if marking[place] > 1 and inquiry.is_open("safe"):
                    inquiry.overfilled(METHOD, shortened(net, trace, at_least(place, 2)))
        for rival in rivals:
            if conflicts and rival not in player.enabled:
                proof = evidence.conflict(net, trace[:-1], transition, rival)
                inquiry.settle("persistent", False, METHOD, proof)
                conflicts = False
        if step % 64 == 63 or net.is_large:
            yield
    if novel:
        inquiry.witnessed(shortened(net, trace, keep=set(novel.values())))
    if player.enabled and (inquiry.is_open("live") or inquiry.is_open("reversible")):
        siphons.examine(inquiry, METHOD, trace)
    yield
