"""The Odesa study and the four companions."""

import numpy as np
import pytest

import petri
from petri._support.bundled import bundled_folder


@pytest.fixture(scope="module")
def odesa(tmp_path_factory):
    folder = tmp_path_factory.mktemp("odesa")
    return folder, petri.study(petri.new(folder / "copy", like="odesa").files[0], folder)


def table(result, name):
    [found] = [item for item in result.to_dict()["tables"] if item["name"] == name]
    return [dict(zip(found["columns"], row, strict=True)) for row in found["rows"]]


def near(cell, truth):
    """Within the interval, widened because many cells are compared at once."""
    return abs(cell["mean"] - truth) <= 0.9 * np.ptp(cell["ci95"]) + 1e-9 * abs(truth)


def findings(folder):
    """A report's blocks, but for the settings that a calibration tried, which vary with scipy."""
    blocks = (folder / "report.md").read_text("utf-8").split("\n\n")
    searched = ("about as well as the best", "| pinned down |")
    return [
        block
        for block in blocks
        if not any(words in block for words in searched)
        and "| clearance |" not in block.partition("\n")[0]
    ]


def test_the_kept_report_is_not_stale(odesa):
    kept = bundled_folder("analysis") / "odesa"
    assert findings(odesa[0]) == findings(kept), "make reports"
    assert {p.name for p in (odesa[0] / "plots").iterdir()} == {
        p.name for p in (kept / "plots").iterdir()
    }


def test_every_status_holds_as_declared(odesa):
    assert [f.name for f in odesa[1].figures if f.note.startswith("Meant to be")] == []


def test_the_net_holds_values_that_fit(odesa):
    stored, answers = petri.load("odesa_hub").parameters, odesa[1].to_dict()["answers"]
    ranges = answers["yard_fit"]["ranges"] | answers["berth_fit"]["ranges"]
    calibrated = {name for name, item in stored.items() if item.source == "calibrated"}
    assert calibrated == {*ranges, "other_trains"}
    assert all(low <= stored[name].value <= high for name, (low, high) in ranges.items())


def test_the_two_stage_run_agrees_with_the_joint_net(odesa):
    for row in table(odesa[1], "stages")[:3]:
        assert near(row["two_stage − joint"], 0), row["measure"]


def test_formula_36_agrees_with_the_simulation(odesa):
    assert all(
        near(row["simulated_load"], row["formula_load"]["mean"]) for row in table(odesa[1], "fleet")
    )


@pytest.mark.parametrize(
    ("study", "step", "simulated", "formula"),
    [
        ("siding_deliveries", "sweep", "cost", "formula"),
        ("scheduled_route", "reserves", "late_a_year", "formula"),
        ("industrial_line", "lengths", "hours", "hours_by_formula"),
    ],
)
def test_a_companion_agrees_with_its_formula(study, step, simulated, formula):
    result = petri.study(study)
    assert all(near(row[simulated], row[formula]) for row in table(result, step))
    assert not any(figure.note.startswith("Meant to be") for figure in result.figures)


def test_design_flows_agree_with_their_formulas():
    rows = {row["measure"]: row for row in table(petri.study("design_flows"), "plans")}
    for plan in ("together", "separate"):
        assert near(rows["wagon hours a day"][plan], rows["wagon hours by formula"][plan])
    assert near(rows["days above a year"]["together"], 108.7)
    assert near(rows["flow on days below"]["together"], 161.4)
    assert near(rows["flow on days above"]["together"], 223.9)
