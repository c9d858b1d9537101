"""Running a solver on a problem, and judging what it said."""

from collections.abc import Sequence
from dataclasses import dataclass

from contenders import Command
from measurement import Measurement, measure
from problems import Problem

DEFINITE = {"sat", "unsat"}


@dataclass(frozen=True)
class Result:
    problem: Problem
    solver: str
    outcome: str  # It is "solved", "wrong", "timeout", "unknown" or "error".
    answers: tuple[str, ...]
    seconds: float
    peak_mb: float
    detail: str = ""  # It gives the reason for an error.

    @property
    def solved(self) -> bool:
        return self.outcome == "solved"


def read_replies(stdout: str) -> tuple[tuple[str, ...], str]:
    """The answers up to the first error, and that error if there is one.

    A solver that rejects an assertion may carry on, but it then answers another question.
    """
    answers: list[str] = []
    for line in map(str.strip, stdout.splitlines()):
        if line.startswith("(error"):
            return tuple(answers), line
        if line in DEFINITE or line == "unknown":
            answers.append(line)
    return tuple(answers), ""


def judge(problem: Problem, solver: str, run: Measurement) -> Result:
    answers, error = read_replies(run.stdout)
    detail = ""
    if any({*pair} == DEFINITE for pair in zip(answers, problem.expected, strict=False)):
        outcome = "wrong"
    elif run.timed_out:
        outcome = "timeout"
    elif len(answers) != len(problem.expected):
        outcome = "error"
        count = f"{len(answers)} of {len(problem.expected)} answers, exit code {run.exit_code}"
        detail = error or run.stderr.strip().rpartition("\n")[2] or count
    else:
        outcome = "unknown" if "unknown" in answers else "solved"
    return Result(problem, solver, outcome, answers, run.seconds, run.peak_mb, detail)


def run_solver(problem: Problem, solver: str, command: Command, timeout: float) -> Result:
    return judge(problem, solver, measure([*command, str(problem.path)], timeout))


def by_problem(results: Sequence[Result]) -> dict[Problem, list[Result]]:
    groups: dict[Problem, list[Result]] = {}
    for result in results:
        groups.setdefault(result.problem, []).append(result)
    return groups


def by_solver(results: Sequence[Result]) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.solver, []).append(result)
    return groups


def disagreements(results: Sequence[Result]) -> list[str]:
    """A line for each query that has been called both sat and unsat."""
    lines = []
    for problem, group in by_problem(results).items():
        for query, status in enumerate(problem.expected):
            claims = [(":status", status)]
            claims += [(r.solver, r.answers[query]) for r in group if query < len(r.answers)]
            if {answer for _, answer in claims} >= DEFINITE:
                said = [f"{who} says {answer}" for who, answer in claims if answer in DEFINITE]
                lines.append(f"DISAGREEMENT {problem.name}, query {query + 1}: {', '.join(said)}")
    return lines
