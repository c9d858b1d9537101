"""What a batch shows while it runs: each file's lines and, on a terminal, a bar and a summary."""

import sys
from collections import Counter
from collections.abc import Callable
from threading import RLock
from time import monotonic
from typing import Any

from qsma.batch.records import Run
from qsma.batch.running import Observer
from qsma.cli.streams import note, write


class Progress(Observer):
    """`describe` gives the lines of standard output for a file."""

    def __init__(self, describe: Callable[[str, Run], str]) -> None:
        self._describe = describe
        self._bar: Any = None
        self._statuses: Counter[str] = Counter()
        self._contradicted = self._resumed = self._total = 0
        self._start = monotonic()

    def started(self, total: int, resumed: list[tuple[str, Run]]) -> None:
        self._total, self._resumed = total, len(resumed)
        for file, run in resumed:
            self._count(run)
            if run.failed:  # An earlier failure decides the exit status of this run too.
                write("stdout", self._describe(file, run))
        if sys.stderr is not None and sys.stderr.isatty():
            from tqdm import tqdm  # for a quick start

            tqdm.set_lock(RLock())  # Its own lock is a semaphore, which a quick exit would leak.
            done = len(resumed)
            self._bar = tqdm(total=total, initial=done, unit="file", leave=False, miniters=1)

    def finished(self, file: str, run: Run) -> None:
        self._count(run)
        text = self._describe(file, run)
        if self._bar is not None:
            self._bar.update()
        if text:
            self._print(lambda: write("stdout", text), sys.stdout and sys.stdout.isatty())

    def notify(self, text: str) -> None:
        self._print(lambda: note(text), True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            write("stderr", self._summary() + "\n")

    def _print(self, action: Callable[[], None], on_terminal: object) -> None:
        if self._bar is not None and on_terminal:
            with self._bar.external_write_mode():
                action()
        else:
            action()

    def _count(self, run: Run) -> None:
        self._statuses[run.status] += 1
        self._contradicted += run.contradicted

    def _summary(self) -> str:
        done, seconds = self._statuses.total(), monotonic() - self._start
        files = str(done) if done == self._total else f"{done} of {self._total}"
        counts = [f"{count} {status}" for status, count in sorted(self._statuses.items())]
        parts = [f"{files} file{'s' * (self._total != 1)} in {seconds:.1f} s", ", ".join(counts)]
        if self._resumed:
            parts.append(f"{self._resumed} from an earlier run")
        if self._contradicted:
            parts.append(f"{self._contradicted} CONTRADICTING :status")
        return "; ".join(filter(None, parts))
