"""A jam is told in a few lines: who holds what and waits for what, the causes first."""

import pytest

import petri
from petri import Kind, Net, Place, Transition


def trains(name, tokens=0, **keys):
    return Place(name, tokens, holds="train", **keys)


def told(places, steps, **keys):
    return petri.reach(Net("n", places, steps, **keys), "jam").to_dict()["explanation"]


def test_two_trains_that_each_hold_the_track_of_the_other():
    places = [trains("up"), trains("down"), Place("west", 1, label="West track"), Place("east", 1)]
    steps = [
        Transition("enter_up", {"west": 1}, {"up": 1}),
        Transition("enter_down", {"east": 1}, {"down": 1}),
        Transition("leave_up", {"up": 1, "east": 1}, {"west": 1, "east": 1}),
        Transition("leave_down", {"down": 1, "west": 1}, {"west": 1, "east": 1}),
    ]
    assert told(places, steps) == [
        '1 train in "down" holds "east", and waits for 1 of "west" (West track; none is free) '
        'to start "leave_down".',
        '1 train in "up" holds "west", and waits for 1 of "east" (none is free) '
        'to start "leave_up".',
        "This is a circle: each waits for the other.",
    ]


def test_the_cause_comes_before_the_work_behind_a_full_buffer():
    places = [trains("approach", 4), trains("buffer", 2, capacity=2), Place("crew", resource=True)]
    steps = [
        Transition("receive", {"approach": 1}, {"buffer": 1}),
        Transition("inspect", {"buffer": 1, "crew": 1}, {"crew": 1}),
    ]
    assert told(places, steps) == [
        '2 trains in "buffer" wait for 1 of "crew" (it has none) to start "inspect".',
        'Held up by this: 4 trains in "approach".',
    ]


def test_work_that_inhibits_itself():
    steps = [Transition("go", {"siding": 1}, inhibits={"siding": 2})]
    assert told([trains("siding", 3)], steps) == [
        '3 trains in "siding" wait for fewer than 2 in "siding" (it has 3) to start "go".',
        "This is a circle: the work is in its own way.",
    ]


def test_a_train_of_a_size_that_no_step_takes():
    steps = [
        Transition("arrive", {}, {"signal": 1}),
        Transition("receive", {"signal": 1}, when="train.size < 50"),
    ]
    kinds = [Kind("train", carries="wagon", size=[30, 60])]
    assert told([trains("signal", capacity=1)], steps, kinds=kinds) == [
        '1 train of 60 in "signal" cannot leave: "receive" takes the first in line only when '
        "train.size < 50."
    ]


def test_a_track_that_is_never_given_back():
    places = [trains("signal", 3), Place("tracks", 2, resource=True)]
    (line,) = told(places, [Transition("receive", {"signal": 1, "tracks": 1})])
    assert '1 of "tracks" (none is left, and no step gives any back)' in line


def test_a_witness_and_a_run_tell_the_same_circle():
    """Of 60 wagons' room, one train takes 40. The next does not fit, and 50 are never reached."""
    settings = {"sorting_length": 60, "leaving_train": 50}
    document = petri.reach("small_yard", "jam", set=settings).to_dict()
    holder, supplier, circle = document["explanation"]
    assert 'hold 40 of "sorting_room"' in holder and "10 more to make 50" in holder
    assert (
        supplier
        == '120 wagons in "inspected" wait for 40 of "sorting_room" (20 are free) to start "sort".'
    )
    _, arrived, sorted_, circle, behind = document["runs"]["explanation"]
    assert arrived.startswith('120 wagons in "inspected" hold all 3 of "free_tracks"')
    assert 'hold 40 of "sorting_room"' in sorted_ and "circle" in circle
    assert behind == 'Held up by this: 400 wagons in "at_signal".'
    assert "explanation" in petri.verify("small_yard", document, set=settings).not_checked


def test_the_port_jams_between_its_tracks_and_its_districts():
    found = petri.reach("port_station", "jam", set={"kept_for_departure": 0})
    lines = found.to_dict()["explanation"]
    (leaving,) = (line for line in lines if 'to start "forming.remove_' in line)
    held, awaited = leaving.split(", and wait")
    assert '"forming.district_room"' in held and '"reception.free_tracks"' in awaited
    assert len(lines) <= 8 and lines[-2].startswith("This is a circle")


@pytest.mark.parametrize(("length", "is_shown"), [(3, True), (40, False)])
def test_a_long_way_is_left_to_the_full_report(length, is_shown):
    places = [trains(f"p{n}", int(n == 0)) for n in range(length + 1)]
    steps = [Transition(f"t{n}", {f"p{n}": 1}, {f"p{n + 1}": 1}) for n in range(length)]
    net = Net("n", places, [*steps, Transition("pair", {f"p{length}": 2})])
    way = ", ".join(step.name for step in steps)
    for result in (petri.check(net), petri.reach(net, "jam")):
        short, full = (
            str([t.notes for t in tables]) for tables in (result.summary(), result.tables())
        )
        assert (way in short, "t1," in short, way in full) == (is_shown, is_shown, True)
