"""The stand-in for `z3.Solver`."""

from __future__ import annotations

from collections.abc import Iterator
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import z3

from mcsat.terms.boolean import negate
from qsma.z3py.assertions import Check, read
from qsma.z3py.errors import Z3UnsupportedError, not_offered
from qsma.z3py.settings import Settings
from qsma.z3py.stand_in import StandIn


class Solver(StandIn, z3.z3.Solver):
    """A `z3.Solver` whose checks qsma decides."""

    def __init__(self, solver: Any = None, ctx: Any = None, logFile: str | None = None) -> None:  # noqa: N803
        # The solver of this tactic only stores assertions. z3's usual one simplifies at a push.
        tactic = z3.Tactic("skip", ctx)
        stored = z3.Z3_mk_solver_from_tactic(tactic.ctx.ref(), tactic.tactic)
        z3.z3.Solver.__init__(self, stored, tactic.ctx)
        self._begin(z3.z3.Solver, Settings("solver"))
        if solver is not None:
            raise Z3UnsupportedError("qsma.z3py.Solver cannot wrap a solver of z3")
        if logFile is not None:
            self.set(smtlib2_log=logFile)

    def push(self) -> None:
        super().push()
        self._stack.push()

    def pop(self, num: int = 1) -> None:
        super().pop(num)
        self._close_scopes(num)

    def reset(self) -> None:
        super().reset()
        self._begin(self._holder, self._settings)

    def check(self, *assumptions: Any) -> Any:
        def work(check: Check) -> Any:
            return z3.unsat if self._satisfy(check) is None else z3.sat

        return self._decide(self._formulas(assumptions), work)

    def from_string(self, s: str) -> None:
        super().from_string(s)
        self._take_parsed(s)

    def from_file(self, filename: str | PathLike[str]) -> None:
        super().from_file(fspath(filename))
        self._take_parsed(Path(filename).read_text(encoding="utf-8", errors="replace"))

    def solutions(self, t: Any) -> Iterator[Any]:
        """Each value that a term, or a list of terms, can have."""
        search, terms = self.translate(self.ctx), [t] if z3.is_expr(t) else list(t)
        while (result := search.check()) == z3.sat:
            values = [search.model().eval(each, model_completion=True) for each in terms]
            yield values[0] if z3.is_expr(t) else values
            search.add(z3.Or([a != b for a, b in zip(terms, values, strict=True)], self.ctx))
        if result == z3.unknown:
            raise z3.Z3Exception(f"there may be more solutions: {search.reason_unknown()}")

    def consequences(self, assumptions: Any, variables: Any) -> tuple[Any, list[Any]]:
        """For each variable that can have only one value: the assumptions that imply it."""
        found: list[Any] = []

        def work(check: Check) -> Any:
            read(check.space, list(variables))  # The model must have all of them.
            if self._satisfy(check) is None:
                return z3.unsat
            facts = [_fact(each, self.model().eval(each, True)) for each in variables]
            for fact, term in zip(facts, read(check.space, facts), strict=True):
                if check.model(negate(term)) is None:
                    core = check.core(False)
                    premise = z3.And(core) if len(core) > 1 else core[0] if core else True
                    found.append(z3.Implies(premise, fact, self.ctx))
            return z3.sat

        return self._decide(self._formulas([assumptions]), work), found

    proof = not_offered("Solver.proof")
    cube = not_offered("Solver.cube")
    cube_vars = not_offered("Solver.cube_vars")
    units = not_offered("Solver.units")
    non_units = not_offered("Solver.non_units")
    trail = not_offered("Solver.trail")
    trail_levels = not_offered("Solver.trail_levels")
    solve_for = not_offered("Solver.solve_for", "use qsma.witness")
    import_model_converter = not_offered("Solver.import_model_converter")
    congruence_root = not_offered("Solver.congruence_root")
    congruence_next = not_offered("Solver.congruence_next")
    congruence_explain = not_offered("Solver.congruence_explain")
    # Only older versions of z3 have these.
    solve_for1 = not_offered("Solver.solve_for1")
    root = not_offered("Solver.root")
    next = not_offered("Solver.next")
    explain_congruent = not_offered("Solver.explain_congruent")

    def _take_parsed(self, script: str) -> None:
        new = list(self.assertions())[len(self._stack.entries) :]
        for formula, guard in self._parsed(new, script):
            self._record(formula, guard)


def _fact(variable: Any, value: Any) -> Any:
    if z3.is_bool(variable):
        return variable if z3.is_true(value) else z3.Not(variable)
    # Python would turn `variable == value` around, since the class of `value` is a subclass.
    return variable.__eq__(value)
