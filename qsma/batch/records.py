"""What a batch asks of each file, and what it learns."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from qsma.crosscheck.findings import Outcome

_UNANSWERED = ("unknown", Outcome.QSMA_GAVE_UP.value, Outcome.Z3_GAVE_UP.value)
_WORST_FIRST = (Outcome.DISAGREED.value, *_UNANSWERED)


class Settings(NamedTuple):
    command: str  # It names a function of scripts.py, which takes the other fields.
    timeout: float | None = None
    memory_limit: int | None = None  # It is in bytes.
    algorithm: str = "optiqsma"
    seed: int = 0
    self_check: bool = False
    switched_off: tuple[str, ...] = ()
    values: tuple[tuple[str, int], ...] = ()  # Each is the name of an option, and its value.


class Source(NamedTuple):
    file: str  # This is the name that the user gave.
    path: str  # It is absolute and has no symbolic link, so every name of a file gives the same.
    sha256: str | None = None  # It is None until the content has been read.


class Check(NamedTuple):
    line: int | None  # It is None for DIMACS, and if a limit ended the script here.
    answer: str  # In a crosscheck, it is the value of an `Outcome`.
    expected: str | None
    reason: str | None

    @property
    def contradicts(self) -> bool:
        return {self.answer, self.expected} == {"sat", "unsat"}


class Run(NamedTuple):
    """What came of one script."""

    checks: list[Check]
    error: str | None
    seconds: float

    @property
    def status(self) -> str:
        if self.error is not None:
            return "error"
        answers = [check.answer for check in self.checks]
        for answer in _WORST_FIRST:
            if answer in answers:
                return answer
        return answers[-1] if answers else "none"

    @property
    def gave_up(self) -> bool:
        return self.status in _UNANSWERED

    @property
    def expected(self) -> str | None:
        return self.checks[-1].expected if self.checks else None

    @property
    def contradicted(self) -> bool:
        return any(check.contradicts for check in self.checks)

    @property
    def failed(self) -> bool:
        return self.status in ("error", Outcome.DISAGREED.value) or self.contradicted


Tasks = Iterator[tuple[Source, bytes]]
Finish = Callable[[Source, Run], None]
