"""Answers a DIMACS or QDIMACS file, in the conventions of the SAT and QBF competitions."""

from __future__ import annotations

from mcsat.hints import Final, Iterator, final
from mcsat.work.limits import GaveUp
from qsma.languages.dimacs.formula import Encoding
from qsma.languages.dimacs.reader import Cnf, read_cnf
from qsma.solver.solver import Solver

EXIT_STATUSES: Final = {"sat": 10, "unsat": 20, "unknown": 0}
_SAT_ANSWERS: Final = {"sat": "SATISFIABLE", "unsat": "UNSATISFIABLE", "unknown": "UNKNOWN"}
_QBF_ANSWERS: Final = {"sat": 1, "unsat": 0, "unknown": -1}
_VALUES_PER_LINE: Final = 10
_MOST_UNUSED: Final = 1_000_000  # A variable above this is listed only if it is in a clause.


@final
class CnfQuery:
    def __init__(self, solver: Solver, text: str) -> None:
        self.reason_unknown: str | None = None
        self._solver = solver
        self._text = text
        self._cnf: Cnf | None = None
        self._move: list[int] = []  # The outermost block's player wins with these literals.

    def check(self) -> str:
        """Read the file, and say "sat" if it is true, "unsat" or "unknown"."""
        solver = self._solver
        try:
            self._cnf = read_cnf(self._text, solver.table.budget)
            encoding = Encoding(solver.table, self._cnf)
            solver.add(encoding.goal)
            verdict = solver.check()
            if verdict.model is not None:
                self._move = encoding.winning_move(verdict.model)
            return "sat" if verdict.holds != encoding.is_negated else "unsat"
        except GaveUp as stop:
            self.reason_unknown = stop.reason
        except MemoryError:
            self.reason_unknown = "memout"
        return "unknown"

    def reply(self, answer: str) -> Iterator[str]:
        cnf = self._cnf
        if cnf is not None and cnf.is_quantified:
            yield f"s cnf {_QBF_ANSWERS[answer]} {cnf.variable_count} {cnf.clause_count}"
            yield from (f"V {literal} 0" for literal in self._move)
            return
        yield f"s {_SAT_ANSWERS[answer]}"
        if cnf is not None and answer == "sat":
            values = {v: -v for v in range(1, min(cnf.variable_count, _MOST_UNUSED) + 1)}
            values.update({abs(literal): literal for literal in self._move})
            words = [str(literal) for literal in values.values()]
            for start in range(0, len(words), _VALUES_PER_LINE):
                yield "v " + " ".join(words[start : start + _VALUES_PER_LINE])
            yield "v 0"
