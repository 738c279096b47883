"""The layout of a variant of a net: that of the net, with other figures written into it.

New programs and calendars go at the ends of their arrays, and those that they replace lie unused.
"""

from __future__ import annotations

from copy import copy
from typing import TYPE_CHECKING

from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.variants import Variation
from petri.simulation.layout.conditions import Gauge, initial_value
from petri.simulation.layout.figures import Figures
from petri.simulation.layout.prospects import prospects
from petri.simulation.layout.rows import Rows

if TYPE_CHECKING:
    from petri.simulation.layout.arrays import Layout


def varied(base: Layout, net: Net, variation: Variation) -> Layout:
    """``base`` is the layout of the net that ``net`` is a variant of. It stays as it is."""
    layout, rows = copy(base), Rows(base.arrays)
    layout.turns = dict(base.turns)
    figures = Figures(net, rows, layout.kinds, layout.vocabulary, layout.turns)
    for place in variation.places:
        at = layout.places[place.name]
        rows.change("places", at, {"initial": place.tokens})
        for gauge in (Gauge(what, place.name) for what in ("tokens", "absence", "room")):
            if gauge in layout.gauges:
                rows.change(
                    "counters", layout.gauges[gauge], {"initial": initial_value(net, gauge)}
                )
        if layout.is_general:
            rows.change("stores", at, figures.store(place))
    for node in (node for node in variation.transitions if node.weight):
        row = {"constant": node.duration.constant}
        if layout.is_general:
            _change_step(layout, figures, node)
        else:
            row["terms"], row["terms_end"] = rows.terms(node.duration.terms)
        rows.change("transitions", layout.transitions[node.name], row)
    if layout.is_general:
        for kind in (kind for kind in variation.kinds if kind.name in layout.kinds):
            rows.change("sorts", layout.kinds[kind.name], figures.sort(kind))
        for name, fields in prospects(net).items():
            rows.change("stores", layout.places[name], fields)
        rows.change("scene", 0, figures.scene())
        layout.depth = max(layout.depth, figures.programs.longest)
    layout.arrays = rows.arrays()
    return layout


def _change_step(layout: Layout, figures: Figures, node: Transition) -> None:
    rows, index = figures.rows, layout.transitions[node.name]
    step = layout.arrays["steps"][index]
    for at in range(step["links"], step["links_end"]):
        _, side, place = layout.links[at]
        if side == "inputs" and place in node.arcs.get(side, ()):
            rows.change("links", at, figures.link(node.arc(side, place)))
            if relays := layout.relays.get(place):
                rows.change("stores", layout.places[place], figures.common_wait(place, relays))
    rows.change("steps", index, figures.step(node))
