"""Drops the parts of a solution that the queries do not need, so that people can read the rest."""

from __future__ import annotations

from mcsat.terms.boolean import BOOL, FALSE, implies, negate
from mcsat.terms.term import Term
from mcsat.work.limits import BrokenContract
from qsma.methods.base import Context
from qsma.methods.horn.clauses import Clause, Solution
from qsma.methods.horn.prover import Prover
from qsma.synthesis.polishing import polish

_LEAST_STEPS = 50_000  # Looking beyond the unsat cores may take so many steps, and as many as they.

Part = tuple[Term | None, Term]  # A formula is paired with the symbol that it is for.
_SAFETY: Part = (None, FALSE)


def minimised(context: Context, clauses: list[Clause], solution: Solution) -> Solution:
    """An inductive validity core (Ghassabani, Gacek and Whalen 2016)."""
    budget, start = context.table.budget, context.table.budget.spent()
    support = _Support(context, clauses, solution)
    best = support.closure({(symbol, each) for symbol in solution for each in solution[symbol]})
    if best is None:
        raise BrokenContract("an invariant is not inductive")
    parts = best

    def shrink() -> None:
        nonlocal parts
        for part in reversed(parts[1:]):
            if part in parts:
                parts = support.closure(set(parts) - {part}) or parts

    polish(budget, _LEAST_STEPS + budget.spent() - start, shrink)
    kept = set(parts)
    return {s: [each for each in dict.fromkeys(solution[s]) if (s, each) in kept] for s in solution}


class _Support:
    """Tells which parts of a solution the proof of one part uses."""

    def __init__(self, context: Context, clauses: list[Clause], solution: Solution) -> None:
        self._context = context
        self._solution = solution
        self._defining: dict[Term | None, list[Clause]] = {}
        for clause in clauses:
            self._defining.setdefault(clause.head.predicate.symbol, []).append(clause)
        self._provers: dict[Clause, tuple[Prover, dict[Part, Term]]] = {}
        self._cores: dict[tuple[Clause, Term], list[Part]] = {}

    def closure(self, allowed: set[Part]) -> list[Part] | None:
        """Some of the allowed parts that are inductive and exclude the queries, if it finds any."""
        needed, seen = [_SAFETY], {_SAFETY}
        for symbol, formula in needed:
            for clause in self._defining.get(symbol, []):
                core = self._cores.get((clause, formula))
                if core is None or not allowed.issuperset(core):
                    core = self._core(clause, formula, allowed, seen)
                if core is None:
                    return None
                self._cores[clause, formula] = core
                needed += [each for each in core if each not in seen]
                seen.update(core)
        return needed

    def _core(
        self, clause: Clause, formula: Term, allowed: set[Part], preferred: set[Part]
    ) -> list[Part] | None:
        prover, guards = self._provers.get(clause) or self._prover(clause)
        violation = negate(clause.head.instantiation(self._context.table).rewrite(formula))
        parts = sorted(
            [each for each in guards if each in allowed], key=lambda p: p not in preferred
        )
        if prover.solve([violation, *[guards[each] for each in parts]]) is not None:
            return None
        core = prover.core()
        return [each for each in parts if guards[each] in core]

    def _prover(self, clause: Clause) -> tuple[Prover, dict[Part, Term]]:
        table, formulas, guards = self._context.table, [clause.constraint], dict[Part, Term]()
        for atom in clause.body:
            symbol, instantiation = atom.predicate.symbol, atom.instantiation(table)
            for each in self._solution.get(symbol, []):
                guard = guards.setdefault((symbol, each), table.variable("kept", BOOL))
                formulas.append(implies(table, guard, instantiation.rewrite(each)))
        return self._provers.setdefault(clause, (Prover(self._context, formulas), guards))
