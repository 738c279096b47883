"""Work that is stuck for ever is a jam, whatever else keeps firing."""

from dataclasses import replace

import networkx
import pytest

import petri
from benchmarks.families import from_rules
from petri import Net, Place, Transition
from petri.model.questions import FALSE, TRUE, parse_question, supposing
from petri.model.workings.steps import Workings
from petri.properties import portfolio
from petri.properties.asking.cases import Case, by_steps
from petri.properties.checker.progress import Progress
from petri.properties.checker.rules import Rules
from petri.properties.inquiry.budget import Budget
from tests.properties.brute import state_graph, stuck_places
from tests.random_nets import random_net, random_question


def finite_nets(seeds):
    for seed in seeds:
        net = random_net(seed, bounded=seed % 2 == 0)
        if graph := state_graph(net, 400):
            yield seed, net, graph, stuck_places(net, graph)


def with_lunch(net, pool):
    """The same net, in which a pool's units keep taking a break."""
    steps = [Transition("go", {pool: 1}, {"lunch": 1}), Transition("back", {"lunch": 1}, {pool: 1})]
    places = [*net.places.values(), Place("lunch")]
    return Net(net.name, places, [*net.transitions.values(), *steps])


def test_the_verdict_and_the_witness_equal_brute_force():
    hidden = 0
    for seed, net, graph, stuck in finite_nets(range(150)):
        found = petri.reach(net, "jam")
        assert found.verdict == any(stuck.values()), seed
        assert petri.verify(net, found).valid, seed
        if found.verdict:
            end = tuple(found.evidence["marking"].get(place, 0) for place in net.places)
            assert set(found.evidence["stuck"]) == stuck[end], seed
            depth = networkx.shortest_path_length(graph, graph.graph["start"])
            nearest = min(depth[node] for node in graph if stuck[node])
            assert (found.evidence["shortest"], len(found.evidence["sequence"])) == (True, nearest)
            hidden += all(graph.out_degree(node) for node in graph if stuck[node])
    assert hidden >= 3


def test_conditions_with_jam_in_them_equal_brute_force():
    for seed, net, graph, stuck in finite_nets(range(300, 340)):
        text = ["jam and ({})", "not jam and ({})", "jam or not ({})"][seed % 3]
        text = text.format(random_question(net, seed))
        question, rules = parse_question(text, net), Rules(net)
        truth = any(
            rules.holds(
                supposing(question, "jam", TRUE if stuck[node] else FALSE),
                dict(zip(net.places, node, strict=True)),
            )
            for node in graph
        )
        found = petri.reach(net, text, time_limit=5)
        assert found.verdict == truth, (seed, text)
        assert petri.verify(net, found).valid, (seed, text)


def test_the_state_equation_alone_never_denies_a_jam_and_mostly_proves_there_is_none():
    free = proved = 0
    for seed, net, _, stuck in finite_nets(range(400, 500)):
        workings = Workings.of(net)
        found = by_steps(workings, "jam", Budget(5))
        free += not any(stuck.values())
        if found.verdict is False:
            proved += 1
            assert not any(stuck.values()), seed
            Progress(Rules(net), workings, "jam", found.evidence).follow()
    assert proved > 0.7 * free > 10


@pytest.mark.parametrize(
    "engine", [portfolio.EXPLICIT, portfolio.SYMBOLIC], ids=["graph", "diagram"]
)
def test_a_whole_state_space_decides_it(engine):
    for seed, net, _, stuck in finite_nets(range(600, 640, 2)):
        case = Case(Workings.of(net), Budget(20), ["jam"])
        case.entries = [engine]
        assert case.decided("jam").verdict == any(stuck.values()), seed


def test_a_passenger_train_does_not_hide_a_full_yard():
    places = [Place("due", 9), Place("signal", holds="train"), Place("in", holds="train")]
    steps = [
        Transition("arrive", {"due": 1}, {"signal": 1}),
        Transition("receive", {"signal": 1, "tracks": 1, "throat": 1}, {"in": 1, "throat": 1}),
        Transition("sort", {"in": 1}),
        Transition("passenger", {"throat": 1}, {"throat": 1}),
    ]
    pools = [Place("tracks", 1, resource=True), Place("throat", 1)]
    result = petri.check(Net("n", places + pools, steps, expect={"jam": False}))
    assert (result.exit_status, result.properties["deadlock"].verdict) == (1, False)
    assert result.properties["jam"].evidence["stuck"] == ["signal"]
    assert result.to_dict()["waiting"] == {"receive": ['"tracks" has 0 of 1']}


def test_work_that_can_always_lose_its_turn_is_not_jammed():
    rules = ["slow crew -> crew", "crew -> busy", "busy -> crew"]
    assert petri.reach(from_rules("n", {"slow": 1, "crew": 1}, rules), "jam").verdict is False


@pytest.mark.parametrize(("crews", "jams"), [(1, True), (2, False)])
def test_an_endless_net_whose_one_crew_is_never_two(crews, jams):
    """The crew's place fills again and again, so no siphon shows this jam."""
    rules = ["-> queue", "queue crew crew -> crew crew", "crew -> away", "away -> crew"]
    net = from_rules("n", {"crew": crews}, rules)
    found = petri.reach(net, "jam", time_limit=10)
    assert found.verdict is jams and petri.verify(net, found).valid


@pytest.mark.parametrize(("kept", "trains"), [(0, 0), (1, 0), (1, 20)])
def test_a_lunch_break_changes_nothing_at_full_size(kept, trains):
    net = petri.load("port_station", {"kept_for_departure": kept, "trains": trains})
    net = with_lunch(net, "reception.free_crews")
    found = petri.reach(net, "jam", time_limit=60)
    assert found.verdict is (kept == 0) and petri.verify(net, found).valid
    assert found.holds_in_time is (kept == 1)
    if found.verdict:
        assert found.to_dict()["waiting"]["forming.remove_35"] == [
            '"reception.free_tracks" has 0 of 1'
        ]


def test_a_pending_place_that_nothing_takes_from_is_a_jam_in_a_live_net():
    net = from_rules("n", {"a": 1}, ["a -> a done"])
    net = replace(net, places=[net.places["a"], Place("done", pending=True)])
    found = petri.check(net, time_limit=5).properties
    assert (found["live"].verdict, found["jam"].verdict) == (True, True)
