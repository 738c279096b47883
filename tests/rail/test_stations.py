"""The bundled nets, proved at full size."""

import pytest

import petri
from petri._support.bundled import bundled_files, bundled_folder

STATIONS = ["hump", "sorting_tracks", "marshalling_yard", "port_reception", "port_forming"]
STATIONS += ["port_station", "port_hub"]
CASES = [(name, {}) for name in bundled_files("nets")] + [(n, {"trains": 20}) for n in STATIONS]
CASES += [("port_hub", {"priority_share": 0}), ("port_hub", {"priority_share": 0, "trains": 20})]
CASES += [("port_hub", {"wagon_list": bundled_folder("nets") / "data/example-day.csv"})]


@pytest.mark.parametrize(("name", "settings"), CASES, ids=[f"{n} {' '.join(s)}" for n, s in CASES])
def test_every_net_meets_its_expectations_with_checked_evidence(name, settings):
    net = petri.load(name, settings)
    assert net.expect and not net.warnings
    result = petri.check(net, time_limit=30)
    assert result.exit_status == 0
    slow = ("live",) if name == "odesa_hub" else ()
    for key in {"bounded", "safe", "deadlock", "quasi_live", "live", "jam"}.difference(slow):
        assert result.properties[key].verdict is not None, key
    assert all(bound.upper is not None for bound in result.bounds.values())
    assert all(bound.holds_in_time for bound in result.bounds.values())
    is_booked = name in ("timetabled_yard", "woippy")  # too few tracks can hold up their wagons
    assert result.properties["jam"].holds_in_time is not is_booked
    assert petri.verify(net, result).valid


@pytest.mark.parametrize("name", bundled_files("nets"))
def test_every_parameter_says_where_it_comes_from(name):
    parameters = petri.load(name).parameters
    assert [
        key for key, item in parameters.items() if item.source is None and item.value != ()
    ] == []


def test_a_timed_run_stays_within_the_proved_bounds():
    net = petri.load("port_station", {"wagons_per_day": 1500})
    bounds, run = petri.check(net, time_limit=10).bounds, petri.simulate(net, replications=2)
    assert all(max(run.places[p].samples["max_tokens"]) <= bounds[p].upper for p in net.places)


def test_the_port_can_jam_if_no_track_is_kept_for_departures():
    found = petri.reach("port_station", "jam", time_limit=20, set={"kept_for_departure": 0})
    assert found.to_dict()["waiting"]["forming.remove_35"] == ['"reception.free_tracks" has 0 of 1']


def test_the_hub_carries_the_published_flow_in_the_published_trains():
    timings = petri.export("port_hub").to_dict()
    flows = {
        row["flow"]: row["trains_per_day"]["mean"] * row["train_size"]["mean"]
        for row in timings["transfers"]
    }
    assert flows == pytest.approx({"priority": 562, "ordinary": 698 - 562}, rel=0.02)
    assert timings["transfers"][0]["train_size"]["mean"] == pytest.approx(35.3, rel=0.02)
