"""Which pools' shifts a transition's ``at_closing`` serves."""

from __future__ import annotations

from collections.abc import Mapping

from petri.model.nodes import Place, Transition


def shift_pools(places: Mapping[str, Place], transition: Transition) -> list[str]:
    """The pools at whose end of shift its firings pause, or before which they must end."""
    if transition.at_closing == "finish" or transition.duration.is_zero:
        return []
    taken = (places[name] for name in sorted(transition.inputs))
    return [place.name for place in taken if place.shifts and not place.overtime]
