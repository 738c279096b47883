"""Answers by brute force, from the firing rule of `Net` and the record of a run alone."""

from collections import Counter
from itertools import groupby

import networkx


def state_graph(net, most=1500):
    """Markings as tuples, joined by transitions; `None` if there are more than so many."""
    start = tuple(net.initial_marking.values())
    graph, queue = networkx.MultiDiGraph(start=start), [start]
    graph.add_node(start)
    for node in queue:
        marking = dict(zip(net.places, node, strict=True))
        for name in net.transitions:
            if net.is_enabled(marking, name):
                later = tuple(net.fire(marking, name).values())
                queue += [later] * (later not in graph)
                graph.add_edge(node, later, name)
        if len(queue) > most:
            return None
    return graph


def stuck_places(net, graph):
    """For each marking, the pending places with tokens that no run from there takes from."""
    stuck, back = {node: set() for node in graph}, graph.reverse(copy=False)
    for index, place in enumerate(net.places):
        if place in net.pending:
            moving = {a for a, _, t in graph.edges if place in net.transitions[t].inputs}
            hopeful = {n for layer in networkx.bfs_layers(back, list(moving)) for n in layer}
            for node in graph:
                if node[index] and node not in hopeful:
                    stuck[node].add(place)
    return stuck


def instants(net, trace):
    """The tokens in the places after each start and end of a timed run.

    A firing of no duration is one event.
    """
    events = []
    for row in trace.firings:
        t = net.transitions[trace.transition_names[row["transition"]]]
        events.append((row["start_order"], {p: -n for p, n in t.inputs.items()}))
        if row["end_order"] >= 0:
            events.append((row["start_order" if t.duration.is_zero else "end_order"], t.outputs))
    marking = Counter(net.initial_marking)
    yield dict(marking)
    for _, changes in groupby(sorted(events, key=lambda e: e[0]), key=lambda e: e[0]):
        for _, change in changes:
            marking.update(change)
        yield dict(marking)
