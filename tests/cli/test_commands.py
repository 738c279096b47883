"""The command line as scripts and people meet it."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

import petri

COMMAND = [sys.executable, "-m", "petri"]


@pytest.fixture
def run(tmp_path):
    def call(*arguments, **environment):
        return subprocess.run(
            [*COMMAND, *arguments], cwd=tmp_path, capture_output=True, env=os.environ | environment
        )

    return call


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [
        ("check small_yard", "net properties bounds"),
        ("invariants small_yard", "p_invariants t_invariants complete"),
        (
            "states small_yard",
            "states edges max_tokens_in_place max_tokens_in_marking bounded complete",
        ),
        ("reach small_yard deadlock", "verdict method evidence"),
        (
            "simulate small_yard --until 999 --warmup 9 --replications 2 --seed 1 --workers 1",
            "places transitions",
        ),
        ("export small_yard --out timings", "operations"),
        ("convert small_yard yard.pnml", "files"),
        ("draw small_yard", "file"),
        ("view small_yard", "files"),
        ("new mine", "files"),
        ("list small_yard", "parameters"),
    ],
)
def test_json_has_the_fixed_keys_and_python_the_same_name(run, arguments, keys):
    done = run(*arguments.split(), "--json", "--set", "crews=1")
    document = json.loads(done.stdout)
    assert (done.returncode, document["format"]) == (0, 1)
    assert set(keys.split()) <= document.keys()
    assert callable(getattr(petri, arguments.split()[0]))


@pytest.mark.parametrize("command", ["check", "states", "simulate"])
def test_every_command_says_what_it_read(command, run, tmp_path):
    (tmp_path / "day.csv").write_text("train,time\n2101,05:18\n")
    assert (
        b"Read day.csv: 1 train" in run(command, "small_yard", "--set", "timetable=day.csv").stderr
    )


def test_exit_statuses(run, tmp_path):
    assert run("check", "small_yard", "--set", "crews=0").returncode == 1
    assert run("states", "port_hub", "--time-limit", "0.5").returncode == 3
    (tmp_path / "bad.yaml").write_text("places: {a: 1}\ntransitions: {t: {in: b}}")
    done = run("check", "bad.yaml")
    assert (done.returncode, done.stdout) == (2, b"")
    assert done.stderr.startswith(b"bad.yaml:2: ") and done.stderr.count(b"\n") == 1
    (tmp_path / "r.json").write_bytes(
        run("reach", "small_yard", "--json").stdout.replace(b"false", b"true")
    )
    assert run("verify", "small_yard", "r.json").returncode == 1


@pytest.mark.parametrize("encoding", ["ascii", "cp1251", "cp866"])
def test_a_console_that_is_not_utf8(run, tmp_path, encoding):
    text = "places: {колія: 9}\ntransitions: {їде: {in: колія, duration: exponential(1)}}"
    (tmp_path / "n.yaml").write_text(text, "utf-8")
    assert run("simulate", "n.yaml", PYTHONIOENCODING=encoding).returncode == 0
    done = run("check", "n.yaml", "--json", PYTHONIOENCODING=encoding)
    assert list(json.loads(done.stdout.decode(encoding))["bounds"]) == ["колія"]


def test_help_imports_nothing_heavy():
    code = (
        "import sys, petri.cli.commands; print(*{'numpy', 'numba', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


@pytest.mark.skipif(sys.platform == "win32", reason="there is no SIGINT to send")
@pytest.mark.parametrize(
    "arguments", ["export port_hub --until 1e12 --out out", "states port_hub --time-limit 9999"]
)
def test_ctrl_c_stops_endless_work_and_leaves_nothing(arguments, tmp_path):
    script = "from petri.cli import main; print(flush=True); main()"
    process = subprocess.Popen(
        [sys.executable, "-c", script, *arguments.split()],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    process.stdout.readline()  # however long Python itself takes to start
    time.sleep(4)
    process.send_signal(signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and b"Traceback" not in errors
    assert list(tmp_path.iterdir()) == []
