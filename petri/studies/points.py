"""Running a study's simulations, each of which is saved as it finishes and never run twice."""

from __future__ import annotations

import contextlib
import hashlib
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from pathlib import Path

import numpy as np

from petri._support.files import write_file
from petri._support.version import __version__
from petri.simulation.kernel.compiling import source_stamp
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.batches import Job, run_jobs
from petri.simulation.samples import Samples


def _keys_in(file: Path) -> set[str]:
    try:
        return set(re.findall("[0-9a-f]{64}", file.read_text("latin-1")))
    except OSError:
        return set()


class Points:
    """Results are kept in ``folder``, under a hash of everything that decides them.

    Each study lists the points that it uses there, so that several can share the folder.
    """

    def __init__(
        self, folder: Path | None, workers: int | None, scheduler: str | None, study: Path = Path()
    ) -> None:
        self.folder, self.workers, self.scheduler = folder, workers, scheduler
        self.simulated = self.reused = 0
        self._known: dict[str, Samples] = {}
        self._list_name = f"{zlib.crc32(os.fsencode(study.resolve())):08x}.used"
        self._engine = (__version__, source_stamp())

    def run(self, jobs: Sequence[Job]) -> list[SimulationResult]:
        """The results, in the order of the jobs."""
        keys = [self._key(job) for job in jobs]
        if self.folder:
            self._list_used(keys, add=True)
        missing = {key: job for key, job in zip(keys, jobs, strict=True) if not self._recall(key)}
        order = list(missing)
        results = run_jobs(missing.values(), workers=self.workers, scheduler=self.scheduler)
        for index, result in results if missing else ():
            self._keep(order[index], result._samples)
        return [
            SimulationResult(job.net, job.options, self._known[key], job.first)
            for key, job in zip(keys, jobs, strict=True)
        ]

    def tidy(self) -> None:
        """Delete the points that this study used before, and that no study uses now."""
        if self.folder is None:
            return
        mine = self._list_used(self._known)
        others = {key for file in self.folder.glob("*.used") for key in _keys_in(file)}
        for key in mine - others:
            with contextlib.suppress(OSError):
                (self.folder / f"{key}.npz").unlink()

    def _list_used(self, keys: Iterable[str], add: bool = False) -> set[str]:
        """Write this study's list of points, or add to it. Return what it held before."""
        assert self.folder
        before = _keys_in(file := self.folder / self._list_name)
        if (now := {*keys, *(before if add else ())}) != before:
            write_file(file, "\n".join(sorted(now)))
        return before

    def _key(self, job: Job) -> str:
        """The net's digest covers its structure, timing and timetables after expansion."""
        facts = (
            self._engine,
            job.net.digest,
            astuple(job.options),
            job.first,
            sorted(job.traced() or ()),
        )
        return hashlib.sha256(repr(facts).encode()).hexdigest()

    def _recall(self, key: str) -> bool:
        if key not in self._known and self.folder:
            damaged = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error)
            with contextlib.suppress(*damaged), np.load(self.folder / f"{key}.npz") as saved:
                self._known[key] = Samples.from_arrays(saved)
                self.reused += 1
        return key in self._known

    def _keep(self, key: str, samples: Samples) -> None:
        self._known[key] = samples
        self.simulated += 1
        if self.folder:
            stream = io.BytesIO()
            np.savez_compressed(stream, **samples.to_arrays())
            write_file(self.folder / f"{key}.npz", stream.getvalue())
