"""No run contradicts a promise: what is asked of one net, and what counts as a contradiction."""

import random
import traceback
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import petri
from petri.properties.asking import questions
from petri.properties.inquiry.budget import Budget
from tests.edges import replay, surplus
from tests.edges.runs import Runs

#: Seconds for each question. The provers spend a share of it on what is not asked here.
TIME_LIMIT = 0.25
#: The events of the run that confirms that a token is left behind for good.
_LONG_TRACE = 6000
#: Most edits leave the unfolding as it was. Asking about it again would halve the sweep's speed.
_asked_in_vain = set()


class Finding(NamedTuple):
    kind: str
    detail: str


def is_promised(verdict, value=False):
    return verdict.verdict is value and verdict.holds_in_time


def _allows_starvation(verdict):
    return "starvation" in (verdict.in_time or {})


def _names(places):
    return ", ".join(sorted(places))


def against_jam(runs, trace, jam):
    """Work that does not move, though the net is promised not to jam."""
    if not is_promised(jam):
        return
    jammed = [stop for stop in runs.first.stops if stop.jammed]
    if jammed:
        yield Finding("jam: a run stops with work left", f"it lacks {dict(jammed[0].lacks)}")
    elif runs.stuck_for_certain:
        yield Finding("jam: work can never move", str(runs.stuck_for_certain))
    elif _allows_starvation(jam):
        return
    elif runs.standing() and runs.standing(for_good=True):
        yield Finding("jam: work stands for good", f"in {_names(runs.standing(for_good=True))}")
    elif replay.left_behind(runs.net, trace):
        places = replay.left_behind(runs.net, runs.traced(_LONG_TRACE))
        if places:
            yield Finding("jam: a token is left behind for good", f"in {_names(places)}")


def against_deadlock(runs, deadlock, jam):
    """A run that ends, though none is to come to a stop."""
    if not is_promised(deadlock):
        return
    if runs.first.stops:
        yield Finding("deadlock: a run stops", f"at {runs.first.stops[0].time:g}")
    elif _allows_starvation(deadlock) or _allows_starvation(jam):
        return
    elif runs.is_idle() and runs.is_idle(for_good=True):
        yield Finding("deadlock: nothing fires any more", "only the calendars turn")


def against_dead_step(runs, quasi_live):
    """A start of the step that is never to start. If none is named, one must be missing."""
    if not is_promised(quasi_live):
        return
    named = quasi_live.evidence.get("transition")
    if named in runs.started or runs.started == set(runs.net.transitions):
        yield Finding("quasi_live: a dead step starts", named or "every step starts")


def against_bounds(runs, bounds, safe):
    """More tokens in a place than its bound, or in the unfolding than its capacity."""
    for name, bound in bounds.items():
        most, capacity = runs.most_tokens[name], runs.net.places[name].capacity
        if bound.holds_in_time and bound.upper is not None and most > bound.upper:
            yield Finding("bound: a run exceeds it", f"{most} in {name}, not {bound.upper}")
        if is_promised(safe, True) and most > 1:
            yield Finding("bound: a run exceeds it", f"{most} in {name} of a safe net")
        if capacity is not None and bound.lower > capacity:
            yield Finding("unfolding: a place is over its capacity", f"{bound.lower} in {name}")


def conditions_met(instants, draw):
    """Conditions of several forms, each of which the run met at one of these instants."""
    tokens, starting = draw.choice(instants)
    some = draw.sample(sorted(tokens), min(2, len(tokens)))
    conditions = [
        " and ".join(f"{place} == {count}" for place, count in tokens.items()),
        " and ".join(f"{place} >= {count}" for place, count in tokens.items()),
        " and ".join(f"{place} <= {tokens[place]}" for place in some),
    ]
    if starting:
        conditions.append(f"enabled({starting}) and {conditions[1]}")
    return conditions


class Trial:
    """One net that has loaded. ``promises`` fills with the names of those that it is given.

    Proofs take ten times as long as runs. So unless the trial is ``thorough``, a net whose runs
    show no trouble is put to the provers only now and then, and so are the lesser questions.
    """

    def __init__(self, net, thorough=False, time_limit=TIME_LIMIT):
        self.net, self.thorough, self.time_limit = net, thorough, time_limit
        self.draw = random.Random(net.digest)
        self.promises, self.was_checked, self.refusal = set(), False, None

    def findings(self):
        """All the contradictions. An error that petri is meant to raise only ends the trial."""
        found = []
        try:
            for finding in self._search():
                found.append(finding)
        except (petri.InputError, petri.LimitError) as error:
            self.refusal = error
        except Exception as error:
            found.append(crash(error))
        return found

    def _now_and_then(self, share):
        return self.thorough or self.draw.random() < share

    @cached_property
    def runs(self):
        return Runs(self.net)

    @cached_property
    def trace(self):
        return self.runs.traced()

    def _shows_trouble(self):
        runs = self.runs
        return bool(
            runs.first.stops
            or runs.stuck_for_certain
            or runs.standing()
            or runs.is_idle()
            or replay.left_behind(self.net, self.trace)
        )

    def _search(self):
        is_troubled = self._shows_trouble()
        unfolded = petri.unfold(self.net)
        impossible = replay.first_impossible_firing(self.net, unfolded, self.trace)
        if impossible:
            yield Finding("unfolding: it lacks a timed run", impossible)
        yield from self._forbidden_firings(unfolded)
        yield from self._impossible_cargo(unfolded)
        # A run that replays keeps to the untimed bounds, unless it slipped past an inhibitor arc.
        may_exceed = impossible or any(step.inhibits for step in self.net.transitions.values())
        if is_troubled or may_exceed or self._now_and_then(1 / 6):
            yield from self._against_check()
        if impossible or self._now_and_then(1 / 8):
            yield from self._against_reach()

    def _reach(self, net, condition):
        return questions.reach(net, condition, Budget(self.time_limit / 2))

    def _against_check(self):
        # The provers alone: `petri.check` would take back a promise that its own run breaks.
        result = questions.check(self.net, Budget(self.time_limit))
        verdicts, self.was_checked = result.properties, True
        self.promises |= {n for n in ("jam", "deadlock", "quasi_live") if is_promised(verdicts[n])}
        if any(bound.holds_in_time for bound in result.bounds.values()):
            self.promises.add("bound")
        if "jam" in self.promises and _allows_starvation(verdicts["jam"]):
            self.promises.add("jam, but for starvation")
        yield from against_jam(self.runs, self.trace, verdicts["jam"])
        yield from against_deadlock(self.runs, verdicts["deadlock"], verdicts["jam"])
        yield from against_dead_step(self.runs, verdicts["quasi_live"])
        yield from against_bounds(self.runs, result.bounds, verdicts["safe"])
        if self._now_and_then(1 / 16):
            claims = petri.verify(self.net, result, time_limit=4 * self.time_limit).claims
            for name, status, reason in claims:
                if status == "rejected":
                    yield Finding("verify: it rejects what check gave", f"{name}: {reason}")

    def _against_reach(self):
        conditions = conditions_met(list(replay.instants(self.net, self.trace)), self.draw)
        for condition in conditions if self.thorough else [self.draw.choice(conditions)]:
            if is_promised(self._reach(self.net, condition)):
                yield Finding("reach: a run meets what is unreachable", condition)

    def _forbidden_firings(self, unfolded):
        for name, words in surplus.forbidden_firings(self.net, unfolded):
            if self._reach(unfolded, f'enabled("{name}")').verdict:
                yield Finding("unfolding: a step takes a number that its arc forbids", words)
                return

    def _impossible_cargo(self, unfolded):
        condition = surplus.impossible_cargo(self.net)
        question = condition, surplus.shape_of(unfolded)
        if not condition or question in _asked_in_vain:
            return
        answer = petri.reach(self.net, condition, time_limit=self.time_limit / 8)
        if answer.verdict:
            marking = answer.evidence.get("marking")
            yield Finding("unfolding: a train has no possible size", f"{marking}: {condition}")
        else:
            _asked_in_vain.add(question)


def crash(error):
    """An exception that no input should cause, named by where it was raised."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{Path(frame.filename).name}:{frame.lineno}: {error}"
    return Finding(f"traceback: {type(error).__name__} in {frame.name}", where)
