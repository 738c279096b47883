"""Times as a person says them."""

from __future__ import annotations

from datetime import timedelta

from petri.model.net import MINUTES, Net
from petri.model.results import Estimate, cell_text
from petri.model.time.periods import DAY

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def minutes_text(minutes: float) -> str:
    """A length of time.

    >>> [minutes_text(m) for m in (0.5, 7.25, 135, 1577.3, 14_400)]
    ['30 s', '7.2 min', '2 h 15 min', '26 h 17 min', '10 d']
    """
    if 0 < minutes < 0.995:
        return f"{minutes * 60:.2g} s"
    if minutes < 59.5:
        return f"{minutes:.2g} min"
    large, small, names = (1, 60, ("h", "min")) if minutes < 3 * DAY else (60, 24, ("d", "h"))
    parts = zip(divmod(round(minutes / large), small), names, strict=True)
    return " ".join(f"{number:,} {name}" for number, name in parts if number)


def span_text(net: Net, span: float | Estimate | None) -> str:
    """A length of time in the net's unit, or an estimate of one. Without a unit, just a number."""
    value = span if isinstance(span, Estimate) else Estimate(span)
    if net.time_unit is None or value.mean is None:
        return str(value)
    unit = MINUTES[net.time_unit]
    half = (value.ci95[1] - value.ci95[0]) / 2 if value.ci95 else 0
    spread = f" ± {minutes_text(half * unit)}" if half > 1e-9 * abs(value.mean) else ""
    return minutes_text(value.mean * unit) + spread


def clock_text(net: Net, time: float) -> str:
    """A moment: by the date if the net has a ``start``, and else by the number of the day."""
    if net.time_unit is None:
        return f"time {cell_text(float(time))}"
    minutes = round(time * MINUTES[net.time_unit])
    if net.start and abs(minutes) < 500_000 * DAY:
        moment = net.start + timedelta(minutes=minutes)
        return f"{_WEEKDAYS[moment.weekday()]} {moment:%Y-%m-%d %H:%M}"
    day, minutes = divmod(minutes, DAY)
    return f"day {day + 1:,}, {minutes // 60:02}:{minutes % 60:02}"
