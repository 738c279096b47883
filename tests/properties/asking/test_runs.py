"""Where no jam is not proved in time, the net is run, and what is said of the runs is true."""

import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest
import yaml

import petri
from petri.properties.asking.timing import Timing
from petri.simulation.running.jam_search import search
from tests.random_stations import random_station

#: The first train for the north has no way out, but the untimed net knows no destinations.
JUNCTION = """
kinds: {train: {attributes: {to: [East, West, North], delay: [1, 2]}}}
places: {signal: {holds: train}}
transitions:
  arrive: {out: signal, rate: 1}
  east: {in: signal, when: {to: East}, duration: 4}
  west: {in: signal, when: {to: West}, duration: 4}
"""
STARVED = {
    "by the clock": """
        places: {freight: {holds: train, capacity: 3}, bridge: 1}
        transitions:
          arrive: {out: freight, rate: 2}
          express: {in: bridge, out: bridge, duration: 15, timetable: {at: 0, every: 30}}
          cross: {in: [freight, bridge], out: bridge, timetable: {at: 5, every: 30, lapse: 0}}
    """,
    "by priority": """
        places:
          freight: {holds: train, tokens: 3}
          urgent: {holds: train, tokens: 1}
          bridge: 1
        transitions:
          arrive: {out: urgent, timetable: {at: 0, every: 20}}
          express: {in: [urgent, bridge], out: bridge, duration: 20, priority: 1}
          cross: {in: [freight, bridge], out: bridge, duration: 5}
    """,
    "by a line that is never clear for long": """
        places: {freight: {holds: train, tokens: 3}, bridge: 1}
        transitions:
          tram: {in: bridge, out: bridge, duration: 5, timetable: {at: 0, every: 30}}
          cross: {in: {freight: 1, bridge: {after: 26}}, out: bridge, duration: 5}
    """,
    "by an engine that never rests": """
        places: {freight: {holds: train, tokens: 3}, shed: {holds: engine, tokens: 1}}
        transitions:
          shunt: {in: shed, out: shed, duration: 5, timetable: {at: 0, every: 30}}
          haul: {in: {freight: {after: 10}, shed: {after: 40}}, out: shed, duration: 5}
    """,
    "in a pause": """
        places:
          freight: {holds: train, capacity: 3}
          calls: {holds: call}
          crew: {shifts: {"00:00-24:00": 1, "08:00-20:00": 1}}
        transitions:
          arrive: {out: freight, rate: 2}
          call: {out: calls, timetable: {at: "19:00", every: 1440}}
          night: {in: [calls, crew], out: crew, duration: 840}
          cross: {in: [freight, crew], out: crew, duration: 600, closed: ["08:00-20:00"],
            at_closing: pause, overtime: false}
    """,
    "by repairs": """
        places:
          freight: {holds: train, capacity: 3}
          coupled: {holds: train}
          engine: {tokens: 1, failures: {between: 360, repair: 1080}}
        transitions:
          arrive: {out: freight, rate: 2}
          couple: {in: [freight, engine], out: coupled, duration: 2}
          cross: {in: coupled, out: engine, duration: 8, closed: ["00:00-07:00"], at_closing: pause}
    """,
}
HEALTHY = {
    "a weekly slot on a busy line": """
        places: {freight: {holds: train, tokens: 4}, other: {holds: train}, line: 1}
        transitions:
          come: {out: other, rate: 0.1}
          use: {in: [other, line], out: line, duration: 480}
          go: {in: [freight, line], out: line, timetable: {at: 9000, every: 10080, lapse: 0}}
    """,
    "a slot next year": """
        places: {freight: {holds: train, tokens: 2}}
        transitions: {go: {in: freight, timetable: [600000, 700000]}}
    """,
    "behind a very long operation": """
        places: {freight: {holds: train, tokens: 9}, depot: 1}
        transitions: {rebuild: {in: [freight, depot], out: depot, duration: 500000}}
    """,
    "a long repair": """
        places:
          freight: {holds: train}
          engine: {tokens: 1, failures: {between: 600, repair: 100000}}
        transitions:
          arrive: {out: freight, rate: 0.01}
          haul: {in: [freight, engine], out: engine, duration: 700}
    """,
    "collecting for a rare destination": """
        places: {wagons: {holds: wagon, tokens: 10}}
        transitions:
          arrive: {out: wagons, rate: 0.001}
          form: {in: {wagons: 50}, ends: wagon}
    """,
    "long work that pauses most of the week": """
        places: {freight: {holds: train, tokens: 3}, rig: 1}
        transitions:
          lift: {in: [freight, rig], out: rig, duration: 9e4, closed: Mon-Sat, at_closing: pause}
    """,
    "behind a backlog": """
        places: {freight: {holds: train, tokens: 1}, urgent: {holds: train, tokens: 9000}, line: 1}
        transitions:
          express: {in: [urgent, line], out: line, duration: 20, priority: 1}
          go: {in: [freight, line], out: line, duration: 5}
    """,
    "behind a backlog that shrinks slowly": """
        places: {freight: {holds: train, tokens: 1}, urgent: {holds: train, tokens: 90}, line: 1}
        transitions:
          arrive: {out: urgent, duration: 20.5, servers: 1}
          express: {in: [urgent, line], out: line, duration: 20, priority: 1}
          go: {in: [freight, line], out: line, duration: 5}
    """,
    "until a store is full": """
        places: {freight: {holds: train, tokens: 1}, store: {capacity: 3000}, line: 1}
        transitions:
          fill: {in: line, out: [line, store], duration: 20, priority: 1}
          go: {in: [freight, line], out: line, duration: 5}
    """,
    "a path that drifts into the open hours": """
        places: {freight: {holds: train, tokens: 2}}
        transitions:
          go: {in: freight, timetable: {at: 60, every: 1442, lapse: 0}, closed: ["00:00-12:00"]}
    """,
    "an express that drifts off the path": """
        places: {freight: {holds: train, tokens: 2}, line: 1}
        transitions:
          express: {in: line, out: line, duration: 600, timetable: {at: 0, every: 1442}}
          go: {in: [freight, line], out: line, timetable: {at: 590, every: 1440, lapse: 0}}
    """,
    "a line that must rest for a year": """
        places: {freight: {holds: train, tokens: 1}, line: 1}
        transitions: {go: {in: {freight: 1, line: {after: 500000}}, out: line}}
    """,
    "collecting while other destinations leave": """
        kinds: {wagon: {attributes: {to: {Port: 2000, Mine: 1}}}}
        places: {wagons: {holds: wagon}}
        transitions:
          arrive: {out: wagons, rate: 10}
          form: {in: {wagons: {min: 30, max: 30, by: to}}, duration: 5}
    """,
    "overtaken until its own slot comes": """
        kinds: {train: {attributes: {to: [Port, Mine]}}}
        places: {freight: {holds: train, tokens: 8}}
        transitions:
          arrive: {out: freight, rate: 1, set: {train.to: Port}}
          port: {in: {freight: {pick: any}}, when: {to: Port}, duration: 5}
          mine: {in: {freight: {pick: any}}, when: {to: Mine}, timetable: {at: 9e5, every: 60}}
    """,
    "a small weight": """
        places: {freight: {holds: train, tokens: 1}, line: 1}
        transitions:
          shuttle: {in: line, out: line, duration: 30}
          go: {in: [freight, line], out: line, duration: 5, weight: 0.00001}
    """,
    "the end of a day": """
        places: {freight: {holds: train, tokens: 3}, line: 1}
        transitions: {go: {in: [freight, line], out: line, duration: 5}}
    """,
}


@pytest.fixture
def load(tmp_path):
    def load_net(text, **more):
        """Two patrols share a trolley, so starvation is never ruled out and the net is run."""
        content = {"time_unit": "min", **yaml.safe_load(text), **more}
        content["places"]["trolley"] = 1
        for name in ("patrol_up", "patrol_down"):
            content["transitions"][name] = {"in": "trolley", "out": "trolley", "duration": 700}
        (tmp_path / "net.yaml").write_text(yaml.safe_dump(content))
        return petri.load(tmp_path / "net.yaml")

    return load_net


def printed(result):
    """The titles, rows and notes of the short report, as lines."""
    lines = []
    for table in result.summary():
        if table.rows or table.notes:
            lines += [table.title, *(" ".join(map(str, row)) for row in table.rows), *table.notes]
    return lines


def test_a_yard_that_jams_only_in_time_fails_its_expectation():
    settings = {"formation_tracks": 1}
    result = petri.check("timetabled_yard", set=settings)
    stop = petri.simulate("timetabled_yard", set=settings, workers=1).stops[0]
    assert (result.properties["jam"].verdict, result.exit_status) == (False, 1)
    assert printed(result)[0].startswith("Work sticks in 10 of 10 simulated runs.")
    assert any(line.startswith("jam no NOT MET") for line in printed(result))
    document = json.loads(json.dumps(result.to_dict()))
    assert (document["runs"]["time"], document["runs"]["places"]) == (stop.time, stop.pending)
    checked = petri.verify("timetabled_yard", document, set=settings)
    assert checked.valid and "runs" in checked.not_checked


def test_an_expectation_that_is_not_proved_in_time_is_not_plainly_met():
    result = petri.check("timetabled_yard")
    text = "\n".join(printed(result))
    assert result.exit_status == 0
    assert "jam no met untimed only" in text and "expectations are met." not in text
    assert "None of 10 simulated runs to the end of the work met a jam. Runs can miss one." in text


@pytest.mark.parametrize("expect", [{"jam": False}, {}])
def test_work_that_sticks_while_other_things_go_on(load, expect):
    net = load(JUNCTION, expect=expect)
    checked, reached = petri.check(net), petri.reach(net, "jam")
    assert (checked.exit_status, checked.runs.has_stopped) == (1, False)
    assert (reached.exit_status, reached.verdict) == (0, False)
    assert printed(checked)[:2] == printed(reached)[:2]
    assert (
        '"east" takes the first in line only when to is East (it is North)' in printed(checked)[1]
    )


@pytest.mark.parametrize(("expect", "status"), [({"jam": False}, 1), ({"jam": True}, 0), ({}, 0)])
def test_wagons_left_short_of_a_train_are_a_jam_that_the_verdict_foresees(load, expect, status):
    text = """
        places: {wagons: {holds: wagon, tokens: 70}}
        transitions: {form: {in: {wagons: 50}, duration: 30, ends: wagon}}
    """
    result = petri.check(load(text, expect=expect))
    assert (result.properties["jam"].verdict, result.exit_status) == (True, status)
    assert printed(result)[1] == (
        '20 wagons in "wagons" wait for 30 more to make 50 (no step brings more) to start "form".'
    )


@pytest.mark.parametrize("name", STARVED)
def test_starved_work_is_called_starved_and_fails_the_expectation(load, name):
    result = petri.check(load(STARVED[name], expect={"jam": False}))
    runs = result.to_dict()["runs"]
    assert (runs["outcome"], runs["places"]["freight"], result.exit_status) == ("starved", 3, 1)
    assert "did not move for the rest of the run" in printed(result)[0]


def test_a_promise_says_that_it_leaves_starvation_open(load):
    net = load(STARVED["by priority"])
    for result in (petri.check(net), petri.reach(net, "jam")):
        jam = result.to_dict().get("properties", {}).get("jam", result.to_dict())
        assert jam["holds_in_time"] and jam["in_time"]["starvation"] in printed(result)
        assert (result.runs.outcome, result.exit_status) == ("starved", 0)


@pytest.mark.parametrize("name", HEALTHY)
def test_slow_work_is_neither_stuck_nor_starved(load, name):
    net = load(HEALTHY[name], simulate={"until": 4000, "replications": 3})
    runs = petri.reach(net, "jam", time_limit=600).runs
    assert (runs.outcome, runs.replications, runs.until) == ("no_jam_met", 3, 4000)


def test_work_behind_a_backlog_that_outlasts_every_run_is_only_said_not_to_have_moved(load):
    text = HEALTHY["behind a backlog that shrinks slowly"].replace("tokens: 90", "tokens: 9000")
    net = load(text, simulate={"until": 4000, "replications": 1}, expect={"jam": False})
    result = petri.check(net)
    assert (result.runs.outcome, result.exit_status) == ("no_jam_met", 0)
    assert any('work in "freight" had not moved by the end' in line for line in printed(result))


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (
            """
            kinds: {train: {carries: wagon, size: {20: 3, 70: 1}}}
            places: {signal: {holds: train}}
            transitions:
              arrive: {out: signal, rate: 0.5}
              receive: {in: {signal: {pick: any}}, when: train.size < 50, duration: 9}
            """,
            r'\d+ trains in "signal" \(size is 70\) were passed over .* when train.size < 50',
        ),
        (
            """
            kinds: {wagon: {attributes: {to: [Port, Mine]}}}
            places: {stray: {holds: wagon, tokens: 2}, bowl: {holds: wagon}}
            transitions:
              find: {in: stray, out: bowl, set: {wagon.to: Works}}
              arrive: {out: bowl, rate: 1}
              form: {in: {bowl: {min: 3, max: 3, by: to}}, duration: 9}
            """,
            r'2 wagons in "bowl" \(to is Works\) were passed over .* 3 together with the same "to"',
        ),
    ],
)
def test_tokens_that_stay_while_later_ones_leave_are_named(load, text, line):
    result = petri.check(load(text, simulate={"replications": 2}, expect={"jam": False}))
    assert (result.runs.outcome, result.exit_status) == ("starved", 1)
    assert re.match(line, printed(result)[1])


def test_a_stop_whose_only_work_is_a_paused_firing_is_a_jam(tmp_path):
    (tmp_path / "net.yaml").write_text("""
        time_unit: min
        start: 2027-03-01
        places: {freight: {holds: train, tokens: 1}, gang: {shifts: {"2027-03-01 06:00-07:00": 1}}}
        transitions: {load: {in: [freight, gang], out: gang, duration: 61, at_closing: pause}}
        expect: {jam: false}
    """)
    stop = petri.simulate(tmp_path / "net.yaml", workers=1).stops[0]
    result = petri.check(tmp_path / "net.yaml")
    assert stop.jammed and (result.runs.outcome, result.runs.time) == ("stuck", stop.time)
    assert result.exit_status == 1 and '"gang" on duty' in printed(result)[1]


def drifting_path(folder, every):
    """The path is at 01:00 at first, and comes later each day. The line opens at noon."""
    (folder / "net.yaml").write_text(f"""
        time_unit: min
        places: {{freight: {{holds: train, tokens: 1}}}}
        transitions:
          go:
            in: freight
            timetable: {{at: 60, every: {every}, lapse: 0}}
            closed: ["00:00-12:00"]
    """)
    return petri.load(folder / "net.yaml")


def test_a_run_waits_for_a_path_that_drifts_into_the_open_hours(tmp_path):
    net = drifting_path(tmp_path, 1442)
    assert not petri.simulate(net, until=200_000, replications=1).stops
    (stop,) = petri.simulate(net, replications=1).stops
    assert (stop.jammed, stop.time) == (False, 60 + 330 * 1442)


def test_calendars_that_cannot_be_followed_give_no_certain_stop(tmp_path):
    net = drifting_path(tmp_path, 1440.01)
    bounded = petri.simulate(net, until=200_000, replications=1)
    assert not (bounded.stops or bounded.stuck)
    endless = petri.simulate(net, replications=1)
    assert not endless.stuck and "may have jammed" in "\n".join(printed(endless))
    assert "not known whether something would fire later" in str(endless.warnings[0])
    assert search(replace(net, defaults={"replications": 1}), 1).outcome == "no_jam_met"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            """
            places: {freight: {holds: train, tokens: 1}, clerk: {shifts: {"06:00-14:00": 1}}}
            transitions: {go: {in: freight, read: clerk, closed: ["05:00-15:00"]}}
            """,
            'waits for "clerk" on duty and an open period',
        ),
        (
            """
            kinds: {wagon: {attributes: {to: [Port, Mine, Works]}}}
            places: {bowl: {holds: wagon, capacity: 9}}
            transitions:
              arrive: {out: bowl, rate: 9}
              form: {in: {bowl: {min: 8, max: 8}}, when: {to: Port}}
            """,
            "takes 8 together only when to is Port, and no 8 of these fit. The place is full",
        ),
        (
            """
            places: {freight: {holds: train, tokens: 2}}
            transitions: {go: {in: freight, timetable: [10]}}
            """,
            'waits for a slot in its timetable (none is left) to start "go"',
        ),
        (
            """
            kinds: {wagon: {attributes: {to: [Port, Mine]}}}
            places: {left: {holds: wagon, capacity: 1}, right: {holds: wagon, capacity: 1}}
            transitions:
              to_left: {out: left, rate: 1, set: {wagon.to: Port}}
              to_right: {out: right, rate: 1, set: {wagon.to: Mine}}
              port: {in: [left, right], when: {to: Port}}
              mine: {in: [left, right], when: {to: Mine}}
            """,
            'waits for a first token in "right" whose "to" is Port (it is Mine)',
        ),
    ],
)
def test_a_run_says_all_that_stuck_work_lacks(tmp_path, text, words):
    (tmp_path / "net.yaml").write_text(yaml.safe_dump({"time_unit": "min", **yaml.safe_load(text)}))
    assert words in printed(petri.reach(tmp_path / "net.yaml", "jam"))[1]


def test_a_title_counts_one_of_each_in_the_singular():
    net = petri.Net("n", [petri.Place("a", 1)], [petri.Transition("t", {"a": 1})])
    assert "n: 1 place, 1 transition, 1 arc, 1 token" in printed(petri.check(net))


def test_a_net_without_a_horizon_is_run_past_its_last_fixed_time(load):
    text = """
        places: {freight: {holds: train, tokens: 3}}
        transitions: {go: {in: freight, timetable: [10, 900000]}}
    """
    runs = petri.reach(load(text), "jam").runs
    assert (runs.outcome, runs.time, runs.jam.stuck) == ("stuck", 900000, {"freight": 1})


def test_a_promise_that_a_run_breaks_is_withdrawn(load, monkeypatch):
    def credulous(self, name, found):
        return replace(found, holds_in_time=True, in_time={"kind": "untimed", "starvation": "..."})

    monkeypatch.setattr(Timing, "of_property", credulous)
    assert not petri.reach(load(JUNCTION), "jam").holds_in_time


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        ("{in: spare, out: spare}", "no time pass"),
        ("{out: spare}", '"odd"'),
        ("{in: signal, duration: -train.delay}", "its duration must be 0 or more"),
    ],
)
def test_a_net_that_cannot_be_run_is_said_not_to_have_been(load, step, reason):
    text = JUNCTION.replace("places: {", "places: {spare: 1, ") + f"  odd: {step}"
    result = petri.check(load(text), time_limit=20)
    assert (result.runs.outcome, result.exit_status) == ("not_run", 0)
    assert any(re.match(f"The net was not run: .*{reason}", line) for line in printed(result))


def test_an_error_in_a_later_run_does_not_hide_the_jam_of_an_earlier_one(load):
    """The one train either has no way out, or a duration below 0. Each seed draws one or other."""
    text = """
        kinds: {train: {attributes: {delay: [1, 2]}}}
        places: {signal: {holds: train, tokens: 1}}
        transitions: {go: {in: signal, when: train.delay > 1, duration: 1 - train.delay}}
    """
    found = [search(load(text, simulate={"seed": seed}), 60) for seed in range(8)]
    assert {runs.outcome for runs in found} == {"stuck", "not_run"}
    assert any(runs.outcome == "stuck" and "failed" in runs.reason for runs in found)


def test_a_run_that_is_too_long_for_the_limit_is_shortened_and_says_so(load):
    net = load(HEALTHY["a small weight"], simulate={"until": 1e15})
    runs = petri.reach(net, "jam", time_limit=5).runs
    assert runs.outcome == "no_jam_met" and runs.until < 1e15 and runs.reason


def test_a_net_with_no_timing_does_not_load_the_engine():
    program = """if True:
        import sys, petri
        net = petri.Net("n", [petri.Place("a", 1)], [petri.Transition("t", {"a": 2})])
        print(petri.check(net).runs.reason, "petri.simulation" in sys.modules)
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "it has no timing False\n"


def test_work_that_is_called_stuck_does_not_move_in_a_longer_run():
    went_on = 0
    for seed in range(60):
        net = random_station(seed, rates=seed % 2 == 1)
        net = replace(net, defaults={"until": 2000, "replications": 1})
        runs = search(net, 0.02)
        if runs.outcome == "stuck" and runs.until == 2000:
            went_on += not runs.has_stopped
            short, long = (petri.simulate(net, until=n).places for n in (2000, 5000))
            for place in runs.jam.stuck:
                assert short[place].departures.mean == long[place].departures.mean, seed
    assert went_on >= 3


def test_a_study_and_the_page_agree_with_check(load, tmp_path):
    net = load(JUNCTION, expect={"jam": False})
    first_line = printed(petri.check(net))[0]
    page = petri.view(net, tmp_path / "net.html", until=100).files[0].read_text("utf-8")
    assert first_line in page and '"inTime":"stuck"' in page
    (tmp_path / "study.yaml").write_text("""
        steps:
          claims:
            check: {nets: [net], claims: {jam: false}}
            figures: {held: {published: 1, ours: claims.net.held, status: predicted}}
    """)
    study = petri.study(tmp_path / "study.yaml", tmp_path / "out")
    assert study.figures[0].ours == 0
    assert "no, but stuck in a run" in (tmp_path / "out" / "report.md").read_text("utf-8")
