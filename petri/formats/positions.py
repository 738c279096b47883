"""Where each node stands on a page: where its file put it, or else in a column by its depth."""

from __future__ import annotations

from collections import Counter

from petri.model.net import Net
from petri.model.nodes import ARC_FIELDS

Point = tuple[float, float]
Key = tuple[str, str]

#: Where the first node of a net without positions is put.
CORNER = (60.0, 60.0)
_ACROSS, _DOWN = 140.0, 90.0


def as_point(x: str, y: str, scale: float = 1) -> Point | None:
    """Two coordinates of a file, unless they are not numbers that a page could have."""
    try:
        point = tuple(float(text.replace(",", ".")) * scale for text in (x, y))
    except ValueError:
        return None
    return (point[0], point[1]) if all(abs(value) < 1e7 for value in point) else None


def given_positions(net: Net) -> dict[Key, Point]:
    """The positions that the net has. A node on top of another counts as having none."""
    groups = (("place", net.places), ("transition", net.transitions))
    first: dict[Point, Key] = {}
    for kind, nodes in groups:
        for name in nodes:
            if (point := nodes[name].position) is not None:
                first.setdefault(point, (kind, name))
    return {key: point for point, key in first.items()}


def laid_out(net: Net, given: dict[Key, Point]) -> dict[Key, Point]:
    """A position for every node. Those not ``given`` stand in columns, to the right of the rest.

    A node's column is its distance along the arcs from where the net starts, and within a column
    nodes keep the order of those that lead to them. It takes linear time.
    """
    keys = [("place", name) for name in net.places]
    keys += [("transition", name) for name in net.transitions]
    onward: dict[Key, list[Key]] = {key: [] for key in keys}
    for name, transition in net.transitions.items():
        for field in ARC_FIELDS.values():
            for place in sorted(getattr(transition, field)):
                ends = [("place", place), ("transition", name)][:: -1 if field == "outputs" else 1]
                onward[ends[0]].append(ends[1])
    fed = {key for following in onward.values() for key in following}
    marked = [key for key in keys if key[0] == "place" and net.places[key[1]].tokens]
    depth: dict[Key, int] = {}
    for starts in ([key for key in keys if key not in fed], *([key] for key in (*marked, *keys))):
        queue = [key for key in starts if key not in depth]
        depth |= {key: int(key[0] == "transition") for key in queue}
        for key in queue:
            fresh = [other for other in onward[key] if other not in depth]
            depth |= dict.fromkeys(fresh, depth[key] + 1)
            queue += fresh
    free = [key for key in depth if key not in given]
    columns = {level: index for index, level in enumerate(sorted({depth[key] for key in free}))}
    left = max((x + _ACROSS for x, _ in given.values()), default=CORNER[0])
    top = min((y for _, y in given.values()), default=CORNER[1])
    points, heights = dict(given), Counter[int]()
    for key in free:
        column = columns[depth[key]]
        points[key] = left + column * _ACROSS, top + heights[column] * _DOWN
        heights[column] += 1
    return points
