"""The score on contest nets of many families, under short time limits.

The folder has an archive ``INSTANCE.tar.xz`` for each net, with ``model.pnml`` and the formula
files, and ``expected.csv`` with the columns ``instance``, ``question`` and ``answer``.
"""

from __future__ import annotations

import csv
import json
import tarfile
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import petri
from petri._support import clock

SECONDS = 10
SECONDS_A_FORMULA = 2
#: How long after its limit `check` may come back.
GRACE = 2
PARTS = ("check", "states", "reachability", "bounds")
_FILES = {
    "reachability": ("ReachabilityCardinality", "ReachabilityFireability"),
    "bounds": ("UpperBounds",),
}
_VALUES = {"true": True, "false": False, "+inf": "infinite"}


def published(folder: Path) -> dict[str, dict[str, Any]]:
    """The known answers for each instance."""
    answers: dict[str, dict[str, Any]] = defaultdict(dict)
    for row in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()):
        text = row["answer"]
        answers[row["instance"]][row["question"]] = int(text) if text.isdigit() else _VALUES[text]
    return answers


def _unpack(archive: Path, folder: Path) -> None:
    with tarfile.open(archive) as packed:
        for member in packed:
            if member.isfile() and (content := packed.extractfile(member)):
                (folder / Path(member.name).name).write_bytes(content.read())


def _ours(folder: Path, part: str) -> dict[str, Any]:
    """Our answers, with `None` for unknown. Every limit includes reading the net."""
    net = folder / "model.pnml"
    if part == "check":
        began = clock.now()
        json.dumps(saved := petri.check(net, time_limit=SECONDS).to_dict())
        on_time = clock.now() - began <= SECONDS + GRACE
        verdicts = {name: found["verdict"] for name, found in saved["properties"].items()}
        return verdicts | {"on time": on_time or None}
    if part == "states":
        counted = petri.states(net, time_limit=SECONDS)
        return {"states": "infinite" if counted.bounded is False else counted.states}
    answers = {}
    for file in (folder / f"{name}.xml" for name in _FILES[part]):
        seconds = SECONDS_A_FORMULA * file.read_bytes().count(b"<property>")
        found = petri.reach(net, formulas=file, time_limit=seconds).formulas
        answers |= {formula.id: formula.answer for formula in found}
    return answers


def _marks(
    archive: Path, parts: Sequence[str], answers: Mapping[str, Any]
) -> Iterator[tuple[str, str, str]]:
    """The line of the score, the question and its mark, for each published answer."""
    with tempfile.TemporaryDirectory() as name:
        _unpack(archive, folder := Path(name))
        for part in parts:
            if part == "states" and part not in answers:
                continue
            for key, found in _ours(folder, part).items():
                if key == "on time":
                    yield "check on time", key, "right" if found else "late"
                elif key in answers:
                    mark = "right" if found == answers[key] else "wrong"
                    yield part, key, "unknown" if found is None else mark


def score(folder: Path, parts: Sequence[str] = PARTS, every: int = 1) -> bool:
    """Print a line for each net, and the score. True unless an answer is wrong."""
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    for name, answers in sorted(published(folder).items())[::every]:
        began, faults = time.monotonic(), []
        for line, key, mark in _marks(folder / f"{name}.tar.xz", parts, answers):
            tally[line][mark] += 1
            if mark != "right":
                faults.append(f"{key.removeprefix(f'{name}-')} {mark}")
        seconds = time.monotonic() - began
        print(f"{name:38}{seconds:6.1f} s  {', '.join(faults) or 'all right'}", flush=True)
    for line, marks in tally.items():
        right, total = marks["right"], marks.total()
        print(f"{line:14}{right:5} of {total:4} ({right / total:.1%}), {marks['wrong']} wrong")
    return not any(marks["wrong"] for marks in tally.values())
