"""The nets for any yard and port: on paper, against the plain nets, and from a workbook."""

import csv
import math
import random

import openpyxl
import pytest

import petri
from petri._support.bundled import bundled_files, bundled_folder

MODULES = [name for name in bundled_files("nets") if "/" in name]
EXACT = {"workbook": "none", "variation": 0}


def humped(wagons):
    """Minutes from the signal to the sorting tracks, by the default norms."""
    return 5 + 0.4 * wagons + 11 + 4 + (6.8 / 57 + 0.06) * wagons


def sent(wagons):
    """Minutes from a complete train to its departure."""
    return 1.8 + 0.3 * wagons + 5.5 + 0.114 * wagons + 1.3 * wagons + 10


def once(net, **settings):
    return petri.simulate(net, set=EXACT | {"repeat_every": 0} | settings, replications=1)


def train(wagons, time="00:00", **more):
    return {"train": f"at {time}", "time": time, "wagons": wagons, **more}


@pytest.mark.parametrize("name", MODULES)
def test_a_module_is_short_and_runs_alone(name):
    assert len(bundled_files("nets")[name].read_text("utf-8").splitlines()) <= 90
    net = petri.load(name)
    run = petri.simulate(net, until=5 * 1440, warmup=0, replications=1)
    assert not net.warnings and not run.stuck and run.dwell["wagon"].count.mean > 500


@pytest.mark.parametrize(
    ("more", "minutes"),
    [
        ({}, humped(30) + 120 + sent(30)),
        ({"full_train": 30}, humped(30) + sent(30)),
        ({"urgent_share": 1, "urgent_wait": 0.5}, humped(30) + 30 + sent(30)),
        ({"closures": [{"what": "hump", "period": "00:30-01:30"}]}, humped(30) + 180 + sent(30)),
        ({"passenger_trains": [{"from": "00:03", "to": "00:20"}]}, humped(30) + 140 + sent(30)),
        (
            {"shifts": [{"pool": "arrival crews", "period": "01:05-09:00", "size": 1}]},
            humped(30) + 180 + sent(30),
        ),
    ],
)
def test_one_train_passes_the_yard_as_on_paper(more, minutes):
    plan = [{"destination": "Kyiv", "longest_wait": 2}]
    run = once("yard", plan=plan, timetable=[train(30)], **more)
    assert run.dwell["sorted"].mean.mean == pytest.approx(minutes)


def test_a_through_train_is_not_sorted_and_wagons_on_hand_fill_a_train():
    run = once(
        "yard",
        plan=[{"destination": "Kyiv"}],
        timetable=[train(30), train(40, "05:00", flow="through")],
        on_hand=[{"destination": "Kyiv", "count": 20}],
    )
    assert run.dwell["through"].mean.mean == pytest.approx(5 + 1.3 * 40 + 10)
    assert run.dwell["sorted"].count.mean == 50
    assert run.dwell["sorted"].mean.mean == pytest.approx(humped(30) + sent(50))


def test_a_yard_with_two_dozen_trains_each_way_needs_tables_only(tmp_path):
    draw, blocks = random.Random(1), [f"Block {letter}" for letter in "ABCDEFGHIJKL"]
    arrivals = [(2000 + h, 60 * h + 7, 10, b) for h in range(24) for b in draw.sample(blocks, 3)]
    leaving = [
        (3000 + h, 60 * h + 20, [blocks[(h + k) % 12] for k in (0, 4, 5)]) for h in range(24)
    ]
    sheets = {
        "Plan": [("destination", "length"), *((block, 150) for block in blocks)],
        "Arrivals": [("train", "time", "wagons", "destination"), *arrivals],
        "Departures": [("train", "time", "destinations", "wagons")]
        + [(name, f"{time // 60}:20", "; ".join(its), 100) for name, time, its in leaving],
        "Settings": [
            ("parameter", "value"),
            ("variation", 0),
            ("cut_off", 240),
            ("departure_tracks", 8),
            ("departure_crews", 4),
        ],
    }
    for title, rows in sheets.items():
        with (tmp_path / f"{title}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)

    def stay(time, block):
        ready = time + humped(30)
        waits = ((leaves - 240 - ready) % 1440 for _, leaves, its in leaving if block in its)
        return humped(30) + min(waits) + 240 + 10

    run = petri.simulate(
        "yard", set={"workbook": tmp_path}, until=4 * 1440, warmup=2 * 1440, replications=1
    )
    assert run.dwell["sorted"].count.mean == 2 * 24 * 30
    stays = [stay(time, block) for _, time, _, block in arrivals]
    assert run.dwell["sorted"].mean.mean == pytest.approx(sum(stays) / len(stays))


@pytest.mark.parametrize(
    ("berth", "more", "begins", "pauses"),
    [
        ({}, {}, 0, 0),
        ({"opens": "08:00", "closes": "20:00"}, {}, 8 * 60, 0),
        ({"opens": "08:00", "closes": "10:00"}, {}, 8 * 60, 22 * 60),
        ({}, {"clearance": 3}, 0, 0),
    ],
)
def test_wagons_are_worked_in_the_hours_of_their_berth(berth, more, begins, pauses):
    run = once(
        "port",
        berths=[{"berth": "Ore", "front": 20, "handling": 5, **berth}],
        timetable=[train(20, flow="priority")],
        placing=20,
        removing=30,
        return_train=20,
        **more,
    )
    delivered = 5 + 0.4 * 20 + ((2.44 + 2) * 7.5 + 360) / 60 + 20
    placed = max(begins, delivered + 60 * more.get("clearance", 0)) + 20
    assert run.dwell["placed"].mean.mean == pytest.approx(placed)
    assert run.dwell["local"].waits.mean == pytest.approx(placed - 20 - delivered + pauses)


def test_cargo_work_waits_for_the_ship():
    run = once(
        "port",
        berths=[{"berth": "Ore", "front": 20, "handling": 5}],
        ships=[{"berth": "Ore", "period": "Wed 06:00-18:00"}],
        timetable=[train(20, flow="priority")],
    )
    began = run.dwell["placed"].mean.mean + run.places["berths.placed_Ore"].mean_wait.mean
    assert began == pytest.approx(2 * 1440 + 360)


@pytest.mark.parametrize("share", [0, 562 / 698])
def test_set_up_like_the_plain_hub_it_agrees(share):
    both = {"priority_share": share, "other_trains": 82}
    sizes = {"midpoint": 35, "from_wagons": 35, "to_wagons": 35, "trains": 1}
    # Each wagon has a front of its own, where it stays as long as in the plain hub.
    fronts = {"fronts": 500, "front_size": 1, "working_day": 24, "berth_locomotives": 500}
    stay = {"handling": 600, "clearance": 0, "preparation": 0}
    tracks = {"collecting_tracks": 3, "transfer_train": 35, "district_length": 2000}
    ours = fronts | stay | tracks | {"transfer_wait": 1000, "longest_wait": 1000}
    run = {"until": 25 * 1440, "warmup": 3 * 1440, "replications": 10}
    both["train_sizes"] = [sizes]
    old = petri.simulate("port_hub", set=both | {"berth_stay": 600 + 23.5 + 30}, **run)
    new = petri.simulate("odesa_hub", set=both | ours, **run)
    dwells = {"yard.all": "yard.sorted", "port.all": "port.all", "subsystem": "to_district"}
    pairs = [(old.dwell[a].mean, new.dwell[b].mean) for a, b in (dwells | {"hub": "hub"}).items()]
    pools = ["yard.hump.free_tracks", "yard.sorting.free_locomotives"]
    pools += ["port.reception.free_locomotives", "port.reception.free_tracks"]
    pairs += [(old.resources[name].load, new.resources[name].load) for name in pools]
    for then, now in pairs:
        allowed = math.hypot(then.ci95[1] - then.mean, now.ci95[1] - now.mean)
        assert abs(now.mean - then.mean) <= 1.3 * allowed < 0.15 * then.mean, (then, now)


def test_the_dispatchers_list_runs_to_its_end_with_the_wagons_on_hand():
    on_hand = [{"wagon": "1", "berth": "1"}, {"wagon": "2", "berth": "1", "track": "4"}]
    settings = {"wagon_list": bundled_folder("nets") / "data/example-day.csv", "on_hand": on_hand}
    run = petri.simulate("odesa_hub", set=settings, replications=1)
    assert run.dwell["hub"].count.mean == 698 + 2
    assert [run.transitions[f"yard.sorting.stand_{n}"].firings.mean for n in (1, 4)] == [1, 1]


def test_a_new_yard_reads_its_own_workbook(tmp_path):
    file, workbook = petri.new(tmp_path / "моя станція", like="yard").files[:2]
    petri.new(tmp_path / "other", like="yard")
    book = openpyxl.load_workbook(workbook)
    rows = {row[0].value: row for row in book["Settings"].rows}
    rows["through_share"][1].value = 0.5
    rows["hump_locomotives"][1].value = 1
    book.save(workbook)
    net = petri.load(file)
    assert net.places["hump.free_locomotives"].tokens == 1
    assert net.parameters["hump_locomotives"].source == "set"
    assert net.transitions["through.depart"].origin.file.startswith(str(tmp_path))
    assert petri.load(file, {"hump_locomotives": 3}).places["hump.free_locomotives"].tokens == 3
    assert petri.load(tmp_path / "other.yaml").digest == petri.load("yard").digest


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("settings", "parameter,value\nhump_locomotive,1", 'Did you mean "hump_locomotives"'),
        ("settings", "parameter,value\nrun_in,-1", "run_in: must be at least 0"),
        ("departures", "train,time,destinations\n1,06:00,Kyiv; Kiev", '"Kiev"'),
        ("shifts", "pool,period,size\ncrew,08:00-20:00,1", "arrival crews"),
        ("timetable", "train,time,wagons,destination\n1,06:00,40,Kiev", "Kyiv"),
    ],
)
def test_a_slip_in_a_sheet_is_reported_at_its_line(tmp_path, table, text, message):
    (file := tmp_path / "sheet.csv").write_text(text)
    with pytest.raises(petri.InputError, match=f"sheet.csv:2: .*{message}"):
        petri.load("yard", {table: file})


def test_a_number_that_is_set_replaces_the_shifts():
    assert petri.load("port").places["reception.free_crews"].shifts
    crews = petri.load("port", {"port_crews": 4}).places["reception.free_crews"]
    assert (crews.tokens, bool(crews.shifts)) == (4, False)
