"""What TAPAAL and its engines mean by their files: components, shared nodes and kinds of arc."""

from __future__ import annotations

from petri.formats.draft import Draft, shortened
from petri.formats.xml_file import Element, Root

_ENGINE_ARCS = {
    "inputArc": "timed",
    "outputArc": "normal",
    "inhibitorArc": "inhibitor",
    "transportArc": "transport",
}
_SHARED = ("shared-place", "shared-transition")
_OWN_TAGS = {"k-bound", "feature", "invariant", *_SHARED, *_ENGINE_ARCS}
#: The first versions were built on PIPE and wrote these of its labels, which TAPAAL never reads.
_PIPE_LABELS = ("rate", "timed", "infiniteServer", "priority")


def is_tapaal(root: Root, elements: list[Element]) -> bool:
    """Whether TAPAAL wrote the file. ``elements`` are its nets, nodes and arcs."""
    return bool(root.tags & _OWN_TAGS) or any("invariant" in e.attributes for e in elements)


def has_components(root: Root, nets: list[Element]) -> bool:
    """Whether the nets of the file are parts of one, joined by their shared nodes."""
    marked = any(child.tag in ("k-bound", "feature", *_SHARED) for child in root.children)
    return marked or any(net.get("active") for net in nets)


def active_components(nets: list[Element], draft: Draft) -> list[Element]:
    """Those that are not switched off."""
    active: dict[str, Element] = {}
    for net in nets:
        name = net.attributes["id"] = net.get("id") or net.get("name")
        if net.get("active") not in ("", "true"):
            draft.warn("inactive components are left out", net.line, name)
        elif active.setdefault(name, net) is not net:
            draft.error(f'two components are called "{shortened(name)}". Rename one.', net.line)
    return list(active.values())


def plain_arcs(element: Element) -> list[Element]:
    """The engines give each kind of arc a tag, and write a transport arc as one."""
    if element.tag in _ENGINE_ARCS:
        element.attributes["type"] = element.get("type") or _ENGINE_ARCS[element.tag]
        element.tag = "arc"
    if element.tag != "arc" or element.get("type") != "transport" or not element.get("transition"):
        return [element]
    middle = element.attributes.pop("transition")
    ends = ({"target": middle}, {"source": middle, "inscription": "[0,inf)"})
    return [
        Element("arc", element.attributes | end, element.line, "", list(element.children))
        for end in ends
    ]


def normalise(root: Root, elements: list[Element], draft: Draft) -> None:
    """Rewrite nodes and arcs so that they say what TAPAAL takes them to say."""
    shared = {(e.tag, e.get("name")): e for e in root.children if e.tag in _SHARED}
    for element in elements:
        key = f"shared-{element.tag}", element.get("name") or element.get("id")
        if key in shared:
            _share(element, shared[key])
        if element.tag == "transition":
            element.children = [e for e in element.children if e.tag not in _PIPE_LABELS]
        elif element.tag == "place" and "inscription" in element.attributes:
            # The invariant of all colours that have none of their own.
            limit = element.attributes.pop("inscription")
            if limit.replace(" ", "") not in ("", "<inf"):
                element.attributes["invariant"] = limit
        elif element.tag == "arc" and element.get("inscription").isdigit():
            number = element.attributes.pop("inscription")
            if number not in ("1", element.get("weight")):
                note = 'TAPAAL takes an arc\'s weight from "weight", so its inscription is left out'
                draft.warn(note, element.line, element.get("source"))


def _share(node: Element, declaration: Element) -> None:
    """The declaration of a shared node rules over its copies in the components."""
    node.attributes |= declaration.attributes
    node.children += declaration.children
