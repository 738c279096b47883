"""Finding the places in which a token's look alone says which relay takes it. See `relaying`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from petri.simulation.layout.rows import Rows

if TYPE_CHECKING:
    from petri.simulation.layout.arrays import Layout


def add_routes(layout: Layout, rows: Rows) -> None:
    """Give each guarded place the leaf for each of its looks, or 0 where it is not that simple."""
    for name, looks in layout.look_values.items():
        at = layout.places[name]
        place = rows["places"][at]
        if place["queues"] == place["queues_end"]:
            leaves = [_leaf(rows, at, look) for look in range(len(looks))]
            parents = {rows["nodes"][leaf]["parent"] for leaf in leaves if leaf}
            # Under one parent, any of them is drawn with the same random numbers.
            if len(parents) == 1:
                rows["stores"][at]["routes"], _ = rows.list(leaves)


def _leaf(rows: Rows, source: int, look: int) -> int:
    """The look must pass one guard, of one relay, which touches no other place that has guards."""
    row = rows["places"][source]["guards"] + look
    first, end = rows["lists"][row : row + 2]
    if end != first + 1:
        return 0
    at = rows["counters"][rows["lists"][first]]["first"]
    leaf, other = (threshold["node"] for threshold in rows["thresholds"][at : at + 2])
    if other or (transition := rows["nodes"][leaf]["transition"]) < 0:
        return 0
    step = rows["steps"][transition]
    touched = {link["place"] for link in rows["links"][step["links"] : step["outputs_end"]]}
    is_watched = any(rows["places"][place]["is_watched"] for place in touched - {source})
    return leaf if step["relays_from"] == source and not is_watched else 0
