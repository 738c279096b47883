"""What a drawing shows: which modules are open, which nodes stand together, which are copied."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from petri._support.errors import InputError, suggest
from petri.formats.positions import Point, given_positions, laid_out
from petri.model.net import Net
from petri.model.nodes import ARC_FIELDS
from petri.model.trains.arcs import Arc
from petri.report.drawing.repeats import Key, find_repeats

#: Up to so many nodes are drawn just as they are: nothing is closed, stacked or copied.
SMALL = 30
_MOST_ARCS_OF_A_POOL = 3
_FEW_TRANSITIONS = 4

Detail = Literal["all", "overview", "auto"]


@dataclass(frozen=True)
class Item:
    """One shape: a node, a stack of repeated nodes, or a closed module (``names`` is its path).

    ``box`` is the open module that it is drawn in. ``outside`` marks what belongs to another part
    of the net. Items that differ only in ``copy`` show the same thing.
    """

    kind: Literal["place", "transition", "module"]
    names: tuple[str, ...] = field(compare=False)
    first: str
    box: str
    outside: bool = False
    pool: bool = False
    copy: int = 0


class Link(NamedTuple):
    """The arcs of one kind between two items. ``kind`` is a key of ``ARC_FIELDS``, or "both"."""

    place: Item
    transition: Item
    kind: str
    arcs: list[tuple[str, str, Arc | int]]  # place, transition, weight
    pool: bool


class Sheet(NamedTuple):
    """One drawing of the module ``root``; the whole net is the module "".

    ``points`` says where the items stand, if the net's file has placed them.
    """

    root: str
    items: list[Item]
    links: list[Link]
    points: dict[Item, Point] | None = None


def ancestry(path: str) -> list[str]:
    """A module and those around it, outermost first.

    >>> ancestry("yard.hump")
    ['', 'yard', 'yard.hump']
    """
    cuts = [index for index, letter in enumerate(path) if letter == "." and index][:50]
    return ["", *(path[:cut] for cut in cuts), path] if path else [""]


def parent(path: str) -> str:
    """The module around a module other than the whole net."""
    return ancestry(path)[-2]


class Outline:
    """A net's tree of modules, from which sheets are cut."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self.pools = set(net.resources)
        self.inside: dict[str, list[Key]] = {"": []}
        self.module: dict[Key, str] = {}
        for kind, nodes in (("transition", net.transitions), ("place", net.places)):
            for name, node in nodes.items():
                self.module[kind, name] = node.module
                for path in ancestry(node.module):
                    self.inside.setdefault(path, []).append((kind, name))
        self.parents = {parent(path) for path in self.inside if path}
        self.own_transitions = Counter(node.module for node in net.transitions.values())
        self.arcs: dict[Key, list[tuple[str, str, str, Arc | int]]] = defaultdict(list)
        for name, transition in net.transitions.items():
            for kind, arcs in ARC_FIELDS.items():
                for place, weight in transition.written(arcs).items():
                    for key in (("place", place), ("transition", name)):
                        self.arcs[key].append((kind, place, name, weight))

    @cached_property
    def repeats(self) -> dict[Key, tuple[str, ...]]:
        return find_repeats(self.net)

    @cached_property
    def points(self) -> dict[Key, Point]:
        """Where every node stands, if the net's file has placed at least half of them."""
        given = given_positions(self.net)
        return laid_out(self.net, given) if 2 * len(given) >= max(len(self.module), 3) else {}

    def find(self, module: str) -> str:
        """The path of a module that is named in full, or by an ending that only it has."""
        paths = [path for path in self.inside if path]
        endings = [path for path in paths if path.endswith(f".{module}")]
        if module in self.inside or len(endings) == 1:
            return module if module in self.inside else endings[0]
        choices = ", ".join((endings or paths)[:20])
        hint = suggest(module, paths) or (f" Choose from: {choices}." if paths else " It has none.")
        raise InputError(f'"{module}" does not name one module of {self.net.name}.{hint}')

    def sheet(self, root: str = "", detail: Detail = "all", stack: bool = False) -> Sheet:
        """Cut out one module with what borders on it. ``stack`` draws repeated nodes once."""
        large = len(self.inside[root]) > SMALL
        closing = detail == "overview" or (detail == "auto" and large)
        # The author's own drawing stands, unless a smaller one is asked for.
        as_placed = bool(self.points) and not root and (detail == "auto" or not stack)
        as_placed &= not (closing and self.parents)
        cutter = _Cutter(self, root, closing, self.repeats if stack and not as_placed else {})
        items = dict.fromkeys(cutter.item(key) for key in self.inside[root])
        links = _two_way(cutter.links())
        if as_placed:
            points = {item: self.points[item.kind, item.first] for item in items}
            return Sheet(root, list(items), links, points)
        if large:
            links = _with_local_pools(links)
        linked = dict.fromkeys(end for link in links for end in (link.transition, link.place))
        copied = {item.first for item in linked if item.copy and item.kind == "place"}
        kept = (item for item in items if item.kind != "place" or item.first not in copied)
        return Sheet(root, list(dict.fromkeys((*kept, *linked))), links)


class _Cutter:
    """Decides which item stands for each node on one sheet."""

    def __init__(
        self, outline: Outline, root: str, closing: bool, repeats: dict[Key, tuple[str, ...]]
    ) -> None:
        self.outline, self.root, self.closing, self.repeats = outline, root, closing, repeats
        self.around = ancestry(root)
        self.known: dict[Key, Item] = {}

    def item(self, key: Key) -> Item:
        if key not in self.known:
            self.known[key] = self._choose(key)
        return self.known[key]

    def _choose(self, key: Key) -> Item:
        module = self.outline.module[key]
        chain = ancestry(module)
        outside = self.root not in chain
        if outside and key[0] == "transition" and module not in self.around:
            beside = (path for path in chain if path not in self.around)
            shown = next(filter(self._closed, beside), module)
            return Item("module", (shown,), shown, self.root, outside=True)
        if self.closing and not outside:
            for path in filter(self._closed, chain[len(self.around) :]):
                return Item("module", (path,), path, parent(path))
        names = self.repeats.get(key, key[1:])
        box = self.root if outside else module
        if key[0] == "transition":
            return Item("transition", names, names[0], box, outside)
        return Item("place", names, names[0], box, outside, names[0] in self.outline.pools)

    def _closed(self, path: str) -> bool:
        """A module that does little but hold others together stays open, to show them.

        So does one that is all there is on the sheet.
        """
        outline = self.outline
        if len(outline.inside[path]) == len(outline.inside[self.root]):
            return False
        return path not in outline.parents or outline.own_transitions[path] > _FEW_TRANSITIONS

    def links(self) -> list[Link]:
        found: dict[tuple[Item, Item, str, bool], list[tuple[str, str, Arc | int]]] = defaultdict(
            list
        )
        for kind, place, transition, weight in self._arcs():
            start, end = self.item(("place", place)), self.item(("transition", transition))
            pool = place in self.outline.pools
            if end.outside and end.kind == "module":  # one sign for coming, one for going
                end = replace(end, copy=1 + (kind == "out"))
            if start != end:
                found[start, end, kind, pool].append((place, transition, weight))
        return [Link(p, t, kind, arcs, pool) for (p, t, kind, pool), arcs in found.items()]

    def _arcs(self) -> Iterator[tuple[str, str, str, Arc | int]]:
        """The arcs of the module's transitions, and those that lead on from its places."""
        outline = self.outline
        inside = outline.inside[self.root]
        own = dict.fromkeys(name for kind, name in inside if kind == "transition")
        places = dict.fromkeys(name for kind, name in inside if kind == "place")
        for name in own:
            for arc in outline.arcs["transition", name]:
                yield arc
                if arc[1] not in outline.pools:
                    places[arc[1]] = None
        for name in places:
            yield from (arc for arc in outline.arcs["place", name] if arc[2] not in own)


def _two_way(links: list[Link]) -> list[Link]:
    """Join a taking and an equal giving back into one arrow with two heads."""
    giving = {
        (link.place, link.transition, link.pool): link for link in links if link.kind == "out"
    }
    joined = set()
    for link in links:
        pair = (link.place, link.transition, link.pool)
        if link.kind == "in" and pair in giving:
            rough = link.pool and link.transition.kind == "module"
            if rough or set(giving[pair].arcs) == set(link.arcs):
                joined.add(pair)
    return [
        link._replace(kind="both") if both else link
        for link in links
        for both in [
            link.kind in ("in", "out") and (link.place, link.transition, link.pool) in joined
        ]
        if not (both and link.kind == "out")
    ]


def _with_local_pools(links: list[Link]) -> list[Link]:
    """Give each user of a much-used pool its own copy, so that no arc crosses the whole sheet."""
    local = [link.place.pool and link.transition.kind == "transition" for link in links]
    users = Counter(link.place for link, near in zip(links, local, strict=True) if near)
    return [
        link._replace(place=replace(link.place, box=link.transition.box, copy=index + 1))
        if local[index]
        and (
            users[link.place] > _MOST_ARCS_OF_A_POOL
            or link.place.box != link.transition.box
            or link.place.outside
        )
        else link
        for index, link in enumerate(links)
    ]
