"""Reading a user's XML with line numbers. No entity is expanded and nothing is fetched."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from defusedxml.ElementTree import DefusedXMLParser

from petri._support.errors import InputError, Location
from petri.formats.text import decode, read_bytes

LARGEST_XML = 256 * 2**20
DEEPEST_XML = 200

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})["']""")


@dataclass(slots=True, eq=False)
class Element:
    """An element, named without its namespace. ``text`` is its own text, not its children's."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list[Element] = field(default_factory=list)

    def get(self, attribute: str, default: str = "") -> str:
        """An attribute's value."""
        return self.attributes.get(attribute, default)

    def find(self, tag: str) -> Element | None:
        """The first child of that name."""
        for child in self.children:
            if child.tag == tag:
                return child
        return None

    def walk(self) -> Iterator[Element]:
        """This element and all below it, in the order of the file."""
        waiting = [self]
        while waiting:
            yield (element := waiting.pop())
            waiting += reversed(element.children)


def read_xml(path: Path) -> Element:
    """The root element of a file."""
    data = read_bytes(path, LARGEST_XML)
    declared = _DECLARED.match(data)
    text = decode(data, str(path), declared[1].decode() if declared else None)
    body = text.lstrip()
    if not body:
        raise InputError("is empty.", Location(str(path)))
    return _Builder(str(path), text.count("\n", 0, len(text) - len(body))).parse(body)


class _Builder:
    def __init__(self, file: str, lines_before: int) -> None:
        self.file, self.lines_before = file, lines_before
        self.open: list[tuple[Element, list[str]]] = [(Element("", {}, 0), [])]
        self.parser = parser = DefusedXMLParser().parser
        parser.ordered_attributes = False
        parser.DefaultHandlerExpand = parser.CommentHandler = None
        parser.ProcessingInstructionHandler = None
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.characters
        parser.StartDoctypeDeclHandler = self.doctype
        parser.SkippedEntityHandler = self.skipped

    def parse(self, text: str) -> Element:
        try:
            self.parser.Parse(text, True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if (inner := self.open[-1][0]).tag:
                cause += f", inside the <{inner.tag}> of line {inner.line}"
            where = Location(self.file, error.lineno + self.lines_before)
            raise InputError(f"is not well-formed XML: {cause}.", where) from None
        return self.open[0][0].children[0]

    @property
    def line(self) -> int:
        return int(self.parser.CurrentLineNumber) + self.lines_before

    def refusal(self, message: str) -> InputError:
        return InputError(message, Location(self.file, self.line))

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.open) > DEEPEST_XML:
            raise self.refusal(f"elements are nested past the limit of {DEEPEST_XML}.")
        element = Element(tag.rpartition("}")[2], attributes, self.line)
        self.open[-1][0].children.append(element)
        self.open.append((element, []))

    def characters(self, text: str) -> None:
        self.open[-1][1].append(text)

    def end(self, tag: str) -> None:
        element, parts = self.open.pop()
        element.text = "".join(parts).strip()

    def doctype(self, name: str, system: str, public: str, has_declarations: bool) -> None:
        if has_declarations:
            raise self.refusal(
                "has a DOCTYPE with declarations. Entities are never expanded or fetched: "
                "remove it and write their text in place."
            )

    def skipped(self, name: str, is_parameter: bool) -> None:
        raise self.refusal(f'uses the entity "&{name};". Entities are never expanded or fetched.')
