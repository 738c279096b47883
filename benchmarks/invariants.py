"""Minimal invariants against 4ti2's extreme rays."""

from __future__ import annotations

import hashlib
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks import families
from benchmarks.harness import Comparison, Measurement, agree, measure, measure_command
from petri.properties.budget import Budget
from petri.properties.indexed import IndexedNet
from petri.properties.semiflows import p_semiflows

PEER = "4ti2-rays"


def rays_by_4ti2(rows: Sequence[Mapping[int, int]], seconds: int = 600) -> Measurement:
    """Run the peer on ``y · rows = 0``. The answer is its list of sparse rays."""
    columns = sorted({column for row in rows for column in row}) or [0]
    lines = [f"{len(columns)} {len(rows)}"]
    lines += [" ".join(str(row.get(column, 0)) for row in rows) for column in columns]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "net.mat").write_text("\n".join(lines) + "\n")
        run = measure_command(["timeout", str(seconds), PEER, "-q", "net"], folder)
        rays = [line.split() for line in (folder / "net.ray").read_text().splitlines()[1:]]
    return replace(run, answer=[{i: int(w) for i, w in enumerate(r) if w != "0"} for r in rays])


def _digest(rays: Iterable[Mapping[int, int]]) -> str:
    return hashlib.sha256(repr(sorted(sorted(ray.items()) for ray in rays)).encode()).hexdigest()


def _ours(family: str, *size: int) -> Callable[[], int]:
    net = getattr(families, family)(*size)
    return lambda: len(p_semiflows(IndexedNet.of(net), Budget())[0])


def run(quick: bool) -> list[Comparison]:
    """Philosophers, which are wide, and a fork-join ring, which has very many invariants."""
    comparisons = []
    for family, *size in (("philosophers", 70), ("fork_join", 8 if quick else 10, 3)):
        net = IndexedNet.of(getattr(families, family)(*size))
        ours = measure(_ours, family, *size)
        work, target = f"{ours.answer:,} minimal P-invariants, {family}", "within 2× of the peer"
        if not shutil.which(PEER):
            comparisons.append(Comparison(work, "4ti2", None, ours, target, None, "no 4ti2"))
            continue
        theirs = rays_by_4ti2(net.changes)
        agree(_digest(theirs.answer) == _digest(p_semiflows(net, Budget())[0]), work)
        theirs = replace(theirs, answer=len(theirs.answer))
        met = ours.seconds <= 2 * theirs.seconds
        comparisons.append(Comparison(work, "4ti2", theirs, ours, target, met))
    return comparisons
