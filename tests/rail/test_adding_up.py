"""The export's figures against schedules on paper, and against the trace of random nets."""

import math
from collections import Counter, defaultdict
from dataclasses import replace

import pytest

import petri
from petri._support.bundled import bundled_folder
from tests.random_stations import random_station

DAY = bundled_folder("nets") / "data" / "example-day.csv"


def exported(tmp_path, text, **options):
    (tmp_path / "net.yaml").write_text("time_unit: min\n" + text)
    return petri.export(tmp_path / "net.yaml", **{"replications": 1} | options).to_dict()


def means(row, *columns):
    return tuple(row[column]["mean"] for column in columns)


def by(rows, column):
    return {row[column]: row for row in rows}


TRAINS = """
kinds: {train: {carries: wagon}}
tables: {due: {rows: [{time: 0, size: 10}, {time: 60, size: 30}]}}
places:
  received: {holds: train}
  ready: {holds: train}
  engines: 1
  crews: {shifts: {"00:00-01:00": 2, "01:00-03:00": 1}}
transitions:
  arrive: {out: received, timetable: {table: due}}
  inspect:
    in: [received, crews, engines]
    out: [ready, crews]
    duration: 5 + train.size / 2
    closed: ["01:10-01:25"]
    at_closing: pause
  hump: {in: {ready: {after: 4}}, out: engines, duration: 6}
"""


def test_a_step_shows_once_with_its_norm_and_its_sizes(tmp_path):
    timings = exported(tmp_path, TRAINS)
    inspect, _ = timings["operations"]
    assert means(inspect, "count", "wagons", "minutes") == (2, 40, 15)
    assert inspect["wagon_minutes"]["mean"] == pytest.approx((10 * 10 + 30 * 20) / 40)
    assert (inspect["fixed_minutes"], inspect["minutes_per_wagon"]) == (5, 0.5)
    sizes = [r for r in timings["operation_sizes"] if r["operation"] == "inspect"]
    assert [(r["wagons"], r["norm_minutes"], r["minutes"]["mean"]) for r in sizes] == [
        (10, 10, 10),
        (30, 20, 20),
    ]


def test_a_pause_is_a_wait_and_a_locomotive_is_followed_with_its_train(tmp_path):
    timings = exported(tmp_path, TRAINS)
    waits = {
        name: row["wagon_hours"]["mean"] * 60 for name, row in by(timings["waits"], "wait").items()
    }
    assert waits == pytest.approx({"ready": 40 * 4, "inspect paused": 30 * 15})
    work = {r["work"]: r["hours"]["mean"] * 60 for r in timings["locomotive_hours"]}
    assert work == pytest.approx({"inspect": 30, "hump": 12, "ready": 8, "inspect paused": 15})
    crews = by(timings["resources"], "pool")["crews"]
    assert crews["load"]["mean"] == pytest.approx(45 / (2 * 60 + 45))


def test_a_norm_that_hangs_on_more_than_size_is_fitted(tmp_path):
    text = TRAINS.replace("size: 10}", "size: 10, slow: 1}").replace(
        "size: 30}", "size: 30, slow: 3}"
    )
    timings = exported(tmp_path, text.replace("5 + train.size / 2", "2 * train.slow"))
    row = timings["operations"][0]
    assert (row["fixed_minutes"], row["minutes_per_wagon"], row["norm_is_fitted"]) == (0, 0.2, True)
    assert timings["operation_sizes"][0]["norm_minutes"] is None


def test_a_wagon_counts_once_in_waits_and_operations_in_series(tmp_path):
    timings = exported(
        tmp_path,
        """
places:
  north: {tokens: 1, holds: wagon, tags: {wait: engine}}
  south: {tokens: 1, holds: wagon, tags: {wait: engine}}
transitions:
  pull: {in: north, out: south, timetable: [10], duration: 2, tags: {operation: shunting}}
  push: {in: south, timetable: [20, 30], duration: 3, tags: {operation: shunting}}
""",
    )
    assert means(*timings["waits"], "wagons", "wagon_minutes") == (2, (10 + 20 + 18) / 2)
    assert means(*timings["operations"], "wagons", "wagon_minutes") == (2, (2 + 3 + 3) / 2)


def test_coupling_a_wagon_on_does_not_count_the_others_again():
    timings = petri.export("timetabled_yard", replications=1).to_dict()
    assert {row["wagons"]["mean"] for row in timings["waits"]} == {8}
    stay = sum(r["wagon_minutes"]["mean"] for r in timings["waits"] + timings["operations"])
    assert stay == pytest.approx(by(timings["dwell"], "dwell")["wagon"]["minutes"]["mean"])
    assert by(timings["wagons"], "wagon")["105"]["departure_train"] == "D1"


def test_a_pool_of_unknown_size_has_no_load(tmp_path):
    timings = exported(
        tmp_path,
        """
places: {queue: {tokens: 9, holds: wagon}, engines: {tokens: 1, resource: true}}
transitions:
  more: {out: engines, timetable: [5, 6]}
  work: {in: [queue, engines], out: engines, duration: 4}
""",
    )
    [pool] = timings["locomotives"]
    assert (pool["load"]["mean"], pool["hours"]["mean"]) == (None, pytest.approx(36 / 60))
    assert "size is not known" in pool["why"]


def test_stranded_wagons_are_left_over_and_the_rest_adds_up():
    result = petri.export("port_hub", replications=1, set={"trains": 20})
    timings = result.to_dict()
    left = sum(row["wagons"]["mean"] for row in timings["left_over"])
    assert left == sum(result.simulation.left_over.values()) > 0
    assert any(line.startswith("Left over") for line in timings["warnings"])
    for row in timings["waits"] + timings["operations"]:
        wagons, minutes, hours = means(row, "wagons", "wagon_minutes", "wagon_hours")
        assert wagons * (minutes or 0) / 60 == pytest.approx(hours, abs=1e-6)


def test_a_listed_day_has_the_rates_of_one_day_and_can_be_planned(tmp_path):
    timings = petri.export("port_hub", tmp_path, replications=2, set={"wagon_list": DAY}).to_dict()
    assert timings["run"]["days"]["mean"] == 1 < 4 < timings["run"]["observed_days"]["mean"]
    assert "from day 1, 00:00 to day 2, 00:00" in timings["run"]["period"]
    daily = (math.prod(means(r, "trains_per_day", "train_size")) for r in timings["transfers"])
    assert sum(daily) == pytest.approx(698)
    assert (
        0.4 < by(timings["locomotives"], "locomotive")["forming_locomotive"]["load"]["mean"] < 0.75
    )
    assert petri.optimize(tmp_path).settings["forming_locomotives"] >= 3


def test_more_work_than_fits_gives_a_full_load_and_a_warning(tmp_path):
    timings = exported(
        tmp_path,
        """
places: {queue: {holds: wagon}, crew: 1}
transitions:
  come: {out: queue, timetable: [0, 480, 960]}
  work: {in: [queue, crew], out: crew, duration: 600}
""",
    )
    assert timings["run"]["days"]["mean"] == 1
    assert means(*timings["resources"], "load", "days") == pytest.approx((1, 1800 / 1440))
    assert any('fully loads "crew" for 30 h' in line for line in timings["warnings"])


@pytest.mark.parametrize(("size", "is_cut"), [(57, True), (30, False)])
def test_trains_that_are_cut_short_get_a_warning(size, is_cut):
    timings = petri.export("marshalling_yard", replications=2, set={"priority_train": size})
    found = [line for line in timings.to_dict()["warnings"] if "priority_train" in line]
    assert ["longest_train" in line for line in found] == [True] * is_cut


def from_the_trace(result):
    """Each wagon's spells in places, firings and pauses that have ended, by row."""
    wagons, minutes, since = Counter(), Counter(), defaultdict(float)
    pauses = Counter()
    for pause in result.trace.pauses:
        pauses[pause.firing] += pause.end - pause.start
    for _, event, firing in result.trace.events():
        for token in (token for token in firing.tokens if token.kind == "wagon"):
            spells = {}
            if event == "start" and token.source:
                spells = {token.source: firing.start - since[token.number]}
            elif event == "end":
                since[token.number], stood = firing.end, pauses[firing.id]
                spells = (
                    {firing.transition: firing.end - firing.start - stood} if token.source else {}
                )
                spells |= {f"{name} paused": stood for name in spells}
            wagons.update(spells.keys())
            minutes.update(spells)
    return wagons, minutes


@pytest.mark.parametrize("seed", range(60))
def test_littles_law_holds_in_every_row(seed):
    net = random_station(seed, finite=seed % 3 > 0, rates=seed % 2)
    options = {"until": None if seed % 3 == 1 else 3000, "replications": 1, "seed": seed}
    result, timings = (
        petri.simulate(net, trace=True, **options),
        petri.export(net, **options).to_dict(),
    )
    wagons, minutes = from_the_trace(result)
    period = timings["run"]["days"]["mean"] * 24
    for row in timings["waits"] + timings["operations"]:
        name = row.get("wait") or row["operation"]
        count, each, hours = means(row, "wagons", "wagon_minutes", "wagon_hours")
        if "wait" in row and period:
            assert row["mean_wagons"]["mean"] * period == pytest.approx(hours)
        if result.stops:
            assert hours * 60 == pytest.approx(minutes[name], abs=1e-6), name
        else:  # the stays that the horizon cuts off are in the hours alone
            assert hours * 60 >= minutes[name] - 1e-6, name
        if result.stops or not name.endswith("paused"):
            assert count * (each or 0) == pytest.approx(minutes[name], abs=1e-6), name
        if name != "couple" and not (name == "t2" and "couple" in net.transitions):
            assert count == wagons[name], name
    assert all(0 <= (row["load"]["mean"] or 0) <= 1 for row in timings["resources"])
    if result.stops:
        total = sum(row["hours"]["mean"] for row in timings["wagon_hours"])
        assert total * 60 == pytest.approx(sum(minutes.values()), abs=1e-6)
        left = sum(row["wagons"]["mean"] for row in timings["left_over"])
        assert left == sum(result.left_over.values())
    parts = sum(row["hours"]["mean"] for row in timings["locomotive_hours"])
    assert parts == pytest.approx(timings["locomotives"][0]["hours"]["mean"], abs=1e-5)


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_all_waits_under_one_name_count_each_wagon_once(seed):
    net = random_station(seed, finite=True)
    places = [replace(place, tags={"wait": "standing"}) for place in net.places.values()]
    result = petri.export(replace(net, places=places), replications=1, wagons=True)
    trace = petri.simulate(net, replications=1, trace=True).trace
    moved = {t.number for f in trace for t in f.tokens if t.kind == "wagon" and t.source}
    if "couple" not in net.transitions and not result.simulation.left_over:
        assert result.to_dict()["waits"][0]["wagons"]["mean"] == pytest.approx(len(moved))
    else:  # they are taken to mix evenly
        assert result.to_dict()["waits"][0]["wagons"]["mean"] == pytest.approx(len(moved), abs=3)
