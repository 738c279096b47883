"""Reading the Model Checking Contest's files of reachability and upper-bound formulas."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from petri._support.errors import InputError, Location, suggest
from petri.formats.draft import shortened
from petri.formats.pnml.reader import Identified
from petri.formats.xml_file import Element, read_xml
from petri.model.formulas import Formula, Reachability, UpperBound
from petri.model.net import Net
from petri.model.nodes import Place, Transition
from petri.model.questions import Question

#: The two quantifiers that make a reachability formula, and whether it is about every marking.
_QUANTIFIERS = {("exists-path", "finally"): False, ("all-paths", "globally"): True}
_JUNCTIONS = {"conjunction": "and", "disjunction": "or"}
_CONSTANTS = {"true": ("and",), "false": ("or",), "deadlock": ("deadlock",)}
_COMPARISONS = tuple(f"integer-{sign}" for sign in ("le", "lt", "ge", "gt", "eq", "ne"))
_SCOPE = (
    "petri answers <exists-path><finally>, <all-paths><globally> and <place-bound>,"
    " and no other formula of CTL or LTL."
)


def read_formulas(path: Path, net: Net) -> list[Formula]:
    """The formulas in a file, in the names of ``net``."""
    root, reader = read_xml(path), _Reader(str(path), net)
    entries = [child for child in root.children if child.tag == "property"]
    if root.tag != "property-set" or not entries:
        raise reader.fault(root, "holds no formulas: there is no <property> in a <property-set>.")
    return [reader.formula(entry) for entry in entries]


def _names(nodes: Mapping[str, Place] | Mapping[str, Transition]) -> dict[str, str]:
    """The contest calls a node by its id in the PNML file, which need not be its name."""
    ids = {n.origin.id: name for name, n in nodes.items() if isinstance(n.origin, Identified)}
    return {name: name for name in nodes} | ids


class _Reader:
    def __init__(self, file: str, net: Net) -> None:
        self.file = file
        self.names = {"place": _names(net.places), "transition": _names(net.transitions)}

    def fault(self, element: Element, cause: str) -> InputError:
        return InputError(cause, Location(self.file, element.line))

    def parts(self, element: Element, count: int) -> list[Element]:
        if len(element.children) != count:
            found = len(element.children)
            raise self.fault(element, f"<{element.tag}> needs {count} part(s), but has {found}.")
        return element.children

    def formula(self, entry: Element) -> Formula:
        name, body = entry.find("id"), entry.find("formula")
        if name is None or not name.text or body is None:
            raise self.fault(entry, "a <property> needs an <id> and a <formula>.")
        (outer,) = self.parts(body, 1)
        if outer.tag == "place-bound":
            return UpperBound(name.text, dict(Counter(self.nodes(outer, "place"))))
        tags = (outer.tag, *(child.tag for child in outer.children))
        if tags not in _QUANTIFIERS:
            raise self.fault(outer, f'"{shortened(name.text)}" cannot be answered. {_SCOPE}')
        (condition,) = self.parts(outer.children[0], 1)
        return Reachability(name.text, self.condition(condition), _QUANTIFIERS[tags])

    def nodes(self, element: Element, noun: str) -> list[str]:
        names = self.names[noun]
        if not element.children:
            raise self.fault(element, f"<{element.tag}> names no {noun}.")
        for child in element.children:
            if child.tag != noun or child.text not in names:
                cause = f'"{shortened(child.text)}" is not a {noun} of the net.'
                raise self.fault(child, cause + suggest(child.text, names))
        return [names[child.text] for child in element.children]

    def condition(self, element: Element) -> Question:
        tag = element.tag
        if tag in _JUNCTIONS:
            return (_JUNCTIONS[tag], *map(self.condition, element.children))
        if tag == "negation":
            return ("not", self.condition(self.parts(element, 1)[0]))
        if tag == "is-fireable":
            return ("or", *(("enabled", name) for name in self.nodes(element, "transition")))
        if tag in _CONSTANTS:
            return _CONSTANTS[tag]
        if tag not in _COMPARISONS:
            raise self.fault(element, f"<{shortened(tag)}> is no condition on a marking. {_SCOPE}")
        gap, right = map(self.count, self.parts(element, 2))
        gap.subtract(right)
        constant = gap.pop("", 0)
        weights = {place: weight for place, weight in gap.items() if weight}
        most, less = (("at_most", weights, slack - constant) for slack in (0, -1))
        equal = ("and", most, ("not", less))
        meanings = (most, less, ("not", less), ("not", most), equal, ("not", equal))
        return meanings[_COMPARISONS.index(tag)]

    def count(self, element: Element) -> Counter[str]:
        """The weight of each place; the empty name holds the constant."""
        if element.tag == "tokens-count":
            return Counter(self.nodes(element, "place"))
        if element.tag == "integer-constant":
            if not re.fullmatch(r"[-+]?[0-9]{1,100}", element.text):
                raise self.fault(element, f'"{shortened(element.text)}" is not a whole number.')
            return Counter({"": int(element.text)})
        if element.tag not in ("integer-sum", "integer-difference"):
            raise self.fault(element, f"<{shortened(element.tag)}> is not a count of tokens.")
        total: Counter[str] = Counter()
        for position, part in enumerate(map(self.count, element.children)):
            taken = position and element.tag == "integer-difference"
            (total.subtract if taken else total.update)(part)
        return total
