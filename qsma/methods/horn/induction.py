"""k-induction (Sheeran, Singh and Stålmarck 2000), for clauses with one predicate.

If no k steps lead from safe states to an unsafe one, then the states from which k - 1 steps reach
nothing unsafe are an inductive invariant. Its definition has a quantifier unless k is 1.
"""

from __future__ import annotations

from itertools import pairwise

from mcsat.terms.boolean import FALSE, conjunction, disjunction, negate
from mcsat.terms.functions import FunctionSort
from mcsat.terms.quantifier import forall, free_variables
from mcsat.terms.term import Term, TermTable
from qsma.methods.base import Context
from qsma.methods.horn.clauses import (
    ERROR,
    Atom,
    Clause,
    Invariants,
    Solution,
    as_solution,
    copies,
    equations,
    instance,
    predicates_of,
)
from qsma.methods.horn.prover import Prover


def is_transition_system(table: TermTable, clauses: list[Clause]) -> bool:
    """A definition could not bind the function that gives the results of a division by zero."""
    terms = [term for clause in clauses for term in clause.terms()]
    if any(isinstance(each.sort, FunctionSort) for each in free_variables(table, terms)):
        return False
    if any(len(c.body) > 1 or (not c.body and c.head.predicate is ERROR) for c in clauses):
        return False
    return len(predicates_of(clauses)) == 2


class _State:
    """One state of a path, with a copy of the queries at it, and of the steps from it."""

    def __init__(self, table: TermTable, clauses: list[Clause], here: Atom) -> None:
        self.here = here
        self.next = Atom(here.predicate, list(copies(table, here.predicate.parameters).values()))
        self.variables: dict[Term, Term] = {}  # These are its copies of the clauses' own variables.
        cases: dict[bool, list[Term]] = {False: [], True: []}
        for clause in [each for each in clauses if each.body]:
            inputs = dict(zip(clause.body[0].args, here.args, strict=True))
            own = copies(table, [each for each in clause.variables(table) if each not in inputs])
            if clause.is_loop():  # A variable that is an argument of the head needs no equation.
                own |= {
                    x: y for x, y in zip(clause.head.args, self.next.args, strict=True) if x in own
                }
            copy = clause.substituted(table, own | inputs)
            links = equations(table, copy.head.args, self.next.args if clause.is_loop() else [])
            cases[clause.is_loop()].append(conjunction(table, [copy.constraint, *links]))
            self.variables |= own
        self.is_unsafe, self.moves = (
            disjunction(table, cases[False]),
            disjunction(table, cases[True]),
        )


class Induction:
    """Only a pause may cut a step short."""

    def __init__(self, context: Context, clauses: list[Clause], known: Invariants) -> None:
        self._context = context
        self._table = context.table
        self._clauses = clauses
        self._known = known
        self._predicate = predicates_of(clauses)[1]
        start = Atom(self._predicate, self._predicate.parameters)
        self._path = [_State(context.table, clauses, start)]
        self._prover = Prover(context, [], any(each.constraint.quantified for each in clauses))
        self._assumed: set[Term] = set()
        self._base = -1  # Unless this is negative, the step holds, and so many states are safe.
        self.is_exhausted = False
        self._extend()

    def step(self) -> Solution | None:
        table, path = self._table, self._path
        if self._base >= 0:
            return self._base_case()
        for state in path:
            invariant = instance(table, as_solution(self._known), state.here)
            if invariant not in self._assumed:
                self._assumed.add(invariant)
                self._prover.add(invariant)
        if self._prover.solve([path[-1].is_unsafe]) is not None:
            self._extend()
            return None
        self._base, initial = 0, list[Term]()
        for clause in [each.renamed(table) for each in self._clauses if not each.body]:
            links = equations(table, clause.head.args, path[0].here.args)
            initial.append(conjunction(table, [clause.constraint, *links]))
        is_quantified = any(each.constraint.quantified for each in self._clauses)
        self._prover = Prover(self._context, [disjunction(table, initial)], is_quantified)
        return None

    def depth(self) -> int:
        """The k that it is at."""
        return len(self._path) - 1

    def hints(self, clause: Clause, skolems: dict[Term, Term]) -> list[list[dict[Term, Term]]]:
        """The path from the clause's body takes the clause, and then the path from its head."""
        path = self._path[:-1]
        terms: dict[Term, Term] = {copy: own for own, copy in path[0].variables.items()}
        if clause.head.predicate is self._predicate:
            terms |= dict(zip(path[0].next.args, clause.head.args, strict=True))
            for earlier, later in pairwise(path):
                pairs = [(later.variables[each], copy) for each, copy in earlier.variables.items()]
                pairs += zip(later.next.args, earlier.next.args, strict=True)
                terms |= {x: skolems[y] for x, y in pairs if y in skolems}
        return [[terms] for _ in clause.body]

    def _extend(self) -> None:
        last = self._path[-1]
        self._prover.add(conjunction(self._table, [negate(last.is_unsafe), last.moves]))
        self._path.append(_State(self._table, self._clauses, last.next))

    def _base_case(self) -> Solution | None:
        table, state = self._table, self._path[self._base]
        if self._prover.solve([state.is_unsafe]) is not None:
            self.is_exhausted = True  # The other methods will find the derivation.
            return None
        self._prover.add(state.moves)
        self._base += 1
        if self._base < len(self._path) - 1:
            return None
        danger = FALSE
        for state in reversed(self._path[:-1]):
            danger = disjunction(
                table, [state.is_unsafe, conjunction(table, [state.moves, danger])]
            )
        parameters, symbol = self._predicate.parameters, self._predicate.symbol
        bound = [each for each in free_variables(table, [danger]) if each not in parameters]
        return {
            None: [FALSE],
            symbol: [*[each for _, each in self._known], forall(table, bound, negate(danger))],
        }
