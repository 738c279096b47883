"""The properties that can be read off the arcs, with the Model Checking Contest's definitions.

A read arc counts as a pair of arcs, there and back. An inhibitor arc counts for connection only.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice, pairwise, starmap

from petri._support.graphs import strong_components
from petri.model.roles import spread
from petri.properties.inquiry.evidence import Verdict
from petri.properties.inquiry.indexed import IndexedNet, Sparse


def structural_verdicts(
    net: IndexedNet, inhibitors: Iterable[tuple[int, int]] = ()
) -> dict[str, Verdict]:
    """Each verdict names a node that decides it, where one node can."""
    pre, post, takers = net.needs, net.gives, net.needed_by
    givers = net.by_place(post)

    def places(tests: Iterable[object]) -> Iterator[dict[str, str]]:
        return ({"place": name} for name, hit in zip(net.places, tests, strict=True) if hit)

    def transitions(tests: Iterable[object]) -> Iterator[dict[str, str]]:
        return ({"transition": n} for n, hit in zip(net.transitions, tests, strict=True) if hit)

    @cache
    def within(place: int, other: int) -> bool:
        return takers[place].keys() <= takers[other].keys()

    def nested(places: Iterable[int]) -> bool:
        return all(starmap(within, pairwise(sorted(places, key=lambda p: len(takers[p])))))

    def arcs() -> Iterator[tuple[Sparse, Sparse]]:
        return zip(pre, post, strict=True)

    heavy = (sum(a.values()) + sum(b.values()) > len(a) + len(b) for a, b in arcs())
    weighted = list(islice(transitions(heavy), 1))
    breaches: dict[str, Iterable[dict[str, str]]] = {
        "ordinary": weighted,
        "homogeneous": places(len(set(row.values())) > 1 for row in takers),
        "pure": transitions(a.keys() & b.keys() for a, b in arcs()),
        "conservative": transitions(sum(change.values()) for change in net.effect),
        "subconservative": transitions(sum(change.values()) > 0 for change in net.effect),
        "static_conflict_free": places(len(row) > 1 for row in takers),
        "state_machine": weighted or transitions(len(a) != 1 or len(b) != 1 for a, b in arcs()),
        "marked_graph": weighted
        or places(len(a) != 1 or len(b) != 1 for a, b in zip(takers, givers, strict=True)),
        "simple_free_choice": weighted
        or places(len(row) > 1 and any(len(pre[t]) > 1 for t in row) for row in takers),
        "extended_free_choice": weighted
        or places(len({frozenset(pre[t]) for t in row}) > 1 for row in takers),
        "extended_simple": transitions(not nested(arc) for arc in pre),
    }
    examples = {
        "marked": places(net.initial),
        "source_place": places(not row for row in givers),
        "sink_place": places(not row for row in takers),
        "source_transition": transitions(not arc for arc in pre),
        "sink_transition": transitions(not arc for arc in post),
    }
    found = {}
    for name, nodes in (breaches | examples).items():
        node = next(iter(nodes), {})
        found[name] = _verdict(bool(node) == (name in examples), node)
    size = len(net.places)
    forward = [[size + t for t in row] for row in takers]
    for place, transition in inhibitors:
        forward[place].append(size + transition)
    forward += map(list, post)
    is_one = all(forward) and all(givers) and len(strong_components(forward)) < 2
    found["connected"] = _verdict(is_one or _is_connected(forward), {})
    found["strongly_connected"] = _verdict(is_one or len(forward) < 2, {})
    return found


def _verdict(value: bool, node: dict[str, str]) -> Verdict:
    return Verdict(value, "structure", {"kind": "structure", **node})


def _is_connected(following: list[list[int]]) -> bool:
    near = [list(targets) for targets in following]
    for source, targets in enumerate(following):
        for target in targets:
            near[target].append(source)
    return len(spread(range(len(near))[:1], near.__getitem__)) == len(near)
