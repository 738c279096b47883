"""Rewriting what some tools write into the plainer PNML that the reader knows."""

from __future__ import annotations

import re

from petri.formats.delays import number
from petri.formats.draft import Draft
from petri.formats.pnml.labels import COLOURED, label, text_of
from petri.formats.xml_file import Element, Root

_CONTAINERS = ("page", "net", "module")
_CONSTANTS = ("constant", "definition")  # TAPAAL's and PIPE's
_ENGINE_ARCS = {"inputArc": "timed", "outputArc": "normal", "inhibitorArc": "inhibitor"}
_OTHER_NAMES = {
    "place": dict.fromkeys(("marking", "initialmarking", "tokens", "token"), "initialMarking"),
    "arc": dict.fromkeys(("weight", "multiplicity"), "inscription"),
}
_HIGH_LEVEL = {"hlinitialMarking": "initialMarking", "hlinscription": "inscription"}
_SUMS_OF_DOTS = {"structure", "add", "subterm", "numberof", "numberconstant", "positive", "natural"}
_SUMS_OF_DOTS |= {"dotconstant", "useroperator", "all", "usersort", "dot"}


def nets_in(root: Element) -> list[Element]:
    """The nets of a file, of which some tools wrap each in a module."""
    if root.tag == "net":
        return [root]
    holders = [root, *(child for child in root.children if child.tag == "module")]
    return [child for holder in holders for child in holder.children if child.tag == "net"]


def normalise(root: Root, draft: Draft) -> None:
    """Change the tree in place."""
    constants: dict[str, float] = {}
    for element in root.walk() if root.tags.intersection(_CONSTANTS) else ():
        if element.tag in _CONSTANTS:
            value = number(element.get("value") or element.get("expression"), constants)
            if value is not None:
                constants |= dict.fromkeys((element.get("name"), element.get("id")), value)
    constants.pop("", None)
    if root.tags & {"namedsort", "dotconstant"} and _has_only_dots(elements := list(root.walk())):
        _without_dots(elements, draft)
    for element in list(root.walk()) if any(tag.endswith("Arc") for tag in root.tags) else ():
        if element.tag in ("net", "page"):
            element.children = [arc for child in element.children for arc in _plain_arcs(child)]
    for element in contents(root):
        if element.tag not in ("place", "transition", "arc"):
            continue
        if element.children and element.tag in _OTHER_NAMES:
            _rename_labels(element, draft)
        if constants:
            _substitute(element, constants)
        if element.tag != "arc" and not element.get("id") and element.get("name"):
            element.attributes["id"] = element.get("name")


def contents(container: Element) -> list[Element]:
    """Its children, and those of the nets and pages among them, in the order of the file."""
    found = []
    for element in container.children:
        found.append(element)
        if element.tag in _CONTAINERS:
            found += contents(element)
    return found


def _has_only_dots(elements: list[Element]) -> bool:
    """Whether it is a high-level net in form only, with the plain token as its one sort."""
    sorts = [element for element in elements if element.tag == "namedsort"]
    if any(element.tag == "variabledecl" for element in elements):
        return False
    if sorts:
        return all([child.tag for child in sort.children] == ["dot"] for sort in sorts)
    return any(element.tag == "dotconstant" for element in elements)


def _without_dots(elements: list[Element], draft: Draft) -> None:
    for element in elements:
        if element.tag == "net":
            element.attributes.pop("type", None)
        for child in list(element.children):
            if child.tag in _HIGH_LEVEL:
                plain = _HIGH_LEVEL[child.tag]
                if not (label(element, plain) or element.get("weight")):
                    count = str(_dots(child.find("structure") or child, draft))
                    element.children.append(Element(plain, {}, child.line, count))
            elif not (
                child.tag in ("declaration", "colorinvariant", "colortype")
                or (child.tag == "type" and element.tag == "place" and child.find("structure"))
            ):
                continue
            element.children.remove(child)


def _dots(term: Element, draft: Draft) -> int:
    """The number of tokens in a sum such as ``2'dot + 1'dot``."""
    if term.tag not in _SUMS_OF_DOTS:
        raise draft.refusal(COLOURED, term.line)
    if term.tag == "numberconstant":
        return draft.count(term.get("value"), "a number of tokens", term.line)
    if term.tag in ("dotconstant", "useroperator", "all"):
        return 1
    parts = [_dots(child, draft) for child in term.children]
    return parts[0] * sum(parts[1:]) if term.tag == "numberof" and parts[1:] else sum(parts)


def _plain_arcs(element: Element) -> list[Element]:
    """TAPAAL's engines give each kind of arc a tag, and write a transport arc as one."""
    if element.tag in _ENGINE_ARCS:
        element.attributes["type"], element.tag = _ENGINE_ARCS[element.tag], "arc"
    if element.tag != "transportArc":
        return [element]
    middle = element.get("transition")
    ends = ({"target": middle}, {"source": middle, "inscription": "[0,inf)"})
    return [
        Element("arc", element.attributes | end, element.line, "", element.children) for end in ends
    ]


def _rename_labels(node: Element, draft: Draft) -> None:
    for child in list(node.children):
        if child.tag in ("name", "graphics", "toolspecific", "initialMarking"):
            continue
        if (text := text_of(child)).isdigit() and child.tag == "inscription":
            continue
        usual = _OTHER_NAMES[node.tag].get(child.tag.lower(), child.tag)
        if usual != child.tag and text.isdigit() and not node.find(usual):
            child.tag = usual
        elif child.tag == "invariant" or (
            child.tag == "inscription" and re.match(r"[\[(].*,", text)
        ):
            node.attributes[child.tag] = text  # as early versions of TAPAAL wrote them
            node.children.remove(child)
        elif node.tag == "place" and _holds_tokens(child):
            raise draft.refusal(COLOURED, child.line)


def _holds_tokens(label: Element) -> bool:
    """Whether an unknown label lists tokens, so that the place would be empty without it."""
    listed = any(child.tag.lower().endswith("token") for child in label.children)
    return listed and label.tag.lower().endswith(("tokens", "marking"))


def _substitute(node: Element, constants: dict[str, float]) -> None:
    def worked_out(text: str) -> str:
        head, comma, tail = text.rpartition(",")  # PIPE's "Default,N"
        value = number(tail, constants) if re.search(r"[^\W\d]", tail) else None
        return text if value is None else f"{head}{comma}{value}"

    for key in node.attributes.keys() - {"id", "name", "source", "target", "type", "distribution"}:
        if node.attributes[key] in constants:
            node.attributes[key] = worked_out(node.attributes[key])
    for child in node.children:
        if child.tag in ("rate", "initialMarking", "inscription", "capacity"):
            inner = child.find("text") or child.find("value") or child
            inner.text = worked_out(inner.text)
