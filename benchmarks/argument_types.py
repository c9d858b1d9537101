"""Checked values for the scripts' command lines."""

import shlex
from argparse import ArgumentTypeError
from importlib.util import find_spec
from pathlib import Path

from contenders import SOLVERS, Command

LONGEST_LIMIT = 10**8  # Some systems' interval timers take no more seconds than this.


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise ArgumentTypeError(f"expected a positive integer, not {text!r}")
    return int(text)


def seconds(text: str) -> float:
    if not 0 < float(text) <= LONGEST_LIMIT:
        raise ArgumentTypeError(f"expected seconds above 0 and up to {LONGEST_LIMIT}, not {text!r}")
    return float(text)


def solver_names(text: str) -> list[str]:
    names = [name for name in text.split(",") if name]
    for name in names:
        if name not in SOLVERS:
            raise ArgumentTypeError(f"{name!r} is not one of {', '.join(SOLVERS)}; see --extra")
    return names


def named_command(text: str) -> tuple[str, Command]:
    name, _, command = text.partition("=")
    if not name or not command.strip():
        raise ArgumentTypeError(f"expected NAME=COMMAND, not {text!r}")
    return name, shlex.split(command)


def output_file(text: str) -> Path:
    """The path is checked now, as finding out after a long run would lose its results."""
    path = Path(text)
    if path.is_dir() or not path.parent.is_dir():
        raise ArgumentTypeError(f"{text!r} does not name a file in an existing folder")
    return path


def plot_file(text: str) -> Path:
    if Path(text).suffix.lower() not in (".png", ".svg"):
        raise ArgumentTypeError(f"{text!r} must end in .png or .svg")
    if not find_spec("matplotlib"):
        raise ArgumentTypeError("plots need matplotlib, which is not installed")
    return output_file(text)
