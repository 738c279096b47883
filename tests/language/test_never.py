"""What can never start gets a warning when the net is loaded, and no run contradicts one."""

import pickle
import random

import pytest

import petri
from petri import Net, Place, Transition
from petri.formats import remembered
from petri.model.variants import variation_of

YARD = """
time_unit: min
kinds: {{wagon: {{attributes: {{road: [1, 2]}}}}, train: {{carries: wagon, size: [3, 6]}}}}
places:
  track: {{holds: wagon, capacity: 8}}
  came: {{holds: train, capacity: 2}}
  bin: {{capacity: 4}}
  crews: 2
  seals: {{tokens: 5, resource: false}}
  day: {{shifts: {{"08:00-16:00": 2, "16:00-20:00": 1}}}}
  night: {{shifts: {{"20:00-08:00": 1}}}}
  roads: 2
  standing: {{}}
transitions:
  roll: {{out: track, duration: 9, servers: 1}}
  arrive: {{out: came, duration: 50, servers: 1}}
  enter: {{in: roads, out: standing, rate: 1}}
  leave: {{in: standing, out: roads, duration: 5}}
  tidy: {{in: bin, read: [crews, seals], inhibit: {{day: 2, night: 1}}, duration: 1}}
  spill: {{out: bin, timetable: [9000]}}
  it: {{{}}}
"""
GONE, LOG = "standing: {}\n  gone: {holds: train}", "standing: {}\n  log: {}"
SHUT = 'in: track, closed: "16:00-08:00", '

#: A transition that can never start, and the change that just lets it.
EDGES = [
    ("in: {track: 9}", "9", "8"),
    ("in: {track: {min: 9, timeout: 5}}", "9", "8"),
    ("in: {track: {max: 9, timeout: none}}", "9", "8"),
    ("in: {track: {min: 2, timeout: none}}", "none", "5"),
    ("in: {track: {min: wagon.road, max: 0}}", "max: 0", "max: 1"),
    ("in: {track: {max: wagon.road - wagon.road}}", "- wagon", "* wagon"),
    ("in: {track: {after: 1e100}}", "1e100", "100"),
    ("in: track, read: {crews: 3}", "3", "2"),
    ("in: {track: 1, crews: 3}, out: {crews: 3}", "3", "2"),
    ("in: {track: 1, seals: 6}", "6", "5"),
    ("in: {track: 1, day: 3}, out: {day: 3}", "3", "2"),
    ("in: {track: 1, roads: 3}, out: {standing: 3}", "3", "2"),
    ("in: {came: 1, seals: train.size + 3}", "+ 3", "- 2"),
    ("in: track, out: {bin: 5}", "5", "4"),
    ("in: came, out: {bin: train.size + 2}", "+ 2", "- 2"),
    ("in: track, read: bin, out: {bin: 4}", "4", "3"),
    ("in: {track: 2}, inhibit: {track: 2}", "inhibit: {track: 2}", "inhibit: {track: 3}"),
    ("in: track, read: {crews: 2}, inhibit: {crews: 2}", "inhibit: {crews: 2}", "servers: none"),
    ("in: track, inhibit: {seals: 5}", "inhibit", "read"),
    ("in: track, when: {road: 3}", "3", "[1, 2]"),
    ("in: track, when: 'wagon.road == \"3\"'", '== "3"', "< 3"),
    ("in: track, when: wagon.road > 1 and wagon.road < 2", "and", "or"),
    ("in: came, when: train.size > 6", "6", "2"),
    ("in: {track: {max: 4, timeout: 99}}, when: wagon.count > 4", "> 4", "> 3"),
    (SHUT + "duration: 480.001, at_closing: avoid", "480.001", "480"),
    (SHUT + "duration: 481 + exponential(1), at_closing: avoid", "avoid", "pause"),
    (SHUT + "duration: 480 + wagon.road, at_closing: avoid", "480", "478"),
    (SHUT + "read: night", "16:00-08", "20:01-08"),
    (SHUT + "timetable: {at: '16:00', every: 1440, lapse: 0}", "at: '16:00", "at: '08:00"),
    (SHUT + "timetable: {at: '07:00', every: 1440, lapse: 59}", "59", "60"),
    (SHUT + "timetable: {at: '07:00', every: 1440, lapse: 0}", "1440", "1450"),
    ("in: [track, day, night], out: [day, night]", "day", "crews"),
    ("in: {track: 1, day: 2}, out: {day: 2}, closed: '08:00-16:00'", "2", "1"),
    ("in: [track, day], out: day, duration: 721, at_closing: avoid", "721", "720"),
    ("in: track, rate: 0", "0", "1"),
    ("in: track, timetable: {at: '[]', every: 60, lapse: 5}", "[]", "[20]"),
]


@pytest.fixture
def load(tmp_path):
    def load(text, **settings):
        (tmp_path / "net.yaml").write_text(text)
        return petri.load(tmp_path / "net.yaml", settings)

    return load


def never(net):
    return [str(warning) for warning in net.warnings if "can never start" in warning.message]


def firings(net, name="it"):
    return petri.simulate(net, until=20_000, replications=1).transitions[name].firings.mean


@pytest.mark.parametrize(("step", "old", "new"), EDGES)
def test_both_sides_of_an_edge(load, step, old, new):
    dead = load(YARD.format(step))
    (warning,) = never(dead)
    assert ':21: transition "it" can never start:' in warning
    assert firings(dead) == 0
    alive = load(YARD.format(step.replace(old, new)))
    assert not never(alive)
    assert firings(alive) > 0


@pytest.mark.parametrize(
    ("step", "value"),
    [
        ("in: {track: {max: 'if(wagon.road == 2, 0, 3)'}}", "wagon.road 2"),
        ("in: track, when: 'wagon.road != \"2\"'", "wagon.road 2"),
        (
            "in: {came: 1, crews: train.size / 3 + 1}, out: {crews: train.size / 3 + 1}",
            "train.size 6",
        ),
        ("in: came, closed: '01:00-24:00', at_closing: avoid, duration: 11 * train.size", "size 6"),
    ],
)
def test_tokens_of_one_value_that_nothing_can_take(load, step, value):
    net = load(YARD.format(step))
    (warning,) = never(net)
    assert value in warning
    assert firings(net) < 20  # of hundreds that come
    assert not never(load(YARD.format(step) + "  other: {in: [track, came]}"))


def test_a_source_waits_for_ever_with_a_size_that_it_refuses(load):
    net = load(
        YARD.format("out: gone, rate: 1, when: train.size > 3").replace("standing: {}", GONE)
    )
    (warning,) = never(net)
    assert "train.size 3" in warning and firings(net) < 20


def test_a_place_that_only_its_reader_fills(load):
    net = load(YARD.format("in: track, read: log, out: log").replace("standing: {}", LOG))
    assert len(never(net)) == 1 and firings(net) == 0


def test_a_pool_of_none_is_named_and_not_the_places_behind_it(load):
    (warning,) = never(
        load("""
places: {waiting: {holds: train, tokens: 3}, standing: {holds: train}, tracks: 0, crews: 1}
transitions:
  enter: {in: [waiting, tracks], out: standing}
  leave: {in: [standing, crews], out: [tracks, crews], duration: 5}
""")
    )
    assert '"enter"' in warning and '"tracks" never has any' in warning


def test_a_module_by_itself_has_no_traffic_and_that_is_no_slip(load):
    assert not load("""
places: {coming: {holds: train}, crews: 0}
transitions: {work: {in: [coming, crews], out: crews}}
""").warnings


def test_warnings_follow_the_parameters(load, tmp_path, monkeypatch):
    monkeypatch.setattr(remembered, "_SETTLED_NS", 0)
    load("""
parameters: {length: 40}
places: {track: {holds: wagon, capacity: length}}
transitions:
  roll: {out: track, duration: 1, servers: 1}
  form:
    in:
      track:
        timeout: 60
        min: 50
""")
    nets = [petri.load(tmp_path / "net.yaml", {"length": n}) for n in (49, 50, 45, 60)]
    assert all(map(variation_of, nets[1:]))
    nets[2] = pickle.loads(pickle.dumps(nets[2]))
    assert [[w.where.line for w in net.warnings] for net in nets] == [[10], [], [10], []]
    assert "capacity of 45" in nets[2].warnings[0].message


def test_nets_from_python_and_from_our_pnml_get_the_same(tmp_path):
    steps = [Transition("fill", {}, {"bin": 5}, duration=1, servers=1)]
    steps.append(Transition("empty", {"bin": 1}, servers=2))
    net = Net("n", [Place("bin", capacity=4)], steps)
    assert ["can never start" in str(net.warnings[0]), '"servers"' in str(net.warnings[1])] == [
        1,
        1,
    ]
    petri.convert(net, tmp_path / "n.pnml")
    read = petri.load(tmp_path / "n.pnml")
    assert {w.message for w in read.warnings} == {w.message for w in net.warnings}


def random_step(draw):
    def hours():
        return "{:02}:00-{:02}:00".format(*draw.sample(range(0, 24, 4), 2))

    place, kind = draw.choice([("track", "wagon"), ("came", "train")])
    arc = str(draw.choice([1, 1, 2]))
    if kind == "wagon" and draw.random() < 0.6:
        least = draw.choice(["1", "8", "9", "wagon.road * 5"])
        most = draw.choice(["9", "wagon.road * 4", "wagon.road - 1"])
        arc = f"{{min: {least}, max: {most}, timeout: {draw.choice(['0', '30', 'none'])}}}"
    pool = draw.choice(["crews", "day", "night", "roads"])
    need = draw.choice(["1", "1", "2", "3", f"{kind}.count"])
    keys = [f"in: {{{place}: {arc}, {pool}: {need}}}, out: {{{pool}: {need}}}"]
    size = "train.size" if kind == "train" else "wagon.count"
    every, sign = draw.choice([720, 1440, 1680]), draw.choice("<>")
    options = [
        f"closed: '{hours()}', at_closing: {draw.choice(['avoid', 'pause'])}",
        f"duration: {draw.choice(['240', '481', f'{size} * 80'])}",
        f"timetable: {{at: {draw.randrange(0, 1440, 240)}, every: {every}, "
        f"lapse: {draw.choice([0, 239, 240])}}}",
        f"when: {size} {sign} {draw.choice([1, 3, 6, 9])} and wagon.road != {draw.choice('13')}",
        f"inhibit: {{{draw.choice(['day', 'night', place])}: {draw.choice('12')}}}",
    ]
    return ", ".join(keys + draw.sample(options, draw.randint(0, 3)))


def test_no_run_contradicts_a_warning(load):
    draw, warned = random.Random(1), 0
    for _ in range(150):
        net = load(YARD.format(step := random_step(draw)))
        if any('"it" can never start:' in warning for warning in never(net)):
            warned += 1
            assert firings(net) == 0, step
    assert 30 < warned < 120
