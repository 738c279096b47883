"""The dispatcher's sheet as one page to print on A4."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any

from petri.rail.dispatch import printed
from petri.rail.dispatch.words import Words
from petri.report.pages import template


def sheet_page(sheet: printed.Document, words: Words) -> str:
    """The page's HTML."""
    heading, arrivals, tracks, trains, costs = printed.overview(sheet, words)
    others = [
        (words(when), *key, [wagon["wagon"] for wagon in wagons])
        for when in ("earlier", "later")
        for key, wagons in groupby(sheet[when], itemgetter("train", "arrival"))
    ]
    return template("sheet.html").render(
        sheet=sheet,
        words=words,
        heading=heading,
        arrivals=arrivals,
        tracks=tracks,
        trains=trains,
        costs=costs,
        others=others,
        groups=_groups,
        clock=partial(printed.clock, sheet),
        spread=partial(printed.spread_text, sheet),
        flow=partial(printed.flow_text, words=words),
    )


def _groups(wagons: Sequence[printed.Document]) -> list[tuple[Any, ...]]:
    """Each track, berth and load, with the numbers of its wagons."""
    alike = groupby(printed.in_order(wagons), itemgetter("track", "berth", "load"))
    return [(*key, [wagon["wagon"] for wagon in group]) for key, group in alike]
