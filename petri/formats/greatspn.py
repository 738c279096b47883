"""The .PNPRO projects of the GreatSPN editor, as far as their nets are uncoloured and discrete."""

from __future__ import annotations

import re
from pathlib import Path

from petri.formats.delays import UNKNOWN_DELAY, Delay, keep_delays, number
from petri.formats.draft import PRIORITIES_DIFFER, Draft, listed, shortened
from petri.formats.positions import as_point
from petri.formats.xml_file import Element, read_xml
from petri.model.net import Net

_COLOURED = "is a coloured net of GreatSPN. Unfold it in the editor, and save the unfolded net."
_ARC_KINDS = {"INPUT": "inputs", "OUTPUT": "outputs", "INHIBITOR": "inhibits", "TEST": "reads"}
_GENERAL = {"I": "{}", "Uniform": "uniform({}, {})", "R": "uniform({}, {})"}
#: Pixels in a unit of the editor's grid.
_GRID = 20


def read(path: Path) -> Net:
    """The first net of a project."""
    draft, root = Draft(str(path)), read_xml(path)
    pages = [page for page in root.children if page.tag == "gspn"]
    if root.tag != "project" or not pages:
        raise draft.refusal("is no GreatSPN project with a net: there is no <gspn>.", root.line)
    if others := [page for page in root.children if page is not pages[0]]:
        names = listed(page.get("name") or page.tag for page in others)
        draft.warn(f"only the first net of the project is read, and not {names}", others[0].line)
    _Page(pages[0], draft).read()
    return draft.net(pages[0].get("name") or path.stem)


class _Page:
    def __init__(self, page: Element, draft: Draft) -> None:
        self.draft, self.items = draft, list(page.walk())
        self.constants: dict[str, float] = {}
        self.delays: dict[str, Delay] = {}

    def tagged(self, *tags: str) -> list[Element]:
        return [item for item in self.items if item.tag in tags]

    def read(self) -> None:
        draft = self.draft
        for item in self.tagged("place"):
            if item.get("domain").strip():
                raise draft.refusal(_COLOURED, item.line)
        self.read_constants()
        for item in self.tagged("place", "transition"):
            name, is_place = item.get("name"), item.tag == "place"
            if name in (draft.places if is_place else draft.transitions):
                draft.error(f'{item.tag} "{shortened(name)}" is defined twice.', item.line)
            fields = (draft.place if is_place else draft.transition)(name, item.line)
            fields["position"] = as_point(item.get("x"), item.get("y"), _GRID)
            if item.get("type").startswith("CONT"):
                raise draft.refusal("is a fluid net; only whole tokens can be read.", item.line)
            if is_place:
                fields["tokens"] = self.count(item, "marking", f'the marking of "{name}"', 0)
            else:
                self.transition(item, name)
        for item in self.tagged("arc"):
            self.arc(item)
        for item in self.tagged("text-box"):
            draft.warn("notes are left out", item.line)
        keep_delays(draft, self.delays)

    def read_constants(self) -> None:
        """A template has no value of its own, so it gets the one that it was last given."""
        waiting = self.tagged("constant", "template")
        for _ in range(min(len(waiting), 20)):  # they may refer to each other in any order
            for item in (item for item in waiting if item.get("name") not in self.constants):
                value = number(item.get("value") or item.get("last-binding"), self.constants)
                if value is None:
                    continue
                self.constants[item.get("name")] = value
                if item.tag == "template":
                    note = "templates have the values that they were last given"
                    self.draft.warn(note, item.line, f"{item.get('name')} = {value:g}")

    def count(self, item: Element, key: str, what: str, default: int) -> int:
        if not (text := item.get(key).strip()):
            return default
        if (value := number(text, self.constants)) is None:
            cause = "depends on the marking" if "#" in text else "has a template with no value"
            self.draft.error(f'{what}, "{shortened(text)}", {cause}. Make it a number.', item.line)
            return 1
        return self.draft.count(str(value), what, item.line)

    def transition(self, item: Element, name: str) -> None:
        draft, kind, delay = self.draft, item.get("type"), item.get("delay", "1")
        if item.get("guard").strip() not in ("", "True"):
            draft.error(f'transition "{name}" has a guard. Replace it with arcs.', item.line)
        if kind == "IMM":
            priority = self.count(item, "priority", f'the priority of "{name}"', 1)
            weight = number(item.get("weight", "1"), self.constants)
            draft.transitions[name] |= {"priority": priority, "weight": weight or 1}
            draft.warn(PRIORITIES_DIFFER, item.line, name)
            if not weight:
                draft.warn("weights that are not plain numbers are dropped", item.line, name)
        elif kind == "EXP" and (rate := number(delay, self.constants) or 0) > 0:
            is_infinite = item.get("nservers", "Infinite").lower().startswith("inf")
            servers = None if is_infinite else self.count(item, "nservers", "nservers", 1)
            self.delays[name] = Delay(f"exponential({1 / rate!r})", item.line, servers, rate)
        elif kind == "GEN" and (duration := self.general(delay)):
            self.delays[name] = Delay(duration, item.line)
        else:
            draft.warn(UNKNOWN_DELAY, item.line, name)

    def general(self, delay: str) -> str | None:
        """``I[3]`` is a constant delay, and ``Uniform[2, 4]`` a uniform one."""
        if not (match := re.fullmatch(r"\s*(\w+)\s*\[(.*)\]\s*", delay)):
            return None
        values = [number(text, self.constants) for text in match[2].split(",")]
        form = _GENERAL.get(match[1], "")
        return (
            form.format(*values) if form.count("{}") == len(values) and None not in values else None
        )

    def arc(self, item: Element) -> None:
        draft, kind = self.draft, _ARC_KINDS.get(item.get("kind"))
        place, transition = (item.get("tail"), item.get("head"))[:: -1 if kind == "outputs" else 1]
        ends = f'"{shortened(item.get("tail"))}" to "{shortened(item.get("head"))}"'
        if kind is None or place not in draft.places or transition not in draft.transitions:
            cause = "is no input, output, test or inhibitor arc between a place and a transition"
            return draft.error(f"the arc {ends} {cause}.", item.line)
        weight = self.count(item, "mult", f"the weight of the arc {ends}", 1)
        draft.arc(kind, place, transition, weight, item.line)
