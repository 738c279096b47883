"""One plan-graph, as a file or in a notebook."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from petri._support.errors import InputError, LimitError, Location
from petri._support.files import refuse_inputs, write_file
from petri.model.net import Net
from petri.model.results import Result, Table
from petri.rail.plan_graph.graph import Moment, PlanGraph, plan_graph
from petri.rail.plan_graph.parts import Row
from petri.report.chart.canvas import written
from petri.report.chart.footer import indicator_tables
from petri.report.chart.sheets import PAPERS, Sheets, warnings
from petri.report.chart.words import Words

MOST_BARS, MOST_ROWS = 100_000, 2_000


@dataclass(frozen=True)
class Chart(Result):
    """A plan-graph. ``content`` is in ``format``; ``path`` is the file, if one was written."""

    format: str
    path: Path | None
    content: bytes = field(repr=False)
    pages: int
    notes: tuple[str, ...]
    _sheets: Sheets = field(repr=False, compare=False)

    @property
    def indicators(self) -> dict[str, Any]:
        """Dwell, the working fleet, turnover, waits by cause and loads, for the time shown."""
        return self._sheets.graph.indicators

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each row from the top, with its bars."""
        return [_row(row, self._sheets.words) for row in self._sheets.graph.rows]

    def to_dict(self) -> dict[str, Any]:
        run, (begin, end) = self._sheets.graph.run, self._sheets.graph.window
        return {
            "format": 1,
            "net": run.net.name,
            "file": self.path and str(self.path),
            "type": self.format,
            "pages": self.pages,
            "time_unit": run.net.time_unit,
            "from": begin,
            "until": end,
            "seed": run.seed,
            "indicators": self.indicators,
            "rows": self.rows,
            "notes": list(self.notes),
        }

    def tables(self) -> list[Table]:
        graph, words = self._sheets.graph, self._sheets.words
        period = " – ".join(map(words.moment, graph.window))
        seed = words("One simulated run, seed {}", graph.run.seed)
        size = f"{len(graph.rows)} rows" + f" on {self.pages} pages" * (self.pages > 1)
        done = f"Drew {size}" + (f" in {self.path}" if self.path else ".")
        return [
            Table("run", self._sheets.title, notes=[f"{period}. {seed}.", *self.notes]),
            *indicator_tables(graph, words),
            Table("file", "", notes=[done]),
        ]

    def _repr_svg_(self) -> str:
        content = self.content
        if self.format != "svg":
            content, _ = written([self._sheets.whole()], "svg", self._sheets.title)
        return content[content.index(b"<svg") :].decode()

    _repr_html_ = None  # type: ignore[assignment]  # or Jupyter would prefer it to the picture


def _row(row: Row, words: Words) -> dict[str, Any]:
    bars = [
        {
            "start": bar.start,
            "end": bar.end,
            "kind": bar.symbol.kind,
            "what": words.of(bar.symbol.title),
            "train": bar.train and words.train(bar.train),
            "wagons": bar.wagons,
        }
        for bar in row.bars
    ]
    names = {"node": row.node, "station": row.station, "title": words.of(row.title)}
    return {"kind": row.kind, **names, "unit": row.unit or None, "bars": bars}


def chart_net(
    net: Net,
    out: str | os.PathLike[str] | None,
    period: tuple[Moment | None, Moment | None],
    seed: int | None,
    paper: str,
    language: str,
) -> Chart:
    """Chart one run, in the format that the ending of ``out`` names."""
    path = None if out is None else Path(out)
    kind = "svg" if path is None else path.suffix.lower()[1:]
    if kind not in ("svg", "pdf", "png"):
        raise InputError("a chart must end in .svg, .pdf or .png.", Location(str(path)))
    if paper.upper() not in PAPERS:
        raise InputError(f'the paper must be one of {", ".join(PAPERS)}, not "{paper}".')
    words = Words(net, language)
    refuse_inputs([path] if path else [])
    graph = plan_graph(net, *period, seed)
    _check_size(graph)
    sheets = Sheets(graph, words, paper.upper())
    pages = sheets.pages() if kind == "pdf" else [sheets.whole()]
    content, missing = written(pages, kind, sheets.title)
    notes = warnings(graph, words)
    if missing and kind != "svg":
        notes.append(
            f'No installed font has the letters "{missing[:12]}". Install one that has, such as '
            "Noto Sans, or write an SVG, which takes the fonts of whatever shows it."
        )
    if path is not None:
        write_file(path, content)
    return Chart(kind, path, content, len(pages), tuple(notes), sheets)


def _check_size(graph: PlanGraph) -> None:
    if len(graph.rows) > MOST_ROWS:
        raise LimitError(
            f"the chart would have {len(graph.rows):,} rows, and the limit is {MOST_ROWS:,}. "
            'Tag some nodes "chart: no".'
        )
    if (bars := sum(len(row.bars) for row in graph.rows)) > MOST_BARS:
        raise LimitError(
            f"the chart would have {bars:,} bars, and the limit is {MOST_BARS:,}. "
            "Choose a shorter time with --from and --until."
        )
