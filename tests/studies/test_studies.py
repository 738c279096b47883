"""Study files as a general feature."""

import json
import shutil

import numpy as np
import pytest
from scipy import stats

import petri
from petri._support.bundled import bundled_folder
from petri.studies.functions import wilcoxon

QUEUE = """
parameters: {service: 0.5, servers: 1}
places: {queue: {holds: job}}
transitions:
  arrive: {out: queue, duration: exponential(1), servers: 1}
  serve: {in: queue, duration: exponential(service), servers: servers}
simulate: {until: 5000, warmup: 100}
"""
STUDY = """
title: <script>alert(1)</script>
steps:
  pair:
    net: queue
    scenarios: {slow: {service: 0.5}, quick: {service: 0.49}}
    measures: {stay: dwell("job")}
    figures:
      stay: {published: 1, ours: pair.slow.stay, status: predicted}
      wrong: {published: 2, ours: pair.slow.stay, status: predicted}
      gain: {ours: pair.slow.stay - pair.quick.stay, status: unavailable, note: none printed}
  sweep:
    net: queue
    grid: {servers: 1..4}
    measures: {waiting: wait("queue")}
    objective: {minimize: servers, subject_to: waiting < 0.02}
    plots: {"$a$ <b>": {x: servers, y: waiting}}
    figures:
      servers: {published: 3, ours: sweep.best.servers, status: predicted}
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "queue.yaml").write_text(QUEUE)

    def study(text=STUDY, **options):
        (tmp_path / "study.yaml").write_text(text)
        return petri.study(tmp_path / "study.yaml", tmp_path / "out", **options)

    return study


def figures(result):
    return {figure.name: figure for figure in result.figures}


def test_a_status_that_does_not_hold_becomes_differs(run):
    assert [figure.status for figure in run().figures] == [
        "predicted",
        "differs",
        "unavailable",
        "predicted",
    ]


def test_a_difference_has_a_paired_interval(run):
    result = run()
    found, table = figures(result), result.to_dict()["tables"][0]
    assert 0 < found["gain"].ci95[0] < 1 - 0.49 / 0.51 + 0.002
    assert np.ptp(found["gain"].ci95) < np.ptp(found["stay"].ci95) / 5
    assert table["rows"][0][3]["ci95"] == pytest.approx([-x for x in found["gain"].ci95[::-1]])


def test_replications_are_added_until_the_precision_is_reached(run):
    text = STUDY.replace(
        '{stay: dwell("job")}', '{stay: dwell("job")}\n    precision: {stay: 1.2%}'
    )
    table = run(text).to_dict()["tables"][0]
    for cell in table["rows"][0][1:3]:
        assert np.ptp(cell["ci95"]) / 2 <= 0.012 * cell["mean"]
    assert int(table["notes"][0].split()[0]) > 10


def test_saved_points_are_used_again_and_never_when_something_changed(run, tmp_path):
    first = run()
    assert (first.simulated_points, first.reused_points) == (5, 0)
    saved = sorted((tmp_path / "out/.points").glob("*.npz"))
    saved[0].unlink()  # as if the study had been interrupted
    saved[1].write_bytes(saved[1].read_bytes()[:100])
    again = run()
    assert (again.simulated_points, again.reused_points) == (2, 3)
    assert again.to_dict() == first.to_dict()
    assert run(seed=1).reused_points == 0
    assert run(seed=1, set={"service": 0.4}).reused_points == 2  # the scenarios set their own
    (tmp_path / "queue.yaml").write_text(QUEUE.replace("exponential(1)", "exponential(2)"))
    assert run(seed=1, set={"service": 0.4}).reused_points == 0


def test_a_changed_timetable_is_a_changed_point(run, tmp_path):
    text = "steps: {s: {net: small_yard, set: {timetable: day.csv}, measures: {end: span}}}"
    for time in ("05:00", "06:00"):
        (tmp_path / "day.csv").write_text(f"train,time\n1,{time}\n")
        assert run(text).reused_points == 0


def test_users_text_stays_text_in_the_report(run, tmp_path):
    result = run()
    for name in ("report.html", "plots/sweep-2.svg"):
        text = (tmp_path / "out" / name).read_text()
        assert "<script>" not in text and "<b>" not in text
    assert (tmp_path / "out/report.md").read_text().startswith("# \\<script>")
    assert json.loads((tmp_path / "out/report.json").read_text()) == result.to_dict()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('wait("queue")', 'wait("queu")', ':15: .*Did you mean "queue"'),
        ("{servers: 1..4}", "{server: 1..4}", 'Did you mean "servers"'),
        ("sweep.best.servers", "sweep.best.server", ':19: .*Did you mean "servers"'),
        ("objective", "objectiv", ':16: .*Did you mean "objective"'),
        ("net: queue", "net: nothing", ':5: .*"nothing"'),
        ("y: waiting", "y: wait", ':17: .*"wait"'),
        (", note: none printed", "", "note"),
    ],
)
def test_a_fault_is_named_with_its_line(run, old, new, message):
    with pytest.raises(petri.InputError, match=message):
        run(STUDY.replace(old, new))


def test_a_stray_setting_is_refused(run):
    with pytest.raises(petri.InputError, match='Did you mean "service"'):
        run(set={"servis": 1})


def test_a_copied_study_runs_elsewhere_and_follows_its_parameters(tmp_path):
    copy = shutil.copy(bundled_folder("analysis") / "scheduled_route.yaml", tmp_path)
    found = figures(petri.study(copy, replications=3, set={"mean_delay": 90}))
    late = found["Late trains a year at 30 min, simulated"]
    assert late.status == "differs"
    assert late.ours == pytest.approx(3.65 * np.exp(-30 / 90), rel=0.08)


def test_wilcoxon_is_scipys():
    draw = np.random.default_rng(1)
    first, second = draw.integers(0, 12, (2, 60)).tolist()
    theirs = stats.wilcoxon(first, second, method="approx", correction=False)
    assert wilcoxon(first, second)["p"] == pytest.approx(theirs.pvalue)


@pytest.mark.parametrize(
    ("name", "draw"),
    [
        ("gamma", lambda r: r.gamma(3, 2, 3000)),
        ("normal", lambda r: r.normal(30, 6, 3000)),
        ("lognormal", lambda r: r.lognormal(1, 0.5, 3000)),
        ("uniform", lambda r: r.uniform(5, 9, 3000)),
    ],
)
def test_fit_finds_the_law_and_prints_a_duration(name, draw):
    values = draw(np.random.default_rng(2))
    found = petri.fit(values)
    assert found.fits[0].distribution == name
    assert petri.Transition("t", duration=found.duration).duration.mean == pytest.approx(
        values.mean(), rel=1e-3
    )


def test_fit_of_classes_has_scipys_chi_square():
    edges, counts = np.array([0, 20, 30, 40, 50, 70]), [20, 90, 150, 100, 30]
    classes = [
        {"from": a, "to": b, "trains": n} for a, b, n in zip(edges, edges[1:], counts, strict=False)
    ]
    found = petri.fit(classes, distribution="normal")
    shares = np.diff(stats.norm(found.mean, found.sd).cdf([-np.inf, *edges[1:-1], np.inf]))
    theirs = stats.chisquare(counts, shares * sum(counts), ddof=2)
    assert (found.fits[0].chi_square, found.fits[0].p_value) == pytest.approx(tuple(theirs))


@pytest.mark.parametrize(
    ("text", "message"),
    [("a,b\n1,2\n3,4\n", "--column"), ("a\n5\n5\n", "different"), ("a\n1\n-2\n", "-2")],
)
def test_what_cannot_be_fitted_is_explained(text, message, tmp_path):
    (tmp_path / "x.csv").write_text(text)
    with pytest.raises(petri.InputError, match=message):
        petri.fit(tmp_path / "x.csv")


@pytest.mark.parametrize("replications", [2, 3, 7, 10])
def test_a_formula_has_the_interval_of_its_own_step(run, replications):
    steps = "".join(
        f"""
  {name}:
    net: queue
    simulate: {{replications: {count}}}
    measures: {{stay: dwell("job")}}
    figures: {{{name}: {{ours: 3 * {name}.stay, status: unavailable, note: none printed}}}}"""
        for name, count in (("few", replications), ("many", 10))
    )
    result = run("steps:" + steps)
    net = result.files[0].parents[1] / "queue.yaml"
    for figure, count in zip(result.to_dict()["figures"], (replications, 10), strict=True):
        direct = petri.simulate(net, replications=count).dwell["job"].mean
        assert figure["ci95"] == pytest.approx([3 * end for end in direct.ci95])
