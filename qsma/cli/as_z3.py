"""`qsma as-z3`: `qsma solve` behind z3's command line, for tools that can only start z3."""

import os
import shlex
import sys
from contextlib import suppress

from qsma.cli.files import write_whole
from qsma.cli.solve import solve
from qsma.cli.streams import note, write
from qsma.version import __version__

_Z3_VERSION = "4.8.12"  # Tools choose their dialect by it.
_MARK = "#!/bin/sh\n# Written by qsma as-z3 --install.\n"
_IGNORED = ("-smt2", "-nw", "-st")
_USAGE = """usage: qsma as-z3 [-in] [-T:SECONDS] [-t:MILLISECONDS] [-model] [name=value ...] [FILE]
       qsma as-z3 -version
       qsma as-z3 --install FOLDER

Run qsma solve behind z3's command line. --install writes a script FOLDER/z3 that does so.
"""


def as_z3(arguments: list[str]) -> int:
    if len(arguments) == 2 and arguments[0] == "--install":
        return _install(arguments[1])
    files: list[str] = []
    timeouts: list[float] = []
    for argument in arguments:
        flag, _, digits = argument.partition(":")
        if argument in ("-h", "--help"):
            write("stdout", _USAGE)
            return 0
        if argument in ("-version", "--version"):
            write("stdout", f"Z3 version {_Z3_VERSION} - qsma {__version__} in its place\n")
            return 0
        if flag in ("-T", "-t") and digits.isascii() and digits.isdigit() and len(digits) < 12:
            timeouts += [int(digits) / (1 if flag == "-T" else 1000)] * (int(digits) > 0)
        elif argument == "-in":
            files.append("-")
        elif argument.startswith("-"):
            if argument not in (*_IGNORED, "-model"):
                return _refuse(f"z3's flag {argument} is not supported")
        elif "=" not in argument or os.path.exists(argument):  # `name=value` only tunes z3.
            files.append(argument)
    if len(files) != 1:
        return _refuse("give one FILE, or -in")
    timeout = min(timeouts, default=None)
    return solve(files[0], timeout=timeout, model="-model" in arguments, takes_any_option=True)


def _refuse(cause: str) -> int:
    usage = _USAGE.partition("\n\n")[0]
    write("stderr", f"{usage}\nqsma as-z3: error: {cause}\n")
    return 2


def _install(folder: str) -> int:
    path = os.path.join(folder, "z3")
    os.makedirs(folder, exist_ok=True)
    command = f'exec {shlex.quote(sys.executable)} -P -m qsma as-z3 "$@"'
    if os.path.isfile(path) or not os.path.lexists(path):
        with suppress(FileExistsError):
            write_whole(path, f"{_MARK}{command}\n", _MARK)
            os.chmod(path, os.stat(path).st_mode | 0o111)
            return 0
    note(f"{path} exists, and is left as it is: choose another folder")
    return 1
