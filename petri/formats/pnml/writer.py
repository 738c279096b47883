"""A net to standard place/transition PNML, with all else kept under ``<toolspecific>``."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from itertools import count
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from petri.formats.draft import listed
from petri.formats.positions import Point, given_positions, laid_out
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.trains.unfolding import unfold

_GRAMMAR = "http://www.pnml.org/version-2009/grammar/"
_ID = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")
_NOT_XML = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def write(net: Net) -> tuple[str, list[str]]:
    """The file's text, and what other tools may miss in it."""
    from petri.formats.records import net_record, record, written_record

    written = {} if net.is_plain else {"written": written_record(net)}
    net = unfold(net).net
    names = {*net.places, *net.transitions}
    fresh = (f"id{number}" for number in count(1) if f"id{number}" not in names)
    root = Element("pnml", xmlns=_GRAMMAR + "pnml")
    whole = SubElement(root, "net", id=next(fresh), type=_GRAMMAR + "ptnet")
    _describe(whole, net.name, net_record(net) | written)
    page = SubElement(whole, "page", id=next(fresh))
    points = laid_out(net, given_positions(net))
    ids = {name: name if _ID.fullmatch(name) else next(fresh) for name in net.places}
    for name, place in net.places.items():
        node = SubElement(page, "place", id=ids[name])
        _describe(node, name, record(place, ("tokens",)))
        _put(node, points["place", name])
        if place.tokens:
            _label(node, "initialMarking", place.tokens)
    arcs = []
    for name, transition in net.transitions.items():
        key = name if _ID.fullmatch(name) and name not in ids else next(fresh)
        fields = record(transition, ("inputs", "outputs", "inhibits"))
        if both := {p: n for p, n in transition.inputs.items() if p in transition.reads}:
            fields["inputs"] = both
        _describe(node := SubElement(page, "transition", id=key), name, fields)
        _put(node, points["transition", name])
        arcs += [(key, *arc) for arc in _arcs(transition)]
    for key, kind, name, weight in arcs:
        source, target = (key, ids[name]) if kind == "out" else (ids[name], key)
        arc = SubElement(page, "arc", id=next(fresh), source=source, target=target)
        if weight > 1:
            _label(arc, "inscription", weight)
        if kind == "inhibitor":  # TINA and PIPE read the first; ProM and pm4py the second
            SubElement(arc, "type", value=kind)
            _label(arc, "arctype", kind)
    ElementTree.indent(root)
    text = '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
    notes = []
    if capped := [name for name, place in net.places.items() if place.capacity is not None]:
        notes.append(
            f"standard PNML has no capacities; only petri will see them ({listed(capped)})."
        )
    if blocked := [name for name, t in net.transitions.items() if t.inhibits]:
        notes.append(
            f"inhibitor arcs are not standard; some tools will misread them ({listed(blocked)})."
        )
    return text, notes


def _arcs(t: Transition) -> Iterator[tuple[str, str, int]]:
    """A read arc becomes a pair of arcs, which is the same thing in an untimed net."""
    extra = {p: n - t.inputs.get(p, 0) for p, n in t.reads.items() if n > t.inputs.get(p, 0)}
    for kind, arcs in (("in", t.inputs), ("out", t.outputs)):
        for place in {**arcs, **extra}:
            yield kind, place, arcs.get(place, 0) + extra.get(place, 0)
    for place, weight in t.inhibits.items():
        yield "inhibitor", place, weight


def _put(node: Element, point: Point) -> None:
    x, y = (f"{value:.3f}".rstrip("0").rstrip(".") for value in point)
    SubElement(SubElement(node, "graphics"), "position", x=x, y=y)


def _label(node: Element, tag: str, value: object) -> None:
    SubElement(SubElement(node, tag), "text").text = _NOT_XML.sub(" ", str(value))


def _describe(node: Element, name: str, fields: dict[str, Any]) -> None:
    _label(node, "name", name)
    if " ".join(_NOT_XML.sub(" ", name).split()) == name:
        del fields["name"]
    if fields:
        tool = SubElement(node, "toolspecific", tool="petri", version="1")
        text = json.dumps(fields, ensure_ascii=False)
        SubElement(tool, "fields").text = _NOT_XML.sub(lambda m: f"\\u{ord(m[0]):04x}", text)
