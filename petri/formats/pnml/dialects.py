"""Rewriting what some tools write into the plainer PNML that the reader knows."""

from __future__ import annotations

import re

from petri.formats.delays import number
from petri.formats.draft import Draft
from petri.formats.pnml import tapaal
from petri.formats.pnml.dots import remove_dots
from petri.formats.pnml.labels import COLOURED, text_of
from petri.formats.xml_file import Element, Root

_CONTAINERS = ("page", "net", "module")
_CONSTANTS = ("constant", "definition")  # TAPAAL's and PIPE's
_OTHER_NAMES = {
    "place": dict.fromkeys(("marking", "initialmarking", "tokens", "token"), "initialMarking"),
    "arc": dict.fromkeys(("weight", "multiplicity"), "inscription"),
}
#: Attributes that hold a name, even if a constant has that name too.
_NAMING = {"id", "name", "source", "target", "type", "distribution", "distributionName"}


def nets_in(root: Element) -> list[Element]:
    """The nets of a file, of which some tools wrap each in a module."""
    if root.tag == "net":
        return [root]
    holders = [root, *(child for child in root.children if child.tag == "module")]
    return [child for holder in holders for child in holder.children if child.tag == "net"]


def normalise(root: Root, draft: Draft) -> None:
    """Change the tree in place."""
    constants = _constants(root, draft)
    remove_dots(root, draft)
    elements = contents(root)
    if tapaal.is_tapaal(root, elements):
        for container in (e for e in (root, *elements) if e.tag in _CONTAINERS):
            groups = map(tapaal.plain_arcs, container.children)
            container.children = [element for group in groups for element in group]
        elements = contents(root)
        tapaal.normalise(root, elements, draft)
    for element in elements:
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


def _constants(root: Root, draft: Draft) -> dict[str, float]:
    constants: dict[str, float] = {}
    for element in root.walk() if root.tags.intersection(_CONSTANTS) else ():
        if element.tag not in _CONSTANTS:
            continue
        text = element.get("value") or element.get("expression")
        if element.tag == "constant" and "," in text:  # TAPAAL tries each value in turn
            text = text.partition(",")[0]
            note = "a constant with several values has the first of them"
            draft.warn(note, element.line, f"{element.get('name')} = {text}")
        value = number(text, constants)
        if value is not None:
            constants |= dict.fromkeys((element.get("name"), element.get("id")), value)
    constants.pop("", None)
    return constants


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

    for key in node.attributes.keys() - _NAMING:
        if node.attributes[key] in constants:
            node.attributes[key] = str(constants[node.attributes[key]])
    for child in node.children:
        if child.tag in ("rate", "initialMarking", "inscription", "capacity"):
            inner = child.find("text") or child.find("value") or child
            inner.text = worked_out(inner.text)
