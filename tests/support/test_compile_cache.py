"""The compile cache gives back the code that was asked for, or none."""

import importlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import llvmlite
import numba
import numpy as np
import pytest

FILES = {
    "depot_rates": "FACTOR = 10\n",
    "depot_callee": """
from petri._support.jit import inlined
from depot_rates import (
    FACTOR,
)
@inlined
def scaled(x):
    return FACTOR * x + 100
""",
    "depot_main": """
import depot_callee
from petri._support.jit import kernel
@kernel
def price(x):
    return depot_callee.scaled(x) + 1000
""",
}


class Project:
    """Three modules that work out 1110. Each `load` is as a new start of Python."""

    def __init__(self, folder):
        self.folder = folder
        for name, text in FILES.items():
            (folder / f"{name}.py").write_text(text)

    def load(self):
        for name in FILES:
            sys.modules.pop(name, None)
        return importlib.import_module("depot_main").price

    def ask(self):
        """The answer, and whether its code came from the cache."""
        price = self.load()
        return price(1), bool(price.stats.cache_hits)

    def edit(self, name, old, new):
        """Change a file, and keep its size and time."""
        file = self.folder / f"{name}.py"
        before = file.stat()
        file.write_text(file.read_text().replace(old, new))
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))

    def cached(self):
        return sorted(self.folder.rglob("*.nbc"))


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(sys, "pycache_prefix", None)
    made = Project(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield made
    for name in FILES:
        sys.modules.pop(name, None)


@pytest.mark.parametrize(
    ("name", "old", "new", "answer"),
    [
        ("depot_main", "1000", "2000", 2110),
        ("depot_callee", "100", "200", 1210),
        ("depot_rates", "10", "20", 1120),
    ],
)
def test_an_edit_in_any_file_is_noticed(project, name, old, new, answer):
    assert [project.ask(), project.ask()] == [(1110, False), (1110, True)]
    project.edit(name, old, new)
    assert [project.ask(), project.ask()] == [(answer, False), (answer, True)]
    assert len(project.cached()) == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "answer"),
    [("depot_callee", "100", "200", 1210), ("depot_rates", "10", "20", 1120)],
)
def test_code_of_an_old_import_does_not_pass_for_the_new_file(project, name, old, new, answer):
    price = project.load()
    project.edit(name, old, new)
    assert price(1) == 1110
    assert project.ask() == (answer, False)


def test_nor_does_code_of_an_old_pyc(project, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    project.load()
    project.edit("depot_callee", "100", "200")
    assert project.ask() == (1110, False)  # Python itself has not noticed
    for file in project.folder.rglob("*.pyc"):
        file.unlink()
    assert project.ask() == (1210, False)


def test_a_write_that_fails_does_not_bring_old_code_back(project, monkeypatch):
    def full(*paths):
        raise OSError(28, "No space left on device")

    project.ask()
    project.edit("depot_main", "1000", "2000")
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", full)
        assert project.ask() == (2110, False)
    assert [project.ask(), project.ask()] == [(2110, False), (2110, True)]


def test_a_damaged_file_is_replaced(project):
    project.ask()
    (file,) = project.cached()
    whole = file.read_bytes()
    middle = len(whole) // 2
    for damaged in (b"", whole[:middle], whole[:middle] + b"\xff" * 64 + whole[middle + 64 :]):
        file.write_bytes(damaged)
        assert [project.ask(), project.ask()] == [(1110, False), (1110, True)]


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (numba, "__version__", "0.1"),
        (llvmlite, "__version__", "0.1"),
        (sys, "version", "3.99"),
        (numba.config, "CPU_NAME", "another"),
    ],
)
def test_machines_share_a_folder_but_no_code(project, owner, name, value, monkeypatch):
    project.ask()
    (ours,) = project.cached()
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, value)
        assert project.ask() == (1110, False)
    assert project.ask() == (1110, True)
    (theirs,) = set(project.cached()) - {ours}
    theirs.replace(ours)
    assert project.ask() == (1110, False)


def test_each_type_of_argument_has_its_own_code(project):
    for is_cached in (False, True):
        price = project.load()
        assert (price(1), price(0.25), price(np.ones(1))[0]) == (1110, 1102.5, 1110)
        assert len(price.stats.cache_hits) == 3 * is_cached


def test_processes_that_write_at_once_leave_code_for_the_next(project):
    def ask(argument):
        script = f"from depot_main import price; print(price({argument}))"
        paths = {"PYTHONPATH": os.pathsep.join(sys.path), "NUMBA_CACHE_DIR": ""}
        return float(
            subprocess.check_output([sys.executable, "-c", script], env=os.environ | paths)
        )

    with ThreadPoolExecutor() as pool:
        assert list(pool.map(ask, [1, 1, 0.25])) == [1110, 1110, 1102.5]
    price = project.load()
    assert (price(1), price(0.25), len(price.stats.cache_hits)) == (1110, 1102.5, 2)
