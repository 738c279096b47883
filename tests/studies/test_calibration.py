"""Calibration finds parameters that are known, and says what the data leave open."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

import petri
from petri.cli.commands import app
from petri.studies.calibration.samples import Observed

LINE = """
parameters: {serve: 0.3, travel: 1, crews: 1, shape: 2, idle: 5}
places: {queue: {holds: job}, road: {holds: job}, free: crews, other: 1}
transitions:
  arrive: {out: queue, duration: exponential(1), servers: 1}
  work: {in: [queue, free], out: [road, free], duration: exponential(serve)}
  go: {in: road, duration: "gamma(shape, travel / shape)"}
  tick: {in: other, out: other, duration: 100 + idle}
simulate: {until: 1000, warmup: 50}
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "line.yaml").write_text(LINE)

    def write(plan, head="", rest=""):
        step = '  tuned:\n    net: line\n    measures: {stay: dwell("job"), busy: load("free")}\n'
        (tmp_path / "study.yaml").write_text(f"{head}\nsteps:\n{step}    calibrate: {plan}\n{rest}")
        return tmp_path / "study.yaml"

    return write


def stays(count, serve, shape, travel, seed=0):
    """Independent stays in an M/M/1 queue and on the road, which petri has no part in."""
    random = np.random.default_rng(seed)
    return random.exponential(serve / (1 - serve), count) + random.gamma(
        shape, travel / shape, count
    )


def inside(found, **truth):
    return all(
        found.ranges[name][0] <= value <= found.ranges[name][1] for name, value in truth.items()
    )


def test_figures_from_theory_give_back_the_parameters(study):
    found = petri.calibrate(
        study("""{parameters: {serve: [0.1, 0.9], travel: 0.5..8, idle: {min: 1, max: 9}},
        targets: {stay: 4.5, busy: 0.6},
        held_out: {wait("queue"): {value: 0.9, within: 10%}, dwell.job.p50: 9}}""")
    )
    assert inside(found, serve=0.6, travel=3)
    assert found.parameters["serve"] == pytest.approx(0.6, rel=0.03)
    assert found.parameters["travel"] == pytest.approx(3, rel=0.06)
    assert found.unpinned == ["idle"]
    assert [a.met for a in (*found.targets.values(), *found.held_out.values())] == [1, 1, 1, 0]


def test_a_whole_number_is_found_from_figures_simulated_with_another_seed(study, tmp_path):
    run = petri.simulate(tmp_path / "line.yaml", seed=77, set={"crews": 3, "serve": 1.5})
    wait, busy = run.places["queue"].mean_wait.mean, run.resources["free"].load.mean
    targets = f'{{wait("queue"): {wait}, busy: {busy}}}'
    plan = f"{{parameters: {{crews: 1..6, serve: [0.5, 5]}}, targets: {targets}}}"
    found = petri.calibrate(study(plan))
    assert found.parameters == {"crews": 3, "serve": pytest.approx(1.5, rel=0.04)}
    assert found.unpinned == []


def test_a_sample_gives_back_the_parameters_and_its_other_half_is_predicted(study):
    head = f"let: {{seen: {(stays(600, 0.3, 6, 3) / 60).round(5).tolist()}}}"
    found = petri.calibrate(
        study(
            """{parameters: {travel: [1, 9], shape: [1.5, 20.5]},
            targets: {hours: {observed: seen, dwell: job, divide_by: 60, hold_out: 50%}},
            held_out: {other: {observed: 1.15 * seen, dwell: job, divide_by: 60}}}""",
            head,
        )
    )
    assert inside(found, travel=3, shape=6)
    assert found.targets["hours"].count == found.held_out["hours"].count == 300
    assert found.held_out["hours"].met
    assert found.held_out["other"].p < 0.001 > found.held_out["other"].rank_p


def test_what_is_held_out_has_no_say(study):
    plan = "{parameters: {travel: [1, 9]}, targets: {stay: 4}, held_out: {busy: %s}, most_runs: 12}"
    one, other = (petri.calibrate(study(plan % n), workers=w) for n, w in ((0.3, 1), (0.9, 3)))
    assert one.settings == other.settings
    fitted, kept = Observed.of(list(range(40))).split(0.25)
    assert (len(kept.values), sorted([*fitted.values, *kept.values])) == (10, list(range(40)))


def test_the_tests_seldom_refuse_a_true_model(study, tmp_path):
    dwell = petri.simulate(tmp_path / "line.yaml", until=5000).dwell["job"]
    found = [Observed.of(stays(25, 0.3, 2, 1, n).tolist()).tests(dwell, 1) for n in range(100)]
    for key in ("p", "rank_p"):
        assert 1 <= sum(tests[key] < 0.05 for tests in found) <= 11
    counts, edges = np.histogram(stays(400, 0.3, 2, 1), [0, 0.5, 1, 2, 3, 12])
    rows = [
        {"from": edges[i].item(), "to": edges[i + 1].item(), "n": int(n)}
        for i, n in enumerate(counts)
    ]
    assert Observed.of(rows).tests(dwell, 1)["p"] > 0.05 > Observed.of(rows).tests(dwell, 1.3)["p"]


def test_later_steps_get_the_values_and_the_range_of_settings(study, tmp_path):
    rest = """
  again: {net: line, calibrated: tuned, measures: {stay: dwell("job")}}
  gain:
    net: line
    rows: tuned.settings
    scenarios: {one: {}, two: {crews: 2}}
    measures: {stay: dwell("job")}
    figures:
      again: {published: 4.5, ours: again.stay, status: calibrated, note: $(tuned.unpinned)}
      least: {ours: min(gain.one.stay - gain.two.stay), status: unavailable, note: none}
      most: {ours: max(gain.one.stay - gain.two.stay), status: unavailable, note: none}
conclusions: ["<b> leaves open: $(tuned.unpinned)"]
"""
    file = study(
        "{parameters: {serve: [0.1, 0.9], travel: [1, 8]}, targets: {stay: 4.5}}", "", rest
    )
    result = petri.study(file, tmp_path / "out")
    again, least, most = result.figures
    assert (again.status, again.note) == ("calibrated", "serve, travel")
    assert least.ours < 0.05 < 2 < most.ours  # the one figure cannot tell waiting from travel
    assert result.conclusions == ("<b> leaves open: serve, travel",)
    page = (tmp_path / "out/report.html").read_text()
    assert page.index("&lt;b&gt; leaves open") < page.index("Calibration of")
    assert result.to_dict()["answers"]["tuned"]["unpinned"] == ["serve", "travel"]
    assert "More serve with less travel" in (tmp_path / "out/report.md").read_text()


def test_the_command_says_when_no_setting_fits(study):
    file = study("{parameters: {travel: [1, 2]}, targets: {stay: 9}}")
    answer = json.loads(CliRunner().invoke(app, ["calibrate", str(file), "--json"]).stdout)
    assert answer["parameters"]["travel"] == pytest.approx(2, rel=0.005)
    assert (answer["targets"]["stay"]["met"], answer["held_out"]) == (False, {})
    assert ["misses" in answer["warnings"][0], "end of its range" in answer["warnings"][1]] == [
        1,
        1,
    ]


@pytest.mark.parametrize(
    ("parameters", "targets", "message"),
    [
        ("{travle: [1, 2]}", "{stay: 2}", 'Did you mean "travel"'),
        ("{travel: 3}", "{stay: 2}", "needs a range"),
        ("{travel: [3, 1]}", "{stay: 2}", "must run upwards"),
        ("{travel: [-3, -1]}", "{stay: 2}", "no setting in these ranges"),
        ("{travel: [1, 2]}", "{stya: 2}", 'Did you mean "stay"'),
        ("{travel: [1, 2]}", "{stay: 0}", "within"),
        ("{travel: [1, 2]}", "{}", "targets"),
        ("{travel: [1, 2]}", "{job: {observed: [1, 2]}}", "5 observations"),
        ("{travel: [1, 2]}", "{jbo: {observed: 1..9}}", 'Did you mean "job"'),
        ("{travel: [1, 2]}", "{job: {observed: 1..20, hold_out: 50}}", "such as 50%"),
    ],
)
def test_a_slip_is_refused_with_its_line(study, parameters, targets, message):
    with pytest.raises(petri.InputError, match=message) as caught:
        petri.calibrate(study(f"{{parameters: {parameters}, targets: {targets}}}"))
    assert caught.value.problems[0].where.line in (3, 6)
