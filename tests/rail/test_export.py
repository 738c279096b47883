"""The exported files, and the optimizer that reads them."""

import csv
import json
from xml.etree import ElementTree

import jsonschema
import openpyxl
import pytest

import petri
from petri import Net, Place, Transition
from petri._support.bundled import bundled_folder
from petri.rail import optimizer, schema
from petri.rail.priority import priority_groups
from petri.report.terminal import print_tables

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


def test_a_wagon_that_comes_twice_has_two_traces(tmp_path):
    lines = ["train,arrival,wagon,berth", "1,2026-03-02 05:00,777,1", "1,2026-03-09 05:00,777,2"]
    (tmp_path / "list.csv").write_text("\n".join(lines))
    petri.export("hump", tmp_path, replications=1, set={"wagon_list": tmp_path / "list.csv"})
    assert [(r["wagon"], r["visit"]) for r in rows(tmp_path / "wagons.csv")] == [
        ("777", "1"),
        ("777", "2"),
    ]
    traces = ElementTree.parse(tmp_path / "events.xes").getroot().findall("{*}trace")
    assert [trace[0].get("value") for trace in traces] == ["777", "777 (visit 2)"]
    assert [trace[1][1].get("value")[:10] for trace in traces] == ["2026-03-02", "2026-03-09"]


def test_timings_without_the_later_keys_give_the_same_plan(steady, tmp_path):
    def required(model, row):
        return {key: row[key] for key in row if model.model_fields[key].is_required()}

    old = required(schema.Timings, steady[1]) | {"run": required(schema.Run, steady[1]["run"])}
    for name, model in (("resources", schema.Pool), ("operations", schema.Operation)):
        old[name] = [required(model, row) for row in old[name]]
    (tmp_path / "timings.json").write_text(json.dumps(old))
    assert petri.optimize(tmp_path).settings == petri.optimize(steady[0]).settings


def test_a_band_that_is_set_is_binding(steady):
    with pytest.raises(petri.InputError, match="no plan keeps"):
        petri.optimize(steady[0], set={"least_load": 0.74})


@pytest.mark.parametrize("net", ["yard", "port", "odesa_hub"])
def test_the_stations_answer_first_and_have_the_loads_that_their_plans_promise(
    net, tmp_path, capsys
):
    options = {"until": 30 * 1440, "warmup": 5 * 1440, "replications": 2}
    print_tables(petri.export(net, tmp_path, **options).summary())
    assert len(capsys.readouterr().out.splitlines()) <= 80
    plan = petri.optimize(tmp_path)
    timings = petri.export(net, set=plan.settings, **options).to_dict()
    [chosen] = [fleet for fleet in plan.to_dict()["locomotives"] if fleet["chosen"]]
    usable = optimizer.Terms().usable / optimizer.Terms().period
    loads = {pool["parameter"]: pool["load"]["mean"] / usable for pool in timings["locomotives"]}
    assert {name: loads[name] for name in chosen["loads"]} == pytest.approx(
        chosen["loads"], rel=0.1
    )


def test_a_timetabled_yard_keeps_its_times_with_the_tracks_that_are_planned(tmp_path):
    petri.export("timetabled_yard", tmp_path, replications=1)
    settings = petri.optimize(tmp_path).settings
    assert settings == {"reception_tracks": 1, "formation_tracks": 2, "departure_tracks": 2}
    lateness = petri.export("timetabled_yard", replications=1, set=settings).to_dict()["lateness"]
    assert [
        (r["count"]["mean"], r["late"]["mean"]) for r in lateness if r["operation"] == "depart"
    ] == [(4, 0)]


def test_following_the_wagons_changes_no_figure():
    options = {"until": 3000, "warmup": 0, "replications": 3}
    plain, traced = (petri.export("hump", wagons=w, **options).to_dict() for w in (False, True))
    assert traced["wagons"]
    assert traced | {"wagons": []} == plain
