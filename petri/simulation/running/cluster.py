"""Running pieces of work on a Dask cluster. Dask repeats whatever a lost worker had in hand."""

from __future__ import annotations

import time
from collections.abc import Generator, Sequence
from typing import TYPE_CHECKING, Any

from petri._support.errors import InputError, LimitError, PetriError
from petri._support.progress import notice, progress
from petri._support.version import __version__
from petri.simulation.kernel.compiling import source_stamp
from petri.simulation.samples import Samples

if TYPE_CHECKING:
    from petri.simulation.running.jobs import Job

_CONNECT_SECONDS = 10
#: How long to wait for the first worker, which may be in a queue, and for one after the last died.
FIRST_WORKER_SECONDS, NEXT_WORKER_SECONDS = 600.0, 60.0


class _Parcel:
    """Keeps Dask from looking inside a job for tasks of its own."""

    def __init__(self, job: Job) -> None:
        self.job, self.engine = job, (__version__, source_stamp())


def _simulate(parcel: _Parcel) -> Samples | PetriError:
    """What a worker runs. An error in the net is an answer, not a failure of the worker."""
    from distributed import get_worker
    from distributed.worker import thread_state

    if parcel.engine != (__version__, source_stamp()):
        return InputError("a worker has another version of petri; install the same one on all.")
    tasks, key = get_worker().state.tasks, thread_state.key
    try:
        runner = parcel.job.runner()
        while not runner.work():
            if getattr(tasks.get(key), "state", None) == "cancelled":
                return LimitError("the run was cancelled.")
    except PetriError as error:
        return error
    return runner.samples()


class Cluster:
    """A connection to a scheduler, for use in a ``with`` block."""

    _alone_since: float | None

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("a scheduler needs Dask: pip install 'petri-rail[cluster]'") from None
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"scheduler must be an address such as tcp://host:8786: {address!r}.")
        self.address = address
        try:
            self.client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f'no Dask scheduler answers at "{address}": {error}') from None
        self.threads = sum(self.client.nthreads().values())
        self._had_workers, self._alone_since = bool(self.threads), None
        self._next_look = 0.0
        self.threads = self.threads or 4

    def __enter__(self) -> Cluster:
        return self

    def __exit__(self, *details: Any) -> None:
        self.client.close()

    def run(self, pieces: Sequence[Job]) -> Generator[tuple[int, Samples], None, None]:
        """Yield each piece's position and samples as it finishes."""
        import distributed

        submitted = self.client.map(_simulate, [_Parcel(piece) for piece in pieces], pure=False)
        waiting = {future.key: position for position, future in enumerate(submitted)}
        finishing = distributed.as_completed(submitted, loop=self.client.loop)
        del submitted  # so that the cluster may forget each result once it is here
        while waiting:
            progress("Simulating", len(pieces) - len(waiting), len(pieces))
            if not finishing.has_ready():
                self._look_for_workers()
                time.sleep(0.02)
                continue
            future = next(finishing)
            try:
                outcome = future.result()
            except Exception as error:
                raise self._failure(error) from error
            if isinstance(outcome, PetriError):
                raise outcome
            yield waiting.pop(future.key), outcome

    def _look_for_workers(self) -> None:
        """Say when there are none, and give up if none comes."""
        if (now := time.monotonic()) < self._next_look:
            return
        self._next_look = now + 1
        try:
            workers = self.client.nthreads(callback_timeout=6 * _CONNECT_SECONDS)
        except Exception as error:
            raise self._failure(error) from error
        limit = NEXT_WORKER_SECONDS if self._had_workers else FIRST_WORKER_SECONDS
        if workers:
            self._had_workers, self._alone_since = True, None
        elif self._alone_since is None:
            self._alone_since = now
            state = "has lost its last worker" if self._had_workers else "has no workers yet"
            notice(f"The scheduler at {self.address} {state}; waiting up to {limit:g} s for one.")
        elif now - self._alone_since > limit:
            raise LimitError(
                f'the cluster at "{self.address}" has had no worker for {limit:g} s. Start one and '
                "run this again; a study goes on from its saved points."
            ) from TimeoutError()

    def _failure(self, error: Exception) -> LimitError:
        said = f"{type(error).__name__}: {error}"
        lacks = "No module named" in said or "deserializ" in said.lower()
        hint = " Install the same petri on the scheduler and on every worker." * lacks
        return LimitError(f'the cluster at "{self.address}" could not finish the run: {said}{hint}')
