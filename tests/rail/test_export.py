"""The exported files, and the optimizer that reads them."""

import csv
import json

import jsonschema
import openpyxl
import pytest

import petri
from petri import Net, Place, Transition
from petri._support.bundled import bundled_folder
from petri.rail import optimizer
from petri.rail.priority import priority_groups

DATA = bundled_folder("nets") / "data"


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    folder = tmp_path_factory.mktemp("steady")
    petri.export("port_hub", folder, seed=3)
    return folder, json.loads((folder / "timings.json").read_text())


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    folder = tmp_path_factory.mktemp("day")
    petri.export("port_hub", folder, xlsx=True, set={"wagon_list": DATA / "example-day.csv"})
    return folder


def test_the_json_fits_its_schema_and_says_how_it_was_made(steady):
    folder, timings = steady
    jsonschema.validate(timings, json.loads((folder / "timings.schema.json").read_text()))
    assert (timings["run"]["seed"], timings["run"]["hash"]) == (3, petri.load("port_hub").digest)
    assert {"published", "assumed", "calibrated"} <= {
        row["source"] for row in timings["parameters"]
    }


def test_the_csv_has_the_jsons_numbers(steady):
    folder, timings = steady
    written = [float(row["minutes"]) for row in rows(folder / "operations.csv")]
    assert written == [row["minutes"]["mean"] for row in timings["operations"]]


def test_hours_add_up(steady):
    timings = steady[1]
    [hub] = [row for row in timings["dwell"] if row["dwell"] == "hub"]
    stays = hub["count"]["mean"] * hub["minutes"]["mean"] / 60
    assert sum(row["hours"]["mean"] for row in timings["wagon_hours"]) == pytest.approx(
        stays, rel=0.01
    )
    for pool in timings["locomotives"]:
        parts = [
            r["hours"]["mean"]
            for r in timings["locomotive_hours"]
            if r["locomotive"] == pool["locomotive"]
        ]
        assert sum(parts) == pytest.approx(pool["hours"]["mean"])


def test_operation_times_are_given_against_group_size(steady):
    [row] = [
        r
        for r in steady[1]["operations"]
        if (r["station"], r["operation"]) == ("yard", "arrival inspection")
    ]
    assert (row["fixed_minutes"], row["minutes_per_wagon"]) == pytest.approx((0, 0.4))


def test_the_plan_costs_about_what_was_promised(steady):
    plan = petri.optimize(steady[0])
    timings = petri.export("port_hub", seed=3, set=plan.settings).to_dict()
    cost = optimizer.measured_cost(timings, optimizer.Terms())
    assert cost < 0.97 * plan.present_cost
    assert cost == pytest.approx(plan.promised_cost, rel=0.04)


def test_dearer_locomotives_make_longer_deliveries(steady):
    sizes = [
        petri.optimize(steady[0], set={"locomotive_hour": price}).settings["delivery_size"]
        for price in (300, 9000)
    ]
    assert sizes[0] < sizes[1]


def test_listed_wagons_keep_their_numbers_and_reach_their_tracks(day):
    listed = {row["wagon"]: row for row in rows(DATA / "example-day.csv")}
    tracks = {
        row["berth"]: row["priority_track"].replace("0", "4")
        for row in rows(DATA / "example-berths.csv")
    }
    wagons = rows(day / "wagons.csv")
    assert sorted(row["wagon"] for row in wagons) == sorted(listed)
    for row in wagons:
        assert row["track"] == tracks[listed[row["wagon"]]["berth"]]
        assert float(row["sorted"]) < float(row["formed"]) < float(row["delivered"])


def test_pm4py_reads_the_event_log(day):
    pm4py = pytest.importorskip("pm4py")
    log = pm4py.read_xes(str(day / "events.xes"))
    assert log["case:concept:name"].nunique() == 698
    assert len(log) == len(rows(day / "events.csv"))


def test_exported_trains_drive_the_port_station(tmp_path):
    yard = petri.export("marshalling_yard", tmp_path, replications=1, set={"trains": 20}).to_dict()
    port = petri.simulate("port_station", set={"transfer_trains": tmp_path / "transfer_trains.csv"})
    received = sum(t.firings.mean for name, t in port.transitions.items() if ".receive_" in name)
    assert received == len(yard["transfer_trains"]) > 10


def test_a_name_that_looks_like_a_formula_stays_text(tmp_path):
    work = Transition("=SUM(A1)", {"a": 1}, duration=5)
    petri.export(Net("n", [Place("a", 1, holds="wagon")], [work]), tmp_path, xlsx=True)
    assert rows(tmp_path / "operations.csv")[0]["operation"] == "'=SUM(A1)"
    cells = openpyxl.load_workbook(tmp_path / "timings.xlsx")["operations"][2]
    assert [cell.data_type for cell in cells if cell.value == "=SUM(A1)"] == ["s"]


def test_a_failed_export_leaves_the_old_files_alone(tmp_path):
    (tmp_path / "timings.json").write_text("old")
    (tmp_path / "waits.csv").mkdir()
    with pytest.raises(petri.InputError, match=r"waits\.csv"):
        petri.export("small_yard", tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["timings.json", "waits.csv"]
    assert (tmp_path / "timings.json").read_text() == "old"


def test_the_priority_flow_stays_within_capacity():
    kinds = priority_groups("aaabbb", [30, 9, 8, 20, 15, 14], tracks=1, capacity=70)
    assert kinds == ["single", "pair", "pair", "single", "ordinary", "ordinary"]
