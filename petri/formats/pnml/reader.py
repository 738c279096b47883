"""PNML to a net: pages are flattened, references followed, and nodes given readable names."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from petri._support.errors import Location
from petri.formats.draft import Draft, shortened
from petri.formats.pnml import dialects, labels, tapaal
from petri.formats.pnml.extras import Extras, positions
from petri.formats.pnml.labels import label
from petri.formats.positions import CORNER, Point, given_positions, laid_out
from petri.formats.xml_file import Element, read_xml
from petri.model.net import Net

_NODES = ("place", "transition")
_REFERENCES = ("referencePlace", "referenceTransition")
_ATTRIBUTES = {
    "net": {"id", "name", "type", "active"},
    "feature": {"isTimed", "isGame", "isColored", "isStochastic"},
    "constant": {"name", "value", "type"},
    "custom_distribution": {"name", "randomStart"},
    "k-bound": {"bound"},
}
#: What stands beside the nodes and arcs, and is read elsewhere or has no bearing on behaviour.
_PASSED_OVER = {"module", "page", "name", "graphics", "toolspecific", *_REFERENCES}
_PASSED_OVER |= {"token", "tokenclass", "definition"}  # PIPE's
_PASSED_OVER |= {"declaration", "shared-place", "shared-transition"}  # TAPAAL's
_LEFT_OUT = {
    "finalmarkings": "final markings",
    "priority": "priorities between transitions",
    **dict.fromkeys(("labels", "note", "annotation"), "notes"),
    **dict.fromkeys(("query", "queries", "stategroup"), "questions about the net"),
}


@dataclass(frozen=True)
class Identified(Location):
    """Where a node was written, with the id by which other files refer to it."""

    id: str = ""


def read(path: Path) -> Net:
    """The net in a PNML file."""
    draft, root = Draft(str(path)), read_xml(path)
    nets = dialects.nets_in(root)
    if root.tag not in ("pnml", "net") or not nets:
        raise draft.refusal(
            f"is not PNML: there is no <net> in <{shortened(root.tag)}>.", root.line
        )
    dialects.normalise(root, draft)
    for whole in (
        nets if root.find("namedsort") is None and root.find("declaration") is None else [root]
    ):
        labels.refuse_colours(whole, root.tags, draft)
    if tapaal.has_components(root, nets):
        nets = tapaal.active_components(nets, draft)
    elif len(nets) > 1:
        draft.warn(f"holds {len(nets)} nets, of which only the first is read", nets[1].line)
        del nets[1:]
    shared = {child.get("name") for child in root.children if child.tag.startswith("shared-")}
    extras, points = Extras(draft, root), dict[Element, Point]()
    for element in [root] if root.tag == "net" else root.children:
        _note_unread(element, draft)
    for net in nets:
        points |= positions(net, max((y for _, y in points.values()), default=None))
        _Part(extras, points, net, f"{net.get('id')}." if len(nets) > 1 else "", shared).read()
    extras.finish()
    if CORNER in points.values():
        _forget_our_layout(draft)
    details = _ours(nets[0], draft) or {} if nets else {}
    name = len(nets) == 1 and (label(nets[0], "name") or nets[0].get("id"))
    written = details.pop("written", None)
    found = draft.net(details.pop("name", "") or name or path.stem, **details)
    if not draft.is_ours:
        return found
    from petri.formats.records import restored, warned

    where = Location(str(path))
    return warned(found if written is None else restored(found, written, where), where)


def _note_unread(element: Element, draft: Draft) -> None:
    """Warn of what is not read in an element that is neither a node nor an arc."""
    if element.tag in _LEFT_OUT:
        draft.warn(f"{_LEFT_OUT[element.tag]} are left out", element.line)
    elif element.tag in _ATTRIBUTES:
        name = element.get("name") or element.get("id") or element.tag
        draft.note_attributes(element, _ATTRIBUTES[element.tag], name)
    elif element.tag not in _PASSED_OVER:
        draft.note_element(element)


def _forget_our_layout(draft: Draft) -> None:
    """The columns that the writer made up are no user's drawing, unless a node has been moved."""
    net = draft.net("")
    if given_positions(net) == laid_out(net, {}):
        for fields in (*draft.places.values(), *draft.transitions.values()):
            fields["position"] = None


def _ours(node: Element, draft: Draft) -> dict[str, Any] | None:
    """The fields that petri itself stored with a node, if it wrote this file."""
    for tool in node.children:
        if tool.tag == "toolspecific" and tool.get("tool") == "petri":
            break
    else:
        return None
    from petri.formats import records  # pydantic is slow to import

    draft.is_ours = True
    if tool.get("version") != "1":
        raise draft.refusal("was written by a newer petri; upgrade to read it.", tool.line)
    kinds = {"place": records.PlaceRecord, "transition": records.TransitionRecord}
    try:
        model: Any = kinds.get(node.tag, records.NetRecord)
        return model.model_validate(json.loads(label(tool, "fields") or "{}")).arguments()
    except (ValueError, RecursionError):
        draft.error("the fields that petri stored here are damaged.", tool.line)
        return {}


class _Part:
    """One <net> element."""

    def __init__(
        self,
        extras: Extras,
        points: dict[Element, Point],
        net: Element,
        prefix: str,
        shared: set[str],
    ) -> None:
        self.draft, self.prefix, self.shared = extras.draft, prefix, shared
        self.extras, self.points = extras, points
        self.elements = dialects.contents(net)
        self.nodes: dict[str, tuple[str, str]] = {}  # id: (tag, name)
        self.references = {e.get("id"): e.get("ref") for e in self.elements if e.tag in _REFERENCES}
        self.read_arcs: dict[str, tuple[dict[str, int], dict[str, int]]] = {}
        # WoPeD repeats a subprocess's border places inside it, under the same id.
        self.has_subprocesses = any(element.tag == "net" for element in self.elements)

    def read(self) -> None:
        for tag in _NODES:
            self._nodes([element for element in self.elements if element.tag == tag])
        for element in self.elements:
            if element.tag == "arc":
                self._arc(element)
            elif element.tag == "page" and element.get("id") in self.nodes:
                note = (
                    "a subprocess is read beside the transition that it refines; remove one of them"
                )
                self.draft.warn(note, element.line, self.nodes[element.get("id")][1])
            elif element.tag not in _NODES:
                _note_unread(element, self.draft)
        for name, (reads, inputs) in self.read_arcs.items():
            self._restore_reads(self.draft.transitions[name], reads, inputs)

    def _nodes(self, elements: list[Element]) -> None:
        """Names are used if every node of the kind has its own; otherwise ids are."""
        draft, first = self.draft, dict[str, Element]()
        for element in elements:
            key = element.get("id")
            if not key:
                draft.error(f"a {element.tag} has no id.", element.line)
            elif key in self.nodes or (key in first and not self.has_subprocesses):
                draft.error(f'the id "{shortened(key)}" is used twice.', element.line)
            else:
                first.setdefault(key, element)
        stored = {key: _ours(element, draft) for key, element in first.items()}
        titles = {key: " ".join(label(element, "name").split()) for key, element in first.items()}
        names = {key: (stored[key] or {}).pop("name", title) for key, title in titles.items()}
        readable = all(names.values()) and len(set(names.values())) == len(names)
        for key, element in first.items():
            name = names[key] if readable else key
            name = name if name in self.shared else self.prefix + name
            self.nodes[key] = element.tag, name
            is_place = element.tag == "place"
            fields = (draft.place if is_place else draft.transition)(name, element.line)
            fields["origin"] = Identified(draft.file, element.line, key)
            fields.setdefault("position", self.points.get(element))
            if labels.is_bare(element) and not self.extras.tapaal.has_default:
                fields["label"] = None if readable else titles[key] or None
                continue
            (self.extras.place if is_place else self.extras.transition)(element, name)
            fields |= (labels.place_fields if is_place else labels.transition_fields)(
                element, name, draft
            )
            labels.note_strangers(element, name, draft)
            if (own := stored[key]) is None:
                fields["label"] = label(element, "label") or (
                    None if readable else titles[key] or None
                )
            else:
                self.read_arcs |= (
                    {name: (own.pop("reads"), own.pop("inputs", {}))} if "reads" in own else {}
                )
                fields |= own

    def _node(self, key: str, arc: Element) -> tuple[str, str] | None:
        for _ in range(len(self.references)):
            if key not in self.references:
                break
            key = self.references[key]
        if key not in self.nodes:
            self.draft.error(
                f'an arc leads to "{shortened(key)}", which is no place or transition.', arc.line
            )
        return self.nodes.get(key)

    def _arc(self, arc: Element) -> None:
        draft = self.draft
        ends = arc.attributes.get("source", ""), arc.attributes.get("target", "")
        source, target = self.nodes.get(ends[0]), self.nodes.get(ends[1])
        if self.references or not (source and target):
            source, target = self._node(ends[0], arc), self._node(ends[1], arc)
        if not source or not target:
            return
        is_simple = source[0] != target[0] and not self.extras.places_with_age_limit
        if is_simple and (weight := labels.bare_weight(arc)):
            if source[0] == "place":
                return draft.arc("inputs", source[1], target[1], weight, arc.line)
            return draft.arc("outputs", target[1], source[1], weight, arc.line)
        name = f'"{shortened(source[1])}" to "{shortened(target[1])}"'
        if source[0] == target[0]:
            return draft.error(f"the arc {name} joins two {source[0]}s.", arc.line)
        kind, weight = labels.arc_fields(arc, name.replace('"', ""), draft)
        labels.note_strangers(arc, source[1], draft)
        inward = source[0] == "place"
        place, transition = (source[1], target[1]) if inward else (target[1], source[1])
        self.extras.arc(arc, place, transition, weight if inward else -weight)
        if kind == "clock":
            draft.lose_timing(
                "stopwatch arcs only affect timing, and are left out", arc.line, transition
            )
        fields = {"plain": ["inputs" if inward else "outputs"], "both": ["inputs", "outputs"]}
        for field in fields.get(kind, [kind] if kind in ("reads", "inhibits") else []):
            draft.arc(field, place, transition, weight, arc.line)

    @staticmethod
    def _restore_reads(
        fields: dict[str, Any], reads: dict[str, int], inputs: dict[str, int]
    ) -> None:
        """Turn a pair of arcs back into a read arc, unless another tool has changed them since."""
        taken, given = fields.setdefault("inputs", {}), fields.setdefault("outputs", {})
        for place, least in reads.items():
            extra = max(0, least - inputs.get(place, 0))
            if taken.get(place) == inputs.get(place, 0) + extra and given.get(place, 0) >= extra:
                fields.setdefault("reads", {})[place] = least
                for arcs in (taken, given):
                    if left := arcs.pop(place, 0) - extra:
                        arcs[place] = left
