"""Each key for calendars, against a schedule worked out on paper and against theory."""

import numpy as np
import pytest

from tests.simulation.test_trains import starts, within

JOBS = """
time_unit: min
%s
places: {waiting: {holds: train}, crews: %s}
transitions:
  arrive: {out: waiting, timetable: %s}
  work: {in: [waiting, crews], out: crews, duration: 120, %s}
"""


def ends(result):
    return [firing.end for firing in result.trace if firing.transition == "work"]


def test_a_job_under_way_is_finished_and_its_overtime_counts_as_duty(run_text):
    """Three start at 19:00 and end at 21:00. The fourth may not start before then."""
    shifts = '{shifts: {"08:00-20:00": 2, "00:00-24:00": 1}}'
    result = run_text(JOBS % ("", shifts, "[19:00, 19:00, 19:00, 19:30, 20:30]", ""), until=2880)
    assert starts(result, "work") == [1140, 1140, 1140, 1260, 1380]
    crews = result.resources["crews"]
    assert (crews.size, crews.max_in_use.mean) == (3, 3)
    assert crews.load.mean == pytest.approx(600 / (2 * 2880 + 120))


def test_a_pool_off_duty_is_no_jam_and_a_run_ends_with_its_last_firing(run_text):
    result = run_text(JOBS % ("", '{shifts: {"Sun 08:00-09:00": 1}}', "[0, 0]", ""))
    assert ends(result) == [6 * 1440 + 600, 13 * 1440 + 600]
    assert (result.stops[0].jammed, result.stops[0].time) == (False, ends(result)[-1])
    assert result.resources["crews"].load.mean == pytest.approx(1)
    cut_short = run_text(JOBS % ("", '{shifts: {"Sun 08:00-09:00": 1}}', "[0]", ""), until=1440)
    assert not cut_short.stops
    assert not cut_short.stuck


@pytest.mark.parametrize("until", [None, 600])
def test_work_whose_crew_is_never_there_while_it_is_open_is_a_jam(run_text, until):
    text = JOBS % ("", '{shifts: {"Sun 08:00-09:00": 1}}', "[0]", "closed: Sat-Sun")
    result = run_text(text, until=until)
    assert result.stuck == {"waiting": 1}
    assert "on duty and an open period" in result.stops[0].lacks["work"][0]


@pytest.mark.parametrize(
    ("at_closing", "expected", "waits"),
    [
        ("finish", [300, 360, 900], 140),
        ("pause", [300, 840, 900], 300),
        ("avoid", [300, 900, 900], 320),
    ],
)
def test_what_happens_at_closing_time(run_text, at_closing, expected, waits):
    keys = f'closed: ["Mon 05:00-13:00"], at_closing: {at_closing}'
    result = run_text(JOBS % ("", 3, "[03:00, 04:00, 06:00]", keys))
    assert ends(result) == expected
    dwell = result.dwell["train"]
    assert (dwell.operations.mean, dwell.waits.mean) == pytest.approx((120, waits))


def test_the_start_gives_the_weekday_and_the_dates(run_text):
    keys = 'closed: ["Fri 18:00-Sat 07:00", "2026-12-19 07:00 - 2026-12-21 06:00"]'
    result = run_text(JOBS % ("start: 2026-12-18 12:00", 1, '["19:00"]', keys))
    assert starts(result, "work") == [(12 + 48 + 6) * 60]


def test_calendars_come_from_tables(run_text):
    tables = """tables:
  roster: {rows: [{days: Mon-Fri, from: "08:00", to: "16:00", crews: 1}]}
  breaks: {rows: [{period: "08:00-09:00"}, {period: "11:00-12:00"}]}"""
    result = run_text(JOBS % (tables, "{shifts: roster}", "[0, 0, 0, 0, 0]", "closed: breaks"))
    assert starts(result, "work") == [540, 720, 840, 1980, 2160]


def test_a_failure_pauses_the_job_and_the_pause_is_a_wait(run_text):
    """The unit is down from 100 to 130 and from 230 to 260."""
    result = run_text(
        JOBS % ("", "{tokens: 1, failures: {between: 100, repair: 30}}", "[0, 240]", "")
    )
    assert starts(result, "work") == [0, 260]
    assert ends(result) == [150, 410]
    assert result.dwell["train"].waits.mean == pytest.approx(40)
    assert result.resources["crews"].load.mean == pytest.approx(240 / 410)
    assert [pause[1:] for pause in result.trace.pauses] == [
        (100, 130, "crews"),
        (360, 390, "crews"),
    ]


def test_a_locomotive_that_stays_with_its_train_pauses_a_later_step(run_text):
    result = run_text("""
places:
  ready: {holds: train, tokens: 2}
  coupled: {holds: train}
  locomotives: {tokens: 1, failures: {between: 25, repair: 100}}
transitions:
  couple: {in: [ready, locomotives], out: coupled, duration: 10}
  work: {in: coupled, out: locomotives, duration: 20}
""")
    assert ends(result) == [130, 260]


def test_a_locomotive_that_has_left_its_train_pauses_only_its_own_run(run_text):
    result = run_text("""
places:
  ready: {holds: train, tokens: 1}
  moved: {holds: train}
  uncoupled:
  locomotives: {tokens: 1, failures: {between: 25, repair: 100}}
transitions:
  move: {in: [ready, locomotives], out: [moved, uncoupled], duration: 10}
  inspect: {in: moved, duration: 30}
  run_back: {in: uncoupled, out: locomotives, duration: 20}
""")
    assert {f.transition: f.end for f in result.trace} == {
        "move": 10,
        "inspect": 40,
        "run_back": 130,
    }
    assert result.trace.units(max(result.trace, key=lambda f: f.end))[1] == [("locomotives", 0)]


def test_a_server_that_breaks_down_agrees_with_white_and_christie(run_text):
    """An M/M/1 queue whose server fails at rate f, idle or not, and is mended at rate r."""
    arrive, serve, f, r = 0.5, 1.0, 0.05, 0.25
    stay = (1 + f / r + serve * f / (r * (f + r))) / (serve - arrive * (1 + f / r))
    result = run_text(
        """
places:
  waiting: {holds: job}
  server: {tokens: 1, failures: {between: exponential(20), repair: exponential(4)}}
transitions:
  arrive: {out: waiting, duration: exponential(2), servers: 1}
  work: {in: [waiting, server], out: server, duration: exponential(1)}
""",
        until=100_000,
        replications=10,
        trace=False,
    )
    assert within(result.dwell["job"].mean, stay)
    assert within(result.resources["server"].mean_down, f / (f + r))
    assert within(result.resources["server"].load, 0.5)


@pytest.mark.parametrize(("unit", "hour"), [("min", 60), ("h", 1)])
def test_arrivals_by_the_hour_are_poisson_at_each_hours_rate(run_text, unit, hour):
    rate = '{"22:00": 1, "06:00": 4, "12:00": 0}'
    text = (
        f"time_unit: {unit}\nplaces: {{here: }}\ntransitions: {{come: {{out: here, rate: {rate}}}}}"
    )
    hours = np.array(starts(run_text(text, until=1000 * 24 * hour), "come")) / hour
    counts = np.bincount(hours.astype(int), minlength=24_000).reshape(-1, 24)
    expected = [1] * 6 + [4] * 6 + [0] * 10 + [1] * 2
    assert counts.mean(axis=0) == pytest.approx(expected, rel=0.1)
    assert counts.sum(axis=1).var() == pytest.approx(sum(expected), rel=0.12)


@pytest.mark.parametrize(
    ("lapse", "times", "late", "lapsed"),
    [
        ("none", [780, 785], 2, 0),
        (0, [1080, 1800], 0, 2),
        (60, [780, 1080], 1, 1),
        (59, [1080, 1800], 0, 2),
    ],
)
def test_a_path_that_is_not_used_is_lost(run_text, lapse, times, late, lapsed):
    result = run_text(f"""
time_unit: min
places: {{ready: {{holds: train}}}}
transitions:
  get_ready: {{out: ready, timetable: [13:00, 13:05]}}
  depart: {{in: ready, timetable: {{at: [06:00, 12:00, 18:00], every: 1440, lapse: {lapse}}}}}
""")
    depart = result.transitions["depart"]
    assert starts(result, "depart") == times
    assert (depart.late.mean, depart.lapsed.mean) == (late, lapsed)
    assert any("lapse" in str(warning) for warning in result.warnings) == (lapse == "none")
