"""The dispatcher's sheet: one worked out on paper, a chain of periods, and its files."""

import csv
import re
from collections import Counter
from types import SimpleNamespace

import openpyxl
import pytest

import petri
from petri._support.bundled import bundled_folder
from petri.rail.dispatch.choosing import groupings
from petri.rail.dispatch.traffic import Wagon

DAY = bundled_folder("nets") / "data" / "example-day.csv"

# Humping takes 10 minutes. Three wagons, or five hours, make a train that leaves 30 minutes later.
SMALL = """
time_unit: min
tables:
  wagon_list:
    columns: {train: text, arrival: time, wagon: text, berth: text, load: {type: text, default: ""}}
  on_hand: {columns: {wagon: text, berth: text}, let: {id: wagon}}
kinds: {train: {carries: wagon}}
places:
  received: {holds: train}
  humped: {holds: wagon}
  standing: {holds: wagon, tokens: on_hand}
  track: {holds: wagon}
  complete: {holds: train}
  locomotives: 1
transitions:
  arrive:
    out: received
    timetable: {table: 'group(wagon_list, "train", "arrival")', time: arrival, id: wagon}
  hump: {in: received, out: {humped: train.size}, duration: 10}
  roll: {in: humped, out: track, tags: {milestone: sorted, track: "7"}}
  stand: {in: standing, out: track, tags: {milestone: sorted, track: "7"}}
  close: {in: {track: {max: 3, timeout: 300}}, out: complete}
  leave: {in: [complete, locomotives], out: locomotives, duration: 30, tags: {milestone: departed}}
"""
ROWS = [("A", "06:20", "w1"), ("A", "06:20", "w2"), ("B", "07:00", "w3"), ("B", "07:00", "w4")]


@pytest.fixture
def small(tmp_path):
    (tmp_path / "small.yaml").write_text(SMALL)

    def sheet(rows=ROWS, **options):
        with (tmp_path / "list.csv").open("w", encoding="utf-8", newline="") as stream:
            lines = [("train", "arrival", "wagon", "berth"), *((*row, "1") for row in rows)]
            csv.writer(stream).writerows(lines)
        options = {"net": tmp_path / "small.yaml", "replications": 2} | options
        return petri.sheet(tmp_path / "list.csv", **options)

    return sheet


def numbers(wagons):
    return [wagon["wagon"] for wagon in wagons]


def test_a_sheet_on_paper(small):
    sheet = small().to_dict()
    [train] = sheet["trains"]
    assert (train["departure"], train["earliest"], train["latest"]) == (7 * 60 + 40,) * 3
    assert numbers(train["wagons"]) == ["w1", "w2", "w3"]
    [left] = sheet["left_over"]
    assert (left["wagon"], left["track"], left["waited_minutes"]) == ("w4", "7", 170)
    # The list comes again four hours later, and its first train takes w4 along at 11:00.
    assert sheet["plan"]["wagon_hours"]["mean"] == pytest.approx((80 + 80 + 40 + 240) / 60)
    assert sheet["plan"]["locomotive_hours"]["mean"] == pytest.approx((30 + 10) / 60)


def test_a_wagon_on_hand_keeps_the_time_that_it_has_waited(small):
    first = small(rows=[*ROWS, ("C", "20:00", "w5")])
    second = small(rows=[*ROWS, ("C", "20:00", "w5")], on_hand=first.left_over, start=first.end)
    [train] = second.to_dict()["trains"]
    assert (numbers(train["wagons"]), train["departure"]) == (["w4"], 7 * 60 + 10 + 300 + 30)
    assert numbers(second.to_dict()["earlier"]) == ["w1", "w2", "w3"]


@pytest.mark.parametrize("day", ["", "2026-12-18 "])
def test_wagons_may_have_come_the_day_before_and_nothing_leaves_before_the_period(small, day):
    stood = [{"wagon": f"old{n}", "berth": 1, "waited_minutes": 200 + n} for n in range(4)]
    sheet = small(rows=[("A", f"{day}04:30", "w1")], on_hand=stood, start="01:00")
    trains = [(numbers(t["wagons"]), t["departure"]) for t in sheet.to_dict()["trains"]]
    assert trains == [(["old3", "old2", "old1"], 90), (["old0"], 60 - 200 + 300 + 30)]
    assert sheet.end == f"{day}05:00"


@pytest.mark.parametrize("name", ["wagons_left.csv", "sheet.xlsx"])
@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("count", [3, 4])
def test_what_is_left_reads_back_even_if_it_is_nothing(small, tmp_path, name, language, count):
    first = small(rows=ROWS[:count], out=tmp_path / "first", language=language)
    options = {"rows": [("C", "10:30", "w5")], "start": first.end}
    read = small(on_hand=tmp_path / "first" / name, **options).to_dict()
    assert read == small(on_hand=first.left_over, **options).to_dict()
    assert read["wagons"]["on_hand"] == count - 3


def test_users_text_stays_text(small, tmp_path):
    small(rows=[("<b>A", "06:20", "=1+1"), ("<b>A", "06:20", "<i>")], out=tmp_path)
    page = (tmp_path / "sheet.html").read_text("utf-8")
    assert ("<b>" in page, "<i>" in page, "&lt;i&gt;" in page) == (False, False, True)
    cell = openpyxl.load_workbook(tmp_path / "sheet.xlsx")["Left over"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    again = small(start="10:00", on_hand=tmp_path / "wagons_left.csv").to_dict()
    assert numbers(again["trains"][0]["wagons"])[:2] == ["=1+1", "<i>"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"on_hand": [{"wagon": "w3", "berth": 1}]}, "w3 is on hand at 06:00, but its train B"),
        ({"on_hand": [{"wagon": "x", "berth": 1}] * 2}, "x is listed twice"),
        ({"start": "noon"}, "must be a time like 04:00"),
        ({"hours": 0}, "above 0"),
        ({"language": "fr"}, "en or uk"),
        ({"replications": 0}, "replications must be"),
        ({"set": {"port_capacity": "many"}}, "port_capacity must be"),
        ({"net": "hump"}, "needs steps with the tags"),
    ],
)
def test_bad_input_is_named(small, options, message):
    with pytest.raises(petri.InputError, match=message):
        small(**options)


def test_the_wagons_on_hand_are_not_written_over(small, tmp_path):
    small(out=tmp_path)
    before = (tmp_path / "wagons_left.csv").read_text()
    with pytest.raises(petri.InputError, match="is a file being read"):
        small(out=tmp_path, start="10:00", on_hand=tmp_path / "wagons_left.csv")
    assert (tmp_path / "wagons_left.csv").read_text() == before


def test_the_largest_groups_get_the_tracks_but_standing_wagons_keep_theirs():
    counts = Counter(a1=2, a2=9, a3=5, a4=4, b1=20, b2=3, b3=1)
    berths = tuple({"berth": berth, "district": berth[0]} for berth in counts)
    parameters = {"berths": berths, "priority_tracks": 2}
    net = SimpleNamespace(parameters={k: SimpleNamespace(value=v) for k, v in parameters.items()})
    wagons = [Wagon("", berth, "", 0, {}) for berth in counts.elements()]

    def plans(on_hand, capacity):
        traffic = SimpleNamespace(net=net, wagons=wagons, on_hand=on_hand)
        return [dict(plan) for plan in groupings(traffic, capacity)]

    first = {"b1": 1, "b2": 1, "b3": 1}
    assert plans([], 99) == [first, first | {"a2": 2, "a3": 2, "a4": 2}]
    assert plans([], 35)[-1] == first | {"a2": 2}
    assert plans([Wagon("", "a1", "", 0, {}, track="1")], 99)[0] == {"a1": 1, "a2": 1, "a3": 1}


def test_a_chain_of_periods_at_odesa_loses_no_wagon(tmp_path):
    listed = {row["wagon"]: row for row in csv.DictReader(DAY.read_text().splitlines())}
    options, gone, standing = {"hours": 6, "replications": 5}, [], {}
    for number in range(2):
        out = tmp_path / str(number)
        made = petri.sheet(DAY, out, **options)
        options |= {"on_hand": out / "wagons_left.csv", "start": made.end}
        sheet = made.to_dict()
        leaving = [wagon for train in sheet["trains"] for wagon in train["wagons"]]
        assert sorted(numbers(sheet["earlier"])) == sorted(gone)
        gone += numbers(leaving)
        assert sorted(gone + numbers(sheet["left_over"] + sheet["later"])) == sorted(listed)
        cells = (
            c for page in openpyxl.load_workbook(out / "sheet.xlsx") for r in page.values for c in r
        )
        for text in (" ".join(map(str, cells)), (out / "sheet.html").read_text("utf-8")):
            assert sorted(re.findall(r"\b\d{8}\b", text)) == sorted(listed)
            assert not re.search(r"\d\.\d{3}", text)
        tracks = {wagon["wagon"]: wagon["track"] for wagon in leaving + sheet["left_over"]}
        assert standing.items() <= tracks.items()
        standing = {wagon["wagon"]: wagon["track"] for wagon in sheet["left_over"]}
        assert all(wagon["berth"] == listed[wagon["wagon"]]["berth"] for wagon in leaving)
        for train in sheet["trains"]:
            came = max(wagon["arrival"] or sheet["period"]["begin"] for wagon in train["wagons"])
            assert came < train["earliest"] <= train["departure"] <= train["latest"]
        assert all(pool["load"]["mean"] < 0.8 for pool in sheet["plan"]["locomotives"])
        costs = [sheet[way]["cost"]["mean"] for way in ("traditional", "plan")]
        assert sheet["saving"]["mean"] == pytest.approx(costs[0] - costs[1])
    assert "priority" in {train["flow"] for train in sheet["trains"]}  # none fills in the first


def test_a_track_that_the_station_lacks_is_an_error_at_its_line(tmp_path):
    (tmp_path / "left.csv").write_text("wagon,berth,track\n0,1,1\n5,1,17\n")
    with pytest.raises(petri.InputError, match=r'left\.csv:3: wagon 5 is on track "17"'):
        petri.sheet(DAY, on_hand=tmp_path / "left.csv")


def test_a_file_with_nothing_in_it_is_not_taken_for_empty_tracks(small, tmp_path):
    (tmp_path / "left.csv").touch()
    with pytest.raises(petri.InputError, match="is empty"):
        small(on_hand=tmp_path / "left.csv")
