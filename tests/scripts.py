"""Runs SMT-LIB scripts as a user would: through a session in this process, or by the command."""

import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from itertools import combinations

from mcsat.terms.term import TermTable
from mcsat.work.options import Options
from qsma.languages.smtlib.reader import Reader
from qsma.script.session import Session
from qsma.solver.catalogue import METHODS
from qsma.solver.solver import Solver

COMMAND = [sys.executable, "-P", "-m", "qsma"]
PATIENCE = 60  # seconds, after which a command counts as hung


def run_script(text, algorithm="optiqsma", pipe=False, timeout=None, only=None):
    """The exit status, and the replies on stdout. Errors call the script `in`. `only` may list
    the methods that are to run."""
    written = []

    def write(channel, reply):
        if channel == "stdout":
            written.append(reply.removesuffix("\n"))

    solver = Solver(TermTable(), Options(), algorithm)
    solver.options.switched_off = set() if only is None else METHODS.keys() - only
    session = Session(solver, write)
    session.interactive, session.timeout = pipe, timeout
    return session.run(Reader(solver.table.budget, text), "in"), written


def replies(text, **options):
    """The replies to a script that must end with status 0."""
    status, written = run_script(text, **options)
    assert status == 0, written
    return written


def run_qsma(*arguments, stdin="", program=None, **options):
    """The command, or a Python `program` in its place, run to its end."""
    command = COMMAND if program is None else [sys.executable, "-P", "-c", program]
    return subprocess.run(
        [*command, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        errors="surrogateescape",
        timeout=PATIENCE,
        **options,
    )


@contextmanager
def running_qsma(*arguments):
    """The command, running, with pipes. It is killed if it hangs, so that reads end."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    # A background job ignores Ctrl-C, and its children would inherit that.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen([*COMMAND, *map(str, arguments)], encoding="utf-8", **pipes) as process:
        signal.signal(signal.SIGINT, handler)
        watchdog = threading.Timer(PATIENCE, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()


def ask(process, text):
    """Send `text` to a running command, and wait for a line."""
    process.stdin.write(text)
    process.stdin.flush()
    return process.stdout.readline().removesuffix("\n")


def pigeonhole(holes=14):
    """Declarations, and an unsatisfiable formula over them that no resolution refutes in time."""
    seats = [[f"s{pigeon}_{hole}" for hole in range(holes)] for pigeon in range(holes + 1)]
    clauses = [f"(or {' '.join(row)})" for row in seats]
    for column in zip(*seats, strict=True):
        clauses += [f"(not (and {a} {b}))" for a, b in combinations(column, 2)]
    declarations = "".join(f"(declare-const {seat} Bool)" for row in seats for seat in row)
    return declarations, f"(and {' '.join(clauses)})"


def z3_answer(text, nonlinear=False):
    """What z3 says of the assertions in `text`: sat or unsat."""
    import z3

    solver = z3.Then("simplify", "qe-light", "nlqsat" if nonlinear else "qsat").solver()
    solver.add(z3.parse_smt2_string(text))
    return str(solver.check())


def z3_equivalent(declarations, result, formula, nonlinear=False):
    """Whether `result` is free of quantifiers and, for z3, equivalent to `formula`."""
    if "(forall " in result or "(exists " in result:
        return False
    logic = "ALL" if " Int)" in declarations else "NRA" if nonlinear else "LRA"
    script = f"(set-logic {logic}){declarations}(assert (xor {result} {formula}))"
    return z3_answer(script, nonlinear) == "unsat"
