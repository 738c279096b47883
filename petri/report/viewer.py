"""The page of ``petri view``: the net's drawings, its verdicts and one timed run, as one file."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from petri.model.net import Net
from petri.properties.inquiry.budget import Budget
from petri.report.drawing import captions
from petri.report.drawing.figure import bare_svg
from petri.report.drawing.layout import render
from petri.report.drawing.sheets import SMALL, Outline, parent
from petri.report.page.game import Game, numbers
from petri.report.page.timed import timed
from petri.report.page.verdicts import verdicts
from petri.report.pages import template

_MOST_SHEETS = 200
_LAYOUT_SECONDS = 20


def page(
    net: Net | None,
    *,
    until: float | None = None,
    seed: int | None = None,
    time_limit: float = 10,
    watch: dict[str, Any] | None = None,
) -> str:
    """The HTML. With ``watch`` it polls that script for news; with no net it shows only those."""
    data: dict[str, Any] = {"watch": watch, "name": "petri", "places": [], "transitions": []}
    if net is not None:
        game = Game(net)
        data |= game.data() | verdicts(game, Budget(time_limit)) | timed(net, until, seed)
        data |= {"sheets": _sheets(net)}
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return template("viewer/page.html").render(name=data["name"], data=text)


def news_script(stamp: int, errors: Sequence[str]) -> str:
    """The script that tells a watching page to reload, or to show errors."""
    return f"petriNews({json.dumps({'stamp': stamp, 'errors': list(errors)})});\n"


def _sheets(net: Net) -> list[dict[str, Any]]:
    outline = Outline(net)
    paths = sorted(outline.inside, key=lambda path: path.count(".") + bool(path))[:_MOST_SHEETS]
    sheets = [outline.sheet(path, "auto", stack=len(outline.module) > SMALL) for path in paths]
    number = {"place": numbers(net.places), "transition": numbers(net.transitions)}
    pictures = render(outline, sheets, "svg", _LAYOUT_SECONDS, for_page=True)
    return [
        {
            "path": sheet.root,
            "parent": parent(sheet.root) if sheet.root else None,
            "title": captions.module_title(sheet.root) or net.name,
            "svg": bare_svg(picture.content) if picture.content else None,
            "fault": picture.fault,
            "items": [
                {"kind": item.kind, "outside": item.outside}
                | (
                    {"path": item.first}
                    if item.kind == "module"
                    else {"nodes": [number[item.kind][n] for n in item.names]}
                )
                for item in sheet.items
            ],
        }
        for sheet, picture in zip(sheets, pictures, strict=True)
    ]
