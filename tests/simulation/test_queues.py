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
