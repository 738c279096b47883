"""The plan-graph on one sheet of any size, or over pages of a given paper."""

from __future__ import annotations

import math
from itertools import pairwise

from petri.model.time.periods import DAY
from petri.rail.plan_graph.graph import PlanGraph
from petri.rail.plan_graph.parts import Span, folded
from petri.rail.plan_graph.station import title
from petri.report.chart import fonts
from petri.report.chart.canvas import Canvas
from petri.report.chart.footer import Legend, draw_shelf, indicator_tables, shelf_height, shelves
from petri.report.chart.looks import FAINT, looks
from petri.report.chart.rows import AXIS, Frame, Strip, draw_rows, station_height
from petri.report.chart.words import Words

#: Width and height in millimetres.
PAPERS = {"A4": (297, 210), "A3": (420, 297), "A2": (594, 420), "A1": (841, 594), "A0": (1189, 841)}
_MARGIN, _HEAD, _SUBHEAD = 28.0, 52.0, 18.0
_MOST_DAYS = 31
_ZOOMS = (2, 1.7, 1.45, 1.3, 1.15, 1, 0.9)


def warnings(graph: PlanGraph, words: Words) -> list[str]:
    """What a reader must know before trusting the sheet."""
    run = graph.run
    found = [words("The run stops at {}", words.moment(stop.time)) for stop in run.stops]
    if run.stuck:
        names = dict.fromkeys(title(run.net.places[name]) for name in run.stuck)
        found.append(words("Work is stuck in: {}", ", ".join(list(names)[:4])))
    if not any(
        bar.train or bar.symbol.kind == "operation" for row in graph.rows for bar in row.bars
    ):
        found.append(words("Nothing happens in this period."))
    return found


class Sheets:
    """Each day is as wide as the paper. Rows are scaled to fill a page, or to save one."""

    def __init__(self, graph: PlanGraph, words: Words, paper: str) -> None:
        self.graph, self.words, self.rows = graph, words, folded(graph.rows)
        self.width, self.height = (round(side * 72 / 25.4, 1) for side in PAPERS[paper])
        self.looks = looks(graph.symbols, words.alphabet)
        self.has_stations = len({row.station for row in graph.rows}) > 1
        widest = max(
            (fonts.width(f"{words.of(row.title)}  {row.unit}", 7.5) for row in self.rows), default=0
        )
        self.titles, room = min(max(widest + 14, 80), 135), self.width - 2 * _MARGIN
        self.legend = Legend(self.looks, words, self.titles, room)
        self.shelves = shelves(indicator_tables(graph, words), room)
        begin, end = graph.window
        day = DAY / words.unit if words.unit else math.inf
        self.days = math.ceil((end - begin) / day - 0.25)
        self.days = self.days if 1 <= self.days <= _MOST_DAYS else 1
        self.windows = list(pairwise([begin, *(begin + n * day for n in range(1, self.days)), end]))
        is_day = math.isclose(end - begin, day)
        self.title = (
            f"{words('Daily plan-graph' if is_day else 'Plan-graph')}: {graph.run.net.name}"
        )
        footer = _SUBHEAD + sum(map(shelf_height, self.shelves))
        largest = max(1.3, self.width / 1190)
        choices = [(zoom, footer) for zoom in _ZOOMS if zoom <= largest] + [(1, 0), (0.9, 0)]
        self.zoom = next((zoom for zoom, beside in choices if self._fits(zoom, beside)), 1)

    def _strips(self, window: Span, zoom: float, days: float = 1) -> tuple[Frame, list[Strip]]:
        left = _MARGIN + self.titles
        right = left + days * (self.width - _MARGIN - left)
        frame = Frame(_MARGIN, left, right, window, zoom, self.words, self.looks)
        return frame, [Strip(row, frame) for row in self.rows]

    def _heights(self, strips: list[Strip]) -> list[float]:
        return [
            s.height + station_height(strips, n, self.has_stations) for n, s in enumerate(strips)
        ]

    @property
    def _room(self) -> float:
        """The height that a page has for rows."""
        return self.height - _HEAD - AXIS - 10 - self.legend.height - _MARGIN

    def _fits(self, zoom: float, beside: float) -> bool:
        return sum(self._heights(self._strips(self.windows[0], zoom)[1])) + beside <= self._room

    def whole(self) -> Canvas:
        frame, strips = self._strips(self.graph.window, self.zoom, self.days)
        canvas = self._headed(frame.right + _MARGIN, self.graph.window)
        y = self._subhead(canvas, self._body(canvas, frame, strips))
        for shelf in self.shelves:
            y = draw_shelf(canvas, shelf, _MARGIN, y)
        canvas.height = math.ceil(y + _MARGIN / 2)
        return canvas

    def pages(self) -> list[Canvas]:
        """Every page of rows has the clock, the titles and the legend."""
        pages, y = list[Canvas](), 0.0
        for window in self.windows:
            share = (window[1] - window[0]) / (self.windows[0][1] - self.windows[0][0])
            frame, strips = self._strips(window, self.zoom, min(1, max(share, 0.25)))
            for part in self._split(strips):
                pages.append(self._headed(self.width, window))
                y = self._body(pages[-1], frame, part)
        for number, shelf in enumerate(self.shelves):
            is_full = y + _SUBHEAD * (not number) + shelf_height(shelf) > self.height - _MARGIN + 1
            if is_full or (not number and self.days > 1):
                pages.append(self._headed(self.width, self.graph.window))
                y = self._subhead(pages[-1], _HEAD)
            elif not number:
                y = self._subhead(pages[-1], y)
            y = draw_shelf(pages[-1], shelf, _MARGIN, y)
        for number, page in enumerate(pages if len(pages) > 1 else (), 1):
            text = self.words("Sheet {} of {}", number, len(pages))
            page.text(self.width - _MARGIN, self.height - _MARGIN / 2, text, 7, FAINT, "right")
        return pages

    def _split(self, strips: list[Strip]) -> list[list[Strip]]:
        """A page ends between two pools, if that leaves it more than half full."""
        parts = []
        while sum(heights := self._heights(strips)) > self._room and len(strips) > 1:
            most = max(
                1, sum(sum(heights[: n + 1]) <= self._room for n in range(min(len(strips), 400)))
            )
            breaks = (
                n
                for n in range(most, most // 2, -1)
                if strips[n].row.node != strips[n - 1].row.node
            )
            cut = next(breaks, most)
            parts.append(strips[:cut])
            strips = strips[cut:]
        return [*parts, strips]

    def _headed(self, width: float, window: Span) -> Canvas:
        canvas, words, room = Canvas(width, self.height), self.words, self.width - 2 * _MARGIN
        period = " – ".join(map(words.moment, window))
        canvas.text(_MARGIN, 36, fonts.fitted(self.title, 15, room * 0.62, True), 15, bold=True)
        canvas.text(self.width - _MARGIN, 36, period, 9.5, align="right")
        seed = words("One simulated run, seed {}", self.graph.run.seed)
        canvas.text(self.width - _MARGIN, 47, seed, 7, FAINT, "right")
        notes = ". ".join(warnings(self.graph, words))
        about, ink = (notes, "#a12a22") if notes else (self.graph.run.net.description or "", FAINT)
        canvas.text(_MARGIN, 47, fonts.fitted(about, 7, room * 0.75), 7, ink)
        return canvas

    def _body(self, canvas: Canvas, frame: Frame, strips: list[Strip]) -> float:
        bottom = draw_rows(canvas, frame, strips, _HEAD, self.has_stations)
        return self.legend.draw(canvas, _MARGIN, bottom)

    def _subhead(self, canvas: Canvas, top: float) -> float:
        canvas.text(_MARGIN, top + 12, self.words("Indicators of this period"), 9.5, bold=True)
        return top + _SUBHEAD
