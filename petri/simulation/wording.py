"""Phrases that the engine's messages share."""

from __future__ import annotations

from collections.abc import Iterable

from petri.model.net import MINUTES, Net
from petri.model.results import cell_text
from petri.model.time.spoken import clock_text


def moment(net: Net, time: float) -> str:
    """A time on the net's clock."""
    text = f"{time:,.6g}" if time < 1e5 else cell_text(float(time))
    if net.time_unit is None:
        return f"time {text}"
    is_long = net.start or time * MINUTES[net.time_unit] > 600
    return f"{text} {net.time_unit}" + (f" ({clock_text(net, time)})" if is_long else "")


def shortened(items: Iterable[str], most: int = 6) -> str:
    """The first few items, and the number of the others."""
    every = list(items)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def listed(names: Iterable[str]) -> str:
    """The first few names, in quotes."""
    return shortened(f'"{name}"' for name in names)
