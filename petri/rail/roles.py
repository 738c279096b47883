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


def paused(operation: Key) -> Key:
    """The wait that holds an operation's time at a standstill."""
    return operation._replace(name=f"{operation.name} paused")


class Roles:
    """Which tokens are wagons and locomotives, and which nodes are operations and waits."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self.takers = net._roles.takers
        self.pools = {name: net.places[name] for name in net.resources}
        others = [place for name, place in net.places.items() if name not in self.pools]
        pooled = {pool.holds for pool in self.pools.values()}
        carries = net._cargo.carries
        kinds = Counter(
            carries.get(p.holds, p.holds) for p in others if p.holds and p.holds not in pooled
        )
        choices = sorted(kinds.keys() & carries.values() or kinds)
        #: The kind that is counted as wagons: "wagon", else the commonest cargo or kind, if any.
        self.counted = (
            "wagon" if "wagon" in kinds else max(choices, key=kinds.__getitem__, default=None)
        )
        #: The kinds that carry them.
        self.trains = {kind for kind, cargo in carries.items() if cargo == self.counted}
        self.wagon_places = {p.name: p for p in others if p.holds in (self.counted, *self.trains)}

    def station(self, node: Place | Transition) -> str:
        """The node's station: by default, the whole net is one."""
        return node.tags.get("station", self.net.name)

    def parameter(self, pool: Place) -> str | None:
        """What sets a pool's size: by its tag, or else the parameter of its own name and size."""
        if pool.shifts or "parameter" in pool.tags:
            return None if pool.shifts else pool.tags["parameter"] or None
        known = self.net.parameters
        names = (pool.name.rpartition(".")[2], pool.name)
        return next((n for n in names if n in known and known[n].value == pool.tokens), None)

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
        """How many wagons one firing takes. If that `varies`, just some number above 0."""
        return sum(n for place, n in transition.inputs.items() if place in self.wagon_places)

    def varies(self, transition: Transition) -> bool:
        """Whether it takes trains, or a number of wagons that is not fixed."""
        return any(
            self.wagon_places[name].holds in self.trains
            or not transition.arc("inputs", name).is_fixed
            for name in transition.inputs
            if name in self.wagon_places
        )

    @cached_property
    def operations(self) -> dict[Key, list[Transition]]:
        """Tagged transitions, and any other that keeps wagons or a resource for a time."""

        def is_work(t: Transition) -> bool:
            busies = any(p in self.pools for p in t.inputs) or bool(self.locomotives(t))
            return "operation" in t.tags or (
                not t.duration.is_zero and (busies or self.wagons(t) > 0)
            )

        return self.grouped(filter(is_work, self.net.transitions.values()))

    @cached_property
    def waits(self) -> dict[Key, list[Place]]:
        """Where wagons stand. A place that nothing takes from only counts finished work."""
        return self.grouped(p for p in self.wagon_places.values() if self.takers[p.name])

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

    @cached_property
    def away(self) -> dict[str, dict[str, float]]:
        """For each place where locomotives wait: how many of each kind there are to a token.

        A locomotive that is no token of its own goes where it is given back from soonest.
        """
        kinds = self.locomotive_places
        found = {name: {kind: 1.0} for name, kind in kinds.items() if name not in self.pools}
        for pool in (name for name in kinds if not self.net.places[name].holds):
            waiting, distances = list(self.takers[pool]), self._distances(pool)
            while waiting:
                node = waiting.pop()
                held = sum(n * found.get(p, {}).get(pool, 0) for p, n in node.inputs.items())
                held -= node.effect.get(pool, 0)
                onward = sorted(node.outputs.keys() & distances, key=lambda p: (distances[p], p))
                if held > 1e-9 and onward and pool not in found.get(place := onward[0], {}):
                    found.setdefault(place, {})[pool] = held / node.outputs[place]
                    waiting += self.takers[place]
        return found

    def _distances(self, pool: str) -> dict[str, int]:
        """The steps from each place to one that gives a unit back to a pool."""
        fillers, found = self.net._roles.fillers, dict[str, int]()
        steps = [(node, 0) for node in fillers[pool] if node.effect.get(pool, 0) > 0]
        for node, distance in steps:
            for name in node.inputs:
                if name not in found and name not in self.pools:
                    found[name] = distance
                    steps += [(filler, distance + 1) for filler in fillers[name]]
        return found

    def locomotives(self, transition: Transition) -> dict[str, float]:
        """How many locomotives of each kind are in one firing."""
        taken: dict[str, float] = {}
        for place, count in transition.inputs.items():
            pooled = {self.locomotive_places[place]: 1} if place in self.locomotive_places else {}
            for kind, each in self.away.get(place, pooled).items():
                taken[kind] = taken.get(kind, 0) + count * each
        return taken

    def step(self, nodes: Iterable[Place | Transition]) -> int | None:
        """How far along a wagon's way the first of the nodes is."""
        found = (self._depths.get((type(node), node.name)) for node in nodes)
        return min((depth for depth in found if depth is not None), default=None)

    @cached_property
    def way(self) -> nx.DiGraph:
        """The arcs that wagons pass, between nodes ``(Place or Transition, name)``."""
        graph = nx.DiGraph()
        for t in self.net.transitions.values():
            node = (Transition, t.name)
            graph.add_edges_from(((Place, p), node) for p in t.inputs if p in self.wagon_places)
            graph.add_edges_from((node, (Place, p)) for p in t.outputs if p in self.wagon_places)
        return graph

    @cached_property
    def order(self) -> dict[tuple[type, str], int]:
        """The same nodes numbered so that only an arc that closes a loop leads backwards."""
        places, graph = self.net.places, self.way.copy()
        starts = [n for n in graph if n[0] is Place and places[n[1]].tokens]
        starts = [n for n in graph if not graph.in_degree(n)] + starts + list(graph)
        graph.add_edges_from(("start", node) for node in starts)
        finished = list(nx.dfs_postorder_nodes(graph, "start"))[:-1] if starts else []
        return {node: number for number, node in enumerate(reversed(finished))}

    @cached_property
    def _depths(self) -> dict[tuple[type, str], int]:
        """The longest way to each node that wagons pass, leaving out what closes a loop."""
        depths: dict[tuple[type, str], int] = {}
        for node in self.order:
            before = (depths[other] for other in self.way.predecessors(node) if other in depths)
            depths[node] = max(before, default=-1) + 1
        return depths
