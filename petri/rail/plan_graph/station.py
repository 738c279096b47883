"""What a net's nodes are on a plan-graph: work, units, room or accumulation, and their order."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

import networkx as nx

from petri.model.net import Net
from petri.model.nodes import Place, Transition
from petri.rail.roles import Roles

#: A pool of which a job takes more than this is room, and has no units worth a row.
_MOST_UNITS_A_JOB = 4
_NUMBERS = re.compile(r"\s*\d+")


def title(node: Place | Transition) -> str:
    """A node's label, or else its own name in words."""
    name = node.name.removeprefix(f"{node.module}.") if node.module else node.name
    return node.label or name.replace("_", " ").strip() or node.name


def is_shown(node: Place | Transition) -> bool:
    """Whether it lacks the tag ``chart: no``."""
    return node.tags.get("chart", "").lower() not in ("no", "false")


class Station:
    """``work`` are the places whose tokens are followed, and ``pools`` those drawn unit by unit."""

    def __init__(self, net: Net) -> None:
        self.net, self.roles = net, Roles(net)
        self.takers, self.fillers = net._roles.takers, net._roles.fillers
        self.carries = net._cargo.carries
        self.counted = self.roles.counted
        self.resources = set(net.resources)
        self.work = self._work()
        self.gathering = {name: self._by(name) for name in self.work if self._gathers(name)}
        #: The places of loose wagons that gather, and those of trains that still stand there.
        self.tracks = self._tracks()
        #: For each pool, the places whose tokens can have one of its units with them.
        self.riders = {name: net._roles.ways_back(name) for name in net.resources}
        self.rooms = [name for name in net.resources if self._is_room(name)]
        self.pools = [name for name in net.resources if name not in self.rooms]

    def _work(self) -> set[str]:
        places = self.net.places
        if self.counted:
            kinds = {self.counted, *self.carries, *self.net._roles.freight}
            held = {name for name, place in places.items() if place.holds in kinds}
            return {name for name in held - self.resources if self.takers[name]}

        def is_supply(name: str) -> bool:
            served = any(not self.resources.isdisjoint(t.inputs) for t in self.takers[name])
            return bool(places[name].tokens and (self.fillers[name] or not served))

        return {
            n for n, takers in self.takers.items() if takers and not is_supply(n)
        } - self.resources

    def _gathers(self, name: str) -> bool:
        """Whether tokens leave the place in other groups than they came in."""
        place = self.net.places[name]
        if place.holds in self.carries:
            return any(t.reloads == place.holds and name in t.outputs for t in self.takers[name])
        arcs = [taker.arc("inputs", name) for taker in self.takers[name]]
        brought = {filler.arc("outputs", name).weight for filler in self.fillers[name]}
        regroups = any(a.is_batch or (a.weight != 1 and brought - {a.weight}) for a in arcs)
        return regroups or place.tags.get("wait") == "accumulation"

    def _by(self, name: str) -> str | None:
        """The attribute that parts a place's tokens into tracks."""
        return next(filter(None, (t.arc("inputs", name).by for t in self.takers[name])), None)

    def _tracks(self) -> dict[str, str]:
        found = {}
        for name, by in self.gathering.items():
            if self.net.places[name].holds not in self.carries:
                found[name] = name
                for after in (p for t in self.takers[name] for p in t.outputs if p in self.work):
                    is_own = all(
                        name in t.inputs and t.duration.is_zero for t in self.fillers[after]
                    )
                    if is_own and not by and after not in self.gathering:
                        found[after] = name
        return found

    def _is_room(self, name: str) -> bool:
        """Whether a pool measures the room for wagons. The run shows more such."""
        place = self.net.places[name]
        if place.units or place.failures:
            return False
        loose = [p for p in self.riders[name] if self.net.places[p].holds not in self.carries]
        is_per_wagon = place.tokens > _MOST_UNITS_A_JOB and any(p in self.gathering for p in loose)
        arcs = [t.arc("inputs", name) for t in self.takers[name]]
        arcs += [t.arc("outputs", name) for t in self.fillers[name]]
        is_bulky = any(arc.nominal > _MOST_UNITS_A_JOB for arc in arcs)
        return is_bulky or "track" in place.tags or (is_per_wagon and self._takes_singly(name))

    def _takes_singly(self, pool: str) -> bool:
        """Whether it is taken for single wagons, and not for trains."""
        return any(
            p in self.work and n == 1 and self.net.places[p].holds not in self.carries
            for taker in self.takers[pool]
            for p, n in taker.inputs.items()
        )

    def as_room(self, pool: str, taken: int) -> None:
        """Note how many a firing took from a pool, which may show that it is room after all."""
        place = self.net.places[pool]
        if taken > _MOST_UNITS_A_JOB and pool in self.pools and not (place.units or place.failures):
            self.pools.remove(pool)
            self.rooms.append(pool)

    @cached_property
    def operations(self) -> dict[str, str]:
        """What each transition is called. Those for each size of train are called alike."""
        return _families(self.net.transitions.values(), "operation")

    @cached_property
    def waits(self) -> dict[str, str]:
        """The same for places."""
        return _families(self.net.places.values(), "")

    def depth(self, node: Place | Transition) -> tuple[int, int]:
        """How far along the wagons' way a node is. One that is off the way comes last."""
        return self._depths.get((type(node), node.name), (len(self._depths), 0))

    @cached_property
    def _depths(self) -> dict[tuple[type, str], tuple[int, int]]:
        """The longest way to each node with every cycle as one, and within it the shortest."""
        graph = nx.DiGraph()
        for t in self.net.transitions.values():
            node = (Transition, t.name)
            graph.add_edges_from(((Place, p), node) for p in t.inputs if p in self.work)
            graph.add_edges_from((node, (Place, p)) for p in t.outputs if p in self.work)
        cycles = nx.condensation(graph)
        starts = [
            (kind, name)
            for kind, name in graph
            if not graph.in_degree((kind, name)) or (kind is Place and self.net.places[name].tokens)
        ]
        near = {node: n for n, layer in enumerate(nx.bfs_layers(graph, starts)) for node in layer}
        return {
            node: (depth, near.get(node, 0))
            for depth, layer in enumerate(nx.topological_generations(cycles))
            for cycle in layer
            for node in cycles.nodes[cycle]["members"]
        }


def _families(nodes: Collection[Place | Transition], tag: str) -> dict[str, str]:
    """Titles that differ only in numbers, three or more, become their ``tag`` or lose those."""
    titles = defaultdict(set)
    keys = {
        node.name: (node.tags.get(tag), _NUMBERS.sub("", title(node)).strip()) for node in nodes
    }
    for node in nodes:
        titles[keys[node.name]].add(title(node))
    families = {key for key, alike in titles.items() if len(alike) > 2}
    tags = {tagged for tagged, _ in families}
    found = {}
    for node in nodes:
        tagged, stem = keys[node.name]
        if tagged and (tagged in tags or not node.label):
            is_capital = title(node)[:1].isupper()
            found[node.name] = tagged[:1].upper() + tagged[1:] if is_capital else tagged
        else:
            found[node.name] = stem if stem and (tagged, stem) in families else title(node)
    return found
