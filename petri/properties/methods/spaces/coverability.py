"""The Karp-Miller coverability graph, which for a small bounded net is the state graph.

A place becomes ω (infinity) when a loop can fill it without end. That is sound only for places
that disable nothing by being full, so a place behind an inhibitor arc or a capacity is always
counted exactly, and if such a place has no bound the graph never ends.
"""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from petri.properties.inquiry import evidence
from petri.properties.inquiry.conditions import AnyOf, AtMost, holds, linear
from petri.properties.inquiry.findings import Census, Inquiry

_FEW = 3000  # with more markings than this and a known bound, compiled search is quicker
_BYTES_PER_NODE = 400


def path_to(node: int, parents: Sequence[tuple[int, int]]) -> list[int]:
    """The firings from node 0 to this one, given each node's parent and the transition from it."""
    trace = []
    while node:
        node, transition = parents[node]
        trace.append(transition)
    return trace[::-1]


class _Graph:
    def __init__(self, inquiry: Inquiry) -> None:
        self.inquiry, self.net = inquiry, inquiry.net
        self.nodes: list[tuple[Any, ...]] = [self.net.initial]
        self.index = {self.net.initial: 0}
        self.parents = [(0, -1)]
        self.edges: list[dict[int, int]] = []
        self.room = inquiry.budget.memory // 8 // (_BYTES_PER_NODE + 8 * len(self.net.places))
        self.exact = True  # no ω so far, so the nodes are the markings in breadth-first order
        self._known_dead, self._behind = -1, dict[int, list[int]]()

    def path(self, node: int) -> list[int]:
        return path_to(node, self.parents)

    def _enabled(self, marking: Sequence[Any]) -> list[int]:
        """A transition is looked at only if one chosen place of those that it needs is marked."""
        net, dead = self.net, self.inquiry.dead
        if self._known_dead != len(dead):
            self._known_dead, self._behind = len(dead), defaultdict(list)
            for t in (t for t in range(len(net.transitions)) if t not in dead):
                self._behind[min(net.needs[t], key=net.initial.__getitem__, default=-1)].append(t)
        likely = (t for p, some in self._behind.items() if p < 0 or marking[p] for t in some)
        return sorted(t for t in likely if net.is_enabled(marking, t))

    def expand(self) -> Iterator[None]:
        node, edges = len(self.edges), {}
        for transition in self._enabled(self.nodes[node]):
            marking = list(self.nodes[node])
            for place, amount in self.net.effect[transition].items():
                marking[place] += amount
            if tuple(marking) not in self.index and not self.inquiry.value("bounded"):
                self._accelerate(marking, node, transition)
            edges[transition] = self.index.setdefault(key := tuple(marking), len(self.nodes))
            if edges[transition] == len(self.nodes):
                self.nodes.append(key)
                self.parents.append((node, transition))
            yield
        self.edges.append(edges)
        yield

    def _accelerate(self, marking: list[Any], node: int, transition: int) -> None:
        loop, limited = [transition], self.net.limited_by
        while True:
            earlier = self.nodes[node]
            if all(map(operator.ge, marking, earlier)):
                grown = [p for p, old in enumerate(earlier) if old < marking[p] < math.inf]
                if grown and not any(t in limited[p] for p in grown for t in loop):
                    if math.inf not in marking:
                        self.inquiry.pumped("coverability graph", self.path(node), loop[::-1])
                    if not any(limited[place] for place in grown):
                        self.exact = False
                        for place in grown:
                            marking[place] = math.inf
            if not node:
                return
            node, transition = self.parents[node]
            loop.append(transition)


def coverability(inquiry: Inquiry) -> Iterator[None]:
    """Build the graph breadth first, and read from it all that it can tell."""
    net, graph = inquiry.net, _Graph(inquiry)
    goals = list(inquiry.goals)
    for node, marking in enumerate(graph.nodes):
        if len(graph.nodes) > (_FEW if inquiry.value("bounded") else graph.room):
            return
        for name in list(goals) if math.inf not in marking else ():
            if holds(inquiry.goals[name], net, marking):
                method = "state graph" if graph.exact else "coverability graph"
                inquiry.reached(name, method, graph.path(node), shortest=graph.exact)
                if name not in inquiry.counts:
                    goals.remove(name)
        yield from graph.expand()
    method = "state graph" if graph.exact else "coverability graph"
    states = len(graph.nodes) if graph.exact else None
    maxima = [
        None if (top := max(column)) == math.inf else top
        for column in zip(*graph.nodes, strict=True)
    ]
    fired = {transition for edges in graph.edges for transition in edges}
    inquiry.exhausted(method, states, maxima, set(range(len(net.transitions))) - fired)
    for name in goals:
        spelt = linear(inquiry.goals[name], net)
        if graph.exact or not any(_might_hold(spelt, marking) for marking in graph.nodes):
            inquiry.settle(name, False, method, evidence.exhaustive(states))
    if graph.exact:
        edges, fullest = sum(map(len, graph.edges)), max(map(sum, graph.nodes))
        peak = max(inquiry.lower, default=0)
        inquiry.census = Census(method, len(graph.nodes), edges, peak, fullest)
        _persistence(graph, method)
    if inquiry.is_open("live") or inquiry.is_open("reversible"):
        _final_components(graph, method, states)


def growth(inquiry: Inquiry) -> Iterator[None]:
    """Search only for a loop that shows the net to be unbounded."""
    graph = _Graph(inquiry)
    while inquiry.is_open("bounded") and len(graph.edges) < len(graph.nodes) <= graph.room:
        yield from graph.expand()


def _might_hold(goal: Any, marking: tuple[Any, ...]) -> bool:
    """False only if no marking that the node stands for meets the goal. An ω may be any number."""
    if isinstance(goal, AtMost):
        terms = (w * marking[p] for p, w in goal.terms if w < 0 or marking[p] < math.inf)
        return sum(terms) <= goal.bound
    join = any if isinstance(goal, AnyOf) else all
    return join(_might_hold(part, marking) for part in goal.parts)


def _persistence(graph: _Graph, method: str) -> None:
    for node, edges in enumerate(graph.edges):
        for transition, target in edges.items():
            for rival in edges.keys() - graph.edges[target].keys() - {transition}:
                proof = evidence.conflict(graph.net, graph.path(node), transition, rival)
                return graph.inquiry.settle("persistent", False, method, proof)
    graph.inquiry.settle("persistent", True, method, evidence.exhaustive(len(graph.nodes)))


def _final_components(graph: _Graph, method: str, states: int | None) -> None:
    """A transition missing from a component with no way out is lost there, with or without ω."""
    import networkx

    net, inquiry = graph.net, graph.inquiry
    links = networkx.DiGraph({node: list(edges.values()) for node, edges in enumerate(graph.edges)})
    for component in sorted(networkx.attracting_components(links), key=min):
        way = {"sequence": evidence.steps(net, graph.path(min(component)))} if graph.exact else {}
        fired = {transition for node in component for transition in graph.edges[node]}
        if lost := [name for t, name in enumerate(net.transitions) if t not in fired]:
            proof = evidence.exhaustive(states, transition=lost[0], **way)
            inquiry.settle("live", False, method, proof)
        if graph.exact:
            returns = 0 in component
            proof = evidence.exhaustive(states, **({} if returns else way))
            inquiry.settle("reversible", returns, method, proof)
    if graph.exact and inquiry.value("live") is None:
        inquiry.settle("live", True, method, evidence.exhaustive(states))
