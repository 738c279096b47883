"""The proofs answer for every length of train at once, in the nodes as they were written."""

import pytest

import petri
from petri.report.terminal import print_tables

YARD = """
time_unit: min
parameters: {room: 30, least: 4, goes_to: 2}
kinds:
  wagon: {attributes: {to: {Kyiv: 5, Port: 3}}}
  train: {carries: wagon, size: 3..12}
places:
  line: {tokens: 2, resource: false}
  received: {holds: train}
  track: {holds: wagon}
  formed: {holds: train}
  quay: {holds: wagon}
  free_room: room
  tracks: 2
  quay_room: 20
  crews: {shifts: {"08:00-20:00": 2}}
transitions:
  arrive: {in: line, out: received, rate: 1}
  hump:
    in: {received: 1, crews: 1, free_room: train.size}
    out: {track: train.size, crews: 1, line: 1}
    duration: 12
  form:
    in: {track: {min: least, max: 10, timeout: 240, by: to}, tracks: 1}
    out: {formed: 1, free_room: train.size}
    duration: 20
  depart: {in: formed, out: tracks, when: train.to != Port, timetable: {every: 60, lapse: 0}}
  unload:
    if: goes_to == 2
    in: {formed: 1, quay_room: train.size}
    out: {quay: train.size, tracks: 1}
    when: {to: [Port]}
  ship: {in: {quay: 8}, out: {quay_room: 8}, ends: wagon}
"""


@pytest.fixture
def load(tmp_path):
    def loaded(text=YARD, **settings):
        (tmp_path / "net.yaml").write_text(text)
        return petri.load(tmp_path / "net.yaml", settings)

    return loaded


def answers(net, *names):
    result = petri.check(net, time_limit=15)
    assert petri.verify(net, result, time_limit=2).valid is not False
    return [(result.properties[n].verdict, result.properties[n].holds_in_time) for n in names]


def jam(net):
    found = petri.reach(net, "jam", time_limit=20)
    assert petri.verify(net, found, time_limit=5).valid
    return found.verdict, found.holds_in_time


def test_a_yard_is_proved_for_all_lengths_in_time(load):
    result = petri.check(net := load(), time_limit=20)
    for name, verdict in (("jam", False), ("deadlock", False), ("bounded", True)):
        assert (result.properties[name].verdict, result.properties[name].holds_in_time) == (
            verdict,
            True,
        )
    assert result.properties["live"].verdict and result.properties["quasi_live"].verdict
    assert list(result.bounds) == list(net.places)
    assert [result.bounds[p].upper for p in ("received", "track", "formed")] == [2, 30, 2]
    assert petri.verify(net, result, time_limit=2).valid


def test_a_train_longer_than_the_room_is_stuck_though_shorter_ones_pass(load, capsys):
    found = petri.reach(net := load(room=11), "jam")
    assert found.verdict and petri.verify(net, found).valid
    assert found.to_dict()["witness"] == ["arrive a train of 12"]
    assert found.to_dict()["waiting"] == {"hump": ['"free_room" has 11 of 12']}
    print_tables(found.tables())
    assert "[" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("settings", "holds"),
    [({"room": 18}, True), ({"room": 17}, False), ({"goes_to": 1}, False)],
    ids=["room for two short groups and a train", "one less", "nothing takes trains for the port"],
)
def test_attributes_count_in_time_only(load, settings, holds):
    assert jam(load(**settings)) == (False, holds)


def test_a_step_is_live_if_any_size_of_it_is(load):
    text = YARD.replace("max: 10", "max: 40").replace("quay_room: 20", "quay_room: 60")
    assert [verdict for verdict, _ in answers(load(text), "quasi_live", "live")] == [True, True]
    text = text.replace("when: {to: [Port]}", "when: train.size > 40")
    assert [verdict for verdict, _ in answers(load(text), "quasi_live", "live")] == [False, False]


@pytest.mark.parametrize(
    ("condition", "verdict", "holds"),
    [
        ("cargo(received) == 24", True, False),
        ("cargo(received) > 12 received", False, False),
        ("2 cargo(formed) > 40", False, True),
        ("enabled(hump) and received == 0", False, True),
        ("crews == 0", False, False),
    ],
)
def test_conditions_speak_of_written_places(load, condition, verdict, holds):
    net = load()
    found = petri.reach(net, condition, time_limit=20)
    assert found.verdict is verdict and found.holds_in_time >= holds
    assert condition != "crews == 0" or not found.holds_in_time
    assert petri.verify(net, found).valid


TRACKS = """
kinds: {train: {carries: wagon, size: 2..4}}
places: {line: 2, room: 8, held: {holds: train}}
transitions:
  come: {in: {line: 1, room: train.size}, out: held}
  go: {in: held, out: {line: 1, room: train.size}}
"""


def test_laws_and_counts(load):
    found = petri.invariants(net := load(TRACKS))
    laws = {row[0] for row in found.tables()[0].rows}
    assert {"line + held = 2", "room + cargo(held) = 8"} <= laws
    assert petri.verify(net, found).valid
    assert all(petri.reach(net, f"not ({law})").verdict is False for law in laws)
    assert petri.states(net).states == 1 + 3 + 6
    assert petri.incidence_matrix(net).shape == (5, 6)


CALENDARS = """
time_unit: min
places:
  work: {tokens: 3, holds: job}
  crews: {shifts: {"08:00-16:00": 2, "16:00-20:00": 1}}
  cranes: {shifts: {"15:00-22:00": 1}}
transitions:
  do: {in: {work: 1, crews: %s}, out: {crews: %s}, ends: job, %s}
"""


@pytest.mark.parametrize(
    ("crews", "keys", "holds"),
    [
        (2, "read: cranes", True),
        (2, 'read: cranes, closed: ["15:00-16:00"]', False),
        (1, 'read: cranes, closed: ["15:00-16:00"]', True),
        (1, 'closed: ["12:00-10:00"], at_closing: avoid, duration: 120', True),
        (1, 'closed: ["12:00-10:00"], at_closing: avoid, duration: 121', False),
        (1, 'timetable: {at: "07:00", every: 1440, lapse: 30}', False),
        (1, 'timetable: {at: "07:00", every: 1440, lapse: 90}', True),
        (1, 'timetable: {at: "07:00", every: 1440}', True),
    ],
)
def test_calendars_must_let_a_step_start_together(load, crews, keys, holds):
    net = load(CALENDARS % (crews, crews, keys))
    assert jam(net) == (False, holds)
    run = petri.simulate(net, until=20_000, replications=1)
    assert (run.places["work"].final_tokens.mean == 0) is holds


def test_a_branch_that_nothing_feeds_any_more_leaves_its_wagons_stuck(load):
    """The quay gathers eight, so it counts on wagons for the port to keep coming."""
    text = YARD.replace("{Kyiv: 5, Port: 3}", "{Kyiv: 5}")
    net = load(text.replace("quay: {holds: wagon}", "quay: {holds: wagon, tokens: 3}"))
    assert jam(net) == (False, False)
    run = petri.simulate(net, until=5000, replications=1)
    assert (run.places["quay"].final_tokens.mean, run.transitions["ship"].firings.mean) == (3, 0)


def test_the_steps_that_hold_up_the_others_come_first(load):
    found = petri.reach(load(YARD.replace("quay: 8", "quay: 21")), "jam and received > 0")
    assert found.verdict and next(iter(found.to_dict()["waiting"])) in ("unload", "ship")
