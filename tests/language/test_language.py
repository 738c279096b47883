"""The net language: what it can say, and how it complains."""

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML

import petri
from petri._support.bundled import bundled_files, bundled_folder
from petri.model.expressions.parser import evaluate

UKRAINIAN = """\
name: станція
parameters:
  бригади: 2
places:
  no: 1
  вільні_бригади: {tokens: бригади, label: Вільні бригади}
transitions:
  огляд:
    in: {no: 1, вільні_бригади: 1}
    out: {вільні_бригади: 1}
    duration: gamma(4, 3.75)
"""


@pytest.fixture
def load(tmp_path):
    def read(text, settings=None, **others):
        for name, content in {"net": text, **others}.items():
            data = content if isinstance(content, bytes) else content.encode()
            (tmp_path / f"{name}.yaml").write_bytes(data)
        return petri.load(tmp_path / "net.yaml", settings)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1251", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("indent", ["  ", "\t"])
def test_a_net_reads_the_same_however_it_was_saved(load, encoding, end, indent):
    clean = load(UKRAINIAN)
    assert clean.initial_marking == {"no": 1, "вільні_бригади": 2}
    assert load(UKRAINIAN.replace("  ", indent).replace("\n", end).encode(encoding)) == clean


def test_modules_take_parameters_and_share_border_places(load):
    track = """
parameters: {length: 1}
places: {entry: 0, room: length}
transitions: {roll: {in: [entry, room]}}
"""
    text = """
parameters: {tracks: 2}
places: {hump: 5}
modules:
  track_$i: {for: i in 1..tracks, net: track, set: {length: 10 * i}, join: {entry: hump}}
"""
    net = load(text, {"tracks": 3}, track=track)
    assert net.initial_marking == {
        "hump": 5,
        "track_1.room": 10,
        "track_2.room": 20,
        "track_3.room": 30,
    }
    assert net.transitions["track_2.roll"].inputs == {"hump": 1, "track_2.room": 1}


def test_a_module_in_hours_is_converted(load):
    part = "time_unit: h\nplaces: {a: 1}\ntransitions: {t: {in: a, duration: 2}}"
    net = load("time_unit: min\nmodules: {m: part}", part=part)
    assert net.transitions["m.t"].duration.mean == 120


def test_nodes_repeat_over_a_tables_rows(load):
    text = """
tables: {sizes: {rows: [{wagons: 20, share: 1}, {wagons: 40, share: 3}]}}
places: {a: 1, b: 0}
transitions:
  take_$(row.wagons): {for: row in sizes, in: a, out: {b: row.wagons}, weight: row.share}
"""
    assert [(t.name, t.outputs["b"], t.weight) for t in load(text).transitions.values()] == [
        ("take_20", 20, 1),
        ("take_40", 40, 3),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "places: {free_track: 1}\ntransitions:\n  t: {in: free_trak}",
            ':3: .*Did you mean "free_track"',
        ),
        ("places: {a: 1}\ntransitions:\n  t: {in: a, duration: -5}", ":3: .*negative"),
        ("places: {a: 1}\ntransitions:\n  t: {in: a, duration: gamma(4, 2)}", ":3: .*comma"),
        ("places:\n  a: 1\n  a: 2", ":3: "),
        ("places:\n  a: {token: 1}", ':2: .*Did you mean "tokens"'),
        ("places: {a: 1.5}", "whole number"),
        ("places: {a: {tokens: 3, capacity: 2}}", "capacity"),
        ("places: {a: __import__('os')}", ":1: "),
        ("places: {a: 9 ^ 9 ^ 9 ^ 9}", "limit"),
        ("parameters: {x: y, y: x}\nplaces: {a: x}", "defined by itself"),
        ("modules: {me: net}", "itself|circle|circular"),
        ("places:\n  a$i: {for: i in 1..10 ^ 9}", "limit"),
        ("places:\n  a$i$j: {for: [i in 1..9999, j in 1..9999]}", "limit"),
        ("places: " + "[" * 99 + "]" * 99, "limit|deep"),
        (
            "a: &a [x, x, x]\n"
            + "".join(
                f"{b}: &{b} [{f'*{a}, ' * 9}]\n"
                for a, b in zip("abcdefgh", "bcdefghi", strict=True)
            ),
            "alias",
        ),
        ("format: 2\nplaces: {a: 1}", "format"),
        ("places: {a: 1}\nexpect: {boundd: true}", 'Did you mean "bounded"'),
        ("", "empty"),
    ],
)
def test_a_fault_is_named_with_its_line(load, text, message):
    with pytest.raises(petri.InputError, match=message):
        load(text)


def test_all_of_a_files_errors_come_at_once(load):
    with pytest.raises(petri.InputError) as caught:
        load(
            "places:\n  a: -1\n  b: {lable: x}\ntransitions:\n  t: {in: c}\n  u: {in: b, weight: n}"
        )
    assert [problem.where.line for problem in caught.value.problems] == [2, 3, 5, 6]


def test_likely_slips_are_warned_of(load):
    text = """
parameters: {unused: 1}
places:
  idle: 0
  crew: {tokens: 1, resource: true}
  a: {tokens: 9, holds: wagon}
  b: {holds: wagon}
transitions:
  t: {in: {a: 3, crew: 1}, out: {b: 2}}
"""
    said = " ".join(map(str, load(text).warnings))
    assert all(word in said for word in ('"unused"', '"idle"', '"crew"', "wagon"))


def test_a_stray_setting_is_refused():
    with pytest.raises(petri.InputError, match='Did you mean "crews"'):
        petri.load("small_yard", {"crew": 1})


arithmetic = st.recursive(
    st.integers(1, 99).map(str),
    lambda inner: st.tuples(
        inner, st.sampled_from(["+", "-", "*", "+ -"]), inner, st.booleans()
    ).map(lambda parts: ("({} {} {})" if parts[3] else "{} {} {}").format(*parts)),
)


@given(arithmetic)
def test_arithmetic_is_pythons(text):
    assert evaluate(text) == eval(text)


@pytest.mark.parametrize("kind", ["nets", "analysis"])
def test_bundled_files_fit_their_json_schema(kind):
    schema = petri.schema("net" if kind == "nets" else "study")
    for path in bundled_folder(kind).rglob("*.yaml"):
        jsonschema.validate(YAML(typ="safe").load(path), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"plaices": {}}, schema)


@pytest.mark.parametrize("name", bundled_files("nets"))
def test_a_copy_of_a_bundled_net_is_the_same_net(name, tmp_path):
    file = petri.new(tmp_path / "mine", like=name).files[0]
    assert petri.load(file).digest == petri.load(name).digest
    with pytest.raises(petri.InputError, match="already exists"):
        petri.new(file, like=name)
