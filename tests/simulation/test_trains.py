"""Each key for trains, against a schedule worked out on paper and against theory."""

import math

import numpy as np
import pytest

import petri

TRAINS = """
time_unit: min
kinds:
  wagon: {attributes: {to: {Kyiv: 5, Kryvyi Rih: 3}}}
  train: {carries: wagon, size: 40}
"""

WORK = 'transitions: {work: {in: here, duration: "%s"}}'


def starts(result, name):
    return [firing.start for firing in result.trace if firing.transition == name]


def wagons(firing):
    return [token.id for token in firing.tokens if token.kind == "wagon"]


def test_a_train_is_inspected_whole_humped_in_order_and_formed_anew(run_text):
    """Trains of 20 and 60 come at 0 and 10. The second waits for the crew, and then for room."""
    result = run_text(
        TRAINS
        + """
tables: {arrivals: {rows: [{time: 0, wagons: 20}, {time: 10, wagons: 60}]}}
places:
  received: {holds: train}
  inspected: {holds: train}
  track: {holds: wagon}
  formed: {holds: train}
  crews: 1
  room: 70
transitions:
  arrive: {out: received, timetable: {table: arrivals, size: wagons}}
  inspect: {in: [received, crews], out: [inspected, crews], duration: 10 + 0.5 * train.size}
  hump: {in: {inspected: 1, room: train.size}, out: {track: train.size}, duration: 12}
  form: {in: {track: {min: 10, max: 50, timeout: 100}}, out: {formed: 1, room: train.size}}
  depart: {in: formed, duration: 5}
"""
    )
    assert starts(result, "inspect") == [0, 20]
    assert starts(result, "hump") == [20, 132]
    assert starts(result, "form") == [132, 144, 244]
    formed = [wagons(firing) for firing in result.trace if firing.transition == "form"]
    assert [len(train) for train in formed] == [20, 50, 10]
    assert [wagon for train in formed for wagon in train] == [f"wagon-{n}" for n in range(1, 81)]
    assert result.dwell["wagon"].mean.mean == pytest.approx((20 * 137 + 50 * 139 + 10 * 239) / 80)
    assert result.dwell["wagon"].operations.mean == pytest.approx((20 * 37 + 60 * 57) / 80)
    assert result.places["inspected"].mean_cargo.mean == pytest.approx(60 * 72 / 249)
    assert result.places["inspected"].mean_tokens.mean == pytest.approx(72 / 249)


@pytest.mark.parametrize(
    ("size", "mean"),
    [
        ("{30: 1, 45: 2, 60: 1}", 45),
        ("17..60", 38.5),
        ("[10, 30]", 20),
        ('"normal(36, 9)"', 36),
        ('"gamma(9, 4)"', 36),
        ('{of: "uniform(0, 100)", min: 11, max: 20}', 15.5),
        ("lengths", 25),
        ("classes", 27.5),
        ("ranges", 28),
    ],
)
def test_sizes_and_attributes_are_drawn_by_their_shares(run_text, size, mean):
    result = run_text(
        TRAINS.replace("40", size)
        + """
tables:
  lengths: {rows: [{size: 10, trains: 1}, {size: 30, trains: 3}]}
  classes: {rows: [{from: 10, to: 20, midpoint: 15, n: 1}, {from: 20, to: 60, midpoint: 40, n: 1}]}
  ranges: {rows: [{from: 11, to: 20, trains: 1}, {from: 21, to: 60, trains: 1}]}
places: {here: {holds: train}, humped: {holds: wagon}}
transitions:
  arrive: {out: here, duration: 1, servers: 1}
  hump: {in: here, out: {humped: train.size}}
  north: {in: humped, when: {to: [Kyiv]}}
  south: {in: humped, when: {to: [Kryvyi Rih]}}
""",
        until=4000,
        trace=False,
    )
    north, south = (result.transitions[name].firings.mean for name in ("north", "south"))
    assert (north + south) / 4000 == pytest.approx(mean, rel=0.02)
    assert north / (north + south) == pytest.approx(5 / 8, abs=0.01)


LISTED = """
time_unit: min
tables:
  on_hand:
    rows:
      - {wagon: a, to: Kyiv, haste: 0}
      - {wagon: b, to: Lviv, haste: 1}
      - {wagon: c, to: Kyiv, haste: 2}
      - {wagon: d, to: Lviv, haste: 0}
      - {wagon: e, to: Lviv, haste: 2}
kinds: {train: {carries: wagon}}
places: {track: {holds: wagon, tokens: on_hand, id: wagon}, formed: {holds: train}}
transitions:
  form: {out: formed, duration: 10, servers: 1, %s}
"""


@pytest.mark.parametrize(
    ("keys", "trains"),
    [
        ("in: track, when: {to: [Kyiv]}", ["a"]),
        ("in: {track: {pick: any}}, when: {to: [Kyiv]}", ["a", "c"]),
        ("in: {track: {order: -wagon.haste}}", ["c", "e", "b", "a", "d"]),
        ("in: {track: {weight: 2, by: to}}", ["ac", "bd"]),
        ("in: {track: {min: 3, max: 9, by: to}}", ["bde"]),
        ("in: {track: {max: 2, timeout: none}}", ["ab", "cd"]),
        ("in: {track: {max: 9}}, when: wagon.haste > 0 and wagon.to == Lviv", ["be"]),
        ("in: {track: {max: wagon.haste + 1, order: -wagon.haste}}", ["ceb", "a", "d"]),
    ],
)
def test_which_tokens_an_arc_takes(run_text, keys, trains):
    assert ["".join(wagons(firing)) for firing in run_text(LISTED % keys).trace] == trains


def test_a_formed_train_has_what_its_wagons_agree_in(run_text):
    result = run_text(LISTED % "in: {track: {max: 9, by: to}}")
    made = [t.attributes for firing in result.trace for t in firing.tokens if t.kind == "train"]
    assert made == [{"size": "2", "to": "Kyiv"}, {"size": "3", "to": "Lviv"}]


def test_a_train_that_reloads_sets_down_its_first_wagons(run_text):
    result = run_text(
        TRAINS
        + """
places: {running: {holds: train, tokens: 1}, siding: {holds: wagon}}
transitions:
  set_down:
    in: running
    out: {running: 1, siding: "min(train.size, 15)"}
    when: train.size > 0
    reloads: train
    duration: train.size
"""
    )
    assert starts(result, "set_down") == [0, 40, 65]
    assert result.dwell["wagon"].mean.mean == pytest.approx((15 * 40 + 15 * 65 + 10 * 75) / 40)


def test_formulas_give_in_the_kernel_what_they_give_in_python(run_text):
    for formula in (
        "ceil(N / 7) + floor(N / 3) + round(N / 4) + N // 6 + N % 6 + abs(3 - N)",
        "sqrt(N) + exp(N / 10) + log(N) + N ^ 1.5 + min(N, 5, 9) + max(N, 4) + clip(N, 3, 7)",
        "if(N > 3 and not N == 7 or N <= 1, 2, 9) + (N >= 5) + (N != 2) + (N < 4)",
        "interpolate(N, [2, 5, 8], [10, 40, 50]) + among(N, [2, 3])",
        "lookup(N % 2, [0, 1], [3, 8]) + lookup(N % 2, [1, 0], [uniform(1, 1), 5])",
    ):
        result = run_text(
            TRAINS.replace("40", "1..10")
            + "places: {here: {holds: train, tokens: 60}}\n"
            + WORK % formula.replace("N", "train.size")
        )
        for firing in result.trace:
            plain = petri.Transition("t", duration=formula.replace("N", str(len(wagons(firing)))))
            assert firing.end == pytest.approx(plain.duration.constant)


@pytest.mark.parametrize(
    ("draw", "sd"),
    [
        ("exponential(N)", 40),
        ("gamma(4, N / 4)", 20),
        ("erlang(N / 10, N)", 20),
        ("normal(N, N / 8)", 5),
        ("lognormal(N, 10)", 10),
        ("uniform(N - 6, N + 6)", math.sqrt(12)),
        ("triangular(N - 6, N, N + 6)", math.sqrt(6)),
        ("N * gamma(4, 0.25)", 20),
    ],
)
def test_a_distribution_may_depend_on_the_train(run_text, draw, sd):
    stay = run_text(
        TRAINS
        + "places: {here: {holds: train, tokens: 4000}}\n"
        + WORK % draw.replace("N", "train.size"),
        trace=False,
    ).dwell["train"]
    assert (stay.mean.mean, stay.sd.mean) == pytest.approx((40, sd), rel=0.06)


def within(estimate, value):
    half = (estimate.ci95[1] - estimate.ci95[0]) / 2
    return abs(estimate.mean - value) < 2 * half < 0.1 * value


def test_bulk_service_agrees_with_theory(run_text):
    """M/M(a,b)/1 (Medhi): the queue is geometric in the root r of mu r^(b+1) - (l+mu) r + l."""
    arrivals, service, least, most = 1.0, 0.4, 2, 5
    roots = np.roots([service, *[0] * (most - 1), -arrivals - service, arrivals])
    (r,) = (x.real for x in roots if abs(x.imag) < 1e-9 and 0 < x.real < 0.999)
    idle = [(1 - r ** (n + 1)) / (1 - r) for n in range(least)]
    busy = [(1 - r**most) / (1 - r) * r ** (n + 1) for n in range(2000)]
    queue = sum(n * p for part in (idle, busy) for n, p in enumerate(part)) / sum(idle + busy)
    result = run_text(
        """
places: {waiting: {holds: customer}}
transitions:
  arrive: {out: waiting, duration: exponential(1), servers: 1}
  serve: {in: {waiting: {min: 2, max: 5}}, duration: exponential(2.5), servers: 1}
""",
        until=30_000,
        replications=10,
        trace=False,
    )
    assert within(result.places["waiting"].mean_tokens, queue)


RENEGING = """
places: {waiting: {holds: customer}}
transitions:
  arrive: {out: waiting, duration: exponential(1), servers: 1}
  serve: {in: waiting, duration: exponential(1.25), servers: 1}
  give_up: {in: {waiting: {after: %s}}}
"""


def test_reneging_after_a_fixed_time_agrees_with_barrer(run_text):
    load, spare = 1.25, math.exp(3 * (1 - 0.8))
    lost = (1 - load) * load * spare / (1 - load**2 * spare)
    result = run_text(RENEGING % 3, until=20_000, replications=10, trace=False)
    assert within(result.transitions["give_up"].firings, 20_000 * lost)


def test_reneging_after_a_random_time_agrees_with_erlang_a(run_text):
    weights = np.cumprod([1, *(1 / (0.8 + n / 4) for n in range(100))])
    queue = (weights[1:] * np.arange(100)).sum() / weights.sum()
    result = run_text(RENEGING % "exponential(4)", until=20_000, replications=10, trace=False)
    assert within(result.places["waiting"].mean_tokens, queue)


def test_a_size_is_drawn_before_the_firing_that_needs_room_for_it(run_text):
    result = run_text(
        TRAINS.replace("40", "[30, 60]")
        + """
places: {here: {holds: train}, room: 70}
transitions:
  arrive: {in: {room: train.size}, out: here}
  leave: {in: here, out: {room: train.size}, duration: "if(wagon.to == Kyiv, 10, 20)"}
""",
        until=20_000,
    )
    sizes = [len(wagons(firing)) for firing in result.trace if firing.transition == "leave"]
    assert np.mean(sizes) == pytest.approx(45, abs=1.5)  # short trains do not slip in first
    assert result.resources["room"].max_in_use.mean == 60


def test_a_stop_says_what_the_first_train_lacks(run_text):
    result = run_text(
        TRAINS
        + """
places: {here: {holds: train, tokens: 2}, track: {holds: wagon}, room: {tokens: 70, resource: true}}
transitions:
  hump: {in: {here: 1, room: train.size}, out: {track: train.size}}
  form: {in: {track: {min: 50, max: 60}}, out: {room: wagon.count}}
"""
    )
    assert result.stops[0].lacks["hump"] == ['40 in "room" (has 30)']
    assert result.stops[0].lacks["form"] == ['50 in "track" (has 40)']
    assert result.left_over == {"here": 40, "track": 40}


@pytest.mark.parametrize(
    ("duration", "cause"),
    [("30 - train.size", "it is -10"), ('"lookup(train.size, [1], [5])"', "has no value")],
)
def test_a_duration_without_a_proper_value_ends_the_run_with_its_line(run_text, duration, cause):
    text = "places: {here: {holds: train, tokens: 1}}\ntransitions:\n  go: {in: here, duration: %s}"
    with pytest.raises(petri.InputError, match=rf'net.yaml:8: transition "go".*{cause}'):
        run_text(TRAINS + text % duration)
