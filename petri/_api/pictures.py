"""Seeing a net: a drawing, and a page to explore it in."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from petri.formats.loading import NetSource, load
from petri.report.drawing import Drawing, draw_net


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
