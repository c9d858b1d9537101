"""NLSAT on a few premises around a violated one, read over the reals. Its refutation stands."""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import Final, final
from mcsat.terms.boolean import negate
from mcsat.terms.linear import REAL, constraint
from mcsat.terms.nonlinear import factors, monomial
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.linearisation.candidate import Candidate, Premise
from mcsat.theories.arithmetic.nonlinear.linearisation.planes import Clauses
from mcsat.work.throttle import Throttle

_SIZES: Final = [8, 4, 16, 8, 32]  # Successive calls take at most so many unknowns.


@final
class Relaxation:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._calls = 0
        self._satisfiable: set[frozenset[Term]] = set()

    def refutation(self, candidate: Candidate, throttle: Throttle) -> Clauses:
        seed = candidate.violated[self._calls % len(candidate.violated)]
        premises = _around(candidate, seed, _SIZES[self._calls % len(_SIZES)])
        self._calls += 1
        key = frozenset([each.literal for each in premises])
        if key in self._satisfiable:
            return []
        table, subproblem = self._host.table, self._host.subproblem()
        unknowns = dict.fromkeys([unknown for each in premises for unknown in each.unknowns()])
        reals: dict[Term, Term] = {each: table.variable("relaxed", REAL) for each in unknowns}
        formulas = [self._relaxed(each, reals) for each in premises]
        clauses: Clauses = []

        def solve() -> None:
            if subproblem.solve(formulas) is None:
                clauses.append([negate(premises[place].literal) for place in subproblem.core()])
            else:
                self._satisfiable.add(key)

        throttle.attempt(solve)
        return clauses

    def _relaxed(self, premise: Premise, reals: dict[Term, Term]) -> Term:
        table, row = self._host.table, premise.row
        rows = [
            Row([monomial(table, [reals[each] for each in factors(term)])], [coefficient], 0)
            for term, coefficient in zip(row.variables, row.coefficients, strict=True)
        ]
        return constraint(table, total(rows).shifted(row.constant), premise.relation)


def _around(candidate: Candidate, seed: Premise, size: int) -> list[Premise]:
    """Premises linked to `seed`, up to `size` unknowns. Those that add the fewest come first."""
    users: dict[Term, list[Premise]] = {}
    for premise in candidate.premises:
        for unknown in premise.unknowns():
            users.setdefault(unknown, []).append(premise)
    unknowns: set[Term] = set()
    taken: dict[Premise, None] = {}
    frontier = {seed: None}
    while frontier:
        candidate.table.budget.spend(2 * len(frontier))
        novelty = {each: len(set(each.unknowns()) - unknowns) for each in frontier}
        least = min(novelty.values())
        if taken and len(unknowns) + least > max(size, len(unknowns)):
            break
        best = [each for each in frontier if novelty[each] == least]
        for premise in best[:1] if least > 0 else best:
            taken[premise] = None
            del frontier[premise]
            for unknown in premise.unknowns():
                unknowns.add(unknown)
                frontier |= {each: None for each in users.pop(unknown, []) if each not in taken}
    return list(taken)
