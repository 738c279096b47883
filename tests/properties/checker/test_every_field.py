"""No change to one field of a saved result is called valid, unless it is still true."""

import copy
import random

import networkx
import numpy as np
import pytest

import petri
from benchmarks.families import from_rules
from petri.model.questions import parse_question
from petri.properties.checker.rules import Rules
from tests.properties.brute import state_graph, stuck_places
from tests.random_nets import random_net, random_question


def changes(value, names, path=()):
    """Each path into a document, with other values that could stand there."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from changes(value[key], names, (*path, key))
    if isinstance(value, bool) or value is None:
        yield from ((path, other) for other in (True, False, 0) if other is not value)
    elif isinstance(value, int):
        yield from ((path, value + step) for step in (1, -1))
    elif isinstance(value, str):
        yield from ((path, name) for name in names if name[0] == value[:1] and name != value)
    elif isinstance(value, list) and value:
        yield from ((path, other) for other in (value[1:], value + value[-1:]))


def changed(document, path, value):
    part = document = copy.deepcopy(document)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return document


class Truth:
    """What a document says, beyond the inner steps of its proofs, judged by brute force."""

    def __init__(self, net, graph, original):
        self.net, self.graph, self.original = net, graph, original
        self.stuck = stuck_places(net, graph)
        self.depth = networkx.shortest_path_length(graph, graph.graph["start"])

    def __call__(self, document):
        for key in ("verdict", "states", "edges", "max_tokens_in_place", "max_tokens_in_marking"):
            assert document.get(key) in (None, self.original.get(key))
        for key in ("bounded", "covered_by_p_invariants", "covered_by_t_invariants", "complete"):
            assert document.get(key) in (None, self.original.get(key))
        for key in ("p_invariants", "t_invariants", "p_basis", "waiting"):
            assert document.get(key) == self.original.get(key)
        if "condition" in document:
            self.verdict(document["condition"], document, self.original)
        for name, entry in document.get("properties", {}).items():
            self.verdict(name, entry, self.original["properties"][name])
        for place, bound in document.get("bounds", {}).items():
            peak = max(node[list(self.net.places).index(place)] for node in self.graph)
            assert bound["lower"] <= peak <= bound["upper"] and bound["unbounded"] is False

    def verdict(self, name, entry, original):
        assert entry["verdict"] is None or entry["verdict"] is original["verdict"]
        assert entry["holds_in_time"] <= original["holds_in_time"]
        if (proof := entry["evidence"])["kind"] == "exhaustive":
            assert proof["states"] in (None, len(self.graph))
        if proof["kind"] == "firing_sequence":
            marking = self.net.initial_marking
            for step in proof["sequence"]:
                marking = self.net.fire(marking, step)
            assert proof["marking"] == {place: n for place, n in marking.items() if n}
            assert set(proof.get("stuck", ())) <= self.stuck[tuple(marking.values())]
            goals = [node for node in self.graph if self.meets(name, node)]
            assert tuple(marking.values()) in goals
            assert not proof["shortest"] or len(proof["sequence"]) == min(
                map(self.depth.get, goals)
            )

    def meets(self, text, node):
        if text in ("jam", "safe"):
            return self.stuck[node] if text == "jam" else max(node) > 1
        marking = dict(zip(self.net.places, node, strict=True))
        return Rules(self.net).holds(parse_question(text, self.net), marking)


@pytest.mark.parametrize("command", ["check", "reach", "states", "invariants"])
def test_a_changed_field_is_rejected_or_listed_or_still_true(command):
    rejected = 0
    for seed in range(9):
        net = random_net(seed, bounded=True)
        if not (graph := state_graph(net, 60)):
            continue
        asked = [["jam", random_question(net, seed)][seed % 2]] * (command == "reach")
        document = getattr(petri, command)(net, *asked, time_limit=5).to_dict()
        assert petri.verify(net, document).valid
        truth = Truth(net, graph, document)
        options = list(changes(document, [*net.places, *net.transitions]))
        for path, value in random.Random(seed).sample(options, min(60, len(options))):
            if path == ("format",):
                continue
            found = petri.verify(net, other := changed(document, path, value), time_limit=5)
            rejected += found.valid is False
            prefixes = {".".join(map(str, path[:n])) for n in range(1, len(path) + 1)}
            if found.valid and prefixes.isdisjoint(found.not_checked):
                truth(other)
    assert rejected > 50


GROWING = from_rules("n", {"p": 1}, ["p -> p q"])


@pytest.mark.parametrize(
    ("command", "path", "value"),
    [
        (["invariants"], ["covered_by_p_invariants"], True),
        (["invariants"], ["covered_by_t_invariants"], True),
        (["states"], ["bounded"], True),
        (["check"], ["bounds", "p", "unbounded"], True),
        (["check"], ["properties", "live", "holds_in_time"], True),
    ],
)
def test_false_flags_about_an_endless_net_are_rejected(command, path, value):
    document = getattr(petri, command[0])(GROWING, time_limit=2).to_dict()
    assert petri.verify(GROWING, document).valid
    assert petri.verify(GROWING, changed(document, path, value)).valid is False


def test_a_longer_witness_is_valid_unless_it_is_called_the_shortest():
    document = petri.reach(GROWING, "q >= 1").to_dict()
    document["evidence"] |= {"sequence": ["t0"] * 3, "marking": {"p": 1, "q": 3}, "shortest": False}
    assert petri.verify(GROWING, document).valid
    assert petri.verify(GROWING, changed(document, ["evidence", "shortest"], True)).valid is False


def test_what_nothing_looks_at_is_listed():
    document = petri.reach(GROWING, "p >= 2").to_dict() | {"approved": True}
    document["net"]["hash"] = "0"
    assert set(petri.verify(GROWING, document).not_checked) == {"method", "approved", "net.hash"}


@pytest.mark.parametrize(
    ("rules", "valid"), [(["w ->", "a -> a"], True), (["w x ->", "a -> a"], False)]
)
def test_a_net_that_never_stops_is_not_taken_to_be_free_of_jams(rules, valid):
    """Format 1 results may give that reason, so they are valid where there is no jam."""
    net = from_rules("n", {"w": 1, "a": 1}, rules)
    document = petri.check(net).to_dict()
    del document["waiting"]
    reason = {"kind": "consequence", "of": "deadlock"}
    document["properties"]["jam"] = {"verdict": False, "method": "x", "evidence": reason}
    assert petri.verify(net, document).valid is valid


def test_the_laws_with_signs_are_a_basis():
    for seed in range(60):
        net = random_net(seed)
        matrix, laws = petri.incidence_matrix(net), petri.invariants(net).p_basis
        rows = np.array([[law.get(place, 0) for place in net.places] for law in laws], int)
        rows = rows.reshape(len(laws), len(net.places))
        assert not (rows @ matrix).any()
        assert len(laws) == len(net.places) - np.linalg.matrix_rank(matrix)
        assert not laws or np.linalg.matrix_rank(rows) == len(laws)
