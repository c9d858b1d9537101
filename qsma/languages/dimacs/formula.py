"""A prefix and clauses as a formula, in which the outermost block is free."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, conjunction, disjunction, negate
from mcsat.terms.model import Model
from mcsat.terms.quantifier import exists, forall
from mcsat.terms.term import Term, TermTable, Variable
from qsma.languages.dimacs.gates import Clause, Gate, recover_gates
from qsma.languages.dimacs.one_sided import OneSidedGates
from qsma.languages.dimacs.reader import Cnf


@final
class Encoding:
    """`goal` is satisfiable exactly if the player of the outermost block wins."""

    def __init__(self, table: TermTable, cnf: Cnf) -> None:
        self.is_negated = len(cnf.prefix) > 0 and cnf.prefix[0].universal
        self._table = table
        self._outermost = cnf.prefix[0].variables if cnf.prefix else []
        self._terms: dict[int, Term] = {}  # The keys are the file's variables.
        blocks: list[list[Variable]] = []
        for block in cnf.prefix:
            table.budget.spend(len(block.variables))
            blocks.append([table.variable(f"x{number}", BOOL) for number in block.variables])
            self._terms.update(zip(block.variables, blocks[-1], strict=True))
        clauses = self._without_gates(cnf) if len(blocks) > 1 else cnf.clauses
        formula = conjunction(table, [self._clause(clause) for clause in clauses])
        for depth in range(len(blocks) - 1, 0, -1):
            quantifier = forall if cnf.prefix[depth].universal else exists
            formula = quantifier(table, blocks[depth], formula)
        self.goal = negate(formula) if self.is_negated else formula

    def winning_move(self, model: Model) -> list[int]:
        """The literals of the outermost block that hold in a model of `goal`."""
        return [v if model.holds(self._terms[v]) else -v for v in sorted(self._outermost)]

    def _without_gates(self, cnf: Cnf) -> list[list[int]]:
        """Give each output of a gate its term. Return the clauses that are no gate's."""
        table = self._table
        sets: dict[Clause, None] = {}
        for literals in cnf.clauses:
            table.budget.spend(len(literals))
            clause = frozenset(literals)
            if not any(-literal in clause for literal in literals):
                sets[clause] = None
        depths = {v: depth for depth, block in enumerate(cnf.prefix) for v in block.variables}
        existential = {v for block in cnf.prefix if not block.universal for v in block.variables}
        gates = recover_gates(list(sets), depths, existential, table.budget)
        self._substitute(gates, sets)
        for gate in gates:
            existential.difference_update(gate.inputs, [abs(gate.output)])
        inner = {variable for variable in existential if depths[variable] > 0}
        self._substitute(OneSidedGates(depths, inner, table.budget).recover(list(sets)), sets)
        return [list(clause) for clause in sets]

    def _substitute(self, gates: list[Gate], clauses: dict[Clause, None]) -> None:
        for gate in gates:
            rests = [self._clause(list(each - {-gate.output})) for each in gate.clauses]
            term = conjunction(self._table, rests)
            self._terms[abs(gate.output)] = term if gate.output > 0 else negate(term)
            for each in gate.clauses + gate.converse:
                clauses.pop(each, None)

    def _clause(self, literals: list[int]) -> Term:
        self._table.budget.spend(1 + len(literals))
        terms = [self._terms[n] if n > 0 else negate(self._terms[-n]) for n in literals]
        return disjunction(self._table, terms)
