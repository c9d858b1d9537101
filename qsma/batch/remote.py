"""What a Dask worker does for a batch: it hands each script to a worker process of its own."""

from collections import deque
from typing import Any

from distributed import Reschedule, get_worker

from qsma.batch.records import Settings
from qsma.batch.worker import Worker, wait

_idle: deque[Worker] = deque()  # There is at most one a thread, and they end with this process.


def run_task(settings: dict[str, Any], content: bytes) -> tuple[object, ...]:
    """The fields of a `Run`, as plain data."""
    host = get_worker()
    task = host.state.tasks.get(host.get_current_task())
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
    try:
        worker.begin(Settings(**settings), content)
        while (run := worker.advance()) is None:
            # Dask cannot stop a thread, and a script with no timeout might hold this one for ever.
            if task is None or task.state == "cancelled":
                raise Reschedule
            wait([worker])
    except BaseException:
        worker.close()
        raise
    _idle.append(worker)
    return [tuple(check) for check in run.checks], run.error, run.seconds
