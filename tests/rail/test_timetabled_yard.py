"""The yard whose wagons are booked, on its own tables and on Fret SNCF's workbooks."""

import pytest
from python_calamine import CalamineWorkbook

import petri


def trains_taken(result, prefix=""):
    """Each wagon's departing train and its time."""
    return {
        token.id: (train.id, firing.start)
        for firing in result.trace
        if firing.transition == f"{prefix}depart"
        for train in firing.tokens[:1]
        for token in firing.tokens[1:]
    }


def run(net="timetabled_yard", **settings):
    return petri.simulate(net, set=settings, replications=1, trace=True)


def test_every_wagon_leaves_on_its_own_train_at_its_time():
    d1, d2 = ("D1", 900), ("D2", 1710)
    later = ("D1", 2340), ("D2", 3150)
    expected = dict(zip(map(str, range(101, 109)), [d1, d2, d1, d2, *later, *later], strict=True))
    assert trains_taken(run()) == trains_taken(run(rosters=True)) == expected


def test_a_train_waits_for_a_late_wagon_or_leaves_it_to_the_next():
    """A2 comes at 09:40 + 3 h, and wagon 103 needs 3 h 50 min more: too late for 15:00."""
    delay = "empirical([180])"
    waiting, leaving = (run(delay=delay, wait_for_wagons=wait) for wait in (True, False))
    assert trains_taken(waiting)["101"] == trains_taken(waiting)["103"] == ("D1", 990)
    assert trains_taken(leaving)["101"] == ("D1", 900)
    assert trains_taken(leaving)["103"] == ("D1", 2340)
    assert leaving.transitions["depart"].late.mean == 0
    assert leaving.transitions["miss"].firings.mean == 3  # 103, 104 and 107
    assert leaving.places["set_aside"].arrivals.mean == 1  # no train to the north follows 107's


def test_too_few_tracks_are_a_jam_that_is_explained():
    result = run(formation_tracks=1)
    assert result.stops[0].jammed
    assert "formation_tracks" in str(result.stops[0].lacks["collect"])


def test_bounds_hold_in_time_and_no_such_promise_is_made_of_jams():
    result = petri.check("timetabled_yard", set={"formation_tracks": 1}, time_limit=15)
    assert (
        result.properties["bounded"].verdict is result.properties["bounded"].holds_in_time is True
    )
    assert not result.properties["jam"].holds_in_time


def test_the_made_up_workbook_keeps_its_timetable():
    result = run("woippy", rosters=True)
    assert (result.dwell["wagon"].count.mean, result.transitions["yard.depart"].late.mean) == (
        32,
        0,
    )


@pytest.mark.parametrize(
    ("name", "dwell", "peaks"), [("small", 507.83, (2, 2, 2)), ("large", 1577.33, (5, 20, 14))]
)
def test_woippy_from_its_own_workbooks(corpus, name, dwell, peaks):
    file = corpus / "woippy" / f"{name}.xlsx"
    result = run("woippy", workbook=file)
    header, *rows = (
        CalamineWorkbook.from_path(file).get_sheet_by_name("Correspondances").to_python()
    )
    pairs = ((row[0], row[header.index("n°Train depart")]) for row in rows if row[0])
    booked = dict([str(cell).removesuffix(".0") for cell in pair] for pair in pairs)
    assert {wagon: train for wagon, (train, _) in trains_taken(result, "yard.").items()} == booked
    assert result.transitions["yard.depart"].late.mean == 0
    assert result.dwell["wagon"].mean.mean == pytest.approx(dwell, abs=0.005)
    for yard, most in zip(("reception", "formation", "departure"), peaks, strict=True):
        assert result.resources[f"yard.{yard}_tracks"].max_in_use.mean <= most
