"""On random nets with every key of the language: brute force, and timed runs."""

from collections import Counter

import networkx

import petri
from petri.model.trains.unfolding import unfold
from petri.model.workings.timed import Timed
from petri.model.workings.untimed import untimed
from petri.model.workings.written import Written
from petri.properties.asking import questions
from petri.properties.asking.cases import by_steps
from petri.properties.checker.progress import Progress
from petri.properties.checker.rules import Rules
from petri.properties.inquiry.budget import Budget
from tests.properties.brute import state_graph, stuck_places
from tests.random_stations import random_station


def agrees_with_brute_force(seed, most=300):
    net = random_station(seed, finite=True)
    unfolding = unfold(net)
    if not (graph := state_graph(unfolding.net, most)):
        return None
    jams = any(stuck_places(unfolding.net, graph).values())
    fired = {unfolding.transitions[name].step for _, _, name in graph.edges}
    parts = (graph.subgraph(part).edges for part in networkx.attracting_components(graph))
    lasting = [{unfolding.transitions[name].step for _, _, name in edges} for edges in parts]
    truth = {"jam": jams, "quasi_live": fired >= {*net.transitions}}
    truth["live"] = all(steps >= {*net.transitions} for steps in lasting)
    found = questions.decide(net, list(truth), Budget(20))
    assert {name: found[name].verdict for name in truth} == truth, seed
    assert not jams or by_steps(untimed(Written(net)), "jam", Budget(5)).verdict is None, seed
    return jams


def test_verdicts_equal_brute_force_on_the_unfolding():
    outcomes = Counter(map(agrees_with_brute_force, range(14)))
    assert outcomes[True] and outcomes[False]


def promises(seed):
    """Prove what can be proved in time, try to break it, and say what was promised and seen."""
    net = random_station(seed, finite=seed % 3 == 0, rates=seed % 2 == 0)
    workings = Timed(Written(net)).workings
    run = petri.simulate(net, until=1500, replications=3, seed=seed, workers=1)
    seen = {"jam": any(stop.jammed for stop in run.stops), "deadlock": bool(run.stops)}
    seen["jam"] |= any(never.any() for never, _ in run._ending.stuck.values())
    for trouble, happened in seen.items():
        found = by_steps(workings, trouble, Budget(0.3))
        if found.verdict is False:
            Progress(Rules(workings.net), workings, trouble, found.evidence).follow()
            assert not happened, (seed, trouble)
        yield trouble, found.verdict is False, happened


def test_no_run_jams_or_stops_where_that_is_ruled_out_in_time():
    outcomes = Counter(outcome for seed in range(16) for outcome in promises(seed))
    assert outcomes["jam", True, False] and outcomes["jam", False, True]


def test_no_run_exceeds_a_bound_that_holds_in_time():
    promised = 0
    for seed in range(4):
        net = random_station(seed, rates=True)
        result = petri.check(net, time_limit=0.4)
        assert petri.verify(net, result, time_limit=0.2).valid is not False, seed
        run = petri.simulate(net, until=1000, replications=2, workers=1)
        for place, bound in result.bounds.items():
            promised += bound.holds_in_time
            assert (
                not bound.holds_in_time
                or max(run.places[place].samples["max_tokens"]) <= bound.upper
            )
    assert promised > 4
