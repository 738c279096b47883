"""A net that is read again with other values is the same as one that is read for the first time."""

import random
from collections import Counter
from dataclasses import fields

import numpy as np
import pytest

import petri
from petri.formats import remembered
from petri.formats.finding import find_net
from petri.formats.language import reader
from petri.model.likeness import is_same
from petri.model.variants import variation_of

STATION = """
time_unit: min
values_from: stated
parameters:
  a: {value: 2, min: 0}
  b: {value: 3, min: 0}
  c: 1
  d: a + 1
  e: 5
  day: {value: early, choices: [early, late]}
tables:
  stated: {rows: [{parameter: e, value: 4}], where: c < 4}
  early: {file: early.csv, columns: {time: time, n: {type: whole, max: 3 + b}}}
  lines: {rows: [{n: 1}, {n: 2}, {n: 3}], let: {m: n * a}, where: n <= 1 + b}
kinds:
  train: {carries: wagon, size: {2: 1, 3: b}}
  wagon: {attributes: {to: {x: 1 + a, y: c}}}
let:
  p: if(a == 4, q, 1)
  q: if(b == 4, p, 2)
functions:
  slow(x): x * d + p
modules:
  part: {net: part.yaml, set: {k: a + q}, join: {crew: crew}, if: c != 2}
places:
  crew: {tokens: b, failures: {between: "if(c == 3, exponential(20 + a), none)", repair: 1 + b}}
  shift: {shifts: {"00:00-0$(1 + b):00": 1 + a}}
  came: {holds: train, capacity: 1 + a}
  loose: {holds: wagon, tokens: c}
  ripe: {holds: wagon}
  gone: {holds: train, tags: {note: $(e)}}
transitions:
  come: {out: came, rate: 3 * d, closed: "0$(a):00-0$(a):30"}
  extra:
    out: came
    timetable: {at: ['if(day == "early", early.time, 5)'], every: 100 + e, lapse: b}
  split:
    in: [came, crew, shift]
    out: {loose: train.size, crew: 1, shift: 1}
    duration: slow(train.size) + exponential(b)
  sort_x: {in: {loose: {after: a}}, out: ripe, when: {to: x}}
  sort_y: {in: {loose: {after: b}}, out: ripe, when: {to: y}, weight: c}
repeat:
  - for: row in lines
    let: {most: row.m + 1}
    transitions:
      close_$(row.n):
        in: {ripe: {min: 1 + (b > 3), max: most, timeout: 10 * b}}
        out: gone
        duration: if(a > 1, row.m, 0)
dwell:
  stay: {of: wagon, to: close_*, over: 10 + c}
simulate: {until: 100 * d}
expect: {bounded: a > 1}
"""
PART = """
parameters: {k: 1}
places: {crew: 1}
transitions: {rest: {in: crew, out: crew, rate: k, duration: "uniform(1, 1 + k)"}}
"""


@pytest.fixture(autouse=True)
def settled(monkeypatch):
    """Files that were written just now count as settled, and no earlier net is at hand."""
    monkeypatch.setattr(remembered, "_SETTLED_NS", 0)
    monkeypatch.setattr(reader, "_NETS", remembered.Remembered(0))
    monkeypatch.setattr(reader, "_READINGS", remembered.Remembered(1))


@pytest.fixture
def station(tmp_path):
    (tmp_path / "early.csv").write_text("time,n\n2026-03-02 00:10,4\n2026-03-02 00:50,2\n")
    (tmp_path / "part.yaml").write_text(PART)
    (tmp_path / "station.yaml").write_text(STATION)
    return tmp_path / "station.yaml"


def outcome(load, until):
    try:
        net = load()
        result = petri.simulate(net, until=until, warmup=0, replications=1)
    except petri.PetriError as error:
        return None, str(error)
    return net, result.to_dict()


def compare(path, settings, until):
    """Say by which way the net was made."""
    net, result = outcome(lambda: petri.load(path, settings), until)
    fresh, expected = outcome(reader._Reading(path, settings, is_tracked=False).first, until)
    assert result == expected, settings
    for item in fields(petri.Net) if net else ():
        assert is_same(getattr(net, item.name), getattr(fresh, item.name)), (item.name, settings)
    return "refused" if net is None else "variant" if variation_of(net) else "whole"


def test_a_walk_through_the_values_of_a_net_that_uses_them_everywhere(station):
    draw, ways = random.Random(1), Counter()
    settings = {"a": 2, "b": 3, "c": 1, "day": "early"}
    for _ in range(70):
        name = draw.choice([*"aaabbc", "day"])
        value = draw.choice(["early", "late"] if name == "day" else [0, 1, 2, 2, 3, 3, 4, 2.0])
        ways[way := compare(station, settings | {name: value}, 300)] += 1
        settings |= {} if way == "refused" else {name: value}
    assert min(ways[way] for way in ("refused", "variant", "whole")) >= 5


def walk(name, seed, steps, count=3):
    draw, path = random.Random(seed), find_net(name)
    usual = {
        key: item.value
        for key, item in petri.load(path).parameters.items()
        if type(item.value) in (int, float)
    }
    settings = {key: usual[key] for key in draw.sample(sorted(usual), min(count, len(usual)))}
    for _ in range(steps):
        yield compare(path, settings, 2000)
        key = draw.choice(sorted(settings))
        value = usual[key]
        settings[key] = value + draw.randint(0, 2) if type(value) is int else value * draw.random()


@pytest.mark.parametrize("name", ["odesa_hub", "yard", "port", "small_yard"])
def test_a_walk_through_the_values_of_a_bundled_net(name):
    assert "variant" in list(walk(name, 1, 4))


def test_the_first_net_is_not_changed_by_the_next(station):
    first = petri.load(station, {"a": 2})
    before = petri.simulate(first).to_dict()
    other = petri.load(station, {"a": np.float64(3)})
    assert variation_of(other).base is first
    assert petri.simulate(other, until=300).to_dict() != before
    assert petri.simulate(first).to_dict() == before


def test_a_file_that_has_changed_is_read_again(station):
    petri.load(station, {"a": 2})
    station.with_name("part.yaml").write_text(PART.replace("rate: k", "rate: 10 * k"))
    assert petri.load(station, {"a": 3}).transitions["part.rest"].rate == {"00:00": 50}


def test_rows_that_the_caller_changes_are_read_again(station):
    rows = [{"n": 1}, {"n": 2}]
    petri.load(station, {"lines": rows})
    rows[1]["n"] = 3
    assert "close_3" in petri.load(station, {"lines": rows}).transitions


def test_the_files_of_a_variant_are_not_written_over(station):
    petri.load(station, {"a": 2})
    with pytest.raises(petri.InputError):
        petri.convert(petri.load(station, {"a": 3}), station.with_name("part.yaml"))
    assert station.with_name("part.yaml").read_text() == PART
