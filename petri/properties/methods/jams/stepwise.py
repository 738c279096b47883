"""Liveness of the steps as they were written: a step fires if any of its variants does."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing

from petri.model.workings.steps import Workings
from petri.properties.inquiry import evidence
from petri.properties.inquiry.conditions import AnyOf, Enabled
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.inquiry.turns import Entry, turns
from petri.properties.methods.jams.search import METHOD
from petri.properties.methods.jams.stuck import Work
from petri.properties.methods.runs.player import Player

#: The names under which an inquiry asks for these, as its own speak of every variant.
OF_STEPS = {"live": "live steps", "quasi_live": "quasi-live steps"}
#: A run ends after so many firings with no new step.
_PATIENCE = 800
_LIVE, _QUASI_LIVE = OF_STEPS.values()


class Stepwise:
    """Random runs fire most of the ``steps``. Each of the rest becomes a goal of the inquiry."""

    def __init__(self, inquiry: Inquiry, workings: Workings, steps: Sequence[str]) -> None:
        self.inquiry, self.workings, self.steps = inquiry, workings, steps
        number = inquiry.net.transition_number
        self.left = {step: [number[t] for t in workings.steps[step]] for step in steps}
        self.runs: list[list[int]] = []
        while self.left and inquiry.budget.left and (run := self._walk()):
            self.runs.append(run)
        for step, members in self.left.items():
            inquiry.pursue(f"fires {step}", AnyOf(tuple(map(Enabled, members))))

    def _walk(self) -> list[int]:
        """A run up to the last step that none has fired before."""
        player, draw, useful = Player(self.inquiry.net), random.Random(len(self.runs)), 0
        names = self.inquiry.net.transition_number
        step_of = {names[t]: step for step, some in self.workings.steps.items() for t in some}
        weights = {step: draw.lognormvariate(0, 1) for step in self.workings.steps}
        while self.left and player.enabled and len(player.trace) < useful + _PATIENCE:
            ready = {step_of[t]: t for t in draw.sample([*player.enabled], len(player.enabled))}
            chances = [1e9 if step in self.left else weights[step] for step in ready]
            player.fire(transition := draw.choices([*ready.values()], chances)[0])
            useful = len(player.trace) if self.left.pop(step_of[transition], None) else useful
        return player.trace[:useful]

    def conclude(self) -> None:
        """Settle whatever has become plain."""
        inquiry, net = self.inquiry, self.inquiry.net
        for step, members in list(self.left.items()):
            if (trace := inquiry.traces.get(goal := f"fires {step}")) is not None:
                marking = net.after(trace)
                self.runs.append([*trace, next(t for t in members if net.is_enabled(marking, t))])
                del self.left[step]
            elif inquiry.value(goal) is False and inquiry.is_open(_QUASI_LIVE):
                found = inquiry.verdicts[goal]
                proof = {"kind": "steps", "transition": step, "because": found.evidence}
                inquiry.settle(_QUASI_LIVE, False, found.method, proof)
                inquiry.asked -= {f"fires {step}" for step in self.left}
        if not self.left and inquiry.is_open(_QUASI_LIVE):
            named = [evidence.steps(net, run) for run in self.runs]
            inquiry.settle(_QUASI_LIVE, True, METHOD, {"kind": "steps", "sequences": named})
        for name, value, source, known, word in (
            (_LIVE, False, _QUASI_LIVE, False, "quasi_live"),
            (_LIVE, False, "deadlock", True, "deadlock"),
            (_QUASI_LIVE, True, _LIVE, True, "live"),
            ("deadlock", False, _LIVE, True, "live"),
        ):
            if inquiry.is_open(name) and source in inquiry.asked and inquiry.value(source) is known:
                proof = {"kind": "consequence", "of": word}
                inquiry.settle(name, value, inquiry.verdicts[source].method, proof)
        if (
            inquiry.is_open("reversible")
            and inquiry.value(_LIVE) is False
            and inquiry.value(_QUASI_LIVE)
        ):
            proof = {"kind": "consequence", "of": "live"}
            inquiry.settle("reversible", False, inquiry.verdicts[_LIVE].method, proof)

    def live(self, methods: Callable[[Work], Sequence[Entry]], inquiry: Inquiry) -> Iterator[None]:
        """A step is lost exactly if a token that only it takes, and gives back, is stuck.

        ``methods`` are those that decide a jam.
        """
        if not inquiry.is_open(_LIVE):
            return
        watching, watched = self.workings.watching(self.steps)
        inner = Inquiry(IndexedNet.of(watching.net), inquiry.budget, {}, ["jam"])
        with closing(turns(inner, methods(Work(inner, watching)))) as steps:
            for _ in steps:
                if not inquiry.is_open(_LIVE):
                    return
                yield
        if found := inner.verdicts.get("jam"):
            stuck = found.evidence.get("stuck")
            lost = {"transition": watched[stuck[0]]} if stuck else {}
            proof = {"kind": "steps", **lost, "because": found.evidence}
            inquiry.settle(_LIVE, not found.verdict, found.method, proof)
