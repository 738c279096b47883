"""Measures reach every statistic of a run."""

import numpy as np
import pytest

import petri
from petri.studies.measures import Measurer


@pytest.fixture(scope="module")
def run():
    return petri.simulate("marshalling_yard", until=5000, warmup=0, replications=3)


def measured(run, text, **names):
    return Measurer(run).samples({"it": text}, names)["it"]


@pytest.mark.parametrize("group", ["places", "transitions", "resources", "dwell"])
def test_every_statistic_goes_by_its_path_in_the_json(run, group):
    name, item = list(getattr(run, group).items())[-1]
    for statistic, column in item.samples.items():
        for text in (
            f"{group}.{name}.{statistic}",
            f"{group}.{name}.{statistic}.mean",
            f'{group.removesuffix("s")}("{name}", "{statistic}")',
        ):
            np.testing.assert_array_equal(measured(run, text), column)


def test_several_nodes_are_summed_weighted_or_topped(run):
    columns = [place.samples for place in run.places.values()]
    assert measured(run, 'place("*", "arrivals")') == pytest.approx(
        sum(c["arrivals"] for c in columns)
    )
    assert measured(run, 'place("*", "max_tokens")')[0] == max(c["max_tokens"][0] for c in columns)
    assert measured(run, 'place("*", "mean_wait")') == pytest.approx(measured(run, 'wait("*")'))


def test_a_studys_own_names_are_not_hidden(run):
    assert list(measured(run, "late + stuck + place", late=1, stuck=2, place=3)) == [6] * 3


def test_a_value_with_brackets_is_told_to_leave_them_out(run):
    with pytest.raises(petri.InputError, match="leave out the brackets"):
        measured(run, 'firings("*") / span()')


def test_trains_and_timetables_have_their_measures(tmp_path):
    (tmp_path / "net.yaml").write_text("""
kinds: {wagon: {}, train: {carries: wagon, size: 10}}
places: {signal: {holds: train}, ready: {holds: train}, crew: 1, away: {holds: train}}
transitions:
  arrive: {out: signal, timetable: [0, 0, 0]}
  inspect: {in: [signal, crew], out: [ready, crew], duration: 20}
  depart: {in: ready, out: away, timetable: [10, 45]}
dwell: {stay: {of: train, to: depart, over: 30}}
""")
    run = petri.simulate(tmp_path / "net.yaml", replications=1)
    expected = {
        "late()": 1,
        'lateness("depart")': 5,
        "lapsed()": 0,
        "left_over": 10,
        "stuck + jammed": 2,
        'cargo("signal") / tokens("signal")': 10,
        "resources.crew.max_in_use": 1,
        "dwell.stay.share_over": 0.5,
        "dwell.stay.unfinished": 1,
        'dwell("stay", "p99")': 45,
    }
    assert {text: measured(run, text)[0] for text in expected} == pytest.approx(expected)
