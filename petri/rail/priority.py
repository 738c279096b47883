"""Which groups of wagons to handle with priority (Shelekhan 2019, §3.1 and table 3.1)."""

from __future__ import annotations

from collections.abc import Hashable, Sequence


def priority_groups(
    districts: Sequence[Hashable], wagons: Sequence[float], tracks: int, capacity: float
) -> list[str]:
    """Say of each group whether it goes ``single``, in a ``pair``, or stays ``ordinary``.

    In each district the largest groups are taken singly, one for each sorting track, and then as
    many of the largest pairs of the rest. A choice that would exceed ``capacity`` is passed over.

    >>> priority_groups("aaaa", [30, 9, 8, 2], tracks=1, capacity=100)
    ['single', 'pair', 'pair', 'ordinary']
    """
    queues: dict[Hashable, list[int]] = {}
    for index, (district, _) in sorted(
        enumerate(zip(districts, wagons, strict=True)), key=lambda item: -item[1][1]
    ):
        queues.setdefault(district, []).append(index)
    singles = [[index] for queue in queues.values() for index in queue[:tracks]]
    pairs = [
        queue[first : first + 2]
        for queue in queues.values()
        for first in range(tracks, min(3 * tracks, len(queue) - 1), 2)
    ]
    kinds = ["ordinary"] * len(wagons)
    for kind, choices in (("single", singles), ("pair", pairs)):
        for choice in sorted(choices, key=lambda choice: -sum(wagons[i] for i in choice)):
            if (size := sum(wagons[index] for index in choice)) <= capacity:
                capacity -= size
                for index in choice:
                    kinds[index] = kind
    return kinds
