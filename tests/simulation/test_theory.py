"""The engine against queueing theory."""

import math

import numpy as np
import pytest
from scipy import stats

import petri
from petri import Net, Place, Transition
from petri.simulation.results.estimates import student_t


def queue(service, servers=1, gap="exponential(1)"):
    arrive = Transition("arrive", {}, {"queue": 1}, duration=gap, servers=1)
    serve = Transition("serve", {"queue": 1}, duration=service, servers=servers)
    return Net("queue", [Place("queue", holds="job")], [arrive, serve])


def run(net, **options):
    return petri.simulate(net, **{"until": 60_000, "warmup": 500, "replications": 16} | options)


def agrees(estimate, truth):
    """Within twice the interval, which must itself be narrow enough to mean something."""
    half = (estimate.ci95[1] - estimate.ci95[0]) / 2
    return abs(estimate.mean - truth) <= 2 * half < 0.08 * truth


def erlang_wait(work, servers):
    top = work**servers / math.factorial(servers) * servers / (servers - work)
    return (
        top
        / (top + sum(work**k / math.factorial(k) for k in range(servers)))
        * work
        / (servers - work)
    )


@pytest.mark.parametrize(("work", "servers"), [(0.7, 1), (1.5, 2), (4, 5)])
def test_mmc(work, servers):
    result = run(queue(f"exponential({work})", servers))
    assert agrees(result.places["queue"].mean_wait, erlang_wait(work, servers))
    assert agrees(result.transitions["serve"].mean_busy, work)


@pytest.mark.parametrize(
    ("service", "law"),
    [
        ("gamma(2, 0.35)", stats.gamma(2, scale=0.35)),
        ("gamma(0.5, 1.2)", stats.gamma(0.5, scale=1.2)),
        ("erlang(3, 0.6)", stats.gamma(3, scale=0.2)),
        ("uniform(0.2, 1)", stats.uniform(0.2, 0.8)),
        ("triangular(0, 0.3, 1.5)", stats.triang(0.2, 0, 1.5)),
        ("normal(0.4, 0.5)", stats.truncnorm(-0.8, np.inf, 0.4, 0.5)),
        ("lognormal(0.6, 0.3)", stats.lognorm(math.sqrt(math.log(1.25)), scale=0.6 / 1.25**0.5)),
        ("0.2 + 2 * exponential(0.2)", stats.expon(0.2, 0.4)),
        ("empirical([0.2, 1], [1, 3])", stats.rv_discrete(values=([0.2, 1], [0.25, 0.75]))),
        ("histogram([0, 1, 2], [3, 1])", stats.rv_histogram(([3, 1], [0, 1, 2]))),
    ],
)
def test_mg1_for_every_distribution(service, law):
    result = run(queue(service))
    assert agrees(result.transitions["serve"].mean_duration, law.mean())
    assert agrees(result.places["queue"].mean_wait, law.moment(2) / 2 / (1 - law.mean()))


def test_the_spread_and_quantiles_of_an_mm1_stay():
    stay = run(queue("exponential(0.5)")).dwell["job"]  # exponential, with mean 1
    assert agrees(stay.sd, 1) and agrees(stay.p90, math.log(10))
    assert stay.operations.mean + stay.waits.mean == pytest.approx(stay.mean.mean)


def test_a_finite_source_queue():
    machines, ratio = 6, 2 / 10
    steps = [
        Transition("fail", {"working": 1}, {"broken": 1}, duration="exponential(10)"),
        Transition(
            "repair", {"broken": 1, "crew": 1}, {"working": 1, "crew": 1}, duration="exponential(2)"
        ),
    ]
    result = run(
        Net("repair", [Place("working", machines), Place("broken"), Place("crew", 1)], steps)
    )
    weights = [math.perm(machines, n) * ratio**n for n in range(machines + 1)]
    waiting = sum(max(0, n - 1) * weight for n, weight in enumerate(weights)) / sum(weights)
    assert agrees(result.resources["crew"].load, 1 - 1 / sum(weights))
    assert agrees(result.places["broken"].mean_tokens, waiting)


def test_a_capacity_gives_the_finite_queue():
    net = queue("exponential(1)")
    result = run(Net("n", [Place("queue", capacity=3)], net.transitions))
    assert agrees(result.transitions["serve"].mean_busy, 4 / 5)  # M/M/1 with four places in all


def test_littles_law_holds_in_every_busy_place_of_the_yard():
    result = petri.simulate("marshalling_yard", replications=2)
    busy = [p for p in result.places.values() if p.departures.mean > 5000 and p.mean_tokens.mean]
    assert len(busy) > 5
    for place in busy:
        runs = place.samples
        rates = runs["departures"] / (result.until - result.warmup)
        assert runs["mean_tokens"] == pytest.approx(
            rates * runs["mean_wait"], rel=0.03, nan_ok=False
        )


def test_a_marked_graph_turns_at_the_pace_of_its_slowest_circuit():
    places = [Place("a", 2), Place("b"), Place("c"), Place("d", 1)]
    steps = [
        Transition("x", {"a": 1}, {"b": 1}, duration=9),
        Transition("y", {"b": 1, "d": 1}, {"c": 1}, duration=3),
        Transition("z", {"c": 1}, {"a": 1, "d": 1}, duration=2),
    ]
    result = run(Net("circuits", places, steps), until=70_700, warmup=700, replications=1)
    assert result.transitions["z"].firings.mean == 70_000 / max((9 + 3 + 2) / 2, (3 + 2) / 1)


def test_intervals_cover_the_truth_about_95_times_in_100():
    net, truth = queue("exponential(0.5)"), erlang_wait(0.5, 1)
    runs = (run(net, until=3000, warmup=100, replications=8, seed=s, workers=1) for s in range(600))
    intervals = [result.places["queue"].mean_wait.ci95 for result in runs]
    assert 0.92 < np.mean([low <= truth <= high for low, high in intervals]) < 0.975


@pytest.mark.parametrize("freedom", [1, 2, 3, 9, 50, 200, 201, 5000])
def test_students_t_is_scipys(freedom):
    assert student_t(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=1e-8)


def test_a_plain_interpreter_agrees_on_a_station():
    from benchmarks.simpy_net import Interpreter

    net, until = petri.load("hump", {"wagons_per_day": 3000}), 30 * 1440
    peer = Interpreter(net, 1)
    peer.run(until)
    ours = petri.simulate(net, until=until, warmup=0)
    for pool in ("free_tracks", "free_crews", "free_locomotives", "free_hump"):
        assert peer.waited[pool] / until == pytest.approx(
            ours.places[pool].mean_tokens.mean, rel=0.06
        )
