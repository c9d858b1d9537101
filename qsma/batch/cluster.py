"""Spreading a batch over the workers of a Dask cluster."""

import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from importlib import import_module
from itertools import islice
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, NamedTuple

from qsma.batch.records import Check, Finish, Run, Settings, Source, Tasks
from qsma.errors import InputError, QsmaError
from qsma.version import __version__

_FILES_PER_THREAD = 4  # This many in flight hide the latency, and do not fill memory.
_SECONDS_PER_COUNT = 2  # The threads are counted again this often, as workers come and go.
_MOST_CANCELLATIONS = 3  # If one file is cancelled more often, someone means to stop the batch.


class _Task(NamedTuple):
    source: Source
    content: bytes
    cancellations: int


class Cluster:
    """A connection to a scheduler. `notify` is told when the batch has to wait for workers."""

    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        try:
            from distributed import Client  # for a quick start
        except ImportError:
            raise InputError('a scheduler needs Dask; install the extra "qsma[cluster]"') from None
        self._address, self._notify = address, notify
        self._threads: int | None = None
        self._next_count = 0.0
        try:
            self._client = Client(address, set_as_default=False)
        except Exception as error:  # A bad address, or a peer that is not Dask, raises many kinds.
            raise QsmaError(f"cannot reach the scheduler at {address}: {_brief(error)}") from None

    def close(self) -> None:
        self._client.close()

    def run(self, tasks: Tasks, settings: Settings, jobs: int | None, finish: Finish) -> None:
        pending: dict[Any, _Task] = {}
        ended: SimpleQueue[Any] = SimpleQueue()
        function = _portable_task()

        def start(task: _Task) -> None:
            future = self._submit(function, settings, task.content)
            pending[future] = task
            future.add_done_callback(ended.put)

        while True:
            threads = self._count_threads()
            room = (jobs or _FILES_PER_THREAD * max(threads, 1)) - len(pending)
            for source, content in islice(tasks, max(room, 0)):
                start(_Task(source, content, 0))
            if not pending:
                return
            try:
                future = ended.get(timeout=_SECONDS_PER_COUNT)
            except Empty:
                continue
            task, run = pending.pop(future), self._collect(future)
            future.release()
            if run is not None:
                finish(task.source, run)
            elif task.cancellations < _MOST_CANCELLATIONS:
                start(task._replace(cancellations=task.cancellations + 1))
            else:
                file = task.source.file
                raise QsmaError(f"the cluster at {self._address} keeps cancelling {file}")

    def _count_threads(self) -> int:
        if self._threads is None or monotonic() > self._next_count:
            try:
                threads: int = sum(self._client.nthreads().values())
            except Exception:
                raise self._lost() from None
            if threads == 0 and self._threads != 0:
                self._notify(f"the scheduler at {self._address} has no workers; waiting for one")
            self._threads, self._next_count = threads, monotonic() + _SECONDS_PER_COUNT
        return self._threads

    def _submit(self, function: object, settings: Settings, content: bytes) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                arguments = (__version__, settings._asdict(), content)
                return self._client.submit(function, *arguments, pure=False)
        except Exception:
            if self._client.status != "running":
                raise self._lost() from None
            raise

    def _collect(self, future: Any) -> Run | None:
        """None if the work was cancelled, as all work is when a client restarts the cluster."""
        from distributed import KilledWorker  # for a quick start

        try:
            checks, error, seconds = future.result()
        except KilledWorker:  # Dask has already tried the file on other workers.
            return Run([], "the worker died: so did each Dask worker that was given the file", 0.0)
        except Exception as fault:
            if self._client.status != "running":
                raise self._lost() from None
            if isinstance(fault, CancelledError):
                return None
            raise QsmaError(f"a worker of the cluster cannot run qsma: {_brief(fault)}") from None
        return Run([Check(*check) for check in checks], error, seconds)

    def _lost(self) -> QsmaError:
        return QsmaError(f"lost the scheduler at {self._address}")


def _portable_task() -> Callable[[str, dict[str, Any], bytes], object]:
    """A nested function is pickled by value, so it loads without this version of qsma."""

    def qsma_file(version: str, settings: dict[str, Any], content: bytes) -> object:
        installed = import_module("qsma").__version__  # Every release has it under this name.
        if installed != version:
            raise RuntimeError(f"it has version {installed}, and this is {version}")
        return import_module("qsma.batch.remote").run_task(settings, content)

    return qsma_file


def _brief(error: Exception) -> str:
    return str(error).partition("\n")[0] or type(error).__name__
