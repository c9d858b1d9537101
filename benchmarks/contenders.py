"""How to start each solver. A command is completed by appending a file's name."""

import os
import shutil
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

Command = list[str]


def find_executable(name: str) -> str | None:
    """Look beside this Python first, so that its environment need not be activated."""
    folders = [str(Path(sys.executable).parent), *os.get_exec_path()]
    return shutil.which(name, path=os.pathsep.join(folders))


def qsma_command() -> Command | None:
    if executable := find_executable("qsma"):
        return [executable, "solve"]
    # -P keeps a checkout in the working directory from shadowing the compiled package.
    return [sys.executable, "-P", "-m", "qsma", "solve"] if find_spec("qsma") else None


def z3_command() -> Command | None:
    executable = find_executable("z3")
    return [executable, "-smt2"] if executable else None


def driver_command(driver: str, module: str) -> Command | None:
    """A script of this folder, for a solver whose wheel has only a library."""
    return [sys.executable, str(Path(__file__).with_name(driver))] if find_spec(module) else None


SOLVERS: dict[str, Callable[[], Command | None]] = {
    "qsma": qsma_command,
    "z3": z3_command,
    "cvc5": lambda: driver_command("cvc5_driver.py", "cvc5"),
    "yices-qs": lambda: driver_command("yices_driver.py", "yices_solver"),
}
DEFAULT_SOLVERS = "qsma,z3,cvc5"  # yices-qs is left out, as it takes only LRA.
