"""Solving many files at once. docs/batches.md has the details."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, NoReturn, cast

from qsma.api.arguments import checked_timeout
from qsma.api.pickles import Versioned
from qsma.errors import InputError

if TYPE_CHECKING:
    from qsma.batch.records import Run

_Path = str | os.PathLike[str]
_Status = Literal["sat", "unsat", "unknown", "error", "none"]


@dataclass(frozen=True, kw_only=True)
class FileResult(Versioned):
    """What came of one file of `solve_many`."""

    __module__ = "qsma"

    file: str
    status: _Status
    answers: tuple[str, ...]  # There is one for each check.
    seconds: float
    error: str | None
    reason: str | None  # This explains the first answer that is unknown.
    expected: str | None  # This is the `:status` that the file states for its last check.
    contradicted: bool  # Some answer is the opposite of its `:status`.

    def __bool__(self) -> NoReturn:
        raise TypeError("a FileResult has no truth value: compare its status")

    def __setstate__(self, stored: Any) -> None:
        """A pickle that has no version holds just the fields."""
        super().__setstate__((1, (stored,)) if isinstance(stored, dict) else stored)

    def _state(self) -> tuple[Any, ...]:
        return (dict(vars(self)),)

    def _restore(self, *state: Any) -> None:
        vars(self).update(*state)


def solve_many(
    files: _Path | Iterable[_Path],
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    memory_limit: int | None = None,
    output: _Path | None = None,
    resume: bool = False,
    retry_unknown: bool = False,
    scheduler: str | None = None,
) -> list[FileResult]:
    """Solve SMT-LIB, DIMACS and QDIMACS files, and those in folders, in other processes.

    The results are in the order of the files.
    `timeout` is in seconds for each check, and `memory_limit` in MB for each worker. `output` is a
    file that gets each result as it comes, and with `resume` those in it are not solved again,
    except for those whose status is unknown if `retry_unknown` is set.
    `scheduler` is the address of a Dask cluster.
    """
    from qsma.batch.records import Settings  # for a quick start
    from qsma.batch.running import Observer, Plan, run_batch  # for a quick start

    several = isinstance(files, Iterable) and not isinstance(files, str | bytes)
    names = [_name(file) for file in (cast(Iterable[object], files) if several else [files])]
    if resume and output is None:
        raise InputError("resume needs an output")
    if retry_unknown and not resume:
        raise InputError("retry_unknown needs resume")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler):
        raise InputError(f"the scheduler must be an address, not {scheduler!r}")
    megabytes = _count("memory_limit", memory_limit)
    settings = Settings("solve", checked_timeout(timeout), megabytes and megabytes << 20)
    target = None if output is None else _name(output)
    plan = Plan(names, _count("jobs", jobs), target, resume, scheduler, retry_unknown)
    return [_result(file, run) for file, run in run_batch(plan, settings, Observer())]


def _result(file: str, run: Run) -> FileResult:
    return FileResult(
        file=file,
        status=cast(_Status, run.status),
        answers=tuple(check.answer for check in run.checks),
        seconds=round(run.seconds, 6),
        error=run.error,
        reason=next((check.reason for check in run.checks if check.reason), None),
        expected=run.expected,
        contradicted=run.contradicted,
    )


def _name(path: object) -> str:
    name = os.fsdecode(path) if isinstance(path, str | bytes | os.PathLike) else ""
    if not name or "\0" in name:
        raise InputError(f"expected the path of a file, not {path!r}")
    return name


def _count(name: str, value: object) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} must be a positive integer or None, not {value!r}")
    return int(value)
