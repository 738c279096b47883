"""Who goes first in a queue, and for which pools the others must wait."""

import random

import pytest

import petri
from petri import Net, Place, Timetable, Transition
from tests.simulation.test_trains import starts


@pytest.mark.parametrize(("priority", "start"), [(-1, []), (0, [12]), (1, [12])])
def test_a_large_job_is_not_overtaken_unless_its_priority_is_lower(run_text, priority, start):
    """Four small jobs leave two of six cranes free. The second of them ends at 12."""
    text = f"""
places: {{light: {{holds: job}}, heavy: {{holds: job}}, cranes: 6}}
transitions:
  light_comes: {{out: light, timetable: {{at: 0, every: 2}}}}
  heavy_comes: {{out: heavy, timetable: [7]}}
  lift: {{in: [light, cranes], out: cranes, duration: 10, queue: quay}}
  heave:
    in: {{heavy: 1, cranes: 4}}
    out: {{cranes: 4}}
    duration: 5
    queue: quay
    priority: {priority}
"""
    assert starts(run_text(text, until=300), "heave") == start


def test_a_job_is_not_held_for_one_that_lacks_a_pool_which_they_do_not_share(run_text):
    result = run_text("""
places:
  {away: 1, long: {holds: train}, short: {holds: train}, idle: {holds: train}, men: 3, engines: 2}
transitions:
  lend: {in: [away, engines], out: engines, duration: 50}
  long_comes: {out: long, timetable: [1]}
  short_comes: {out: short, timetable: [2]}
  haul: {in: {long: 1, men: 3, engines: 2}, out: {men: 3, engines: 2}, duration: 9, queue: q}
  check: {in: [short, men], out: men, duration: 9, queue: q}
  shunt: {in: [idle, engines], out: engines, duration: 9, queue: q}
""")
    assert (starts(result, "check"), starts(result, "haul")) == ([2], [50])


def test_a_job_is_not_held_for_one_that_waits_for_it(run_text):
    """One of the three men stays with the train until it has been checked."""
    result = run_text("""
places:
  new: {holds: train, tokens: 1}
  met: {holds: train}
  done: {holds: train}
  long: {holds: train}
  men: 3
transitions:
  meet: {in: [new, men], out: met, duration: 5}
  check: {in: [met, men], out: [done, men], duration: 5, queue: q}
  see_off: {in: done, out: men, duration: 5}
  long_comes: {out: long, timetable: [1]}
  haul: {in: {long: 1, men: 3}, out: {men: 3}, duration: 9, queue: q, priority: 1}
""")
    assert starts(result, "haul") == [15]


def test_a_job_holds_others_only_while_it_can_still_end_before_closing(run_text):
    """The long one would have to start by 00:40, but a man is away until 00:50."""
    result = run_text("""
time_unit: min
places: {away: 1, long: {holds: train}, short: {holds: train}, men: 2}
transitions:
  lend: {in: [away, men], out: men, duration: 50}
  long_comes: {out: long, timetable: [1]}
  short_comes: {out: short, timetable: [2]}
  haul:
    {in: {long: 1, men: 2}, out: {men: 2}, duration: 20, queue: q,
     closed: 01:00-02:00, at_closing: avoid}
  check: {in: [short, men], out: men, duration: 9, queue: q}
""")
    assert (starts(result, "check"), starts(result, "haul")) == ([40], [120])


def first_start(seed, priority):
    """Streams of jobs, and one more job that borrows from the same pool. No two come together."""
    draw = random.Random(seed)
    places, steps = [Place("gangs", 8)], []
    for number, name in enumerate(("a", "b", "c", "watched")):
        times = Timetable((number / 7,), every=draw.randint(3, 12))
        keys = {"duration": draw.randint(2, 12), "priority": draw.randint(0, 2), "queue": "q"}
        if name == "watched":
            times, keys["priority"] = Timetable((draw.randint(5, 40) + number / 7,)), priority
        gangs = {"gangs": draw.randint(1, 8 if name == "watched" else 5)}
        places.append(Place(name, holds="job"))
        steps.append(Transition(f"{name}_comes", {}, {name: 1}, timetable=times, priority=9))
        steps.append(Transition(f"do_{name}", {name: 1, **gangs}, gangs, **keys))
    result = petri.simulate(Net("n", places, steps), until=200, replications=1, trace=True)
    return min(starts(result, "do_watched"), default=1000)


def test_raising_a_jobs_priority_never_makes_it_start_later():
    sooner = 0
    for seed in range(40):
        times = [first_start(seed, priority) for priority in range(-1, 4)]
        assert times == sorted(times, reverse=True), seed
        sooner += times[-1] < times[0]
    assert sooner > 20


CHOOSY = """
kinds: {train: {attributes: {ready: 0}}}
places: {away: 1, left: {holds: train, tokens: 1}, right: {holds: train}, men: %(men)s}
transitions:
  lend: {in: {away: 1, men: 1}, out: {men: 1}, duration: 50, priority: 2}
  left_comes: {out: left, timetable: [%(comes)s], set: {train.ready: 1}}
  right_comes: {out: right, timetable: [4]}
  choosy: {in: {left: %(arc)s, men: %(men)s}, out: {men: %(men)s}, duration: 10, queue: q %(when)s}
  plain: {in: [right, men], out: men, duration: 10, queue: q}
"""


@pytest.mark.parametrize("arc", ["{pick: any}", "{max: 3}"])
@pytest.mark.parametrize("when", ["train.ready == 1", "{ready: 1}"])
@pytest.mark.parametrize(
    ("men", "comes", "expected"),
    [(1, 3, (50, 60)), (1, 8, (60, 50)), (2, 3, (50, 60)), (2, 8, (50, 4))],
)
def test_a_job_is_as_old_as_the_token_that_it_takes(run_text, arc, when, men, comes, expected):
    """It passes over the train of time 0. One man is away until 50."""
    result = run_text(CHOOSY % {"arc": arc, "when": f", when: {when}", "men": men, "comes": comes})
    assert (*starts(result, "choosy"), *starts(result, "plain")) == expected


@pytest.mark.parametrize(
    ("amount", "choosy", "plain"),
    [("weight: 1", [60, 70], [50]), ("max: 1", [60, 70], [50]), ("weight: 2", [50], [60])],
)
def test_a_job_with_an_order_is_as_old_as_the_oldest_that_it_takes(run_text, amount, choosy, plain):
    """It would rather take the train of time 8 than that of time 0."""
    arc = f"{{order: 0 - train.ready, {amount}}}"
    result = run_text(CHOOSY % {"arc": arc, "when": "", "men": 1, "comes": 8})
    assert (starts(result, "choosy"), starts(result, "plain")) == (choosy, plain)


LARGE = """
time_unit: min
start: 2027-03-01
places: {long: {holds: train}, short: {holds: train}, notice: %s, men: %s}
transitions:
  retire: {in: [notice, men]}
  long_comes: {out: long, timetable: [600]}
  short_comes: {out: short, timetable: [610]}
  haul: {in: {long: 1, men: 2}, out: {men: 2}, duration: 90, queue: q, %s}
  check: {in: [short, men], out: men, duration: 9, queue: q}
"""
ROSTER = '{shifts: {"00:00-24:00": 1, "%s": 1}}'


@pytest.mark.parametrize(
    ("retiring", "men", "keys", "start"),
    [
        (0, "1", "", 610),
        (1, "2", "", 610),
        (0, ROSTER % "2027-03-01 00:00-08:00", "", 610),
        (0, ROSTER % "2027-03-02 00:00-08:00", "", 1440 + 90),
        (0, ROSTER % "12:00-13:00", "at_closing: avoid", 610),
        (0, ROSTER % "12:00-13:30", "at_closing: avoid", 810),
        (0, ROSTER % "12:00-13:00", "at_closing: pause", 1440 + 750),
        (0, ROSTER % "12:00-13:00", "closed: 11:00-14:00", 610),
        (0, ROSTER % "12:00-15:00", "closed: 13:00-14:00, at_closing: avoid, overtime: false", 610),
    ],
)
def test_only_a_job_that_can_start_some_day_holds_others(run_text, retiring, men, keys, start):
    result = run_text(LARGE % (retiring, men, keys), until=3000)
    assert starts(result, "check") == [start]
