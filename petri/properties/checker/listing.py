"""A plain search of the markings, for claims that rest on one, while the net is small."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import networkx

from petri.properties.checker.rules import Marking, Rules, UncheckableError

_MOST_WORK = 1_500_000


class EndlessError(UncheckableError):
    """The markings are infinitely many."""


class Search:
    """``markings[i]``, ``depths[i]`` firings away, leads to marking ``edges[i][t]`` by ``t``."""

    def __init__(self, rules: Rules, start: Marking | None = None) -> None:
        self.rules, self.markings = rules, [rules.start if start is None else start]
        self.edges: list[dict[str, int]] = []
        self.depths, self.parents = [0], [(0, "")]
        self.index = {tuple(self.markings[0].values()): 0}

    def nodes(self, most_work: int = _MOST_WORK) -> Iterator[int]:
        """The number of each marking, nearest first, as soon as its edges are known."""
        rules = self.rules
        for node, marking in enumerate(self.markings):
            if node == len(self.edges):
                if len(self.markings) * (20 + len(rules.change) + len(marking) // 4) > most_work:
                    raise UncheckableError
                self.edges.append(
                    {t: self._add(node, t) for t in rules.change if rules.enabled(marking, t)}
                )
            yield node

    def _add(self, node: int, transition: str) -> int:
        later = self.rules.after([transition], self.markings[node])
        number = self.index.setdefault(tuple(later.values()), len(self.index))
        if number == len(self.markings):
            self.markings.append(later)
            self.depths.append(self.depths[node] + 1)
            self.parents.append((node, transition))
        return number

    def is_pumped(self, node: int) -> bool:
        """Whether the last steps to a marking can be repeated for ever, and add tokens."""
        end, limited = self.markings[node], set[str]()
        for _ in range(min(self.depths[node], 100)):
            node, transition = self.parents[node]
            limited |= self.rules.most[transition].keys()
            before = self.markings[node]
            if all(end[p] == n if p in limited else end[p] >= n for p, n in before.items()):
                return True
        return False


class Listing(Search):
    """All the markings."""

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        for node in self.nodes():
            if (node < 100 or not node % 37) and self.is_pumped(node):
                raise EndlessError

    @cached_property
    def graph(self) -> networkx.DiGraph:
        return networkx.DiGraph({i: list(edges.values()) for i, edges in enumerate(self.edges)})

    @cached_property
    def ahead(self) -> list[frozenset[str]]:
        """For each marking, the transitions that can still fire."""
        parts = networkx.condensation(self.graph)
        fired: dict[int, frozenset[str]] = {}
        for part in reversed(list(networkx.topological_sort(parts))):
            own = (self.edges[node] for node in parts.nodes[part]["members"])
            fired[part] = frozenset[str]().union(*own, *(fired[later] for later in parts[part]))
        return [fired[parts.graph["mapping"][node]] for node in range(len(self.markings))]

    def node(self, marking: Marking) -> int:
        """The number of a marking, whose empty places may be left out."""
        return self.index[tuple((dict.fromkeys(self.rules.start, 0) | dict(marking)).values())]

    def returns(self, node: int) -> bool:
        """Whether a marking leads back to the first."""
        return networkx.has_path(self.graph, node, 0)

    def verdict(self, name: str) -> bool:
        """A behavioural property, by its definition."""
        if name == "reversible":
            return networkx.is_strongly_connected(self.graph)
        if name in ("live", "quasi_live"):
            aheads = set(self.ahead) if name == "live" else self.ahead[:1]
            return all(len(fired) == len(self.rules.change) for fired in aheads)
        if name == "persistent":
            return all(
                edges.keys() - {t} <= self.edges[later].keys()
                for edges in self.edges
                for t, later in edges.items()
            )
        safe = all(tokens <= 1 for marking in self.markings for tokens in marking.values())
        return {"bounded": True, "safe": safe}[name]
