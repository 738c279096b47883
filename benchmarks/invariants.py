"""Minimal invariants against 4ti2's extreme rays."""

from __future__ import annotations

import hashlib
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks import families
from benchmarks.harness import Comparison, Measurement, agree, measure, measure_command
from petri.properties.algebra.semiflows.listing import minimal_semiflows
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.indexed import IndexedNet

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


def _rays(net: IndexedNet) -> list[dict[int, int]]:
    return minimal_semiflows(net.changes, Budget())[0]


def _ours(family: str, *size: int) -> Callable[[], int]:
    net = getattr(families, family)(*size)
    return lambda: len(_rays(IndexedNet.of(net)))


def run(quick: bool) -> Iterator[Comparison]:
    """Philosophers, which are wide, and a fork-join ring, which has very many invariants."""
    for family, *size in (("philosophers", 70), ("fork_join", 8 if quick else 10, 3)):
        net = IndexedNet.of(getattr(families, family)(*size))
        ours = measure(_ours, family, *size)
        work = f"{ours.answer:,} minimal P-invariants of {family}"
        theirs = rays_by_4ti2(net.changes) if shutil.which(PEER) else None
        agree(not theirs or _digest(theirs.answer) == _digest(_rays(net)), work)
        yield Comparison(work, "4ti2", theirs, ours, speed=0.5)
