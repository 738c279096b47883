"""What the nodes of a net mean on the railway: from their tags, or else from their names."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple, TypeVar

import networkx as nx

from petri.model.net import Net
from petri.model.nodes import Place, Transition

Node = TypeVar("Node", Place, Transition)
_LOCOMOTIVE_WORDS = ("loco", "engine", "локомотив", "тепловоз")


class Key(NamedTuple):
    """What the nodes that are reported together have in common."""

    station: str
    flow: str
    name: str


class Roles:
    """Which tokens are wagons and locomotives, and which nodes are operations and waits."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self.takers: dict[str, list[Transition]] = defaultdict(list)
        for transition in net.transitions.values():
            for place in transition.inputs:
                self.takers[place].append(transition)
        self.pools = {name: net.places[name] for name in net.resources}
        others = [place for name, place in net.places.items() if name not in self.pools]
        pooled = {pool.holds for pool in self.pools.values()}
        kinds = Counter(p.holds for p in others if p.holds and p.holds not in pooled)
        #: The kind that is counted as wagons: "wagon", else the commonest, else plain tokens.
        self.counted = (
            "wagon" if "wagon" in kinds else max(sorted(kinds), key=kinds.__getitem__, default=None)
        )
        self.wagon_places = {p.name: p for p in others if p.holds == self.counted}

    def station(self, node: Place | Transition) -> str:
        """The node's station: by default, the whole net is one."""
        return node.tags.get("station", self.net.name)

    def key(self, node: Place | Transition) -> Key:
        """The row that the node belongs to."""
        name = node.tags.get("wait" if isinstance(node, Place) else "operation", node.name)
        return Key(self.station(node), node.tags.get("flow", "all"), name)

    def grouped(self, nodes: Iterable[Node]) -> dict[Key, list[Node]]:
        """The nodes by row, in the order in which a wagon meets them."""
        groups = defaultdict(list)
        for node in nodes:
            groups[self.key(node)].append(node)

        def order(key: Key) -> tuple[bool, int, Key]:
            step = self.step(groups[key])
            return step is None, step or 0, key

        return {key: groups[key] for key in sorted(groups, key=order)}

    def wagons(self, transition: Transition) -> int:
        """How many wagons one firing takes."""
        return sum(n for place, n in transition.inputs.items() if place in self.wagon_places)

    @cached_property
    def operations(self) -> dict[Key, list[Transition]]:
        """Tagged transitions, and any other that keeps wagons or a resource for a time."""

        def is_work(t: Transition) -> bool:
            busies = any(p in self.pools or p in self.locomotive_places for p in t.inputs)
            return "operation" in t.tags or (
                not t.duration.is_zero and (busies or self.wagons(t) > 0)
            )

        return self.grouped(filter(is_work, self.net.transitions.values()))

    @cached_property
    def waits(self) -> dict[Key, list[Place]]:
        """Where wagons stand. A place that nothing takes from only counts finished work."""
        return self.grouped(p for p in self.wagon_places.values() if p.name in self.takers)

    @cached_property
    def locomotive_places(self) -> dict[str, str]:
        """The kind of locomotive in each pool of them, and in each place where they wait."""
        pools = {
            name: pool.holds or name
            for name, pool in self.pools.items()
            if any(
                word in (pool.holds or name.rpartition(".")[2]).lower()
                for word in _LOCOMOTIVE_WORDS
            )
        }
        kinds = set(pools.values())
        return {
            n: p.holds for n, p in self.net.places.items() if p.holds and p.holds in kinds
        } | pools

    def locomotives(self, transition: Transition) -> Counter[str]:
        """How many locomotives of each kind one firing takes."""
        taken: Counter[str] = Counter()
        for place, count in transition.inputs.items():
            if place in self.locomotive_places:
                taken[self.locomotive_places[place]] += count
        return taken

    def step(self, nodes: Iterable[Place | Transition]) -> int | None:
        """How far along a wagon's way the first of the nodes is."""
        found = (self._depths.get((type(node), node.name)) for node in nodes)
        return min((depth for depth in found if depth is not None), default=None)

    @cached_property
    def _depths(self) -> dict[tuple[type, str], int]:
        """The longest way to each node that wagons pass, with every cycle taken as one node."""
        graph = nx.DiGraph()
        for t in self.net.transitions.values():
            node = (Transition, t.name)
            graph.add_edges_from(((Place, p), node) for p in t.inputs if p in self.wagon_places)
            graph.add_edges_from((node, (Place, p)) for p in t.outputs if p in self.wagon_places)
        cycles = nx.condensation(graph)
        return {
            node: depth
            for depth, layer in enumerate(nx.topological_generations(cycles))
            for cycle in layer
            for node in cycles.nodes[cycle]["members"]
        }
