"""Figures that could mislead: loads, quantiles, stays that are cut off, and work that is stuck."""

import math
import re

import numpy as np
import pytest

import petri
from petri import Dwell, Net, Place, Transition
from tests.random_nets import random_net
from tests.random_stations import random_station
from tests.simulation.test_trains import starts


def warned(result, words):
    return any(words in str(warning) for warning in result.warnings)


def test_no_load_is_ever_below_0_or_above_1():
    def timed(net):
        steps = [
            Transition(t.name, t.inputs, t.outputs, duration="exponential(1)", servers=1)
            for t in net.transitions.values()
        ]
        return Net(net.name, net.places, steps)

    nets = [timed(random_net(seed)) for seed in range(120)]
    loads = [
        pool.samples["load"]
        for net in nets + [random_station(seed, rates=True) for seed in range(30)]
        for pool in petri.simulate(net, until=100, replications=2).resources.values()
    ]
    known = np.concatenate(loads)[~np.isnan(np.concatenate(loads))]
    assert len(known) > 200
    assert 0 <= known.min() <= known.max() <= 1


@pytest.mark.parametrize("service", [0.5, 2])
def test_a_queue_that_starts_with_a_token_is_no_pool(run_text, service):
    result = run_text(
        f"""
places: {{queue: 1}}
transitions:
  come: {{out: queue, duration: 1, servers: 1}}
  go: {{in: queue, duration: {service}, servers: 1}}
""",
        until=800,
    )
    assert not result.resources
    assert warned(result, "keeps growing") == (service > 1)


def test_a_pool_staffed_by_transitions_has_no_load_and_is_no_jam(run_text):
    result = run_text("""
places: {jobs: {tokens: 2, holds: train}, gang: 0, asleep: 1}
transitions:
  wake: {in: asleep, out: gang, timetable: [10, 40]}
  sleep: {in: gang, out: asleep, timetable: [20], priority: 1}
  work: {in: [jobs, gang], out: gang, duration: 10}
""")
    assert list(result.resources) == ["gang"]
    assert result.resources["gang"].load.mean is None
    assert result.resources["gang"].mean_in_use.mean == pytest.approx(20 / 50)
    assert warned(result, '"shifts"')
    assert not result.stops[0].jammed


def test_tracks_that_are_taken_at_the_start_count_in_the_pool(run_text):
    tracks = run_text("""
places: {coming: {tokens: 1, holds: train}, standing: {tokens: 2, holds: train}, tracks: 1}
transitions:
  enter: {in: [coming, tracks], out: standing}
  leave: {in: standing, out: tracks, duration: 10, servers: 1}
""").resources["tracks"]
    assert (tracks.size, tracks.load.mean) == (3, pytest.approx(2 / 3))


def stays(tokens):
    go = Transition("go", {"here": 1}, duration="exponential(10)")
    measure = Dwell("stay", "train", over=20, percentiles=[99])
    return Net("n", [Place("here", tokens, holds="train")], [go], dwell=[measure])


def test_quantiles_are_those_of_all_the_tokens():
    stay = petri.simulate(stays(1), replications=20_000).to_dict()["dwell"]["stay"]
    for percent in (50, 90, 95, 99):
        assert stay[f"p{percent}"]["mean"] == pytest.approx(
            -10 * math.log(1 - percent / 100), rel=0.03
        )
    assert stay["share_over"]["mean"] == pytest.approx(math.exp(-2), abs=0.005)


def queue():
    """In an M/M/1 queue at half load, stays are exponential of mean 10 but far from independent."""
    steps = [
        Transition("come", {}, {"here": 1}, duration="exponential(10)", servers=1),
        Transition("go", {"here": 1}, duration="exponential(5)", servers=1),
    ]
    return Net("n", [Place("here", holds="train")], steps, dwell=[Dwell("stay", "train", over=20)])


@pytest.mark.parametrize(
    ("net", "options"),
    [
        (stays(1), {"replications": 200}),
        (stays(300), {}),
        (queue(), {"until": 20_000, "warmup": 500}),
    ],
)
def test_intervals_of_quantiles_and_shares_cover_about_95_in_100(net, options):
    truth = {"p50": 10 * math.log(2), "p90": 10 * math.log(10), "share_over": math.exp(-2)}
    runs = [
        petri.simulate(net, seed=seed, workers=1, **options).dwell["stay"] for seed in range(150)
    ]
    for name, value in truth.items():
        ends = np.array([getattr(run, name).ci95 for run in runs])
        assert 0.9 <= np.mean((ends[:, 0] <= value) & (value <= ends[:, 1])) < 1, name


def test_the_interval_of_a_quantile_includes_the_width_of_its_bin():
    steps = [Transition("go", {"here": 1}, duration="uniform(1000, 1001)")]
    net = Net("n", [Place("here", 500, holds="train")], steps)
    low, high = petri.simulate(net).dwell["train"].p90.ci95
    assert low <= 1000.9 <= high


@pytest.mark.parametrize(("warmup", "is_biased"), [(0, True), (5000, False)])
def test_a_horizon_that_cuts_stays_off_is_warned_of(run_text, warmup, is_biased):
    result = run_text(
        """
places: {here: {holds: wagon}}
transitions:
  come: {out: here, duration: exponential(2), servers: 1}
  stay: {in: here, duration: exponential(400)}
""",
        until=warmup + 1000,
        warmup=warmup,
        replications=10,
    )
    assert result.dwell["wagon"].unfinished.mean == pytest.approx(192, rel=0.1)
    assert warned(result, "unfinished") == is_biased


def test_a_token_that_has_gone_another_way_is_no_unfinished_stay(run_text):
    result = run_text(
        """
places: {here: {holds: wagon}, elsewhere: {holds: wagon}}
transitions:
  come: {out: here, duration: 1, servers: 1}
  quick: {in: here}
  aside: {in: here, out: elsewhere}
  slow: {in: elsewhere, duration: 5000}
dwell: {quick: {of: wagon, to: quick}}
""",
        until=1000,
    )
    assert result.dwell["quick"].unfinished.mean == 0
    assert [str(warning).split('"')[1] for warning in result.warnings] == ["wagon"]


BUSY_THROAT = """
places: {signal: {holds: train}, inside: {holds: train}, tracks: 2, throat: 1}
transitions:
  come: {out: signal, duration: 50, servers: 1}
  enter: {in: [signal, tracks, throat], out: [inside, throat], duration: 5}
  sort: {in: inside, out: %s, duration: 30}
  passenger: {in: throat, out: throat, duration: 10, priority: 1, %s}
"""


@pytest.mark.parametrize(
    ("freed", "passenger", "words"),
    [
        ("[]", "timetable: {every: 100}", 'never move again.*1 in "tracks"'),
        ("tracks", "", "stood still for half the run"),
        ("tracks", "timetable: {every: 100}", None),
    ],
)
def test_work_that_is_stuck_while_other_things_go_on(run_text, freed, passenger, words):
    result = run_text(BUSY_THROAT % (freed, passenger), until=5003)
    assert list(result.to_dict()["stuck"]) == ["signal"] * bool(words)
    if words:
        assert re.search(words, result.summary()[1].notes[0])


def test_what_is_called_stuck_for_ever_never_moves_in_a_longer_run():
    found = 0
    for seed in range(80):
        net = random_station(seed, rates=True)
        short, long = (
            petri.simulate(net, until=t, replications=1, trace=True) for t in (300, 3200)
        )
        never = [name for name in short.stuck if "half" not in short.stuck_because.get(name, "")]
        later = {t.source for firing in long.trace if firing.start > 300 for t in firing.tokens}
        assert later.isdisjoint(never), seed
        found += len(never)
    assert found > 20


@pytest.mark.parametrize("unit", [1, 10])
def test_firings_of_one_instant_end_in_their_order_of_starting(run_text, unit):
    result = run_text(f"""
places: {{a: 1, a2: 0, b: 1, b2: 0}}
transitions:
  first_half: {{in: a, out: a2, duration: 1 / {unit}}}
  early: {{in: a2, duration: 2 / {unit}}}
  other_half: {{in: b, out: b2, duration: 1.5 / {unit}}}
  late: {{in: b2, duration: 1.5 / {unit}}}
""")
    assert [firing.transition for _, _, firing in result.trace.events()][-2:] == ["early", "late"]


def test_in_a_queue_for_one_pool_the_short_train_does_not_overtake(run_text):
    result = run_text("""
places: {long: {holds: train}, short: {holds: train}, metres: 900}
transitions:
  long_comes: {out: long, timetable: [0, 3]}
  short_comes: {out: short, timetable: [4]}
  long_stands: {in: {long: 1, metres: 600}, out: {metres: 600}, duration: 20, queue: entry}
  short_stands: {in: {short: 1, metres: 200}, out: {metres: 200}, duration: 20, queue: entry}
""")
    assert starts(result, "short_stands") == [20]


def test_a_source_may_be_stopped_by_its_own_output(run_text):
    result = run_text("places: {lamp: 0}\ntransitions: {light: {out: lamp, inhibit: lamp}}")
    assert result.places["lamp"].final_tokens.mean == 1


def test_wagons_that_never_make_a_train_are_left_over():
    result = petri.simulate(
        "small_yard", set={"timetable": [{"train": 1, "time": 5}], "leaving_train": 30}
    )
    assert result.to_dict()["left_over"] == {"sorted": 10}
    assert "10 wagons" in result.summary()[1].notes[-1]
