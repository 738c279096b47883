"""A sheet in the DOT language."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from typing import Any

import graphviz

from petri.formats.positions import Point
from petri.report.drawing import captions
from petri.report.drawing.captions import FAINT, INK, Line, label, label_under, wrapped
from petri.report.drawing.repeats import merged, span
from petri.report.drawing.sheets import Item, Link, Outline, Sheet, ancestry, parent

_FONT = "Helvetica"
_PLACE = {"color": "#2f6690", "fillcolor": "#eef5fb"}
_POOL = {"color": "#b97a14", "fillcolor": "#fff3d9"}
_ARC = "#66768a"
_PLAIN_NAME = re.compile(r"[^\W\d][\w.]{0,200}")


def to_dot(outline: Outline, sheet: Sheet, *, for_page: bool = False, rough: bool = False) -> str:
    """Write the sheet. Item ``i`` gets the id ``n<i>`` and link ``i`` the id ``e<i>``.

    ``for_page`` leaves out the title, the tokens and names that have a label. ``rough`` puts the
    items in columns itself, without boxes, for a sheet that Graphviz cannot arrange in time.
    """
    return _Writer(outline, sheet, for_page).graph(rough).source


class _Writer:
    def __init__(self, outline: Outline, sheet: Sheet, for_page: bool) -> None:
        self.outline, self.net, self.sheet, self.for_page = outline, outline.net, sheet, for_page
        uses = Counter(item.first for item in sheet.items)
        self.ids = {
            item: item.first
            if uses[item.first] == 1 and _PLAIN_NAME.fullmatch(item.first)
            else f"{item.kind} {index}"
            for index, item in enumerate(sheet.items)
        }

    def graph(self, rough: bool) -> graphviz.Digraph:
        graph = graphviz.Digraph(
            "net",
            graph_attr={"rankdir": "LR", "nodesep": "0.16", "ranksep": "0.3", "pad": "0.25"},
            node_attr={"fontname": _FONT, "style": "filled", "penwidth": "1.3"},
            edge_attr={"fontname": _FONT, "color": _ARC, "arrowsize": "0.7"},
        )
        graph.attr(fontname=_FONT, labelloc="t", outputorder="edgesfirst")
        if not self.for_page:
            name = " / ".join(filter(None, (self.net.name, self.sheet.root)))
            graph.attr(label=label(wrapped(name, 80, 18, bold=True)))
        if len(self.sheet.links) > 400:
            graph.attr(nslimit="2", nslimit1="2", mclimit="0.3")
        spots = _columns(self.sheet) if rough and not self.sheet.points else None
        if self.sheet.points:
            spots = _spread(self.sheet.points)
            graph.attr(layout="nop2", splines=str(len(self.sheet.links) <= 400).lower())
        if rough:
            graph.attr(splines="line")
        self._add_items(graph, spots)
        for index, link in enumerate(self.sheet.links):
            self._add_link(graph, index, link)
        return graph

    def _add_items(self, graph: graphviz.Digraph, spots: dict[Item, str] | None) -> None:
        root = self.sheet.root
        boxes = {root: graph}
        for index, item in enumerate(self.sheet.items):
            chain = ancestry(root if spots else item.box)
            for path in chain[chain.index(root) :]:
                if path not in boxes:
                    boxes[path] = self._box(path, len(boxes))
            looks = getattr(self, f"_{item.kind}")(item) | ({"pos": spots[item]} if spots else {})
            boxes[chain[-1]].node(self.ids[item], id=f"n{index}", **looks)
        for path in sorted(boxes.keys() - {root}, key=lambda path: (-len(ancestry(path)), path)):
            boxes[parent(path)].subgraph(boxes[path])

    def _box(self, path: str, number: int) -> graphviz.Digraph:
        words = captions.module_title(path) if self.for_page else path.rpartition(".")[2]
        box = graphviz.Digraph(f"cluster_{number}")
        box.attr(
            label=label(wrapped(words, 60, 15, FAINT, bold=True)),
            labeljust="l",
            style="rounded,filled",
            color="#c3ccd6",
            fillcolor=("#fcfdfe", "#f5f7fa")[len(ancestry(path)) % 2 == 0],
            margin="14",
        )
        return box

    def _place(self, item: Item) -> dict[str, str]:
        places = [self.net.places[name] for name in item.names]
        small = bool(item.copy)
        lines = captions.heading(places, 16, not self.for_page, 10 if small else 12)
        rooms = [place.capacity for place in places if place.capacity is not None]
        notes = [f"×{len(places)}"] * (len(places) > 1)
        notes += [f"at most {span(rooms)}"] if rooms else []
        lines += wrapped(", ".join(notes), 30, 10, FAINT)
        if len(places) == 1 and not small:
            lines += _notes(captions.place_rules(self.net, places[0]))
        tokens = 0 if self.for_page else sum(place.tokens for place in places)
        count = "●" * tokens if tokens < 3 else str(tokens)
        diameter = max(26 if small else 36, 8 * len(count) + 6)
        return (_POOL if item.pool else _PLACE) | {
            "label": label_under(Line(count, 12, INK, tokens > 2), diameter, lines),
            "shape": "circle",
            "fixedsize": "shape",
            "width": f"{diameter / 72:.3f}",
            "peripheries": "2" if len(places) > 1 else "1",
            "style": "filled,dashed" if item.outside or item.copy else "filled",
        }

    def _transition(self, item: Item) -> dict[str, str]:
        transitions = [self.net.transitions[name] for name in item.names]
        timing = captions.timing(self.net, transitions)
        lines = captions.heading(transitions, 16, not self.for_page)
        lines += wrapped(timing, 30, 10, FAINT)
        notes = [f"×{len(transitions)}"] * (len(transitions) > 1)
        notes += [] if self.for_page else [captions.conditions(transitions)]
        lines += wrapped(", ".join(filter(None, notes)), 24, 10, FAINT)
        lines += _notes(captions.rules(self.net, transitions))
        return {
            "label": label(lines),
            "shape": "box",
            "margin": "0.09,0.06",
            "height": "0.35",
            "color": "#3d4b5c",
            "fillcolor": "#e4e9ef" if timing else "#ffffff",
            "peripheries": "2" if len(transitions) > 1 else "1",
            "style": "filled,dashed" if item.outside else "filled",
        }

    def _module(self, item: Item) -> dict[str, str]:
        words = (
            captions.module_title(item.first) if self.for_page else item.first.rpartition(".")[2]
        )
        looks = {"shape": "box", "color": "#5661b3", "fillcolor": "#eef0fc"}
        if item.outside:
            lines = wrapped(words, 14, 12, "#3b4496")
            return looks | {"label": label(lines), "style": "rounded,filled,dashed"}
        kinds = Counter(kind for kind, _ in self.outline.inside[item.first])
        sizes = [f"{kinds[k]} {k}{'s' * (kinds[k] != 1)}" for k in ("place", "transition")]
        lines = wrapped(words, 14, 16, bold=True) + [Line(size, 10, FAINT) for size in sizes]
        return looks | {"label": label(lines), "style": "rounded,filled", "margin": "0.2,0.2"}

    def _add_link(self, graph: graphviz.Digraph, index: int, link: Link) -> None:
        tail, head = ends(link)
        looks: dict[str, Any] = {"id": f"e{index}", "weight": "1" if link.pool else "4"}
        if link.kind == "both":
            looks["dir"] = "both"
        elif link.kind == "read":
            looks |= {"arrowhead": "none", "style": "dashed"}
        elif link.kind == "inhibit":
            looks |= {"arrowhead": "odot", "color": "#b3372f", "arrowsize": "1"}
        elif (tail == link.place) != (link.kind == "in"):
            looks["dir"] = "back"
        if link.pool and link.kind != "inhibit":
            looks["color"] = "#cf9d45"
        if lines := self._link_words(link):
            looks["label"] = label(lines)
        graph.edge(self.ids[tail], self.ids[head], **looks)

    def _link_words(self, link: Link) -> list[Line]:
        if link.place.kind == "module":
            places = [self.net.places[name] for name in dict.fromkeys(arc[0] for arc in link.arcs)]
            families = defaultdict(list)
            for words in map(captions.title if self.for_page else captions.local_name, places):
                families[re.sub(r"\d+", "", words)].append(words)
            texts = [merged(family) for family in families.values()]
            texts[2:] = [f"and {len(texts) - 2} more"] if len(texts) > 3 else texts[2:]
            return [line for text in texts for line in wrapped(text, 18, 10, FAINT)]
        if link.transition.kind == "module":
            return []
        weights = merged([captions.arc_text(arc[2]) for arc in link.arcs])
        if all(isinstance(arc[2], int) for arc in link.arcs):
            return [] if weights == "1" else [Line(f" {weights} ", 11, INK, bold=True)]
        return wrapped(weights, 22, 10, INK, bold=True)


def _notes(texts: list[str]) -> list[Line]:
    return [line for text in texts[:6] for line in wrapped(text, 26, 10, FAINT)]


def ends(link: Link) -> tuple[Item, Item]:
    """Left end and right end. A pool lies between its taking and its return, along the work."""
    rightwards = link.kind != "out"
    if link.pool and link.kind in ("in", "out") and not link.place.copy:
        rightwards = not rightwards
    return (link.place, link.transition) if rightwards else (link.transition, link.place)


def _spread(points: dict[Item, Point]) -> dict[Item, str]:
    """A file's positions, enlarged until nearly all shapes have room for their captions."""
    every = list(points.values())
    gaps = sorted(
        min(max(abs(x - u) / 100, abs(y - v) / 80) for u, v in every if (u, v) != (x, y))
        for x, y in every[:: 1 + len(every) // 200]
    )
    scale = 1 / max(gaps[len(gaps) // 10], gaps[len(gaps) // 2] / 3)
    return {item: f"{x * scale:.1f},{-y * scale:.1f}" for item, (x, y) in points.items()}


def _columns(sheet: Sheet) -> dict[Item, str]:
    """Positions in points, in the order of a breadth-first search, in linear time."""
    following = defaultdict(list)
    for link in sheet.links:
        following[link.place].append(link.transition)
        following[link.transition].append(link.place)
    tallest = max(12, round(1.5 * len(sheet.items) ** 0.5))
    order: dict[Item, None] = {}
    for start in sheet.items:
        layer = [] if start in order else [start]
        while layer:
            order.update(dict.fromkeys(layer))
            reached = (item for member in layer for item in following[member])
            layer = list(dict.fromkeys(item for item in reached if item not in order))
    return {item: f"{i // tallest * 190},{i % tallest * -95}" for i, item in enumerate(order)}
