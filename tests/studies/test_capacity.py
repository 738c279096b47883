"""Capacity, against queueing theory and sums that can be done by hand."""

import json
import math

import pytest
from scipy.optimize import brentq
from typer.testing import CliRunner

import petri
from petri.cli.commands import app

QUEUE = """
parameters: {rate: 1, gap: 1, service: 1, servers: {value: 3, min: 1},
  unused: 1, pause: exponential(1)}
places: {queue: {holds: job}, free: servers}
transitions:
  arrive: {out: queue, duration: exponential(gap / rate), servers: 1}
  serve: {in: [queue, free], out: free, duration: exponential(service)}
simulate: {until: 3000, warmup: 100}
"""
YARD = """
parameters: {rate: 0.1, tracks: 6}
places: {signal: {holds: train}, in: {holds: train}, ready: {holds: train}, track: tracks, crew: 3}
transitions:
  arrive: {out: signal, duration: exponential(1 / rate), servers: 1}
  receive: {in: [signal, track], out: in}
  inspect: {in: [in, crew], out: [ready, crew], duration: 2}
  hump: {in: ready, out: track, duration: 1, servers: 1}
"""
PLAN = """
parameters: {tracks: 1, stay: 35}
places: {due: {tokens: 6, resource: false}, signal: {holds: train}, free: tracks}
transitions:
  arrive: {in: due, out: signal, timetable: [0, 10, 20, 30, 100, 110]}
  stand: {in: [signal, free], out: free, duration: stay}
"""


@pytest.fixture
def ask(tmp_path):
    def capacity(text, *question, **options):
        (tmp_path / "net.yaml").write_text(text)
        return petri.capacity(tmp_path / "net.yaml", *question, **options)

    return capacity


def erlang_wait(rate, servers):
    if rate >= servers:
        return math.inf
    top = rate**servers / math.factorial(servers) / (1 - rate / servers)
    waits = top / (top + sum(rate**n / math.factorial(n) for n in range(servers)))
    return waits / (servers - rate)


@pytest.mark.parametrize(
    ("parameter", "settings", "limit", "truth"),
    [("rate", {"service": 1.3}, "most", 3 / 1.3), ("gap", {"servers": 1, "gap": 0.3}, "least", 1)],
)
def test_a_queue_keeps_up_until_its_servers_are_full(ask, parameter, settings, limit, truth):
    found = ask(QUEUE, parameter, set=settings, until=6000)
    low, high = found.interval
    assert low <= truth <= high < low * 1.08
    assert (found.limit, found.bottleneck) == (limit, "free")


def test_the_most_traffic_for_a_mean_wait_is_erlangs(ask):
    found = ask(QUEUE, "rate", 'wait("queue") <= 0.5')
    low, high = found.interval
    assert low <= brentq(lambda rate: erlang_wait(rate, 3) - 0.5, 1, 2.9) <= high < low * 1.08
    assert low <= found.value <= high


@pytest.mark.parametrize(("rate", "least"), [(4.5, 5), (3, 4), (0.2, 1)])
def test_the_least_servers_that_keep_up_are_more_than_the_load(ask, rate, least):
    found = ask(QUEUE, "servers", set={"rate": rate}, until=None if rate == 3 else 1000)
    assert (found.limit, found.value, found.bottleneck) == ("least", least, "free")
    assert type(found.value) is int


def test_the_least_servers_for_a_mean_wait_are_erlangs(ask):
    least = next(c for c in range(1, 20) if erlang_wait(6.5, c) <= 0.08)
    found = ask(QUEUE, "servers", "places.queue.mean_wait <= 0.08", set={"rate": 6.5}, until=600)
    assert found.value == least


@pytest.mark.parametrize(
    ("queue", "arrive", "serve"),
    [
        ("{holds: job, capacity: 3}", "", ""),
        ("{holds: job}, room: {tokens: 4, resource: false}", "in: room,", "out: room,"),
    ],
)
def test_a_source_may_be_held_back_for_two_percent(ask, queue, arrive, serve):
    text = f"""
parameters: {{rate: 1.5}}
places: {{queue: {queue}}}
transitions:
  arrive: {{{arrive} out: queue, duration: exponential(1 / rate), servers: 1}}
  serve: {{in: queue, {serve} duration: exponential(1), servers: 1}}
"""
    found = ask(text, "rate", until=8000)
    lost = brentq(lambda r: (1 - r) * r**4 / (1 - r**5) - 0.02, 0.1, 0.99)  # M/M/1/4
    assert found.interval[0] <= lost <= found.interval[1] < found.interval[0] * 1.4
    assert found.bottleneck == "serve"


def test_the_bottleneck_is_the_cause_and_not_the_tracks_that_fill_behind_it(ask):
    found = ask(YARD, "rate", until=6000)
    assert found.value == pytest.approx(1, rel=0.03)
    assert found.loads["track"] > 0.95
    assert found.bottleneck == "hump"


def test_a_timetable_is_judged_by_its_condition(ask):
    tracks = ask(PLAN, "tracks", 'wait("signal") == 0 and not jammed')
    assert (tracks.value, tracks.interval, tracks.bottleneck) == (4, (4, 4), "free")
    stay = ask(PLAN, "stay", 'wait("signal") == 0', set={"tracks": 2})
    assert stay.value == pytest.approx(20, rel=0.002)
    assert stay.interval[0] <= 20 <= stay.interval[1]
    assert ask(PLAN, "stay", 'wait("signal") == 0', set={"tracks": 2}, step=7).value == 14
    assert ask(PLAN, "tracks").value == 1  # with none it jams


def test_a_track_that_swings_between_daily_trains_is_not_in_doubt(ask):
    text = """
time_unit: min
parameters: {a_day: 2.5}
places: {humped: {holds: wagon}, track: {holds: wagon}, taken: {holds: wagon, capacity: 200}}
transitions:
  arrive: {out: {humped: 20}, rate: a_day / 24}
  roll: {in: humped, out: track}
  take: {in: track, out: taken, closed: "06:01-06:00"}
  leave: {in: {taken: {max: 200}}, timetable: {at: "06:30", every: 1440, lapse: 0}}
"""
    found = ask(text, "a_day", until=200 * 1440)
    tried = {row["value"]: row["holds"] for row in found.to_dict()["trials"]}
    assert tried[2.5] == tried[5] == "yes"
    assert found.value == pytest.approx(200 / 20, rel=0.05)


def test_a_pool_that_would_not_help_is_not_the_bottleneck(ask):
    text = """
time_unit: min
parameters: {an_hour: 1}
places: {signal: {holds: wagon, capacity: 3}, track: {holds: wagon}, room: 30}
transitions:
  arrive: {out: signal, rate: an_hour}
  roll: {in: [signal, room], out: track}
  leave: {in: track, out: room, timetable: {every: 30, lapse: 0}}
"""
    assert ask(text, "an_hour", until=60 * 1440, replications=5).bottleneck == "leave"


def test_no_limit_is_invented(ask):
    found = ask(QUEUE, "rate", min=0.5, max=2, until=500)
    assert (found.value, found.interval, found.exit_status) == (None, None, 3)
    assert "at every value" in found.tables()[0].notes[0]
    assert "at no value" in ask(PLAN, "tracks", 'dwell("train") < 1').tables()[0].notes[0]


def test_a_condition_that_is_met_by_not_keeping_up_has_a_warning(ask):
    found = ask(QUEUE, "rate", 'tokens("queue") < 200', until=500, warmup=0)
    assert "keeps" in found.warnings[0]


@pytest.mark.parametrize(
    ("question", "options", "message"),
    [
        (["rat"], {}, 'Did you mean "rate"'),
        (["pause"], {}, "only a number can be varied"),
        (["unused"], {}, "changes nothing"),
        (["rate", 'wait("queue")'], {}, "true or false"),
        (["rate", 'wiat("queue") < 1'], {}, 'Did you mean "wait"'),
        (["rate", "places.queue.mean_wiat < 1"], {}, 'Did you mean "mean_wait"'),
        (["rate"], {"min": 2, "max": 1}, "must run upwards"),
        (["rate"], {"step": 0}, "above 0"),
        (["servers"], {"min": 1.2, "max": 1.8}, "no multiple"),
    ],
)
def test_a_bad_question_is_refused(ask, question, options, message):
    with pytest.raises(petri.InputError, match=message):
        ask(QUEUE, *question, until=200, **options)


def test_the_command_and_the_step_agree_on_any_number_of_cores(tmp_path):
    (tmp_path / "queue.yaml").write_text(QUEUE)
    (tmp_path / "study.yaml").write_text("""
let: {limit: 0.5}
steps:
  most:
    net: queue
    simulate: {until: 400}
    measures: {waiting: wait("queue")}
    capacity: {vary: rate, while: waiting <= limit}
    scenarios: {three: {}, four: {servers: 4}}
    figures:
      three: {ours: most.three.value, status: unavailable, note: $(most.three.bottleneck)}
      four: {ours: most.four.value, status: unavailable, note: none}
""")
    words = [
        "--vary",
        "rate",
        "--while",
        'wait("queue") <= 0.5',
        "--until",
        "400",
        "--workers",
        "1",
    ]
    printed = CliRunner().invoke(app, ["capacity", str(tmp_path / "queue.yaml"), *words, "--json"])
    answer = json.loads(printed.stdout)
    study = petri.study(tmp_path / "study.yaml", workers=3)
    three, four = study.figures
    assert study.to_dict()["answers"]["most"]["three"]["interval"] == answer["interval"]
    assert (answer["value"], answer["bottleneck"]) == (three.ours, three.note)
    assert four.ours > three.ours + 0.7


def test_a_cluster_gives_the_same_answer(ask):
    distributed = pytest.importorskip("distributed")
    question = (QUEUE, "servers", 'wait("queue") <= 0.1')
    options = {"until": 300, "replications": 3}
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        found = ask(*question, scheduler=cluster.scheduler_address, **options)
        assert cluster.scheduler.n_tasks > 0
    assert found.to_dict() == ask(*question, **options).to_dict()


def test_trains_of_any_length_and_shifts_are_judged_by_the_work_that_they_bring(ask):
    text = """
time_unit: min
parameters: {an_hour: 0.5}
kinds: {wagon: {}, train: {carries: wagon, size: 20..60}}
places:
  received: {holds: train}
  track: {holds: wagon}
  crews: {shifts: {"08:00-20:00": 2, "20:00-08:00": 1}}
transitions:
  arrive: {out: received, rate: {"00:00": an_hour, "12:00": 3 * an_hour}}
  hump: {in: {received: 1, crews: 1}, out: {crews: 1, track: train.size},
    duration: 0.25 * train.size}
  form: {in: {track: {min: 20, max: 50, timeout: 240}}}
"""
    found = ask(text, "an_hour", until=28 * 1440, replications=5)
    # 1.5 crews at 10 minutes a train do 9 trains an hour, and twice the parameter come.
    assert found.value == pytest.approx(4.5, rel=0.04)
    assert found.bottleneck == "crews"
