"""The properties that can be read off the arcs, with the Model Checking Contest's definitions.

A read arc counts as a pair of arcs, there and back. An inhibitor arc counts for connection only.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise, starmap

from petri.properties.inquiry.evidence import Verdict
from petri.properties.inquiry.indexed import IndexedNet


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

    arcs = list(zip(pre, post, strict=True))
    weighted = list(transitions({*a.values(), *b.values()} - {1} for a, b in arcs))
    inputs = [frozenset(arc) for arc in pre]
    breaches: dict[str, Iterable[dict[str, str]]] = {
        "ordinary": weighted,
        "homogeneous": places(len(set(row.values())) > 1 for row in takers),
        "pure": transitions(a.keys() & b.keys() for a, b in arcs),
        "conservative": transitions(sum(change.values()) for change in net.effect),
        "subconservative": transitions(sum(change.values()) > 0 for change in net.effect),
        "static_conflict_free": places(len(row) > 1 for row in takers),
        "state_machine": weighted or transitions(len(a) != 1 or len(b) != 1 for a, b in arcs),
        "marked_graph": weighted
        or places(len(a) != 1 or len(b) != 1 for a, b in zip(takers, givers, strict=True)),
        "simple_free_choice": weighted
        or places(len(row) > 1 and any(len(pre[t]) > 1 for t in row) for row in takers),
        "extended_free_choice": weighted
        or places(len({inputs[t] for t in row}) > 1 for row in takers),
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
    forward = [(p, size + t) for t, arc in enumerate(pre) for p in arc]
    forward += [(p, size + t) for p, t in inhibitors]
    forward += [(size + t, p) for t, arc in enumerate(post) for p in arc]
    backward = [(b, a) for a, b in forward]
    size += len(pre)
    found["connected"] = _verdict(_spans(size, forward + backward), {})
    found["strongly_connected"] = _verdict(_spans(size, forward) and _spans(size, backward), {})
    return found


def _verdict(value: bool, node: dict[str, str]) -> Verdict:
    return Verdict(value, "structure", {"kind": "structure", **node})


def _spans(size: int, edges: Iterable[tuple[int, int]]) -> bool:
    """Whether node 0 leads to all others. Importing networkx would take longer than most checks."""
    following: list[list[int]] = [[] for _ in range(size)]
    for source, target in edges:
        following[source].append(target)
    queue = [0][:size]
    seen = set(queue)
    for node in queue:
        new = set(following[node]) - seen
        seen |= new
        queue += new
    return len(seen) == size
