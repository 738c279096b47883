"""Reading the keys for trains and calendars, and their unfolding."""

from datetime import datetime, timedelta

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

import petri
from petri import Arc, Kind, Net, Place, Transition
from petri.model.time.calendars import shift_calendar
from petri.model.time.periods import parse_periods

YARD = """\
time_unit: min
kinds:
  wagon: {attributes: {destination: {Kyiv: 5, Lviv: 3}}}
  train: {carries: wagon, size: {30: 1, 45: 2, 60: 1}}
places:
  received: {holds: train, capacity: 2}
  inspected: {holds: train, capacity: 2}
  track: {holds: wagon}
  formed: {holds: train, capacity: 1}
  crews:
    shifts: {"08:00-20:00": 3, "20:00-08:00": 1}
    failures: {between: exponential(900), repair: 30}
  room: 120
transitions:
  arrive: {out: received, rate: {"00:00": 0.2, "06:00": 0.6}}
  inspect:
    in: [received, crews]
    out: [inspected, crews]
    duration: 0.4 * train.size
    closed: ["Mon 05:00-13:00"]
    at_closing: pause
  hump:
    in: {inspected: 1, room: train.size}
    out: {track: train.size}
  form:
    in: {track: {min: 20, max: 50, timeout: 240}}
    out: {formed: 1, room: train.size}
    when: {destination: [Kyiv, Lviv]}
  depart: {in: formed, timetable: {at: "00:30", every: 60, lapse: 0}}
"""


@pytest.fixture
def load(tmp_path):
    def read(text):
        (tmp_path / "net.yaml").write_text(text, "utf-8")
        return petri.load(tmp_path / "net.yaml")

    return read


def test_the_file_the_classes_and_the_schema_agree(load):
    size, batch = {30: 1, 45: 2, 60: 1}, Arc(min=20, max=50, timeout=240)
    net = Net(
        "net",
        [
            Place("received", capacity=2, holds="train"),
            Place("inspected", capacity=2, holds="train"),
            Place("track", holds="wagon"),
            Place("formed", capacity=1, holds="train"),
            Place(
                "crews",
                shifts={"08:00-20:00": 3, "20:00-08:00": 1},
                failures=petri.Failures("exponential(900)", 30),
            ),
            Place("room", 120),
        ],
        [
            Transition("arrive", {}, {"received": 1}, rate={"00:00": 0.2, "06:00": 0.6}),
            Transition(
                "inspect",
                {"received": 1, "crews": 1},
                {"inspected": 1, "crews": 1},
                duration="0.4 * train.size",
                closed=["Mon 05:00-13:00"],
                at_closing="pause",
            ),
            Transition("hump", {"inspected": 1, "room": "train.size"}, {"track": "train.size"}),
            Transition(
                "form",
                {"track": batch},
                {"formed": 1, "room": "train.size"},
                when={"destination": ["Kyiv", "Lviv"]},
            ),
            Transition("depart", {"formed": 1}, timetable=petri.Timetable([30], 60, lapse=0)),
        ],
        kinds=[
            Kind("wagon", attributes={"destination": {"Kyiv": 5, "Lviv": 3}}),
            Kind("train", "wagon", size),
        ],
        time_unit="min",
    )
    assert load(YARD) == net
    assert not load(YARD).warnings
    jsonschema.validate(YAML(typ="safe").load(YARD), petri.schema())


@pytest.mark.parametrize(
    ("right", "slip", "line", "words"),
    [
        (
            "0.4 * train.size",
            "0.4 * train.sise",
            19,
            'not an attribute of train. Did you mean "size"',
        ),
        ("0.4 * train.size", "0.4 * trian.size", 19, 'Did you mean "train"'),
        ("0.4 * train.size", "2 * wagon.destination", 19, "is a word"),
        ("0.4 * train.size", "sum(train.size)", 19, "cannot be used on"),
        ("{destination: [", "{destinaton: [", 28, 'Did you mean "destination"'),
        ("Mon 05:00-13:00", "Mnd 05:00-13:00", 20, "cannot read the period"),
        ("Mon 05:00-13:00", "Mon 05:00-25:00", 20, "cannot read the period"),
        ("Mon 05:00-13:00", "2026-02-30", 20, "no date"),
        ("Mon 05:00-13:00", "2026-02-20", 16, '"start"'),
        ("Mon 05:00-13:00", "00:00-24:00", 16, "closed at all times"),
        ('"20:00-08:00": 1', '"20:00": 1', 11, "cannot read the period"),
        ('"20:00-08:00": 1', '"20:00-08:00": -1', 11, "cannot be -1"),
        ('"06:00": 0.6', '"6 am": 0.6', 15, "cannot read"),
        ("at_closing: pause", "at_closing: paus", 21, 'Did you mean "pause"'),
        ("min: 20", "min: 70", 26, '"min" of 70 is above its "max" of 50'),
        ("timeout: 240", "timeout: -1", 26, "negative"),
        ("timeout: 240", "by: berth", 26, '"berth", which is not an attribute'),
        ("{track: train.size}", "{track: 30}", 24, "would vanish"),
        ("{track: train.size}", "{track: 2 * train.size}", 24, "would be doubled"),
        (
            "[inspected, crews]",
            "{inspected: 1, crews: 1, track: train.size}",
            18,
            "would be doubled",
        ),
        ("[received, crews]", "[received, crews, track]", 18, "would vanish"),
        ("{formed: 1, room", "{formed: 2, room", 27, "doubled"),
        ("inspected: 1, room", "inspected: train.size, room", 23, "counts trains, not cargo"),
        ("{formed: 1, room: train.size}", "{formed: 1, room: {max: 5}}", 27, 'under "in"'),
        (", size: {30: 1, 45: 2, 60: 1}", "", 15, "of no size"),
        ("30: 1", "30.5: 1", 4, "whole number"),
        ("carries: wagon", "carries: train", 4, "a carrier itself"),
        ("time_unit: min", "name: x", 29, '"time_unit"'),
    ],
)
def test_a_slip_gets_an_error_with_its_line(load, right, slip, line, words):
    with pytest.raises(petri.InputError) as caught:
        load(YARD.replace(right, slip))
    assert any(p.where.line == line and words in p.message for p in caught.value.problems), (
        caught.value
    )


def test_a_train_put_into_a_place_without_its_kind_is_warned_of(load):
    net = load(
        YARD.replace(
            "  depart: {in: formed,", "  leave: {in: away}\n  depart: {in: formed, out: away,"
        ).replace("  room: 120", "  room: 120\n  away:")
    )
    assert "vanish" in str(net.warnings[0])


def test_the_unfolding_has_a_step_for_each_size_and_each_batch(load):
    plain = petri.unfold(load(YARD))
    assert len(plain.transitions) == 3 * 3 + 2 * 31
    assert plain.transitions["hump[60]"].inputs == {"inspected": 1, "inspected[60]": 1, "room": 60}
    assert plain.transitions["form[23]"].outputs == {"formed": 1, "formed[23]": 1, "room": 23}
    assert plain.places["crews"].tokens == 3


def test_a_guard_on_sizes_is_kept_exactly(load):
    plain = petri.unfold(
        load(YARD.replace("  hump:\n", "  hump:\n    when: {train.size: 40..50}\n"))
    )
    assert [name for name in plain.transitions if name.startswith("hump")] == ["hump"]
    assert plain.transitions["hump"].outputs == {"track": 45}


@pytest.mark.parametrize(
    "change",
    [("max: 50", "max: 10000000"), ("max: 50, ", ""), ("{30: 1, 45: 2, 60: 1}", "1..200000")],
)
def test_an_unfolding_past_the_limits_is_refused_and_the_net_still_runs(load, change):
    net = load(
        YARD.replace(*change)
        .replace("room: 120", "room: 400000")
        .replace("0.4 * train", "0.001 * train")
    )
    with pytest.raises(petri.LimitError, match="unfolding"):
        petri.unfold(net)
    assert petri.simulate(net, until=3000, replications=1).transitions["hump"].firings.mean > 0


def test_pnml_that_another_tool_has_changed_is_read_as_it_stands(load, tmp_path):
    file = tmp_path / "net.pnml"
    petri.convert(load(YARD), file)
    file.write_text(file.read_text("utf-8").replace("<text>120</text>", "<text>90</text>"), "utf-8")
    edited = petri.load(file)
    assert edited.places["room"].tokens == 90
    assert "changed in another tool" in str(edited.warnings[-1])


def test_a_module_keeps_its_own_time_unit_and_the_outer_kinds_rule(load, tmp_path):
    (tmp_path / "siding.yaml").write_text("""
time_unit: h
kinds: {train: {carries: wagon, size: 5}}
places: {here: {holds: train, tokens: 1}}
transitions: {go: {in: {here: {after: 1}}, duration: train.size / 10}}
""")
    net = load(
        "time_unit: min\nkinds: {train: {size: 20}}\nmodules: {siding: siding.yaml}".replace(
            "{size", "{carries: wagon, size"
        )
    )
    assert petri.simulate(net).stops[0].time == 60 + 120


@pytest.mark.parametrize(
    "spellings",
    [
        [
            "Sat-Sun 00:00-24:00",
            "Sat; Sun",
            "sat,sun 0:00 – 24:00",
            "Сб-Нд",
            "(6,00:00-24:00);(7,00:00-00:00)",
        ],
        ["Fri 22:00-06:00", "Friday 22:00 - Sat 06:00", "ven 22h00-06h00"],
        ["2026-12-24", "24.12.2026 00:00-24:00", "2026-12-24T00:00 to 2026-12-25T00:00"],
    ],
)
def test_periods_as_people_write_them(spellings):
    assert len(set(map(parse_periods, spellings))) == 1


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.integers(0, 7), st.integers(0, 23), st.integers(0, 23)), min_size=1, max_size=4
    ),
    st.integers(1, 28),
    st.integers(0, 23),
)
def test_a_calendar_agrees_with_counting_hour_by_hour(shifts, day, hour):
    start = datetime(2026, 2, day, hour)
    texts = {f"{weekday or ''} {a:02}:00-{b:02}:00": (weekday, a, b) for weekday, a, b in shifts}
    calendar = shift_calendar(dict.fromkeys(texts, 1) | {"2026-03-03": 10}, start, 60)
    levels = [level for a, b, level in calendar.spans(0, 1200) for _ in range(round(b - a))]
    for hours, level in enumerate(levels):
        now = start + timedelta(hours=hours)
        on_duty = sum(
            (now.hour - a) % 24 < ((b - a) % 24 or 24)
            and weekday in (0, (now - timedelta(hours=(now.hour - a) % 24)).isoweekday())
            for weekday, a, b in texts.values()
        )
        assert level == on_duty + 10 * ((now.month, now.day) == (3, 3))
