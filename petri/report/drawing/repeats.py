"""Finding nodes that repeat side by side, such as one branch for each size of train."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import takewhile

from petri.model.net import Net
from petri.model.nodes import ARC_FIELDS

#: A node: its kind ("place" or "transition") and its name. The two kinds may share names.
Key = tuple[str, str]

_NUMBER = re.compile(r"(\d+)")
_FEWEST = 3
_ROUNDS = 40


def find_repeats(net: Net) -> dict[Key, tuple[str, ...]]:
    """Map each repeated node to the names of its whole family.

    A family's names differ only in their numbers, and its members have the same kinds of arcs to
    the same families. Nodes that follow one another, as in p1 -> t1 -> p2, are no family.
    """
    arcs: dict[Key, list[tuple[str, Key]]] = defaultdict(list)
    for name, transition in net.transitions.items():
        for kind, field in ARC_FIELDS.items():
            for place in getattr(transition, field):
                arcs["transition", name].append((kind, ("place", place)))
                arcs["place", place].append((kind, ("transition", name)))
    colour: dict[Key, Hashable] = {
        (kind, name): (kind, node.module, _NUMBER.sub("#", name))
        for kind, nodes in (("place", net.places), ("transition", net.transitions))
        for name, node in nodes.items()
    }
    for transition in net.transitions.values():
        taken = {colour["place", p] for p in transition.inputs if p not in transition.outputs}
        for place in transition.outputs.keys() - transition.inputs.keys():
            if colour["place", place] in taken:
                colour["place", place] = ("place", place)
    families = _families(colour)
    for _ in range(_ROUNDS):
        number = {key: index for index, family in enumerate(families) for key in family}
        finer = _families(
            {key: (number[key], frozenset((k, number[n]) for k, n in arcs[key])) for key in number}
        )
        if len(finer) == len(families):
            found = [(keys, tuple(name for _, name in keys)) for keys in families]
            return {key: names for keys, names in found if len(keys) >= _FEWEST for key in keys}
        families = finer
    return {}


def _families(colour: dict[Key, Hashable]) -> list[list[Key]]:
    groups = defaultdict(list)
    for key, value in colour.items():
        groups[value].append(key)
    return list(groups.values())


def span(values: Sequence[int]) -> str:
    """One number, or the range of several.

    >>> span([35, 17, 60]), span([2, 2])
    ('17–60', '2')
    """
    low, high = min(values), max(values)
    return str(low) if low == high else f"{low}–{high}"


def merged(texts: Sequence[str]) -> str:
    """One text that stands for several.

    >>> merged(["train of 17 wagons", "train of 60 wagons"])
    'train of 17–60 wagons'
    """
    parts = [_NUMBER.split(text) for text in texts]
    if any(part[::2] != parts[0][::2] for part in parts):
        alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
        return "".join(letters[0] for letters in alike) + "…"
    return "".join(
        column[0] if len(set(column)) == 1 else span([int(number[:100]) for number in column])
        for column in zip(*parts, strict=True)
    )
