"""One set of declarations, read both by qsma and by z3."""

import pytest
import z3

from mcsat.terms.term import TermTable
from mcsat.work.options import (
    EAGER_WIDTH,
    FIRST_REDUCTION,
    RELEVANCY_SIZE,
    RESTART_UNIT,
    SIMPLEX_DIMENSION,
    Options,
)
from qsma.crosscheck.formulas import DECLARATIONS
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.values import format_value
from qsma.script.context import Context
from qsma.solver.solver import Solver

_EFFORT = 5_000_000  # z3's own steps, so that the limit is the same on every machine


def z3_says(problem, timeout=20_000):
    """z3's answer on SMT-LIB text or on z3py formulas.

    Each problem gets a context of its own. In a shared one, z3's search depends on the terms that
    earlier tests made, so a test would pass or fail by the order of the run.
    """
    solver = z3.Solver(ctx=z3.Context())
    solver.set(timeout=timeout)
    if isinstance(problem, str):
        solver.from_string(problem)
    else:
        solver.add([formula.translate(solver.ctx) for formula in problem])
    return str(solver.check())


def linear_oracle(quantified):
    """z3's default strategy gives up on some quantified input; `qsat` does not."""
    solver = z3.Then("simplify", "qe-light", "qsat").solver() if quantified else z3.SimpleSolver()
    solver.set(rlimit=_EFFORT)
    return solver


def nonlinear_oracle(quantified):
    solver = z3.Then("simplify", "nlqsat" if quantified else "qfnra-nlsat").solver()
    solver.set(timeout=1000)
    return solver


def general_oracle(_quantified):
    solver = z3.Solver()
    solver.set(timeout=2000)
    return solver


class World:
    def __init__(self, declarations=DECLARATIONS, oracle=linear_oracle):
        self.declarations = declarations
        self.oracle = oracle
        self.table = TermTable()
        self.context = Context(Solver(self.table, Options()))
        self.context.load(Reader(self.table.budget, declarations))
        self.variables = self.context.symbols.of_origin("declared")

    def term(self, text):
        return self.context.elaborator().term(Reader(self.table.budget, text).next())

    def text(self, term):
        return Printer(self.table).term(term)

    def pins(self, assignment):
        return [f"(= {v.name} {format_value(value, v.sort)})" for v, value in assignment.items()]

    def model_pins(self, model):
        return self.pins({v: model.value(v) for v in self.variables.values()})

    def is_sat(self, *texts):
        """z3's answer. The test is skipped if it has none."""
        script = self.declarations + "".join(f"(assert {text})" for text in texts)
        solver = self.oracle("(forall" in script or "(exists" in script)
        solver.from_string(script)
        answer = solver.check()
        if answer == z3.unknown:
            pytest.skip(f"z3 gave up: {solver.reason_unknown()}")
        return answer == z3.sat

    def implies(self, premise, conclusion):
        return not self.is_sat(premise, f"(not {conclusion})")


def stressed_options(seed=0):
    """Self-checks on, with restarts and deletion frequent enough for small formulas to meet."""
    options = Options(seed, self_check=True)
    options.values[RESTART_UNIT] = 1
    options.values[FIRST_REDUCTION] = 2
    options.values[SIMPLEX_DIMENSION] = (1, 3, 100)[seed % 3]
    options.values[RELEVANCY_SIZE] = (0, 500)[seed // 3 % 2]
    options.values[EAGER_WIDTH] = (0, 5)[seed // 6 % 2]
    return options
