"""Spreading a batch over workers on this machine."""

from contextlib import ExitStack, closing
from itertools import islice

from qsma.batch.records import Finish, Settings, Source, Tasks
from qsma.batch.worker import Worker, wait


def run_locally(tasks: Tasks, settings: Settings, jobs: int | None, finish: Finish) -> None:
    busy: dict[Worker, Source] = {}
    with ExitStack() as workers:
        for source, content in islice(tasks, jobs or 1):
            worker = workers.enter_context(closing(Worker()))
            worker.begin(settings, content)
            busy[worker] = source
        while busy:
            wait(busy)
            for worker in list(busy):
                if (run := worker.advance()) is None:
                    continue
                finish(busy.pop(worker), run)
                if (task := next(tasks, None)) is None:
                    worker.close()
                else:
                    busy[worker], content = task
                    worker.begin(settings, content)
