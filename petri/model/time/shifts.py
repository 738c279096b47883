"""Which pools' shifts a transition's ``at_closing`` serves."""

from __future__ import annotations

from collections.abc import Mapping

from petri.model.nodes import Place, Transition


def shift_pools(places: Mapping[str, Place], transition: Transition) -> list[str]:
    """The pools at whose end of shift its firings pause, or before which they must end."""
    # In format 1, `at_closing` beside `closed` has always left the shifts alone.
    overtime = bool(transition.closed) if transition.overtime is None else transition.overtime
    if overtime or transition.at_closing == "finish" or transition.duration.is_zero:
        return []
    return [name for name in sorted(transition.inputs) if places[name].shifts]
