"""What stands under the rows: the legend and the indicators."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from petri.model.results import Table
from petri.rail.plan_graph.graph import PlanGraph
from petri.rail.plan_graph.parts import Symbol
from petri.rail.plan_graph.station import title
from petri.report.chart import fonts
from petri.report.chart.canvas import GRID, Canvas
from petri.report.chart.looks import FAINT, INK, Look
from petri.report.chart.signs import draw_sign
from petri.report.chart.words import Words

_SIZE, _LINE, _SIGN, _GAP = 7.0, 10.5, 22.0, 22.0
_MOST_ENTRIES, _WIDEST_TEXT, _MOST_CAUSES = 50, 190.0, 8
_BLOCK_LENGTHS = range(8, 29, 2)


class Legend:
    """A few lines each for the operations, the causes of waits and the other signs."""

    def __init__(self, looks: Mapping[Symbol, Look], words: Words, indent: float, room: float):
        self.looks, self.words = looks, words
        #: Each entry's place, its text, and its symbol unless it is a heading.
        self.entries: list[tuple[float, float, str, Symbol | None]] = []
        groups: dict[str, list[Symbol]] = {"Operations": [], "Waiting for": [], "Other signs": []}
        for symbol in looks:
            heading = {"operation": "Operations", "wait": "Waiting for"}.get(symbol.kind)
            groups[heading or "Other signs"].append(symbol)
        y = 0.0
        for heading, symbols in groups.items():
            if symbols:
                self.entries.append((0, y, words(heading), None))
                x = indent
                for symbol in symbols[:_MOST_ENTRIES]:
                    text = fonts.fitted(words.of(symbol.title), _SIZE, 1.5 * _WIDEST_TEXT)
                    width = _SIGN + 4 + fonts.width(text, _SIZE)
                    x, y = (indent, y + _LINE + 1.5) if x + width > room else (x, y)
                    self.entries.append((x, y, text, symbol))
                    x += width + 14
                if (more := len(symbols) - _MOST_ENTRIES) > 0:
                    self.entries.append((0, y, words("and {} more", more), None))
                y += _LINE + 3.5
        self.note = (indent, y + 11, words.key)
        self.height = y + 15

    def draw(self, canvas: Canvas, left: float, top: float) -> float:
        for x, y, text, symbol in self.entries:
            x, y = left + x, top + y + 6
            if symbol:
                at = x + _SIGN * 0.7 * (symbol.kind == "move")
                draw_sign(canvas, symbol.kind, self.looks[symbol], at, y, _SIGN, 9)
            canvas.text(x + (_SIGN + 4) * bool(symbol), y + 7, text, _SIZE, bold=not symbol)
        canvas.text(left + self.note[0], top + self.note[1], self.note[2], _SIZE, FAINT)
        return top + self.height


def indicator_tables(graph: PlanGraph, words: Words) -> list[Table]:
    """The indicators in words, for the sheet and the terminal."""
    net, found = graph.run.net, graph.indicators
    is_rail = found["counted"] != "token"
    times = ("minutes", "operation_minutes", "wait_minutes")
    dwell = [
        [
            item["label"] or name,
            words.number(item["count"]),
            *(words.duration(item[t]) for t in times),
        ]
        for name, item in found["dwell"].items()
        if name in net.dwell or (name == found["counted"] and item["count"])
    ]
    hours = words("wagon-hours" if is_rail else "token-hours")
    fleet = [
        [words("Arrived"), words.number(found["arrived"])],
        [words("Departed"), words.number(found["departed"])],
        [words("Turnover"), words.number(found["turnover"])],
        [words("Working fleet"), words.number(found["working_fleet"], 1)],
        [hours.capitalize(), words.number(found["wagon_hours"], 1)],
        [f"– {words('at work')}", words.number(found["operation_hours"], 1)],
        [f"– {words('waiting')}", words.number(found["wait_hours"], 1)],
    ]
    if found["left_over_hours"]:
        fleet.append(
            [words("Besides, of those left over"), words.number(found["left_over_hours"], 1)]
        )
    if found["late"] is not None:
        fleet.append([words("Trains that left late"), words.number(found["late"])])
    causes = [(words.of(cause), n) for cause, n in found["wait_hours_by_cause"].items()]
    if (undrawn := found["wait_hours"] - sum(hours for _, hours in causes)) > 0.05:
        causes.append((words("not drawn"), undrawn))
    if len(causes) > _MOST_CAUSES:
        rest = causes[_MOST_CAUSES - 1 :]
        causes[-len(rest) :] = [(words("and {} more", len(rest)), sum(n for _, n in rest))]
    titles = {name: title(net.places[name]) for name in found["loads"]}
    loads = [
        [
            text
            if list(titles.values()).count(text) == 1
            else f"{text} ({net.places[name].module or name})",
            f"{words.number(100 * load)}%",
        ]
        for name, text in titles.items()
        if (load := found["loads"][name]) is not None
    ]
    columns = [words(text) for text in ("Dwell", "count", "mean", "at work", "waiting")]
    minutes = (graph.window[1] - graph.window[0]) * (words.unit or 1)
    is_shorter = not math.isclose(worked := 60 * found["load_hours"], minutes, rel_tol=1e-3)
    over = words("over {}", words.duration(worked)) if is_shorter else ""
    tables = [
        Table("dwell", "", columns, dwell),
        Table("wagons", "", [words("Wagons" if is_rail else "Tokens"), ""], fleet),
        Table(
            "waits", "", [words("Waiting for"), hours], [[c, words.number(n, 1)] for c, n in causes]
        ),
        Table("loads", "", [words("Load"), over], loads),
    ]
    return [table for table in tables if table.rows]


class Block(NamedTuple):
    """A heading and a few rows of a table, with the width of each column."""

    rows: list[Sequence[str]]
    widths: list[float]

    def draw(self, canvas: Canvas, left: float, top: float) -> None:
        right = left + sum(self.widths)
        for n, row in enumerate(self.rows):
            y, x = top + (n + 1) * _LINE, left + self.widths[0]
            canvas.text(
                left, y - 3, fonts.fitted(row[0], _SIZE, self.widths[0], not n), _SIZE, bold=not n
            )
            for text, width in zip(row[1:], self.widths[1:], strict=True):
                canvas.text(x := x + width, y - 3, text, _SIZE, INK if n else FAINT, "right")
            canvas.line([(left, y), (right, y)], "#d5dbe1" if n else INK, 0.4, GRID)


def shelves(tables: Sequence[Table], room: float) -> list[list[Block]]:
    """The tables in blocks side by side: as short as will go on one shelf, or else on several."""
    for most in _BLOCK_LENGTHS:
        found: list[list[Block]] = []
        for block in (block for table in tables for block in _blocks(table, most)):
            if not found or sum(sum(b.widths) + _GAP for b in found[-1]) + sum(block.widths) > room:
                found.append([])
            found[-1].append(block)
        if len(found) <= 1:
            break
    return found


def _blocks(table: Table, most: int) -> Iterator[Block]:
    length = math.ceil(len(table.rows) / math.ceil(len(table.rows) / most))
    for at in range(0, len(table.rows), length):
        rows = [table.columns, *table.rows[at : at + length]]
        widths = [
            min(_WIDEST_TEXT, max(fonts.width(cell, _SIZE, not n) for n, cell in enumerate(cells)))
            + 8
            for cells in zip(*rows, strict=True)
        ]
        yield Block(rows, widths)


def shelf_height(blocks: Sequence[Block]) -> float:
    return max(len(block.rows) for block in blocks) * _LINE + 8


def draw_shelf(canvas: Canvas, blocks: Sequence[Block], left: float, top: float) -> float:
    for block in blocks:
        block.draw(canvas, left, top)
        left += sum(block.widths) + _GAP
    return top + shelf_height(blocks)
