"""The structural properties, straight from their definitions."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

import networkx

from petri.properties.checker.rules import Rules


def definitions(rules: Rules) -> dict[str, Callable[[], bool]]:
    """A test for each property."""
    graph = networkx.DiGraph()
    places, transitions = [("p", p) for p in rules.start], [("t", t) for t in rules.change]
    graph.add_nodes_from(places + transitions)
    for t, least in rules.least.items():
        for p in {*least, *rules.change[t]}:
            if p in least:
                graph.add_edge(("p", p), ("t", t), weight=least[p])
            if given := least.get(p, 0) + rules.change[t].get(p, 0):
                graph.add_edge(("t", t), ("p", p), weight=given)
    whole = graph.copy()
    whole.add_edges_from(
        (("p", p), ("t", name)) for name, t in rules.net.transitions.items() for p in t.inhibits
    )
    pre, post = graph.pred, graph.succ
    ordinary = all(weight == 1 for *_, weight in graph.edges.data("weight"))
    rivals = {pair for p in places for pair in combinations(post[p], 2)}
    balances = [sum(change.values()) for change in rules.change.values()]
    return {
        "ordinary": lambda: ordinary,
        "homogeneous": lambda: all(
            len({a["weight"] for a in post[p].values()}) < 2 for p in places
        ),
        "pure": lambda: not any(graph.has_edge(b, a) for a, b in graph.edges),
        "marked": lambda: any(rules.start.values()),
        "conservative": lambda: not any(balances),
        "subconservative": lambda: all(balance <= 0 for balance in balances),
        "static_conflict_free": lambda: not rivals,
        "connected": lambda: not whole or networkx.is_weakly_connected(whole),
        "strongly_connected": lambda: not whole or networkx.is_strongly_connected(whole),
        "source_place": lambda: any(not pre[p] for p in places),
        "sink_place": lambda: any(not post[p] for p in places),
        "source_transition": lambda: any(not pre[t] for t in transitions),
        "sink_transition": lambda: any(not post[t] for t in transitions),
        "state_machine": lambda: (
            ordinary and all(len(pre[t]) == 1 == len(post[t]) for t in transitions)
        ),
        "marked_graph": lambda: ordinary and all(len(pre[p]) == 1 == len(post[p]) for p in places),
        "simple_free_choice": lambda: (
            ordinary and all(len(pre[a]) == 1 == len(pre[b]) for a, b in rivals)
        ),
        "extended_free_choice": lambda: (
            ordinary and all(set(pre[a]) == set(pre[b]) for a, b in rivals)
        ),
        "extended_simple": lambda: all(
            set(post[a]) <= set(post[b]) or set(post[b]) <= set(post[a])
            for t in transitions
            for a, b in combinations(pre[t], 2)
        ),
    }
