"""The structural properties, straight from their definitions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any

import networkx

from petri.properties.checker.rules import Rules, require

_Node = tuple[str, str]
_EXAMPLES = ("marked", "source_place", "sink_place", "source_transition", "sink_transition")
_ORDINARY = (
    "ordinary",
    "state_machine",
    "marked_graph",
    "simple_free_choice",
    "extended_free_choice",
)


class Arcs:
    """``definitions`` tests whether a place, or a transition, is an example or a breach."""

    def __init__(self, rules: Rules) -> None:
        self.rules, self.graph = rules, networkx.DiGraph()
        self.graph.add_nodes_from([("place", p) for p in rules.start])
        self.graph.add_nodes_from([("transition", t) for t in rules.change])
        for t, least in rules.least.items():
            for p in {*least, *rules.change[t]}:
                if p in least:
                    self.graph.add_edge(("place", p), ("transition", t), weight=least[p])
                if given := least.get(p, 0) + rules.change[t].get(p, 0):
                    self.graph.add_edge(("transition", t), ("place", p), weight=given)
        pre, post = self.graph.pred, self.graph.succ
        self.definitions: dict[str, tuple[str, Callable[[_Node], object]]] = {
            "ordinary": ("transition", lambda t: False),
            "homogeneous": ("place", lambda p: len({a["weight"] for a in post[p].values()}) > 1),
            "pure": ("transition", lambda t: set(pre[t]) & set(post[t])),
            "marked": ("place", lambda p: rules.start[p[1]]),
            "conservative": ("transition", lambda t: sum(rules.change[t[1]].values())),
            "subconservative": ("transition", lambda t: sum(rules.change[t[1]].values()) > 0),
            "static_conflict_free": ("place", lambda p: len(post[p]) > 1),
            "connected": ("", networkx.is_weakly_connected),
            "strongly_connected": ("", networkx.is_strongly_connected),
            "source_place": ("place", lambda p: not pre[p]),
            "sink_place": ("place", lambda p: not post[p]),
            "source_transition": ("transition", lambda t: not pre[t]),
            "sink_transition": ("transition", lambda t: not post[t]),
            "state_machine": ("transition", lambda t: not len(pre[t]) == 1 == len(post[t])),
            "marked_graph": ("place", lambda p: not len(pre[p]) == 1 == len(post[p])),
            "simple_free_choice": (
                "place",
                lambda p: len(post[p]) > 1 and any(len(pre[t]) > 1 for t in post[p]),
            ),
            "extended_free_choice": (
                "place",
                lambda p: len({frozenset(pre[t]) for t in post[p]}) > 1,
            ),
            "extended_simple": (
                "transition",
                lambda t: (
                    not all(
                        set(post[a]) <= set(post[b]) or set(post[b]) <= set(post[a])
                        for a, b in combinations(pre[t], 2)
                    )
                ),
            ),
        }

    def _stands_out(self, name: str, node: _Node) -> bool:
        if name in _ORDINARY and node[0] == "transition":
            arcs = [*self.graph.pred[node].values(), *self.graph.succ[node].values()]
            if any(arc["weight"] != 1 for arc in arcs):
                return True
        kind, test = self.definitions[name]
        return node[0] == kind and bool(test(node))

    def check(self, name: str, verdict: bool, proof: Mapping[str, Any]) -> None:
        """Check a verdict, and the node that is named for it."""
        require(proof["kind"] == "structure", "the evidence is of the wrong kind")
        kind, test = self.definitions[name]
        if kind:
            found = any(self._stands_out(name, node) for node in self.graph) == (name in _EXAMPLES)
        else:
            whole = self.graph.copy()
            for t, transition in self.rules.net.transitions.items():
                whole.add_edges_from((("place", p), ("transition", t)) for p in transition.inhibits)
            found = not whole or bool(test(whole))
        require(found == verdict, "the arcs say otherwise")
        for node in ((key, proof[key]) for key in ("place", "transition") if key in proof):
            require(
                node in self.graph and self._stands_out(name, node), "the node does not show it"
            )
