"""Running a study."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from petri._api.options import Replicating, of_the_net, spelt_out
from petri._support.files import keeps_inputs
from petri.studies.reading import find_study, read_study

if TYPE_CHECKING:
    from petri.report.study import StudyResult


@keeps_inputs
@spelt_out(Replicating)
def study(
    study: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    **run: Unpack[Replicating],
) -> StudyResult:
    """Run a study file or a bundled study, and write its report into the folder ``out``.

    Each finished simulation is saved in that folder, so an interrupted study goes on where it
    stopped. ``set`` reaches the study's parameters and those of its nets.
    """
    path, settings = find_study(study), dict(set or {})
    read = read_study(path, settings)

    from petri.report.study import StudyResult, write_report
    from petri.studies.bench import Bench
    from petri.studies.points import Points
    from petri.studies.running import conclusions, run_study

    saved = None if out is None else Path(out) / ".points"
    points = Points(saved, run.get("workers"), run.get("scheduler"), path)
    bench = Bench(read, settings, of_the_net(run), points)
    parts = run_study(bench)
    title, description = read.spec.title or path.stem, read.spec.description or ""
    result = StudyResult(
        title,
        description,
        parts,
        settings,
        points.simulated,
        points.reused,
        conclusions=conclusions(bench),
    )
    if out is not None:
        result = write_report(result, Path(out))
        points.tidy()
    return result
