"""Drawing one symbol in a box."""

from __future__ import annotations

import math

from petri.report.chart import fonts
from petri.report.chart.canvas import BAR, GROUND, SIGN, Canvas
from petri.report.chart.looks import Look

_HALF_WAVE, _HATCH = 3.0, 5.0


def draw_sign(
    canvas: Canvas, kind: str, look: Look, x: float, y: float, w: float, h: float
) -> None:
    """A band is drawn as in the legend, and a move as a slanted line that ends at ``x``."""
    if kind == "operation":
        canvas.box(x, y, w, h, look.ground, look.ink, BAR + 0.5)
        inset = min(0.9, w / 8)  # so that neighbours do not run together
        for shape in look.shapes:
            points = [(x + inset + u * (w - 2 * inset), y + v * h) for u, v in shape]
            if len(points) == 2:
                canvas.line(points, look.ink, 0.6)
            else:
                canvas.shape(points, look.ink, layer=SIGN)
    elif kind == "wait":
        _wait(canvas, look, x, y + h * 0.12, w, h * 0.76)
    elif kind in ("accumulation", "level"):
        steps = [(0, 1), (0, 0.7), (0.3, 0.7), (0.3, 0.4), (0.6, 0.4), (0.6, 0), (1, 0), (1, 1)]
        canvas.shape([(x + u * w, y + v * h) for u, v in steps], look.ground, look.ink)
    elif kind == "move":
        canvas.line([(x - h * 0.4, y), (x, y + h)], look.ink, 0.9)
    elif kind == "held":
        canvas.box(x, y + h * 0.12, w, h * 0.76, look.ground, look.ink)
    elif kind == "repair":
        canvas.box(x, y, w, h, look.ground, look.ink, SIGN + 0.3)
        for rising in (True, False):
            _hatch(canvas, look.ink, (x, y, w, h), rising, SIGN + 0.6)
    else:
        canvas.box(x, y, w, h, look.ground, layer=GROUND)
        if kind == "closed":
            _hatch(canvas, look.ink, (x, y, w, h), True, GROUND + 0.5)


def _wait(canvas: Canvas, look: Look, x: float, y: float, w: float, h: float) -> None:
    canvas.box(x, y, w, h, look.ground, look.ink)
    size = h * 0.85
    gap = fonts.width(look.letter, size) + 1.6
    spans = [(x, x + w)]
    if w >= gap:
        canvas.text(x + w / 2, y + h * 0.76, look.letter, round(size, 1), align="center")
        spans = [(x, x + (w - gap) / 2), (x + (w + gap) / 2, x + w)]
    for left, right in spans:
        if count := round((right - left) / _HALF_WAVE):
            step, middle = (right - left) / count, y + h / 2
            points = [(left, middle)]
            for n in range(count):
                crest = middle + h * (0.42 if n % 2 else -0.42)
                points += [(left + (n + 0.5) * step, crest), (left + (n + 1) * step, middle)]
            canvas.curve(points, look.ink, 0.4)


def _hatch(
    canvas: Canvas, ink: str, box: tuple[float, float, float, float], rising: bool, layer: float
) -> None:
    """Slanted lines that run on from row to row."""
    x, y, w, h = box
    shift = (x + y + h if rising else x - y) % _HATCH
    for n in range(-math.ceil(h / _HATCH), math.ceil(w / _HATCH) + 1):
        foot = n * _HATCH - shift
        low, high = max(0, -foot), min(h, w - foot)
        if low < high:
            ends = [(x + foot + d, y + h - d if rising else y + d) for d in (low, high)]
            canvas.line(ends, ink, 0.4, layer)
