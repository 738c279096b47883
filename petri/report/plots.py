"""A study's plots as SVG."""

from __future__ import annotations

import io
import math
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from petri.model.results import Estimate
from petri.studies.content import Plot, Series

_COLOURS = ("#2f6690", "#d9822b", "#3a8f5c", "#8b5aa8", "#b3372f", "#66768a")
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "petri",
    "text.parse_math": False,
    "font.size": 10,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlesize": 11,
    "grid.color": "#e4e9ef",
    "legend.frameon": False,
}


def plot_svg(plot: Plot) -> bytes:
    """Draw the plot. Equal plots give equal bytes."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        height = 1.3 + 0.24 * len(plot.rows) if plot.kind == "gantt" else 3.8
        figure = Figure((7.6, height), layout="constrained")
        axes = figure.add_subplot(title=plot.title, xlabel=plot.x_label, ylabel=plot.y_label)
        for index, series in enumerate(plot.series):
            (_bars if plot.kind == "gantt" else _series)(
                axes, series, _COLOURS[index % len(_COLOURS)]
            )
        if plot.kind == "gantt":
            axes.set_yticks(range(len(plot.rows)), plot.rows)
            axes.set_ylim(len(plot.rows) - 0.4, -0.6)
            axes.grid(axis="x")
        else:
            _finish(axes, plot)
        handles, names = axes.get_legend_handles_labels()
        if len(handles) > 1:
            figure.legend(handles, names, loc="outside lower center", ncols=min(len(handles), 3))
        stream = io.BytesIO()
        figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
    return stream.getvalue()


def _bars(axes: Any, series: Series, colour: str) -> None:
    widths = [end - start for start, end in series.y]
    axes.barh(
        series.x, widths, 0.66, [start for start, _ in series.y], color=colour, label=series.name
    )


def _series(axes: Any, series: Series, colour: str) -> None:
    if series.style == "bars":
        axes.stairs(series.y, series.x, fill=True, color=colour, alpha=0.35, label=series.name)
    elif series.style == "steps":
        axes.stairs(series.y, series.x, color=colour, linewidth=1.8, label=series.name)
    elif any(isinstance(y, Estimate) for y in series.y):
        cells = [y if isinstance(y, Estimate) else Estimate(y) for y in series.y]
        means = [math.nan if cell.mean is None else cell.mean for cell in cells]
        halves = [(cell.ci95[1] - cell.ci95[0]) / 2 if cell.ci95 else 0 for cell in cells]
        axes.errorbar(
            series.x,
            means,
            halves,
            fmt="o-",
            color=colour,
            label=series.name,
            markersize=4,
            capsize=3,
            linewidth=1.2,
        )
    else:
        heights = [math.nan if y is None else y for y in series.y]
        axes.plot(
            series.x,
            heights,
            "-" if len(heights) >= 50 else "o-" if colour == _COLOURS[0] else "--",
            color=colour,
            label=series.name,
            markersize=4,
            zorder=3,
        )


def _finish(axes: Any, plot: Plot) -> None:
    axes.grid(axis="y")
    if plot.band:
        axes.axhspan(*plot.band, color="#3a8f5c", alpha=0.1, linewidth=0, label="admissible")
    if plot.mark is not None:
        axes.axvline(plot.mark, color="#66768a", linestyle=":", label="best")
    if plot.log:
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter("")
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    if all(isinstance(x, int) for series in plot.series for x in series.x):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
