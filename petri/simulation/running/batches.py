"""Running many replications of many nets, on this machine's cores or on a Dask cluster."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent import futures
from itertools import pairwise

from petri._support.errors import InputError, LimitError
from petri._support.progress import progress
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.time.calendars import rate_calendar
from petri.simulation.kernel import state
from petri.simulation.layout.arrays import layout_of
from petri.simulation.options import resolve_workers
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.jobs import Job
from petri.simulation.samples import Samples, join

#: Work that is done sooner than threads are started.
_SMALL_WORK = 2**13
_PIECES_PER_WORKER = 8
_MOST_SAMPLE_BYTES = 2**32


def run_job(
    job: Job, *, workers: int | None = None, scheduler: str | None = None
) -> SimulationResult:
    """Run one job."""
    threads, count = resolve_workers(workers), job.options.replications
    _check(job)
    parts = []
    if scheduler is None:
        runner = job.runner()
        if threads == 1 or count == 1:
            while not runner.work():
                progress("Simulating", runner.progress, count)
        else:
            runner.work(_SMALL_WORK)
        parts = [runner.samples()] if runner.finished else []
    done = sum(len(part.runs) for part in parts)
    if done < count:
        parts += [samples for _, samples in _run([job.part(done, count)], threads, scheduler)]
    return SimulationResult(job.net, job.options, join(parts), job.first)


def run_jobs(
    jobs: Iterable[Job], *, workers: int | None = None, scheduler: str | None = None
) -> Iterator[tuple[int, SimulationResult]]:
    """Run the jobs side by side, and yield each one's position and result as it finishes.

    To add replications later, run a job whose ``first`` is the number done so far, and pass its
    result to the earlier one's ``extended``.
    """
    batch = list(jobs)
    for job in batch:
        _check(job)
    with contextlib.closing(_run(batch, resolve_workers(workers), scheduler)) as outcomes:
        for index, samples in outcomes:
            job = batch[index]
            yield index, SimulationResult(job.net, job.options, samples, job.first)


def _check(job: Job) -> None:
    """Refuse at once what cannot be run."""
    layout = layout_of(job.net)
    job.traced()
    size = len(layout.places) * state.PLACE_SAMPLE.itemsize
    size += len(layout.transitions) * state.TRANSITION_SAMPLE.itemsize
    if size * job.options.replications > _MOST_SAMPLE_BYTES:
        raise LimitError(
            f"the statistics of {job.options.replications:,} replications of this net would not "
            f"fit in memory; ask for at most {_MOST_SAMPLE_BYTES // size:,}."
        )
    if job.options.until is None:
        for name, needs in layout.needs.items():
            source = job.net.transitions[name]
            if _never_ends(job.net, source) and all(
                g.what in ("servers", "slot", "open") for g in needs
            ):
                raise InputError(
                    f'the net does not stop by itself: "{name}" can always fire again. '
                    "Say how long to run it with --until.",
                    source.origin,
                )


def _never_ends(net: Net, source: Transition) -> bool:
    """Whether its timetable or rate, if it has one, goes on for ever."""
    if source.rate:
        return any(rate_calendar(source.rate, net.start, 1).lasting_levels)
    times = source.timetable
    return times is None or bool(times.every and times.slots)


def _run(
    jobs: Sequence[Job], threads: int, scheduler: str | None
) -> Generator[tuple[int, Samples], None, None]:
    """Cut the jobs into pieces, have them run, and put each job together again."""
    with contextlib.ExitStack() as stack:
        execute: Callable[[Sequence[Job]], Generator[tuple[int, Samples], None, None]]
        if scheduler is None:
            execute = _Threads(threads).run
        else:
            from petri.simulation.running.cluster import Cluster

            cluster = stack.enter_context(Cluster(scheduler))
            execute, threads = cluster.run, cluster.threads
        pieces, owners, siblings = list[Job](), list[int](), []
        for index, job in enumerate(jobs):
            count = job.options.replications
            cuts = min(count, -(-threads * _PIECES_PER_WORKER // len(jobs)))
            siblings.append(range(len(pieces), len(pieces) + cuts))
            pieces += [
                job.part(*ends) for ends in pairwise(count * n // cuts for n in range(cuts + 1))
            ]
            owners += [index] * cuts
        arrived = {}
        for position, samples in stack.enter_context(contextlib.closing(execute(pieces))):
            arrived[position] = samples
            family = siblings[owners[position]]
            if all(member in arrived for member in family):
                yield owners[position], join([arrived.pop(member) for member in family])


class _Threads:
    """The kernel releases the GIL, so threads are all that it takes to use every core."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.abandoned = threading.Event()
        self.done: list[float] = []

    def run(self, pieces: Sequence[Job]) -> Generator[tuple[int, Samples], None, None]:
        self.done = [0.0] * len(pieces)
        total = sum(piece.options.replications for piece in pieces)
        pool = futures.ThreadPoolExecutor(self.count, "petri")
        try:
            waiting = {pool.submit(self._work, *item): item[0] for item in enumerate(pieces)}
            while waiting:
                with contextlib.suppress(TimeoutError):
                    for future in futures.as_completed(waiting, timeout=0.2):
                        yield waiting.pop(future), future.result()
                progress("Simulating", sum(self.done), total)
        finally:
            self.abandoned.set()
            pool.shutdown(wait=False, cancel_futures=True)

    def _work(self, position: int, piece: Job) -> Samples:
        runner = piece.runner()
        while not self.abandoned.is_set() and not runner.work():
            self.done[position] = runner.progress
        self.done[position] = runner.finished
        return runner.samples()
