"""A wait that ends is never called a jam, and a pile that can only grow is never excused."""

import random
from datetime import date, timedelta

import pytest
import yaml

import petri
from petri.properties.asking.simulated import explanation
from petri.simulation.running.jam_search import search

DAY = 1440


@pytest.fixture
def load(tmp_path):
    def load_net(text, days=1):
        settings = {"until": days * DAY, "replications": 3}
        content = {"time_unit": "min", "start": "2027-03-01", "simulate": settings}
        (tmp_path / "net.yaml").write_text(yaml.safe_dump(content | yaml.safe_load(text)))
        return petri.load(tmp_path / "net.yaml")

    return load_net


def beside_a_busy_pilot(wait, days, gap=20, busy=17, priority=0):
    """A special train that must wait so many days, and then needs the pilot of the shuttles."""
    end = days * DAY
    reopens = date(2027, 3, 1) + timedelta(days=days)
    arc, keys = {
        "slot": ("1", f"timetable: [{end}]"),
        "closure": ("1", f'closed: ["2027-03-01 00:00 - {reopens} 00:00"]'),
        "due": (f"{{due: {end}}}", ""),
        "own due": ("{due: train.leaves}", ""),
        "worked-out due": ("{due: 2 * train.leaves - train.leaves}", ""),
        "after": (f"{{after: {end}}}", ""),
        "timeout": (f"{{min: 1, max: 4, timeout: {end}}}", ""),
    }[wait]
    return f"""
        kinds: {{train: {{attributes: {{leaves: {end}}}}}}}
        places:
          shuttles: {{holds: unit}}
          special: {{holds: train, tokens: 1}}
          mail: {{holds: unit, tokens: 1}}  # it stands on the first day, so longer runs follow
          pilot: 1
        transitions:
          post: {{in: mail, timetable: [{DAY + 1}]}}
          come: {{out: shuttles, timetable: {{at: {gap - 5}, every: {gap}}}, priority: 2}}
          shunt: {{in: [shuttles, pilot], out: pilot, duration: {busy}, priority: {priority}}}
          leave: {{in: {{special: {arc}, pilot: 1}}, out: pilot, duration: 8, {keys}}}
    """


WAITS = ["slot", "closure", "due", "own due", "worked-out due", "after", "timeout"]


@pytest.mark.parametrize("wait", WAITS)
def test_a_train_that_waits_for_its_time_beside_a_busy_pool_is_healthy(load, wait):
    draw = random.Random(wait)
    # Some waits end just when a longer run does, and the pilot is out at every midnight.
    for days in [1, 2, 4, 7, 8, 9, 16, 64, *draw.sample(range(10, 400), 6)]:
        gap = draw.choice([15, 20, 30])
        text = beside_a_busy_pilot(wait, days, gap, draw.randint(6, gap - 1), draw.randint(0, 1))
        assert search(load(text), 60).outcome == "no_jam_met", text


@pytest.mark.parametrize("wait", ["slot", "due", "own due", "worked-out due", "after", "timeout"])
def test_a_train_that_never_gets_the_pool_after_its_time_is_starved(load, wait):
    net = load(beside_a_busy_pilot(wait, 6, busy=20, priority=1))
    runs = search(net, 60)
    assert (runs.outcome, runs.jam.stuck["special"]) == ("starved", 1)
    assert runs.until >= 12 * DAY


@pytest.mark.parametrize("days", [3, 8, 30])
def test_a_train_that_waits_for_a_pilot_away_on_one_long_job_is_healthy(load, days):
    text = f"""
        places: {{works: {{holds: job, tokens: 1}}, heavy: {{holds: train, tokens: 1}}, pilots: 2}}
        transitions:
          overhaul: {{in: [works, pilots], out: pilots, duration: {days * DAY}, priority: 2}}
          shunt: {{in: pilots, out: pilots, duration: 12, timetable: {{at: 15, every: 20}}}}
          haul: {{in: {{heavy: 1, pilots: 2}}, out: {{pilots: 2}}, duration: 5}}
    """
    assert search(load(text), 60).outcome == "no_jam_met"


def quay(batch="", needs="metres: 14 * wagon.count", more="", delivered=12):
    return f"""
        kinds: {{wagon: {{attributes: {{ship: [Ada, Bo]}}}}}}
        places: {{yard: {{holds: wagon}}, metres: 140}}
        transitions:
          deliver: {{out: {{yard: {delivered}}}, timetable: {{at: 300, every: 720}}}}
          place: {{in: {{yard: {{min: 2, {batch}}}, {needs}}}, out: {{{needs}}}, duration: 40}}
          {more}
    """


CRANE = "crane: {in: metres, out: metres, duration: 50, rate: 1}"


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        (quay("max: 16, timeout: 60"), "stuck"),
        (quay(), "stuck"),
        (quay("max: 16", more=CRANE), "stuck"),
        (quay("max: 16, by: ship", delivered=60), "starved"),
        (quay("max: 10", more=CRANE), "no_jam_met"),
        # Here a larger batch needs less, and the 100th delivery makes it fit.
        (quay(needs="metres: 'max(1, 1340 - wagon.count)'"), "no_jam_met"),
    ],
)
def test_a_batch_that_needs_more_than_the_whole_pool(load, text, outcome):
    assert search(load(text, days=5), 60).outcome == outcome


def test_a_batch_that_is_too_long_for_its_siding_fails_the_expectation(load):
    text = """
        places: {yard: {holds: wagon}, siding: {holds: wagon, capacity: 9}}
        transitions:
          deliver: {out: {yard: 11}, rate: 0.1}
          place: {in: {yard: {min: 2, max: 14}}, out: {siding: wagon.count}, duration: 15}
          empty: {in: siding, duration: 20}
        expect: {jam: false}
    """
    net = load(text, days=5)
    result = petri.check(net)
    assert (result.runs.outcome, result.exit_status) == ("stuck", 1)
    assert 'in "siding" (it has room for 9)' in explanation(net, result.runs)[1]


def told(net):
    return "\n".join(explanation(net, search(net, 60)))


@pytest.mark.parametrize(
    ("late", "limit", "outcome"), [(90, 500, "starved"), (400 * DAY, 900, "no_jam_met")]
)
def test_overdue_trains_are_judged_and_those_not_yet_due_are_not(load, late, limit, outcome):
    text = f"""
        kinds: {{train: {{attributes: {{metres: {{300: 30, 800: 1}}}}}}}}
        places: {{signal: {{holds: train}}}}
        transitions:
          come: {{out: signal, rate: 1}}
          enter:
            in: {{signal: {{due: "{late} * (train.metres > 500)"}}}}
            when: train.metres < {limit}
    """
    assert search(load(text, days=10), 60).outcome == outcome


def test_work_that_is_held_back_in_a_queue_names_the_pool_and_the_large_job(load):
    text = """
        places:
          light: {holds: train}
          heavy: {holds: train}
          first: {holds: train, tokens: 1}
          coupled: {holds: train}
          cleared: {holds: train}
          pilots: 2
        transitions:
          couple: {in: [first, pilots], out: coupled}
          come_heavy: {out: heavy, timetable: [5]}
          come_light: {out: {light: 2}, timetable: [9]}
          push: {in: [light, pilots], out: [cleared, pilots], duration: 7, queue: hump}
          haul: {in: {heavy: 1, pilots: 2}, out: {pilots: 2}, duration: 7, queue: hump}
          depart: {in: [coupled, cleared], out: pilots}
    """
    story = told(load(text))
    assert '"pilots" to start "push", but it is kept for the larger job "haul"' in story
    assert "This is a circle" in story


def test_a_train_too_long_for_a_pool_is_told_with_its_size_and_the_pool(load):
    text = """
        kinds: {train: {carries: wagon, size: {12: 20, 44: 1}}}
        places: {signal: {holds: train}, berths: 40}
        transitions:
          come: {out: signal, rate: 0.5}
          enter: {in: {signal: {pick: any}, berths: train.size}, out: {berths: train.size}}
    """
    story = told(load(text, days=10))
    assert "(size is 44)" in story and 'needs train.size of "berths" (it has 40 in all)' in story


def test_other_work_is_not_blamed_for_hours_that_never_meet_a_shift(load):
    text = """
        places:
          heavy: {holds: train, tokens: 2}
          gang: {shifts: {"06:00-18:00": 3, "18:00-06:00": 1}}
        transitions:
          inspect: {in: gang, out: gang, duration: 20, rate: 0.2}
          lift: {in: {heavy: 1, gang: 3}, out: {gang: 3}, duration: 30, closed: ["06:00-18:00"]}
    """
    story = told(load(text))
    assert '3 of "gang" on duty and free' in story and "other work" not in story
