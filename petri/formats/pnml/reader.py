"""PNML to a net."""

from __future__ import annotations

from pathlib import Path

from petri.formats.draft import Draft
from petri.formats.xml_file import read_xml
from petri.model.net import Net


def read(path: Path) -> Net:
    """The net in a PNML file."""
    draft = Draft(str(path))
    elements = list(read_xml(Path(path)).walk())

    def number(element, tag, default):  # type: ignore[no-untyped-def]
        label = element.find(tag)
        return draft.count(label.find("text").text, tag, label.line) if label else default

    for element in elements:
        if element.tag == "place":
            place = draft.place(element.get("id"), element.line)
            place["tokens"] = number(element, "initialMarking", 0)
        elif element.tag == "transition":
            draft.transition(element.get("id"), element.line)
    for arc in elements:
        if arc.tag == "arc":
            source, target = arc.get("source"), arc.get("target")
            ends = (
                ("inputs", source, target)
                if source in draft.places
                else ("outputs", target, source)
            )
            draft.arc(*ends, number(arc, "inscription", 1), arc.line)
    return draft.net(Path(path).stem)
