"""Small nets that are hard only because they hold many tokens."""

import json

import pytest

import petri
from benchmarks.families import from_rules
from petri.model.workings.steps import Workings
from petri.properties import portfolio
from petri.properties.checker.claims import Claims
from petri.properties.checker.descents import check_descents
from petri.properties.checker.rules import RejectedError
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from tests.random_nets import random_net

TASKS = [
    "disk memory channel -> loading",
    "loading -> disk channel ready",
    "disk channel ready -> unloading",
    "unloading -> disk memory channel",
    "ready cpu -> running",
    "running -> cpu paused",
    "paused cpu -> running",
    "running -> cpu memory",
]


def test_an_operating_system_with_thousands_of_tasks_is_live_and_reversible():
    net = from_rules("tasks", {"disk": 8192, "memory": 8192, "channel": 4096, "cpu": 8192}, TASKS)
    inquiry = Inquiry(IndexedNet.of(net), Budget(), {}, ["live", "quasi_live", "reversible"])
    portfolio.run(inquiry, [portfolio.WALKS, portfolio.HOMING])
    found = inquiry.verdicts
    assert (found["live"].verdict, found["reversible"].verdict) == (True, True)
    claims = Claims(Workings.of(net), {"properties": {k: v.to_dict() for k, v in found.items()}})
    for name in ("live", "reversible"):
        claims.property(name)


def test_a_transition_that_waits_for_very_many_firings_is_seen_to_fire():
    nodes = [petri.Place("a", 1), petri.Place("b"), petri.Place("c")]
    steps = [("there", {"a": 1}, {"b": 1}), ("back", {"b": 1}, {"a": 1, "c": 1})]
    net = petri.Net(
        "n", nodes, [petri.Transition(*t) for t in (*steps, ("end", {"c": 60_000}, {}))]
    )
    inquiry = Inquiry(IndexedNet.of(net), Budget(), {}, ["quasi_live"])
    portfolio.run(inquiry, [portfolio.AIMED])
    entry = json.loads(json.dumps(inquiry.verdicts["quasi_live"].to_dict()))
    assert entry["verdict"] and entry["evidence"]["kind"] == "tours"
    Claims(Workings.of(net), {"properties": {"quasi_live": entry}}).property("quasi_live")
    next(tour for tour in entry["evidence"]["enables"] if "end" in tour)["end"] -= 1
    with pytest.raises(RejectedError):
        Claims(Workings.of(net), {"properties": {"quasi_live": entry}}).property("quasi_live")


def test_descents_prove_only_what_is_so_and_none_can_be_turned_round():
    proved = 0
    for seed in range(60):
        net = random_net(seed, bounded=True)
        inquiry = Inquiry(IndexedNet.of(net), Budget(), {}, ["reversible"])
        portfolio.run(inquiry, [portfolio.HOMING])
        if inquiry.value("reversible"):
            claims, proof = Claims(Workings.of(net), {}), inquiry.verdicts["reversible"].evidence
            assert claims.listing().verdict("reversible"), seed
            check_descents(claims.rules, proof)
            if proof["sequences"]:
                proved += 1
                with pytest.raises(RejectedError):
                    check_descents(claims.rules, proof | {"weights": {}})
    assert proved >= 3
