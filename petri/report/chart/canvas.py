"""Lines, shapes and text on a sheet, in points from its top left, and the sheets as a file."""

from __future__ import annotations

import io
import logging
import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from petri.report.chart import fonts
from petri.report.chart.looks import INK

Point = tuple[float, float]
#: The layers, from the bottom up.
GROUND, GRID, BAND, BAR, SIGN, FRAME = range(6)
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "petri",
    "pdf.fonttype": 42,
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "path.simplify": False,
    "path.snap": False,
}
_DPI, _MOST_PIXELS, _LONGEST_SIDE = 150, 50e6, 30_000


class Canvas:
    """All that looks alike on one layer becomes one path, which keeps the files small."""

    def __init__(self, width: float, height: float = 0) -> None:
        self.width, self.height = width, height
        self.paths: dict[tuple[float, str, str, float], list[tuple[Point, Any]]] = defaultdict(list)
        self.texts: list[tuple[float, float, str, dict[str, Any]]] = []

    def line(self, points: Iterable[Point], ink: str, weight: float, layer: float = SIGN) -> None:
        self._add((layer, "none", ink, weight), points, Path.LINETO)

    def curve(self, points: Iterable[Point], ink: str, weight: float) -> None:
        """After the first point come pairs of a control point and an end."""
        self._add((SIGN, "none", ink, weight), points, Path.CURVE3)

    def shape(
        self, points: Sequence[Point], fill: str, ink: str = "none", layer: float = BAR
    ) -> None:
        self._add((layer, fill, ink, 0.45), points, Path.LINETO)
        self.paths[layer, fill, ink, 0.45].append((points[0], Path.CLOSEPOLY))

    def box(
        self,
        x: float,
        y: float,
        w: float,
        h: float,
        fill: str,
        ink: str = "none",
        layer: float = BAR,
    ) -> None:
        self.shape([(x, y), (x + w, y), (x + w, y + h), (x, y + h)], fill, ink, layer)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        ink: str = INK,
        align: str = "left",
        bold: bool = False,
    ) -> None:
        """``y`` is the baseline."""
        style = {"size": size, "color": ink, "ha": align, "weight": "bold" if bold else "normal"}
        if text := fonts.printable(text):
            self.texts.append((round(x, 1), round(y, 1), text, style))

    def _add(self, key: tuple[float, str, str, float], points: Iterable[Point], code: Any) -> None:
        self.paths[key] += [
            ((round(x, 1), round(y, 1)), code if n else Path.MOVETO)
            for n, (x, y) in enumerate(points)
        ]

    def figure(self) -> Figure:
        figure = Figure((self.width / 72, self.height / 72), facecolor="white")
        place = (
            Affine2D().translate(0, -self.height).scale(1 / 72, -1 / 72) + figure.dpi_scale_trans
        )
        for (layer, fill, ink, weight), steps in self.paths.items():
            path = Path([point for point, _ in steps], [code for _, code in steps])
            patch = PathPatch(path, fc=fill, ec=ink, lw=weight, zorder=layer, joinstyle="round")
            patch.set_transform(place)
            figure.add_artist(patch)
        for x, y, text, style in self.texts:
            figure.add_artist(Text(x, y, text, transform=place, zorder=FRAME + 1, **style))
        return figure


def written(sheets: Sequence[Canvas], kind: str, title: str) -> tuple[bytes, str]:
    """The file, and the letters that no font has. Only a PDF has more than one sheet."""
    families, missing = fonts.families(text for sheet in sheets for _, _, text, _ in sheet.texts)
    stream, first, title = io.BytesIO(), sheets[0], fonts.printable(title)
    log = logging.getLogger("matplotlib.font_manager")  # which warns of a font with no bold
    level = log.level
    with matplotlib.rc_context(), warnings.catch_warnings(action="ignore"):
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE | {"font.family": [*families, "sans-serif"]})
        matplotlib.rcParams["font.sans-serif"] = ["Verdana", fonts.FAMILY]
        log.setLevel(logging.ERROR)
        try:
            if kind == "pdf":
                facts = {"Title": title, "Creator": "petri", "CreationDate": None}
                with PdfPages(stream, metadata=facts) as pages:
                    for sheet in sheets:
                        pages.savefig(sheet.figure())
            elif kind == "svg":
                facts = {"Title": title, "Date": None, "Creator": None}
                first.figure().savefig(stream, format="svg", metadata=facts)
            else:
                most = min(
                    math.sqrt(_MOST_PIXELS / first.width / first.height),
                    _LONGEST_SIDE / max(first.width, first.height),
                )
                first.figure().savefig(stream, format="png", dpi=min(_DPI, 72 * most))
        finally:
            log.setLevel(level)
    return stream.getvalue(), missing
