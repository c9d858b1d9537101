"""Equal runs give equal answers, models and counts of steps, whatever the hashes and addresses."""

import os
from pathlib import Path

from scripts import run_qsma

TESTS = Path(__file__).parent.parent
# Between them these need the game, the methods for products, templates, words and instantiation.
CASES = """ascending-table bounded-chain bv-forall-exists epr-lock forall-mod loop-invariant-words
    product-divides qe-parabola-halfline record-axiom recursive-definition robust-optimum
    square-overflows three-alternations-nra verifier-session"""
PROGRAM = """
import sys
from mcsat.work.options import Options
from mcsat.terms.term import TermTable
from qsma.languages.smtlib.reader import Reader
from qsma.script.session import Session
from qsma.solver.solver import Solver

ballast = [[None] * (size % 50) for size in range(int(sys.argv[1]))][::3]
for path in sys.argv[2:]:
    solver = Solver(TermTable(), Options())
    session = Session(solver, lambda _, reply: print(reply, end=""))
    session.print_models = True
    with open(path, encoding="utf-8") as stream:
        assert session.run(Reader(solver.table.budget, stream.read()), path) == 0
    print("steps", solver.table.budget.spent(), solver.options.statistics.as_dict())
"""


def test_equal_runs_are_equal():
    files = [TESTS / "cases" / f"{name}.smt2" for name in CASES.split()]
    first, second = (
        run_qsma(ballast, *files, program=PROGRAM, env=os.environ | {"PYTHONHASHSEED": seed})
        for ballast, seed in [(0, "1"), (10_007, "2")]
    )
    assert (first.returncode, first.stderr) == (0, "")
    assert first.stdout.count("steps ") == len(files) and "(define-fun " in first.stdout
    assert first.stdout == second.stdout
