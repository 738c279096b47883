"""High-level nets whose only sort is the plain token, rewritten as place/transition nets."""

from __future__ import annotations

from petri.formats.draft import Draft
from petri.formats.pnml.labels import COLOURED, label, text_of
from petri.formats.xml_file import Element, Root

_SUMS = {"structure", "add", "subterm", "positive", "natural", "usersort", "dot", "empty"}


def remove_dots(root: Root, draft: Draft) -> None:
    """Change the tree in place, if it is such a net. Any other is left to be refused."""
    if not root.tags & {"namedsort", "dotconstant", "useroperator"}:
        return
    elements = list(root.walk())
    if not _has_only_dots(elements):
        return
    feature = root.find("feature")
    is_coloured = feature.get("isColored").lower() if feature else ""
    for element in elements:
        if element.tag == "net":
            element.attributes.pop("type", None)
        for child in list(element.children):
            if child.tag == "hlinitialMarking":
                _replace(element, "initialMarking", "initialMarking", _count(child, draft))
            elif child.tag == "hlinscription":
                _settle_weight(element, _count(child, draft), is_coloured, draft)
            elif child.tag in ("colorinvariant", "colorinterval"):
                # A limit on the age of one colour, which here is a limit for every token.
                limit = label(child.find("inscription") or child, "inscription")
                key = "invariant" if child.tag == "colorinvariant" else "inscription"
                element.attributes[key] = limit
            elif not _names_a_sort(child, element):
                continue
            element.children.remove(child)


def _has_only_dots(elements: list[Element]) -> bool:
    sorts = [element for element in elements if element.tag == "namedsort"]
    used = {e.get("declaration") for e in elements if e.tag == "useroperator"}
    for element in elements:
        is_macro = element.tag == "namedoperator" and element.get("id") in used
        if is_macro or element.tag == "variabledecl":
            return False
    if sorts:
        return all([child.tag for child in sort.children] == ["dot"] for sort in sorts)
    return used <= {"dot"}


def _names_a_sort(child: Element, parent: Element) -> bool:
    if child.tag == "type":
        return parent.tag in ("place", "shared-place") and child.find("structure") is not None
    return child.tag in ("declaration", "colortype")


def _settle_weight(arc: Element, dots: int, is_coloured: str, draft: Draft) -> None:
    """TAPAAL writes both a weight and an expression, and keeps only one of them up to date.

    The expression counts in a coloured net, except on an inhibitor arc. ``is_coloured`` is empty
    if the file does not say, and then a weight of 1 is taken for the one that was never set.
    """
    inscription = arc.find("inscription")
    weight = arc.get("weight") or (text_of(inscription) if inscription else "")
    is_inhibitor = "inhibitor" in (arc.tag + label(arc, "type")).lower()
    if weight and (is_coloured == "false" or is_inhibitor or (not is_coloured and dots == 1)):
        chosen = weight
    else:
        chosen = str(dots)
    if weight not in ("", str(dots)) and (is_inhibitor or not is_coloured):
        note = f"an arc's weight and its expression disagree, and {chosen[:20]} is taken"
        draft.warn(note, arc.line, arc.get("source"))
    _replace(arc, "inscription", "weight", chosen)


def _replace(node: Element, tag: str, attribute: str, value: object) -> None:
    node.children = [child for child in node.children if child.tag != tag]
    node.attributes[attribute] = str(value)


def _count(expression: Element, draft: Draft) -> int:
    return _dots(expression.find("structure") or expression, draft)


def _dots(term: Element, draft: Draft) -> int:
    """The number of tokens in a term such as ``2'dot + 1'dot``."""
    if term.tag == "numberconstant":
        return draft.count(term.get("value"), "a number of tokens", term.line)
    if term.tag in ("dotconstant", "useroperator", "all"):
        return 1
    parts = [_dots(child, draft) for child in term.children]
    if term.tag in _SUMS:
        return sum(parts)
    if term.tag in ("numberof", "scalarproduct") and parts:
        return parts[0] * sum(parts[1:] or [1])
    if term.tag == "subtract" and parts:
        return max(0, parts[0] - sum(parts[1:]))
    raise draft.refusal(COLOURED, term.line)
