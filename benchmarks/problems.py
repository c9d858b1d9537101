"""Finding SMT-LIB files, and reading what they say about their own answers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

# Comments, strings and quoted symbols are matched so that nothing inside them is.
LANDMARK = re.compile(
    r"""
    ;[^\n]* | "[^"]*" | \|[^|]*\|
    | \(\s* set-info \s+ :status \s+ (?P<status>\w+)
    | \(\s* (?P<command>check-sat(?:-assuming)?|exit) (?=[\s()])
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Problem:
    name: str
    path: Path
    expected: tuple[str, ...]  # Each query has "sat", "unsat" or "unknown".


def expected_answers(script: str) -> tuple[str, ...]:
    """A :status speaks of the next query only."""
    answers = []
    status = "unknown"
    for match in LANDMARK.finditer(script):
        if match["status"]:
            status = match["status"]
        elif match["command"] == "exit":
            break
        elif match["command"]:
            answers.append(status)
            status = "unknown"
    return tuple(answers)


def read_problem(path: Path, name: str) -> Problem:
    return Problem(name, path.absolute(), expected_answers(path.read_text(errors="replace")))


def find_problems(places: Iterable[Path]) -> list[Problem]:
    """The files named, and every `.smt2` file under the folders named, once each."""
    found: dict[Path, Path] = {}
    for place in places:
        files = filter(Path.is_file, sorted(place.rglob("*.smt2"))) if place.is_dir() else [place]
        for path in files:
            found.setdefault(path.resolve(), path)
    return [read_problem(path, str(path)) for path in found.values()]
