"""A plain interpreter of timed nets on SimPy, as a peer for speed and as a check on our engine.

It follows docs/semantics.md for arcs, servers, priorities, weights and queues, and keeps the mean
tokens, waits and firing counts. It has no timetables, capacities or dwell of single tokens.
"""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Iterator
from typing import Any

import simpy

from petri.model.expressions.durations import Duration
from petri.model.net import Net
from petri.model.nodes import Transition


class Interpreter:
    """Each place is a queue of the times at which its tokens came."""

    def __init__(self, net: Net, seed: int) -> None:
        self.net, self.env, self.random = net, simpy.Environment(), random.Random(seed)
        self.tokens = {name: deque([0.0] * place.tokens) for name, place in net.places.items()}
        self.waited = dict.fromkeys(net.places, 0.0)
        self.busy = dict.fromkeys(net.transitions, 0)
        self.firings = dict.fromkeys(net.transitions, 0)
        self.takers = {
            p: [t for t in net.transitions.values() if p in t.inputs] for p in net.places
        }
        self.enabled: dict[str, Transition] = {}
        for transition in net.transitions.values():
            self.review(transition)

    def run(self, until: float) -> dict[str, int]:
        """The firings of each transition."""
        self.start_all()
        self.env.run(until)
        return self.firings

    def review(self, t: Transition) -> None:
        free = t.servers is None or self.busy[t.name] < t.servers
        if free and t.weight and all(len(self.tokens[p]) >= n for p, n in t.inputs.items()):
            self.enabled[t.name] = t
        else:
            self.enabled.pop(t.name, None)

    def start_all(self) -> None:
        while self.enabled:
            top = max(t.priority for t in self.enabled.values())
            options = [t for t in self.enabled.values() if t.priority == top]
            [chosen] = self.random.choices(options, [t.weight for t in options])
            if chosen.queue:
                chosen = min((t for t in options if t.queue == chosen.queue), key=self.oldest)
            self.busy[chosen.name] += 1
            for place, count in chosen.inputs.items():
                for _ in range(count):
                    self.waited[place] += self.env.now - self.tokens[place].popleft()
            self.changed(chosen, chosen.inputs)
            if chosen.duration.is_zero:
                self.end(chosen)
            else:
                self.env.process(self.firing(chosen))

    def oldest(self, t: Transition) -> float:
        return min(self.tokens[p][0] for p in t.inputs if self.net.places[p].holds == "wagon")

    def changed(self, t: Transition, places: Any) -> None:
        self.review(t)
        for place in places:
            for taker in self.takers[place]:
                self.review(taker)

    def firing(self, t: Transition) -> Iterator[Any]:
        yield self.env.timeout(self.draw(t.duration))
        self.end(t)
        self.start_all()

    def end(self, t: Transition) -> None:
        self.busy[t.name] -= 1
        self.firings[t.name] += 1
        for place, count in t.outputs.items():
            self.tokens[place].extend([self.env.now] * count)
        self.changed(t, t.outputs)

    def draw(self, duration: Duration) -> float:
        total, source = duration.constant, self.random
        for term in duration.terms:
            if term.kind == "uniform":
                value = source.uniform(*term.args)
            elif term.kind == "gamma":
                value = source.gammavariate(*term.args)
            else:
                shape = term.args[0] if term.kind == "erlang" else {"exponential": 1}[term.kind]
                value = source.gammavariate(shape, term.args[-1] / shape)
            total += term.scale * value
        return total
