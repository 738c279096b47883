"""Compiled runs of the net: at random, aimed at a goal, or at transitions not yet enabled."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator

import numpy as np

from petri._support import clock
from petri.properties.compiled import walking as w
from petri.properties.compiled.game import QUOTA, SEED, WORK
from petri.properties.inquiry.conditions import at_least
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.turns import fruitful, rest
from petri.properties.methods.runs.board import Board
from petri.properties.methods.runs.shortening import shortened

METHOD = "random search"
_WORK = 2_000_000
#: Witnesses are replayed in Python, so a run may have so many steps for each second that is left.
_STEPS_A_SECOND = 150_000
_MOST_STEPS = 10_000_000
_LATEST_HINTS = 32
#: After so much work, a second token in a place is unlikely to turn up.
_FOR_SAFETY, _RESTS = 30 * _WORK, 8


def aimed_walks(inquiry: Inquiry) -> Iterator[None]:
    """The styles share the work, each with mostly short runs and ever rarer long ones."""
    walker, spent, runs = Walker(inquiry), Counter[int](), Counter[int]()
    idle = 0
    while styles := walker.useful_styles():
        style = min(styles, key=spent.__getitem__)
        runs[style] += 1
        spent[style] = max(spent[style], spent[w.RANKED] - _WORK)
        # A plan takes a pass over the net, and other styles need many more steps than plans.
        unit = 4 * walker.size if style == w.PLANNED else 5000 * 4 ** (runs[style] % 4)
        work = 0
        for done in walker.run(style, unit * _luby(runs[style])):
            work += done + 10_000
            if walker.walk.dials[w.SIGHTED] and inquiry.is_open("quasi_live"):
                fruitful()
            yield
        idle += work * (
            walker.is_aimless and (spent.total() > _FOR_SAFETY or not inquiry.is_open("safe"))
        )
        for _ in range(_RESTS * (idle // _WORK)):  # only the peaks of places are left to find
            yield from rest()
        idle %= _WORK
        sighted = walker.walk.dials[w.SIGHTED] > 0
        spent[style] += work // (3 if style == w.PLANNED else 1) // (3 if sighted else 1)
        walker.record()


def _luby(number: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, …: lengths that are never much worse than the best fixed one."""
    while number + 1 != 1 << number.bit_length():
        number -= (1 << number.bit_length() - 1) - 1
    return (number + 1) // 2


class Walker:
    """Runs on a board with the goals that were open a moment ago."""

    def __init__(self, inquiry: Inquiry) -> None:
        self.inquiry, self.draw = inquiry, random.Random(0)
        size = len(inquiry.net.transitions)
        self.unseen, self._known = np.ones(size, np.uint8), 0
        self._uses = np.zeros(size, np.int64)
        self._aims: list[int] = []
        self._lay_out()

    def _lay_out(self) -> None:
        inquiry, began = self.inquiry, clock.now()
        goals = inquiry.open_goals()
        self.names, self.board = list(goals), Board(inquiry.net, goals.values())
        self.game = self.board.game._replace(unseen=self.unseen)
        self.game.registers[SEED] = self.draw.getrandbits(60)
        self.walk = w.Walk(
            dials=np.zeros(w.OVERFULL + 1, np.int64),
            goals=np.array([(*span, 0, -1) for span in self.board.spans], np.int64).reshape(-1, 4),
            trace=np.zeros(_MOST_STEPS, np.int32),
            sightings=np.zeros((len(self.unseen), 2), np.int64),
            peaks=np.array(inquiry.lower, np.int64),
            uses=self._uses,
            counts=np.ones_like(self._uses),
        )
        self.size = len(self.game.rows)
        self._peaks = self.walk.peaks.copy()
        self._next_layout = clock.now() + 5 * (clock.now() - began)

    @property
    def is_aimless(self) -> bool:
        """Whether no goal or transition is left for a run to find."""
        return not self._aims

    def useful_styles(self) -> list[int]:
        """Catch up with what others have found, and say which styles can still find something."""
        inquiry = self.inquiry
        if clock.now() > self._next_layout and list(inquiry.open_goals()) != self.names:
            self._lay_out()
        if (known := len(inquiry.fired) + len(inquiry.dead)) != self._known:
            self.unseen[[*inquiry.fired, *inquiry.dead]], self._known = 0, known
        self._aims = [i for i, name in enumerate(self.names) if inquiry.is_open(name)]
        styles = [w.RANKED, w.RARE, w.NEWEST, *[w.GREEDY] * bool(self._aims)]
        if not inquiry.is_open("quasi_live"):
            self.unseen[:] = 0
        elif self.unseen.any():
            self._aims.append(-1)
        self._hints = [c for name, c in inquiry.hints[-_LATEST_HINTS:] if inquiry.is_open(name)]
        if not (self._aims or inquiry.open_goals() or inquiry.wants_bounds):
            return []
        return styles + [w.PLANNED] * bool(self._aims) + [w.COUNTED] * bool(self._hints)

    def run(self, style: int, work: int) -> Iterator[int]:
        """One run of about so much work, with its dials set at random. Yields the work done."""
        dials, choose = self.walk.dials, self.draw.choice
        self.board.restart()
        aims = [aim for aim in self._aims if aim >= 0 or style != w.GREEDY]
        dials[:] = 0
        dials[w.STYLE], dials[w.SALT] = style, self.draw.getrandbits(60)
        dials[w.AIM], dials[w.OVERFULL] = choose(aims or [-1]), -1
        dials[w.TRIES] = choose((1, 2, 3) if style >= w.PLANNED else (1, 2, 4, 8, 32))
        if style == w.COUNTED:
            counts = choose(self._hints[-choose((1, _LATEST_HINTS)) :])
            for row in (self.game.cells[QUOTA], self.walk.counts):
                row[list(counts)] = [min(count, _MOST_STEPS) for count in counts.values()]
            work = 1000 * _WORK
        else:
            dials[w.REPEAT], dials[w.NOISE] = choose((0, 0, 0, 900, 1023)), choose((0, 10, 100))
        if style == w.PLANNED and dials[w.AIM] < 0:
            dials[w.TARGET] = choose(np.flatnonzero(self.unseen))
        dials[w.LIMIT] = min(_MOST_STEPS, int(_STEPS_A_SECOND * self.inquiry.budget.left))
        allowed, sighted = work, 0
        while not w.stroll(self.game, self.walk, min(work, _WORK)):
            work -= (done := int(self.game.registers[WORK]))
            if dials[w.SIGHTED] > sighted:  # a run that finds new transitions goes on
                work, sighted = allowed, dials[w.SIGHTED]
            dials[w.LIMIT] *= work > 0
            work = max(1, work)
            yield done
        yield int(self.game.registers[WORK]) + self.game.cells.shape[1]

    def trace(self, length: int | None = None) -> list[int]:
        """The last run, or its beginning."""
        return self.walk.trace[: self.walk.dials[w.STEP] if length is None else length].tolist()

    def record(self) -> None:
        """Pass on what the last run has met."""
        inquiry, net, walk = self.inquiry, self.inquiry.net, self.walk
        for goal in np.flatnonzero(walk.goals[:, w.HIT] >= 0).tolist():
            name, length = self.names[goal], walk.goals[goal, w.HIT]
            walk.goals[goal, w.HIT] = -1
            if name in inquiry.counts:
                inquiry.reached(name, METHOD, self.trace(length))
            elif name not in inquiry.traces and inquiry.budget.left:
                run = shortened(net, self.trace(length), inquiry.goals[name])
                inquiry.reached(name, METHOD, run)
        if sighted := walk.sightings[: walk.dials[w.SIGHTED]].tolist():
            inquiry.enabled_along(self.trace(sighted[-1][0]), sighted)
            self._known = len(inquiry.fired) + len(inquiry.dead)
        if walk.dials[w.OVERFULL] >= 0 and inquiry.is_open("safe"):
            run = self.trace(walk.dials[w.OVERFULL])
            marking = net.after(run)
            overfull = at_least(marking.index(max(marking)), 2)
            inquiry.overfilled(METHOD, shortened(net, run, overfull))
        for place in np.flatnonzero(walk.peaks > self._peaks).tolist():
            self._peaks[place] = most = int(walk.peaks[place])
            inquiry.lower[place] = max(inquiry.lower[place], most)
