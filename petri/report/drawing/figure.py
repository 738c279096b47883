"""One drawing of a net, as a file or in a notebook."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from petri._support.errors import InputError, LimitError, Location, PetriError
from petri._support.files import write_file
from petri.model.net import Net
from petri.model.results import Result, Table
from petri.report.drawing.dot import to_dot
from petri.report.drawing.layout import MOST_PARTS, Picture, parts, render
from petri.report.drawing.sheets import SMALL, Outline, Sheet

_FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"}
_SECONDS = 20
_SECONDS_IN_A_NOTEBOOK = 5
_CROWDED = 150


@dataclass(frozen=True)
class Drawing(Result):
    """A drawn net. ``content`` is in ``format``; ``path`` is the file, if one was written."""

    format: str
    path: Path | None
    content: bytes = field(repr=False)
    notes: tuple[str, ...]
    _outline: Outline = field(repr=False, compare=False)
    _sheet: Sheet = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "net": self._outline.net.size,
            "file": self.path and str(self.path),
            "type": self.format,
            "module": self._sheet.root or None,
            "modules": [path for path in self._outline.inside if path],
            "notes": list(self.notes),
        }

    def tables(self) -> list[Table]:
        done = [f"Drew {self._outline.net.name}" + (f" in {self.path}" if self.path else ".")]
        return [Table("drawing", "", notes=[*done, *self.notes])]

    def _repr_svg_(self) -> str:
        if self.format == "svg":
            return bare_svg(self.content)
        return bare_svg(_picture(self._outline, self._sheet, "svg", _SECONDS).content)

    _repr_html_ = None  # type: ignore[assignment]  # or Jupyter would prefer it to the picture


def draw_net(
    net: Net, out: str | os.PathLike[str] | None, module: str | None, overview: bool, compact: bool
) -> Drawing:
    """Draw the net or one module, in the format that the ending of ``out`` names."""
    path = None if out is None else Path(out)
    kind = "svg" if path is None else _FORMATS.get(path.suffix.lower())
    if kind is None:
        raise InputError("a drawing must end in .svg, .png, .pdf or .dot.", Location(str(path)))
    outline = Outline(net)
    sheet = outline.sheet(outline.find(module or ""), "overview" if overview else "all", compact)
    notes = []
    if kind == "dot":
        content = to_dot(outline, sheet).encode()
    else:
        content, rough, fault = _picture(outline, sheet, kind, _SECONDS)
        if fault:
            notes.append(f"{fault} So the net is in plain columns.")
        elif rough:
            notes.append(
                "It is too large or tangled to arrange in time, so it is in plain columns."
            )
    if len(sheet.items) > _CROWDED:
        ways = ["--overview", "--module NAME"] * (sheet.root in outline.parents and not overview)
        ways += ["--compact"] * (not compact and bool(outline.repeats))
        notes += [f"For a smaller picture try {', '.join(ways)}."] if ways else []
    if path is not None:
        write_file(path, content)
    return Drawing(kind, path, content, tuple(notes), outline, sheet)


def net_svg(net: Net) -> str:
    """The net for a notebook: all of a small one, and the overview of a large one."""
    outline = Outline(net)
    sheet = outline.sheet("", "auto", stack=len(outline.module) > SMALL)
    if len(sheet.items) > 10 * _CROWDED:
        words = f"{len(net.places):,} places and {len(net.transitions):,} transitions"
        return (
            '<svg xmlns="http://www.w3.org/2000/svg" width="600" height="24">'
            f'<text y="16" font-family="sans-serif">{words}: too many to draw here</text></svg>'
        )
    return bare_svg(_picture(outline, sheet, "svg", _SECONDS_IN_A_NOTEBOOK).content)


def bare_svg(content: bytes) -> str:
    """The ``svg`` element without the XML prologue."""
    return content[content.index(b"<svg") :].decode()


def _picture(outline: Outline, sheet: Sheet, kind: str, seconds: float) -> Picture:
    [picture] = render(outline, [sheet], kind, seconds)
    if picture.fault and not picture.content:
        raise PetriError(f"{picture.fault} A .dot file can be written without Graphviz.")
    if not picture.content:
        limit = f" (the limit is {MOST_PARTS:,})" * (parts(sheet) > MOST_PARTS)
        raise LimitError(
            f"Graphviz could not draw these {parts(sheet):,} shapes and arrows{limit}. "
            "Try --overview, --module NAME or --compact, or write a .dot file."
        )
    return picture
