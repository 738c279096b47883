"""Loops that let no time pass are errors, and long bursts that come to an end are not."""

import pytest

import petri
from petri.simulation.running import loops
from petri.simulation.running.runner import Runner

NET = """
kinds:
  wagon: {attributes: {n: 0, limit: 15000, to: [A, B]}}
  train: {carries: wagon, size: 3}
places: {a: {holds: wagon, tokens: 4}, b: {holds: wagon}, t: {holds: train}, %s}
transitions: {%s}
"""
COUNTS = "in: a, out: a, set: {wagon.n: wagon.n + 1}"


@pytest.fixture(autouse=True)
def little_patience(monkeypatch):
    """Judge sooner, so that the bursts need not be so long."""
    monkeypatch.setattr(loops, "PATIENCE", 2**19)
    monkeypatch.setattr(loops, "_FIRST_LOOK", 2**12)
    monkeypatch.setattr(loops, "LONGEST_INSTANT", 2**23)
    work = Runner.work
    monkeypatch.setattr(Runner, "work", lambda self, amount=2**13: work(self, amount))


@pytest.mark.parametrize("until", [None, 5])
@pytest.mark.parametrize(
    "steps",
    [
        "x: {in: {a: 2}, out: {a: wagon.count}}",
        "x: {in: {a: {max: 3}}, out: {a: wagon.count}}",
        "x: {in: {a: {order: wagon.n}}, out: a, set: {wagon.n: wagon.n + 1}}",
        "x: {in: {a: {by: n}}, out: a, set: {wagon.n: wagon.n + 1}}",
        "x: {in: {a: {after: 0}}, out: a}",
        "x: {in: {a: {order: wagon.n}}, out: {a: 2}}",
        "x: {in: a, out: a, duration: 0 * wagon.limit}",
        f"x: {{{COUNTS}}}",
        f"x: {{{COUNTS}, when: wagon.n >= 0}}",
        f"x: {{{COUNTS}, when: wagon.n + wagon.limit > 0, duration: 0 * wagon.n}}",
        f"x: {{{COUNTS}, when: wagon.n % 2 == 0}}, y: {{{COUNTS}, when: wagon.n % 2 == 1}}",
        "x: {in: {a: {by: to, max: 4}}, out: {b: wagon.count}}, y: {in: b, out: a}",
        "x: {in: {a: {max: 4}}, out: t}, y: {in: t, out: {b: train.size}}, z: {in: b, out: a}",
        "x: {in: {a: {max: 2}, pool: wagon.count}, out: {b: wagon.count}},"
        " y: {in: b, out: [a, pool]}",
        "x: {in: a, out: {a: 1, pool: wagon.count}}",
        "x: {in: a, out: a, when: wagon.n < wagon.limit,"
        " set: {wagon.n: wagon.n + 1, wagon.limit: wagon.limit + 1}}",
        "x: {in: {a: {due: 0 - wagon.n}}, out: a, set: {wagon.n: wagon.n + 1}}",
        "x: {in: {a: {max: wagon.n + 1}}, out: {a: wagon.count}, set: {wagon.n: wagon.n + 1}}",
        "x: {in: {a: {by: n, max: 2}}, out: {a: wagon.count}, set: {wagon.n: wagon.n + 1}}",
    ],
)
def test_a_loop_is_named_whatever_its_arcs(run_text, steps, until):
    with pytest.raises(petri.InputError, match="a loop lets no time pass") as caught:
        run_text(NET % ("pool: 3", steps), until=until, trace=False)
    for name in "xyz":
        assert (f'"{name}"' in str(caught.value)) == (f"{name}: {{in" in steps)


@pytest.mark.parametrize(
    ("places", "steps", "firings"),
    [
        ("", f"x: {{{COUNTS}, when: wagon.n < 15000}}", 60_000),
        ("", f"x: {{{COUNTS}, when: wagon.n != wagon.limit}}", 60_000),
        ("", f"x: {{{COUNTS}, duration: 'max(0, wagon.n - 14998)', servers: 1}}", 59_997),
        ("", f"x: {{{COUNTS}}}, y: {{in: a, out: b, when: {{n: 9999}}, priority: 1}}", 39_996),
        (
            "",
            "x: {in: a, out: a, when: wagon.limit > 0,"
            " set: {wagon.n: wagon.n + 1, wagon.limit: 'if(wagon.n < 9999, 1, 0)'}}",
            40_000,
        ),
        (
            "fuel: 900000",
            "x: {in: {a: {max: 3}, fuel: wagon.count}, out: {a: wagon.count}}",
            300_000,
        ),
        ("bin: {capacity: 300000}", "x: {in: a, out: {a: 1, bin: wagon.count}}", 300_000),
        ("bin: 0", "x: {in: a, out: {a: 1, bin: wagon.count}, inhibit: {bin: 300000}}", 300_000),
        (
            "bin: 0",
            "x: {in: a, out: [a, bin]}, y: {in: {a: 4, bin: 30000}, out: {b: 4}, priority: 1}",
            30_000,
        ),
        (
            "many: {holds: wagon, tokens: 20000}",
            "x: {in: many, out: many, when: wagon.n == 0, set: {wagon.n: 1}}",
            20_000,
        ),
    ],
)
def test_a_long_burst_that_ends_is_no_loop(run_text, places, steps, firings):
    result = run_text(NET % (places, steps), until=0.5, trace=False)
    assert result.transitions["x"].firings.mean == pytest.approx(firings, abs=4)


def test_a_timed_loop_with_varying_weights_needs_a_horizon(run_text):
    with pytest.raises(petri.InputError, match='does not stop by itself: "x"'):
        run_text(NET % ("", "x: {in: {a: 2}, out: {a: wagon.count}, duration: 1}"), trace=False)
