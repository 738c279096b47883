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
            if element.children:
                waiting += element.children[::-1]


@dataclass(slots=True, eq=False)
class Root(Element):
    """``tags`` has all that the file uses, which saves searching a large one for the rare ones."""

    tags: frozenset[str] = frozenset()


def read_xml(path: Path) -> Root:
    """The root element of a file."""
    data = read_bytes(path, LARGEST_XML)
    declared = _DECLARED.match(data)
    text = decode(data, str(path), declared[1].decode() if declared else None)
    body = text.lstrip()
    if not body:
        raise InputError("is empty.", Location(str(path)))
    return _Builder(str(path), text.count("\n", 0, len(text) - len(body))).parse(body)


class _LocalNames(dict[str, str]):
    def __missing__(self, tag: str) -> str:
        return self.setdefault(tag, tag.rpartition("}")[2])


class _Builder:
    def __init__(self, file: str, lines_before: int) -> None:
        self.file, self.lines_before = file, lines_before
        self.open = [Element("", {}, 0)]
        self.texts: dict[Element, list[str]] = {}
        self.names = _LocalNames()
        self.parser = parser = DefusedXMLParser().parser
        parser.ordered_attributes = False
        parser.DefaultHandlerExpand = parser.CommentHandler = None
        parser.ProcessingInstructionHandler = None
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.characters
        parser.StartDoctypeDeclHandler = self.doctype
        parser.SkippedEntityHandler = self.skipped

    def parse(self, text: str) -> Root:
        try:
            self.parser.Parse(text, True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if (inner := self.open[-1]).tag:
                cause += f", inside the <{inner.tag}> of line {inner.line}"
            where = Location(self.file, error.lineno + self.lines_before)
            raise InputError(f"is not well-formed XML: {cause}.", where) from None
        for element, parts in self.texts.items():
            element.text = "".join(parts).strip()
        top, tags = self.open[0].children[0], frozenset(self.names.values())
        vars(self).clear()  # the parser's handlers would keep the whole tree until a collection
        return Root(top.tag, top.attributes, top.line, top.text, top.children, tags)

    def refusal(self, message: str) -> InputError:
        line = self.parser.CurrentLineNumber + self.lines_before
        return InputError(message, Location(self.file, line))

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        path, line = self.open, self.parser.CurrentLineNumber + self.lines_before
        if len(path) > DEEPEST_XML:
            raise self.refusal(f"elements are nested past the limit of {DEEPEST_XML}.")
        element = Element(self.names[tag], attributes, line, "", [])
        path[-1].children.append(element)
        path.append(element)

    def characters(self, text: str) -> None:
        if (element := self.open[-1]) in self.texts:
            self.texts[element].append(text)
        elif not text.isspace():
            self.texts[element] = [text]

    def end(self, tag: str) -> None:
        self.open.pop()

    def doctype(self, name: str, system: str, public: str, has_declarations: bool) -> None:
        if has_declarations:
            raise self.refusal(
                "has a DOCTYPE with declarations. Entities are never expanded or fetched: "
                "remove it and write their text in place."
            )

    def skipped(self, name: str, is_parameter: bool) -> None:
        raise self.refusal(f'uses the entity "&{name};". Entities are never expanded or fetched.')
