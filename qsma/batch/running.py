"""A batch from start to end: its files, its earlier results, and where the rest is run."""

import os
from contextlib import ExitStack, closing
from typing import NamedTuple

from qsma.batch import sources
from qsma.batch.journal import Journal
from qsma.batch.local import run_locally
from qsma.batch.records import Run, Settings, Source, Tasks
from qsma.errors import InputError


class Plan(NamedTuple):
    files: list[str]  # These may be folders too.
    jobs: int | None = None
    output: str | None = None
    resume: bool = False
    scheduler: str | None = None
    retry_unknown: bool = False


class Observer:
    """Callbacks for the progress of a batch. By default they do nothing."""

    def started(self, total: int, resumed: list[tuple[str, Run]]) -> None:
        pass

    def finished(self, file: str, run: Run) -> None:
        pass

    def notify(self, text: str) -> None:
        pass


def run_batch(plan: Plan, settings: Settings, observer: Observer) -> list[tuple[str, Run]]:
    """Each file's name and result, in the order of the files."""
    if os.name != "posix":
        raise InputError("a batch needs a Unix system")
    found = sources.find(plan.files, settings.command)
    runs: dict[str, Run] = {}
    with ExitStack() as stack:
        spread, journal = run_locally, None
        if plan.scheduler is not None:  # This comes first, so a wrong address leaves no output.
            from qsma.batch.cluster import Cluster  # for a quick start

            spread = stack.enter_context(closing(Cluster(plan.scheduler, observer.notify))).run
        if plan.output is not None:
            journal = Journal(plan.output, settings.command, plan.resume)
            runs = stack.enter_context(closing(journal)).recover(found, plan.retry_unknown)

        def results() -> list[tuple[str, Run]]:
            return [(source.file, runs[source.path]) for source in found if source.path in runs]

        def finish(source: Source, run: Run) -> None:
            if journal is not None:
                journal.add(source, run)
            runs[source.path] = run
            observer.finished(source.file, run)

        def tasks() -> Tasks:
            for source in found:
                if source.path not in runs:
                    try:
                        yield sources.read(source)
                    except InputError as error:
                        finish(source, Run([], str(error), 0.0))

        observer.started(len(found), results())
        spread(tasks(), settings, plan.jobs and min(plan.jobs, len(found)), finish)
        return results()
