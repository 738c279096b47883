"""Where each tool keeps a node's name, marking, weight, kind and timing."""

from __future__ import annotations

import math
from typing import Any

from petri.formats.delays import RACING
from petri.formats.draft import INTERVALS_DROPPED, PRIORITIES_DIFFER, Draft, shortened
from petri.formats.xml_file import Element

COLOURED = (
    "is a coloured (high-level) net. Only place/transition nets can be read: unfold it in the tool "
    "that made it."
)
_COLOUR_TAGS = {"hlinitialMarking", "hlinscription", "namedsort", "condition", "colorinvariant"}
_COLOUR_TAGS |= {"multiset"}
_ARC_KINDS = {
    **dict.fromkeys(
        ("", "normal", "timed", "transport", "pt", "standard", "input", "output"), "plain"
    ),
    **dict.fromkeys(("inhibitor", "inhibit", "inhibition", "tapninhibitor"), "inhibits"),
    **dict.fromkeys(("read", "test", "readarc", "activator"), "reads"),
    **dict.fromkeys(("biflow", "bidirectional", "double"), "both"),
    **dict.fromkeys(("stopwatch", "stopwatch-inhibitor"), "clock"),
}
_KNOWN = {
    "place": {"initialMarking", "capacity", "type", "initialMarkingAge"},
    "transition": {"orientation", "rate", "timed", "infiniteServer", "priority", "delay", "type"},
    "arc": {"inscription", "type", "arctype", "arcType", "arcpath", "tagged", "kind"},
}
_EVERYWHERE = {"name", "label", "graphics", "toolspecific"}
#: The attributes that are read, and those that only say how a node is drawn.
_ATTRIBUTES = {
    "place": {
        "initialMarking",
        "capacity",
        "type",
        "invariant",
        "markingOffsetX",
        "markingOffsetY",
    },
    "transition": {"type", "player", "angle"},
    "arc": {"source", "target", "inscription", "weight", "type", "arctype", "arcType", "kind"}
    | {"transportID", "tagged"},
}
_ATTRIBUTES_EVERYWHERE = {"id", "name", "label", "displayName", "positionX", "positionY"}
_ATTRIBUTES_EVERYWHERE |= {"nameOffsetX", "nameOffsetY"}
#: TAPAAL writes these on every transition, and never reads them.
_IDLE = {"priority": "0", "infiniteServer": "false"}
_BARE_ARC, _MEANINGLESS = {"id", "source", "target"}, ("name", "graphics")


def label(node: Element, tag: str) -> str:
    """A label's text, from ``<text>``, ``<value>``, an attribute or the label itself."""
    child = node.find(tag)
    return node.get(tag).strip() if child is None else text_of(child)


def text_of(child: Element) -> str:
    """The same for a label that is an element."""
    inner = child.find("text") or child.find("value")
    return inner.text if inner else child.get("value") or child.text


def refuse_colours(net: Element, tags: frozenset[str], draft: Draft) -> None:
    """Stop at the first sign that tokens differ from each other. ``tags`` are the file's."""
    kind = net.get("type").lower().rstrip("/").rpartition("/")[2]
    classes = [child for child in net.children if child.tag in ("token", "tokenclass")]
    if any(word in kind for word in ("symmetric", "highlevel", "hlpn", "hlcore", "snnet")) or (
        sum(token.get("enabled", "true") == "true" for token in classes) > 1
    ):
        raise draft.refusal(COLOURED, net.line)
    for element in net.walk() if tags & _COLOUR_TAGS else ():
        if element.tag in _COLOUR_TAGS:
            raise draft.refusal(COLOURED, element.line)


def count(text: str, what: str, node: Element, draft: Draft, default: int) -> int:
    """A whole number, perhaps in PIPE's form ``Default,3``."""
    parts = [part.strip() for part in text.split(",")]
    if len(parts) % 2 == 0 and not parts[0].isdigit():
        used = [amount for amount in parts[1::2] if amount not in ("0", "")]
        if len(used) > 1:
            raise draft.refusal(COLOURED, node.line)
        text = used[0] if used else "0"
    return draft.count(text, what, node.line) if text else default


def is_bare(node: Element) -> bool:
    """Whether a node has nothing but an id, a name and a drawing, as most in a large net do."""
    for child in node.children:
        if child.tag not in _MEANINGLESS:
            return False
    return len(node.attributes) == 1


def bare_weight(arc: Element) -> int:
    """Likewise the weight of an arc that has nothing else, or 0."""
    weight = 0
    for child in arc.children:
        if child.tag not in _MEANINGLESS:
            text = text_of(child) if child.tag == "inscription" and not weight else ""
            if not (text.isascii() and text.isdigit() and len(text) < 10 and (weight := int(text))):
                return 0
    return (weight or 1) if _BARE_ARC.issuperset(arc.attributes) else 0


def note_strangers(node: Element, name: str, draft: Draft) -> None:
    """Warn of labels and attributes that may mean something and are not read."""
    for child in node.children:
        if child.tag not in _KNOWN[node.tag] and child.tag not in _EVERYWHERE:
            draft.note_element(child, name, "label")
    idle = {key for key, value in _IDLE.items() if node.get(key) == value}
    draft.note_attributes(node, _ATTRIBUTES[node.tag] | _ATTRIBUTES_EVERYWHERE | idle, name)


def place_fields(node: Element, name: str, draft: Draft) -> dict[str, Any]:
    """Tokens and capacity. A capacity of 0 means none, as in PIPE."""
    tokens = count(label(node, "initialMarking"), f'the marking of "{name}"', node, draft, 0)
    room = label(node, "capacity") or next(
        (
            label(tool, "capacity")
            for tool in node.children
            if tool.tag == "toolspecific" and tool.find("capacity")
        ),
        "",
    )
    capacity = count(room, f'the capacity of "{name}"', node, draft, 0)
    if (kind := label(node, "type")) not in ("", "channel", "normal", "discrete"):
        draft.warn(f'places of type "{shortened(kind)}" are read as plain places', node.line, name)
    return {"tokens": tokens, "capacity": capacity or None}


def transition_fields(node: Element, name: str, draft: Draft) -> dict[str, Any]:
    """What can be kept of the transition's timing. The rest is warned of."""
    if (kind := label(node, "type")) not in ("", "normal", "AND"):
        draft.error(
            f'transition "{name}" has type "{shortened(kind)}", which cannot be read.', node.line
        )
    if (delay := node.find("delay")) is not None:
        draft.lose_timing(INTERVALS_DROPPED, delay.line, name)
        ends = [
            e.text if e.tag == "cn" else "w"
            for e in delay.walk()
            if e.tag in ("cn", "ci", "infinity")
        ]
        closure = next((e.get("closure") for e in delay.walk() if e.get("closure")), "closed")
        left, right = (
            "]" if closure.startswith("open") else "[",
            "[" if closure.endswith("open") else "]",
        )
        return {"tags": {"interval": left + ",".join(ends) + right}}
    for tool in (child for child in node.children if child.tag == "toolspecific"):
        timed = label(tool, "time") not in ("", "0") or tool.find("processingTime") is not None
        if timed or "stochastic" in tool.get("tool").lower():
            draft.lose_timing(
                f"the timing of {shortened(tool.get('tool'))} is dropped", tool.line, name
            )
    return _stochastic(node, name, draft) if node.find("rate") or node.find("priority") else {}


def _stochastic(node: Element, name: str, draft: Draft) -> dict[str, Any]:
    """PIPE: a timed transition has a rate; an immediate one has a weight and goes first."""
    try:
        rate = float(label(node, "rate") or 1)
    except ValueError:
        rate = math.nan
    if not 1e-100 < rate < 1e100:
        draft.warn("rates that are not plain numbers above 0 are dropped", node.line, name)
        rate = 1
    if label(node, "timed") == "true":
        draft.lose_timing(RACING, node.line, name)
        servers = None if label(node, "infiniteServer") == "true" else 1
        return {"duration": f"exponential({1 / rate!r})", "servers": servers, "weight": rate}
    priority = count(label(node, "priority"), f'the priority of "{name}"', node, draft, 1)
    if priority != 1:
        draft.warn(PRIORITIES_DIFFER, node.line, name)
    return {"priority": priority, "weight": rate}


def arc_fields(node: Element, name: str, draft: Draft) -> tuple[str, int]:
    """The arc's kind (plain, inhibits, reads, both, clock or refused) and its weight."""
    said = next(
        filter(None, (label(node, tag) for tag in ("type", "arctype", "arcType", "kind"))), ""
    )
    kind, text = _ARC_KINDS.get(said.lower(), "refused"), label(node, "inscription")
    if kind == "refused":
        draft.error(
            f'the arc {name} is of kind "{shortened(said)}", which cannot be read.',
            node.line,
        )
    if "inscription" in node.attributes and (node.get("weight") or not text.isdigit()):
        text = ""
    return kind, count(text or node.get("weight"), f"the weight of the arc {name}", node, draft, 1)
