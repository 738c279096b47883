"""A plain search of all markings, for claims that rest on one, while the net is small."""

from __future__ import annotations

import networkx

from petri.properties.checker.rules import Marking, Rules, UncheckableError

_MOST_WORK = 1_500_000


class Listing:
    """``markings[i]`` leads to marking ``edges[i][t]`` by transition ``t``."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.markings: list[Marking] = [rules.start]
        self.edges: list[dict[str, int]] = []
        index = {tuple(rules.start.values()): 0}
        for marking in self.markings:
            if len(index) * (10 + len(rules.change) + len(marking) // 4) > _MOST_WORK:
                raise UncheckableError
            self.edges.append({})
            for t in rules.change:
                if rules.enabled(marking, t):
                    later = rules.after([t], marking)
                    self.edges[-1][t] = index.setdefault(tuple(later.values()), len(index))
                    if len(index) > len(self.markings):
                        self.markings.append(later)

    def verdict(self, name: str) -> bool:
        """A behavioural property, by its definition."""
        graph = networkx.DiGraph({i: list(edges.values()) for i, edges in enumerate(self.edges)})
        if name == "reversible":
            return networkx.is_strongly_connected(graph)
        if name in ("live", "quasi_live"):
            parts = networkx.attracting_components(graph) if name == "live" else [graph]
            fired = ({t for i in part for t in self.edges[i]} for part in parts)
            return all(len(some) == len(self.rules.change) for some in fired)
        if name == "persistent":
            return all(
                edges.keys() - {t} <= self.edges[later].keys()
                for edges in self.edges
                for t, later in edges.items()
            )
        safe = all(tokens <= 1 for marking in self.markings for tokens in marking.values())
        return {"bounded": True, "safe": safe}[name]
