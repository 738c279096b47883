"""The rows on a sheet: the clock above them, their titles, their bars and the trains' numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from petri.model.time.periods import DAY
from petri.rail.plan_graph.parts import Bar, Row, Span, Symbol
from petri.report.chart import fonts
from petri.report.chart.canvas import BAND, FRAME, GRID, GROUND, Canvas
from petri.report.chart.looks import FAINT, INK, Look
from petri.report.chart.signs import draw_sign
from petri.report.chart.words import Words

AXIS = 22.0
_BANDS, _BEHIND = ("accumulation", "level"), ("closed", "off_duty")
_MOST_TIERS = 3
#: Minutes between numbered lines, and between the finer ones.
_GRIDS = (
    (1, 0.25),
    (5, 1),
    (10, 2),
    (30, 5),
    (60, 10),
    (120, 30),
    (360, 60),
    (720, 120),
    (DAY, 360),
)


@dataclass(frozen=True)
class Frame:
    """Where the ``window`` of time lies across a sheet, and how large things are drawn."""

    margin: float
    left: float
    right: float
    window: Span
    zoom: float
    words: Words
    looks: Mapping[Symbol, Look]

    def x(self, time: float) -> float:
        begin, end = self.window
        share = (min(max(time, begin), end) - begin) / (end - begin)
        return self.left + share * (self.right - self.left)

    def ticks(self) -> Iterator[tuple[float, str | None]]:
        """The time of each line of the grid, and its text if it has one."""
        unit, offset = self.words.unit or 1, self.words.offset
        begin, end = (time * unit + offset for time in self.window)
        least = 26 * (end - begin) / (self.right - self.left)
        grids = [grid for grid in _GRIDS if grid[0] >= least and self.words.unit]
        power = 10 ** math.floor(math.log10(least / (DAY if self.words.unit else 1) * 1.5))
        scale = DAY if self.words.unit else 1
        steps = (n * power * scale for n in (1, 2, 5, 10))
        coarse = next(step for step in steps if step >= least * 1.499)
        major, minor = grids[0] if grids else (coarse, coarse / 2)
        for n in range(math.ceil(begin / minor - 1e-9), math.floor(end / minor + 1e-9) + 1):
            text, minutes = None, round(n * minor)
            if n % round(major / minor) == 0:
                if not self.words.unit:
                    text = f"{n * minor:g}"
                elif major >= DAY:
                    text = str(minutes // DAY + 1)
                else:
                    hour = minutes % DAY // 60 or 24 * (n * minor >= end and minutes % DAY == 0)
                    text = f"{hour}:{minutes % 60:02}" if major < 60 else str(hour)
            yield (n * minor - offset) / unit, text


class Strip:
    """One row as it is drawn in a frame, with the trains' numbers placed in tiers above it."""

    def __init__(self, row: Row, frame: Frame) -> None:
        self.row, self.frame, (begin, end) = row, frame, frame.window
        self.bars = [
            bar
            for bar in row.bars
            if bar.start < end and (bar.end > begin or bar.start == bar.end == begin)
        ]
        self.size = 5.6 * frame.zoom
        self.labels = list(self._labels())
        is_idle = all(bar.symbol.kind in _BEHIND for bar in self.bars)
        has_band = any(bar.symbol.kind in _BANDS for bar in self.bars)
        self.box = frame.zoom * (18 if row.kind == "band" else 10.5 if has_band else 8.5)
        tiers = max((tier + 1 for _, tier, _ in self.labels), default=0.3)
        self.height = 8.5 * frame.zoom if is_idle else self.box + tiers * (self.size + 0.4) + 2.4

    def _runs(self) -> Iterator[list[Bar]]:
        """Bars that follow one another with the same train."""
        run: list[Bar] = []
        for bar in (bar for bar in self.bars if bar.train):
            if run and (bar.train is not run[-1].train or bar.start > run[-1].end):
                yield run
                run = []
            run.append(bar)
        if run:
            yield run

    def _labels(self) -> Iterator[tuple[float, int, str]]:
        """Each number on the lowest tier that has room; one that finds none is left out."""
        frame, runs, ends = self.frame, list(self._runs()), [-math.inf] * _MOST_TIERS
        starts = [frame.x(run[0].start) - 4 * (run[0].symbol.kind == "move") for run in runs]
        for run, x, following in zip(runs, starts, [*starts[1:], frame.right + 2], strict=False):
            train, length = run[0].train, frame.x(run[-1].end) - frame.x(run[0].start)
            assert train
            if not train.name and run[0].wagons == 1 and length < 2:
                continue  # a single wagon in passing
            text = fonts.fitted(frame.words.train(train), self.size, 14 * self.size)
            full = f"{text} ({run[0].wagons})"
            room = following - x if run[0].symbol.kind == "move" else length
            is_told = run[0].wagons > 1 and run[0].symbol.kind not in _BANDS
            if is_told and fonts.width(full, self.size) + 2 < room:
                text = full
            width = fonts.width(text, self.size)
            x = max(frame.left + 1, min(x, frame.right - width - 1))
            if (tier := next((n for n, end in enumerate(ends) if end <= x), None)) is not None:
                ends[tier] = x + width + 1.5
                yield x, tier, text

    def draw(self, canvas: Canvas, top: float) -> None:
        frame, floor = self.frame, top + self.height - 1.2
        for bar in self.bars:
            kind, x = bar.symbol.kind, frame.x(bar.start)
            width = max(frame.x(bar.end) - x, 0.5)
            height = 8.5 * frame.zoom
            y = floor - (self.box if self.row.kind == "band" else height)
            y, height = (top, self.height) if kind in _BEHIND else (y, height)
            if kind not in _BANDS:
                draw_sign(canvas, kind, frame.looks[bar.symbol], x, y, width, height)
        self._band(canvas, [bar for bar in self.bars if bar.symbol.kind in _BANDS], floor)
        for x, tier, text in self.labels:
            canvas.text(x, floor - self.box - 1.2 - tier * (self.size + 0.4), text, self.size)

    def _band(self, canvas: Canvas, steps: list[Bar], floor: float) -> None:
        """The steps, with the count on as many as have room for it: the peaks first."""
        if not steps:
            return
        frame, size = self.frame, self.size * 0.95
        most = max(1, self.row.most)
        look, outline = frame.looks[steps[0].symbol], list[tuple[float, float]]()
        for bar, following in zip(steps, [*steps[1:], None], strict=True):
            left, right = frame.x(bar.start), frame.x(bar.end)
            y = floor - self.box * (0.15 + 0.85 * bar.wagons / most)
            outline += [(left, floor)] * (not outline) + [(left, y), (right, y)]
            if following is None or following.start > bar.end or following.train is not bar.train:
                canvas.shape([*outline, (right, floor)], look.ground, look.ink, BAND)
                outline = []
        taken: list[Span] = []
        peaks = {a for a, b in pairwise(steps) if b.wagons < a.wagons or b.start > a.end}
        for bar in sorted(steps, key=lambda bar: (bar not in peaks, bar.start - bar.end)):
            left, right, width = (
                frame.x(bar.start),
                frame.x(bar.end),
                fonts.width(str(bar.wagons), size),
            )
            x = max(min(left + 1, right - width - 0.5), frame.left + 0.5)
            gap = 1.5 if bar in peaks or right - left > width + 4 else 12
            if all(x + width + gap < a or b + gap < x for a, b in taken[-400:]):
                taken.append((x, x + width))
                rise = self.box * (0.15 + 0.85 * bar.wagons / most)
                y = floor - 1.2 if rise > size * 0.9 else floor - rise - 0.8
                canvas.text(x, y, str(bar.wagons), size, look.ink)


def station_height(strips: Sequence[Strip], index: int, has_stations: bool) -> float:
    """The height of the heading above a strip, where a station begins."""
    begins = index == 0 or strips[index].row.station != strips[index - 1].row.station
    return 12.0 * (has_stations and begins)


def draw_rows(
    canvas: Canvas, frame: Frame, strips: Sequence[Strip], top: float, has_stations: bool
) -> float:
    """Draw the clock and the strips, and return where they end."""
    y, tops = top + AXIS, []
    for index, strip in enumerate(strips):
        if height := station_height(strips, index, has_stations):
            canvas.box(frame.margin, y, frame.right - frame.margin, height, "#33475b", layer=FRAME)
            name = fonts.fitted(strip.row.station, 8, frame.right - frame.left, bold=True)
            canvas.text(frame.margin + 4, y + 8.8, name, 8, "#ffffff", bold=True)
        tops.append(y := y + height)
        strip.draw(canvas, y)
        y += strip.height
        canvas.line([(frame.left, y), (frame.right, y)], "#aab3bd", 0.3, GRID)
    pairs = zip(strips, tops, strict=True)
    for _, group in groupby(pairs, lambda pair: (pair[0].row.node, pair[0].row.title)):
        _titles(canvas, frame, list(group))
    _clock(canvas, frame, top + AXIS, y)
    canvas.box(
        frame.margin, top + AXIS, frame.right - frame.margin, y - top - AXIS, "none", INK, FRAME
    )
    return y + 10


def _titles(canvas: Canvas, frame: Frame, group: list[tuple[Strip, float]]) -> None:
    """One title for a pool's rows, and each unit's name beside it."""
    top, bottom = group[0][1], group[-1][1] + group[-1][0].height
    size, whole = 6.6 * min(frame.zoom, 1.2), frame.left - frame.margin
    units = min(whole * 0.55, max(fonts.width(strip.row.unit, size) for strip, _ in group))
    edge = frame.left - units - 7 if units else frame.left
    canvas.box(frame.margin, top, whole, bottom - top, "#f3f5f8", layer=GROUND)
    most = max(1, int((bottom - top) // (size + 0.6)))
    lines = fonts.broken(frame.words.of(group[0][0].row.title), size, edge - frame.margin - 6, most)
    for n, line in enumerate(lines):
        y = (top + bottom) / 2 + (n - (len(lines) - 1) / 2) * (size + 0.6) + size * 0.35
        canvas.text(frame.margin + 4, y, line, size)
    for strip, y in group if units else ():
        text = fonts.fitted(strip.row.unit, size, units)
        canvas.text(frame.left - 3.5, y + strip.height / 2 + size * 0.35, text, size, align="right")
        canvas.line([(edge, y), (frame.left, y)], "#aab3bd", 0.3, GRID)
    canvas.line([(frame.margin, bottom), (frame.right, bottom)], INK, 0.6, FRAME)


def _clock(canvas: Canvas, frame: Frame, top: float, bottom: float) -> None:
    words, free = frame.words, frame.left
    canvas.line([(frame.left, top), (frame.left, bottom)], INK, 0.6, FRAME)
    for time, text in frame.ticks():
        x = frame.x(time)
        ink, weight = ("#e1e5ea", 0.25) if text is None else ("#8d98a5", 0.4)
        canvas.line(
            [(x, top - 2.5 * bool(text)), (x, bottom)], ink, weight, GRID + 0.1 * bool(text)
        )
        if text:
            canvas.text(x, top - 4, text, 7.5, align="center", bold=True)
            canvas.text(x, bottom + 8, text, 6.5, FAINT, align="center")
        is_midnight = words.unit and round(time * words.unit + words.offset, 3) % DAY == 0
        if is_midnight and free <= x < frame.right - 60:
            canvas.text(x, top - 14, words.day(time), 7, FAINT)
            canvas.line([(x, top), (x, bottom)], INK, 0.6, GRID + 0.2)
            free = x + 80
