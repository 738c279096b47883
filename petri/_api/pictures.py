"""Seeing a net: a drawing, the plan-graph of a day, and a page to explore it in."""

from __future__ import annotations

import os
import webbrowser
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from petri._support.errors import InputError, Location
from petri._support.files import keeps_inputs, write_file
from petri.formats.loading import NetSource, find_net, load
from petri.model.net import Net
from petri.model.results import Written
from petri.report.drawing import Drawing, draw_net

if TYPE_CHECKING:
    from petri.report.chart.figure import Chart


@keeps_inputs
def draw(
    net: NetSource,
    out: str | os.PathLike[str] | None = None,
    *,
    module: str | None = None,
    overview: bool = False,
    compact: bool = False,
    set: Mapping[str, Any] | None = None,
) -> Drawing:
    """Draw a net, with its modules as boxes. In Jupyter the result shows as the picture.

    ``out`` is a file ending in .svg, .png, .pdf or .dot; without it, nothing is written and the
    result's ``content`` is SVG. ``module`` draws one module and what borders on it. ``overview``
    closes the modules. ``compact`` draws repeated branches once.

    >>> from petri import Net, Place, Transition
    >>> net = Net("gate", [Place("waiting", 5)], [Transition("leave", {"waiting": 1})])
    >>> b"waiting" in draw(net).content
    True
    """
    return draw_net(load(net, set), out, module, overview, compact)


@keeps_inputs
def chart(
    net: NetSource,
    out: str | os.PathLike[str] | None = None,
    *,
    start: float | str | datetime | None = None,
    until: float | str | datetime | None = None,
    seed: int | None = None,
    paper: str = "A3",
    language: str = "en",
    set: Mapping[str, Any] | None = None,
) -> Chart:
    """Draw the daily plan-graph of one simulated run. In Jupyter the result shows as the picture.

    ``out`` is a file ending in .svg, .pdf or .png; without it, nothing is written and the result's
    ``content`` is SVG. ``start`` and ``until`` are times or dates; by default they take in the
    first day after the warm-up. ``paper`` is A4 to A0, and ``language`` is "en" or "uk".

    >>> from petri import Net, Place, Transition
    >>> inspect = Transition("inspect", {"waiting": 1, "crews": 1}, {"crews": 1}, duration=40)
    >>> net = Net("gate", [Place("waiting", 3), Place("crews", 2)], [inspect], time_unit="min")
    >>> [(row["unit"], len(row["bars"])) for row in chart(net).rows if row["node"] == "crews"]
    [('1', 2), ('2', 1)]
    """
    from petri.report.chart.figure import chart_net

    return chart_net(load(net, set), out, (start, until), seed, paper, language)


@keeps_inputs
def view(
    net: NetSource,
    out: str | os.PathLike[str] | None = None,
    *,
    until: float | None = None,
    seed: int | None = None,
    time_limit: float = 10,
    watch: bool = False,
    open: bool = False,
    set: Mapping[str, Any] | None = None,
) -> Written:
    """Write one HTML file in which the net can be explored, played and replayed, offline.

    ``out`` is by default the net's name with ``.html``. The timed run lasts ``until``, or two days.
    ``time_limit`` is for the verdicts. ``open`` shows the page in the browser. With ``watch`` the
    call does not return, but rewrites the page whenever the net's file is saved.
    """
    from petri.report import viewer, watching

    path = Path(out or f"{'net' if isinstance(net, Net) else Path(net).stem}.html")
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError("a page must end in .html.", Location(str(path)))
    options: dict[str, Any] = {"until": until, "seed": seed, "time_limit": time_limit}

    def show() -> bool:
        return open and webbrowser.open(path.resolve().as_uri())

    if watch:
        if isinstance(net, Net):
            raise InputError("only a file can be watched.")
        watching.watch(find_net(net), set or {}, path, options, show)
    write_file(path, viewer.page(load(net, set), **options))
    show()
    return Written((path,))
