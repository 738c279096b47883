"""Units off duty, and work that meets the end of a shift: on paper, and against closed forms."""

import math

import pytest

import petri
from petri.rail.plan_graph.graph import plan_graph
from tests.simulation.test_trains import starts, within

WORK = """
time_unit: min
%s
places: {waiting: {holds: train}, crews: {%s}}
transitions:
  come: {out: waiting, timetable: %s}
  work: {in: [waiting, crews], out: crews, duration: 100, %s}
"""
DAY_AND_EVENING = 'shifts: {"06:00-14:00": 3, "14:00-22:00": 1}'


def ends(result, name="work"):
    return [firing.end for firing in result.trace if firing.transition == name]


def test_the_latest_jobs_pause_and_go_on_before_a_new_one(run_text):
    """At 14:00 the three have 40, 60 and 80 minutes left, and one crew does them in turn."""
    times = "[13:00, 13:20, 13:40, 13:50]"
    result = run_text(WORK % ("", DAY_AND_EVENING, times, "at_closing: pause"))
    assert starts(result, "work") == [780, 800, 820, 1020]
    assert ends(result) == [880, 940, 1020, 1120]
    assert [pause[1:] for pause in result.trace.pauses] == [
        (840, 880, "crews"),
        (840, 940, "crews"),
    ]
    assert result.resources["crews"].load.mean == pytest.approx(400 / (3 * 480 + 280))
    assert result.transitions["work"].mean_paused.mean == pytest.approx(140 / 1120)
    dwell = result.dwell["train"]
    assert (dwell.operations.mean, dwell.waits.mean) == pytest.approx((100, (140 + 190) / 4))


@pytest.mark.parametrize(
    ("more", "at_closing", "expected"),
    [
        ("", "finish", [880, 900, 1380]),
        ("", "pause", [880, 940, 1860]),
        ("", "avoid", [880, 980, 1900]),
        (", overtime: true", "pause", [880, 900, 1380]),
        (", overtime: true", "avoid", [880, 900, 1380]),
        (', closed: ["02:00-03:00"]', "pause", [880, 900, 1380]),
        (', closed: {table: "[]"}', "pause", [880, 900, 1380]),
        (', closed: {table: "[]"}, overtime: false', "pause", [880, 940, 1860]),
    ],
)
def test_what_happens_at_the_end_of_a_shift(run_text, more, at_closing, expected):
    text = WORK % ("", DAY_AND_EVENING, "[13:00, 13:20, 21:20]", f"at_closing: {at_closing}{more}")
    assert ends(run_text(text)) == expected


def test_a_job_may_end_just_as_its_shift_does(run_text):
    for at_closing in ("pause", "avoid"):
        text = WORK % ("", DAY_AND_EVENING, "[12:20, 12:20, 12:20]", f"at_closing: {at_closing}")
        assert ends(run_text(text)) == [840] * 3


@pytest.mark.parametrize(("at_closing", "end"), [("pause", 1890), ("avoid", 1930)])
def test_closures_and_shifts_are_both_served(run_text, at_closing, end):
    keys = f'closed: ["05:00-06:30"], at_closing: {at_closing}, overtime: false'
    assert ends(run_text(WORK % ("", DAY_AND_EVENING, '["21:20"]', keys))) == [end]


@pytest.mark.parametrize("until", [None, 5000])
def test_a_job_whose_next_shift_never_comes_is_a_jam(run_text, until):
    crews = 'shifts: {"2027-03-01 06:00-14:00": 1}'
    text = WORK % ("start: 2027-03-01 00:00", crews, '["13:00"]', "at_closing: pause")
    result = run_text(text, until=until)
    (stop,) = result.stops
    assert (stop.jammed, stop.time) == (True, 840)
    assert stop.lacks == {"work": ['"crews" on duty to go on with 1 firing']}
    assert result.resources["crews"].load.mean == pytest.approx(60 / 480)


def test_a_run_stops_if_the_later_shifts_are_only_there_while_it_is_closed(run_text):
    crews = 'shifts: {"2027-03-01 06:00-14:00": 1, "20:00-22:00": 1}'
    keys = 'closed: ["19:00-22:00"], at_closing: pause, overtime: false'
    (stop,) = run_text(WORK % ("start: 2027-03-01 00:00", crews, '["13:00"]', keys)).stops
    assert (stop.jammed, stop.time) == (True, 840)


def test_a_job_that_waits_for_the_morning_is_no_stop(run_text):
    result = run_text(WORK % ("", DAY_AND_EVENING, '["21:20"]', "at_closing: pause"), until=1400)
    assert not result.stops


def test_a_job_that_no_shift_is_long_enough_for_says_so(run_text):
    result = run_text(WORK % ("", 'shifts: {"06:00-07:00": 1}', "[0]", "at_closing: avoid"))
    assert result.stops[0].jammed
    assert "a shift that is long enough" in result.stops[0].lacks["work"][0]


def test_the_plan_graph_moves_the_work_to_the_crew_that_stays(run_text):
    net = run_text(WORK % ("", DAY_AND_EVENING, "[13:00, 13:20]", "at_closing: pause")).net
    graph = plan_graph(net, 0, 1440, 0)
    work = [
        [(bar.start, bar.end) for bar in row.bars if bar.symbol.kind in ("operation", "wait")]
        for row in graph.rows
        if row.node == "crews"
    ]
    assert work == [[(780, 880), (880, 940)], [(800, 840)], []]
    waits = [bar for row in graph.rows for bar in row.bars if bar.symbol.kind == "wait"]
    assert [(bar.start, bar.end, bar.symbol.title) for bar in waits] == [(840, 880, "crews")]


@pytest.mark.parametrize("overtime", [True, False])
def test_overtime_survives_a_round_trip(run_text, tmp_path, overtime):
    keys = f"at_closing: pause, overtime: {str(overtime).lower()}"
    net = run_text(WORK % ("", DAY_AND_EVENING, "[0]", keys)).net
    for name in ("again.yaml", "again.pnml"):
        petri.convert(net, tmp_path / name)
        assert petri.load(tmp_path / name).transitions["work"].overtime is overtime


ALWAYS_BUSY = """
time_unit: min
places:
  engines:
    shifts: {"00:00-24:00": 1, "%s": 3}
    failures: {between: exponential(300), repair: exponential(100)}
transitions:
  shunt: {in: engines, out: engines, duration: 2, at_closing: %s}
"""


@pytest.mark.parametrize("at_closing", ["finish", "pause"])
@pytest.mark.parametrize(("period", "share"), [("Sat 10:00-11:00", 1 / 168), ("08:00-20:00", 0.5)])
def test_each_unit_works_for_the_share_of_its_duty_that_it_is_sound(
    run_text, at_closing, period, share
):
    """A unit is sound for 300 / (300 + 100) of the time, on duty or not."""
    text, span = ALWAYS_BUSY % (period, at_closing), 4 * 7 * 1440
    result = run_text(text, until=span, replications=10, trace=False, workers=1)
    engines, on_duty = result.resources["engines"], 1 + 3 * share
    assert within(engines.load, 0.75)
    assert within(engines.mean_down, 4 * 0.25)
    assert engines.mean_on_duty.mean == pytest.approx(on_duty, rel=0.002)
    assert within(result.transitions["shunt"].firings, 0.75 * on_duty * span / 2)


def test_a_job_that_is_handed_over_stops_only_for_the_unit_that_has_it(run_text):
    crews = DAY_AND_EVENING + ", failures: {between: exponential(200), repair: exponential(30)}"
    text = WORK % ("", crews, "{at: 0, every: 60}", "at_closing: pause")
    result = run_text(text, until=20 * 1440)

    def is_within(minute, spans):
        return any(span.start <= minute < span.end for span in spans)

    repairs = [repair for repair in result.trace.repairs if repair.unit == 0]
    for minute in (day * 1440 + time for day in range(20) for time in range(845, 1320, 50)):
        paused = {p.firing for p in result.trace.pauses if p.start <= minute < p.end}
        at_work = [
            firing
            for firing in result.trace
            if firing.start <= minute < (firing.end if firing.finished else math.inf)
            and firing.id not in paused
        ]
        assert len(at_work) == (0 if is_within(minute, repairs) else 1), minute


@pytest.mark.parametrize("holds", ["{holds: train}", "{}"])
def test_a_train_whose_engine_is_under_repair_leaves_the_crew_to_others(run_text, holds):
    """The engine is down from 20 to 60, and the crew comes at 30."""
    text = """
time_unit: min
places:
  ready: {holds: train, tokens: 1}
  coupled: %s
  arrived: {holds: train, tokens: 1}
  engine: {tokens: 1, failures: {between: 20, repair: 40}}
  crew: {shifts: {"00:30-12:00": 1}}
transitions:
  couple: {in: [ready, engine], out: coupled, duration: 5}
  try_brakes: {in: [coupled, crew], out: [engine, crew], duration: 10, priority: 1}
  inspect: {in: [arrived, crew], out: crew, duration: 25}
"""
    result = run_text(text % holds)
    assert (ends(result, "inspect"), ends(result, "try_brakes")) == ([55], [70])
    assert not result.trace.pauses


@pytest.mark.parametrize("holds", ["{holds: train}", "{}"])
def test_such_a_train_stops_no_other(run_text, holds):
    """Each engine takes a minute's rest after a minute's work, and is sound 3/4 of the time."""
    text = f"""
places:
  ready: {{holds: train, tokens: 10000}}
  coupled: {holds}
  engines: {{tokens: 3, failures: {{between: exponential(60), repair: exponential(20)}}}}
transitions:
  couple: {{in: [ready, engines], out: coupled}}
  haul: {{in: {{coupled: {{after: 1}}}}, out: engines, duration: 1}}
"""
    result = run_text(text, until=6000, replications=10, trace=False, workers=1)
    assert result.transitions["haul"].mean_busy.mean == pytest.approx(3 * 0.75 / 2, rel=0.04)


@pytest.mark.parametrize(
    ("cranes", "closed", "start"),
    [
        ('"00:00-24:00": 1', "closed: 00:20-01:10", 100),
        ('"00:00-24:00": 1', "closed: 00:50-01:10", 10),
        ('"01:10-00:20": 1', "", 100),
        ('"01:10-00:50": 1', "", 10),
        ('"00:00-24:00": 1, "00:00-00:20": 1', "", 20),
    ],
)
def test_avoid_does_not_count_on_a_job_that_may_pause(run_text, cranes, closed, start):
    """The lift ends at 50, or at 100 if it pauses from 20 to 70. From 60 there is one crew."""
    result = run_text(f"""
time_unit: min
places:
  heavy: {{holds: train, tokens: 1}}
  waiting: {{holds: train, tokens: 1}}
  crews: {{shifts: {{"00:00-24:00": 1, "00:00-01:00": 1}}}}
  cranes: {{shifts: {{{cranes}}}}}
transitions:
  lift:
    {{in: [heavy, crews, cranes], out: [crews, cranes], duration: 50, at_closing: pause, {closed}}}
  work: {{in: [waiting, crews], out: crews, duration: 100, at_closing: avoid, timetable: [10]}}
""")
    assert starts(result, "work") == [start]


@pytest.mark.parametrize(
    ("engine", "in_use"),
    [("1", 1480), ('{shifts: {"00:00-24:00": 1}}', 1480), ('{shifts: {"00:00-10:00": 1}}', 640)],
)
def test_a_job_that_waits_for_its_crew_keeps_its_engine_in_use(run_text, engine, in_use):
    """It works for an hour on the first day, and 40 minutes on the second."""
    result = run_text(f"""
time_unit: min
places:
  waiting: {{holds: train, tokens: 1}}
  crew: {{shifts: {{"00:00-01:00": 1}}}}
  engine: {engine}
transitions:
  work: {{in: [waiting, crew, engine], out: [crew, engine], duration: 100, at_closing: pause}}
""")
    for name, minutes in (("crew", 100), ("engine", in_use)):
        pool = result.resources[name]
        assert (pool.load.mean, pool.mean_in_use.mean) == pytest.approx((1, minutes / 1480))


def test_the_repair_of_an_idle_unit_adds_no_time_on_duty_during_overtime(run_text):
    """Two crews are on duty for ten minutes. Then the second works on, and the first is idle."""
    text = """
time_unit: min
places:
  quick: 1
  slow: 1
  crews:
    shifts: {"00:00-24:00": 1, "00:00-00:10": 1}
    failures: {between: 10 + exponential(60), repair: 20}
transitions:
  glance: {in: [quick, crews], out: crews, duration: 10, priority: 1}
  work: {in: [slow, crews], out: crews, duration: 100000}
"""
    crews = run_text(text, until=1400).resources["crews"]
    assert crews.mean_down.mean > 0.2
    assert crews.mean_on_duty.mean == pytest.approx(1410 / 1400)


POSSESSION = """
time_unit: min
start: 2027-03-01
places: {waiting: {holds: train}}
transitions:
  come: {out: waiting, timetable: {at: "11:00", every: 1440}}
  work: {in: waiting, duration: 45, closed: ["2027-03-09 00:00 - 2027-04-20 00:00"]}
"""


def test_work_that_waits_for_the_end_of_a_possession_is_not_stuck(run_text):
    result = run_text(POSSESSION, until=40 * 1440)
    assert result.places["waiting"].final_tokens.mean == 32
    assert not result.to_dict()["stuck"]


def test_a_long_train_that_no_shift_is_long_enough_for_says_so(run_text):
    (stop,) = run_text("""
time_unit: min
kinds: {train: {carries: wagon, size: 70}}
places:
  waiting: {holds: train, tokens: 1}
  engines: {shifts: {"05:00-21:00": 1, "09:00-11:00": 1}}
transitions:
  haul:
    in: {waiting: 1, engines: ceil(train.size / 50)}
    out: {engines: ceil(train.size / 50)}
    duration: 200
    at_closing: avoid
""").stops
    assert "a shift that is long enough" in stop.lacks["haul"][0]
