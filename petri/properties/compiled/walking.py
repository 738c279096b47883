"""One run of the token game, in one of several styles, noting all that it meets."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from petri._support.jit import bare
from petri.properties.compiled.building import step
from petri.properties.compiled.game import (
    CHANGES,
    COUNT,
    ENABLED,
    FAR,
    LACK,
    NEWS,
    QUOTA,
    TOKENS,
    WORK,
    Game,
    distance,
    draw,
    fire,
    scrambled,
)
from petri.properties.compiled.planning import ANY_UNSEEN, NOWHERE, include, pursue, spread

#: The best of ``TRIES`` enabled transitions is the one ranked first, fired least, enabled last, or
#: nearest the goal. The other styles fire what a plan says, or what the ``QUOTA`` says.
RANKED, RARE, NEWEST, GREEDY, PLANNED, COUNTED = range(6)
#: Fields of ``dials``. ``REPEAT`` and ``NOISE`` are chances in 1,024 of firing the last transition
#: again, and of firing any. ``AIM`` is a goal, or -1 to head for the transition ``TARGET``.
STYLE, TRIES, REPEAT, NOISE, SALT, AIM, TARGET, LIMIT, STEP, SIGHTED, OVERFULL = range(11)
#: Columns of ``goals``. A goal is hit when its root lacks no more than ``BAR``, which then sinks.
FIRST, ROOT, BAR, HIT = range(4)


class Walk(NamedTuple):
    """A row of ``sightings`` is a step and a transition that no run had enabled before it.

    ``peaks`` has the most tokens seen in each place, and ``uses`` the firings of each transition.
    ``counts`` is the quota as it was at the start.
    """

    dials: np.ndarray
    goals: np.ndarray
    trace: np.ndarray
    sightings: np.ndarray
    peaks: np.ndarray
    uses: np.ndarray
    counts: np.ndarray


@step
def _note(game: Game, walk: Walk) -> None:
    cells, registers, goals, dials = game.cells, game.registers, walk.goals, walk.dials
    registers[WORK] += 10 + len(goals)
    for goal in range(len(goals)):
        if cells[LACK, goals[goal, ROOT]] <= goals[goal, BAR]:
            goals[goal, BAR], goals[goal, HIT] = cells[LACK, goals[goal, ROOT]] - 1, dials[STEP]
    for i in range(registers[COUNT] if registers[NEWS] else 0):
        if game.unseen[cells[ENABLED, i]]:
            game.unseen[cells[ENABLED, i]] = 0
            walk.sightings[dials[SIGHTED], 0] = dials[STEP]
            walk.sightings[dials[SIGHTED], 1] = cells[ENABLED, i]
            dials[SIGHTED] += 1
    registers[NEWS] = 0


@step
def _from_quota(game: Game, walk: Walk) -> int:
    """In step with each other, by rank or at random, as ``TRIES`` is 1, 2 or more."""
    cells, registers, dials = game.cells, game.registers, walk.dials
    best, highest = -1, -1.0
    registers[WORK] += registers[COUNT]
    for i in range(registers[COUNT]):
        t = cells[ENABLED, i]
        if cells[QUOTA, t] > 0:
            score = (scrambled(dials[SALT] + t) if dials[TRIES] < 3 else draw(registers, FAR)) / FAR
            if dials[TRIES] == 1 and dials[STYLE] == COUNTED:
                score = (cells[QUOTA, t] - score / 2) / walk.counts[t]
            if score > highest:
                best, highest = t, score
    return best


@step
def _plan(game: Game, walk: Walk) -> bool:
    dials, aim = walk.dials, walk.dials[AIM]
    if aim < 0 and dials[TARGET] >= 0 and not game.unseen[dials[TARGET]]:
        dials[TARGET] = ANY_UNSEEN
    reached = spread(game, dials[TARGET] if aim < 0 else NOWHERE)
    if aim >= 0:
        return pursue(game, walk.goals[aim, FIRST], walk.goals[aim, ROOT])
    if reached >= 0:
        include(game, reached, 1)
    return reached >= 0


@step
def _choose(game: Game, walk: Walk) -> int:
    """The next transition, or -1 to end the run."""
    cells, registers, dials = game.cells, game.registers, walk.dials
    style, count, best = dials[STYLE], registers[COUNT], cells[ENABLED, 0]
    if dials[STEP] and draw(registers, 1024) < dials[REPEAT]:
        last = walk.trace[dials[STEP] - 1]
        if cells[LACK, last] <= 0:
            return last
    if draw(registers, 1024) < dials[NOISE]:
        return cells[ENABLED, draw(registers, count)]
    if style >= PLANNED:
        for again in range(2):
            due = _from_quota(game, walk)
            if due >= 0:
                return due
            if style == COUNTED:  # what is sought may be close by
                dials[NOISE], dials[LIMIT] = 1024, min(dials[LIMIT], dials[STEP] + 200)
            elif not again and not _plan(game, walk):
                return -1
        return cells[ENABLED, draw(registers, count)]
    lowest = score = 1 << 62
    for _ in range(dials[TRIES] if count > 1 else 0):
        position = draw(registers, count)
        t = cells[ENABLED, position]
        if style == GREEDY:
            for times in (1, -1):
                fire(game, t, times)
                if times > 0:
                    score = distance(
                        game, walk.goals[dials[AIM], FIRST], walk.goals[dials[AIM], ROOT]
                    )
        elif style == RANKED:
            score = scrambled(dials[SALT] + t)
        else:
            score = walk.uses[t] if style == RARE else -position
        if score < lowest:
            best, lowest = t, score
    registers[WORK] += 2 * dials[TRIES]
    return best


@bare
def stroll(game: Game, walk: Walk, work: int) -> bool:
    """Go on with the run for so much work. True if it has ended."""
    at, rows, cells, registers, _ = game
    dials, registers[WORK] = walk.dials, 0
    while registers[WORK] < work:
        _note(game, walk)
        if not registers[COUNT] or dials[STEP] >= dials[LIMIT]:
            return True
        t = _choose(game, walk)
        if t < 0:
            return True
        fire(game, t, 1)
        walk.trace[dials[STEP]] = t
        walk.uses[t] += 1
        cells[QUOTA, t] = max(0, cells[QUOTA, t] - 1)
        dials[STEP] += 1
        for i in range(at[CHANGES, t], at[CHANGES, t + 1]):
            tokens = cells[TOKENS, rows[i, 0]]
            walk.peaks[rows[i, 0]] = max(walk.peaks[rows[i, 0]], tokens)
            if tokens > 1 and dials[OVERFULL] < 0:
                dials[OVERFULL] = dials[STEP]
    return False
