"""Well-known families of nets of any size, for the benchmarks and the tests."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterable, Mapping

from petri.model.net import Net
from petri.model.nodes import Place, Transition


def from_rules(name: str, tokens: Mapping[str, int], rules: Iterable[str]) -> Net:
    """A net with a transition for each rule ``a b -> c c``, where repetition gives weight."""
    sides = [[Counter(side.split()) for side in rule.split("->")] for rule in rules]
    names = dict.fromkeys([*tokens, *(place for rule in sides for side in rule for place in side)])
    return Net(
        name,
        [Place(place, tokens.get(place, 0)) for place in names],
        [Transition(f"t{number}", *rule) for number, rule in enumerate(sides)],
    )


def kanban(cards: int) -> Net:
    """Ciardo and Tilgner's four production cells, each with so many cards."""
    rules = [
        "free1 -> busy1",
        "done1 free2 free3 -> free1 busy2 busy3",
        "done2 done3 free4 -> free2 free3 busy4",
        "done4 -> free4",
    ]
    for i in range(1, 5):
        rules += [f"busy{i} -> faulty{i}", f"faulty{i} -> busy{i}", f"busy{i} -> done{i}"]
    return from_rules("kanban", {f"free{i}": cards for i in range(1, 5)}, rules)


def kanban_states(cards: int) -> int:
    """Cells 1 and 4 spread their cards freely; cells 2 and 3 have the same number in use."""
    middle = sum(math.comb(used + 2, 2) ** 2 for used in range(cards + 1))
    return math.comb(cards + 3, 3) ** 2 * middle


def philosophers(count: int) -> Net:
    """Dining philosophers who take either fork first. There are ``3 ** count`` markings."""
    rules = []
    for i in range(count):
        left, right = f"fork{i}", f"fork{(i + 1) % count}"
        rules += [
            f"think{i} {left} -> left{i}",
            f"think{i} {right} -> right{i}",
            f"left{i} {right} -> eat{i}",
            f"right{i} {left} -> eat{i}",
            f"eat{i} -> think{i} {left} {right}",
        ]
    tokens = {f"{kind}{i}": 1 for i in range(count) for kind in ("think", "fork")}
    return from_rules("philosophers", tokens, rules)


def fork_join(stages: int, branches: int) -> Net:
    """A ring of stages of parallel places, with ``branches ** stages`` minimal P-invariants."""
    groups = [[f"p{stage}_{i}" for i in range(branches)] for stage in range(stages)]
    rules = [f"{' '.join(groups[i - 1])} -> {' '.join(groups[i])}" for i in range(stages)]
    return from_rules("fork_join", dict.fromkeys(groups[0], 1), rules)


def disguised(net: Net, seed: int) -> Net:
    """The same untimed net with its nodes shuffled and given names that say nothing."""
    draw = random.Random(seed)
    places = draw.sample(list(net.places.values()), len(net.places))
    transitions = draw.sample(list(net.transitions.values()), len(net.transitions))
    names = {place.name: f"p{number}" for number, place in enumerate(places)}

    def renamed(arcs: Mapping[str, int]) -> dict[str, int]:
        return {names[place]: weight for place, weight in arcs.items()}

    return Net(
        net.name,
        [Place(names[place.name], place.tokens, place.capacity) for place in places],
        [
            Transition(
                f"t{number}",
                renamed(old.inputs),
                renamed(old.outputs),
                reads=renamed(old.reads),
                inhibits=renamed(old.inhibits),
            )
            for number, old in enumerate(transitions)
        ],
    )
