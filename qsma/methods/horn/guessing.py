"""Invariants of a fixed shape, by symbolic abstraction (Reps, Sagiv and Yorsh 2004).

Each predicate starts as false. While a clause is violated, the point at its head is added to the
predicate, which becomes the least formula of its shape with all its points. With candidate formulas
alone this is Houdini (Flanagan and Leino 2001). Each attempt has richer shapes than the last.
"""

from __future__ import annotations

from mcsat.terms.boolean import FALSE, TRUE, conjunction, disjunction, implies, negate
from mcsat.terms.linear import INT
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, TermTable
from qsma.methods.base import Context
from qsma.methods.horn.clauses import (
    ERROR,
    Clause,
    Invariants,
    Predicate,
    Solution,
    as_solution,
    predicates_of,
)
from qsma.methods.horn.mining import Mine
from qsma.methods.horn.prover import Prover, count_dropped
from qsma.methods.horn.regions import Region
from qsma.methods.horn.shapes import Shape

_MOST_CASES = 64  # An attempt that splits one predicate into more is dropped.
_FEW = 6  # So many parameters are best explored point by point.
# An attempt names the kinds of test that it splits by, and says if it bounds pairs of parameters.
_ATTEMPTS = [
    ([], False),
    ([], True),
    ([Mine.control], False),
    ([Mine.control], True),
    ([Mine.control, Mine.guards], True),
    ([Mine.control, Mine.claims], True),
]


class _Guess:
    """A region for each case that has a point. A case gives each of the tests a truth value."""

    def __init__(self, table: TermTable, shape: Shape, tests: list[Term]) -> None:
        self._table = table
        self._shape = shape
        self._tests = tests
        self.regions: dict[Term, Region] = {}
        self.cases: dict[Term, Term] = {}  # Each case is conjoined with its region.

    def case_of(self, point: Model) -> Term:
        literals = [each if point.holds(each) else negate(each) for each in self._tests]
        return conjunction(self._table, literals)

    def add(self, case: Term, point: Model, free: set[Term], has_body: bool) -> None:
        table = self._table
        region = self.regions[case] = self.regions.get(case) or Region(table, self._shape)
        region.add(point, free.difference(free_variables(table, [case])), has_body)
        self.cases[case] = conjunction(table, [case, *region.formulas])

    def formula(self) -> Term:
        return disjunction(self._table, list(self.cases.values()))


class _Check:
    """Looks for violations of one clause, given the invariants that are known."""

    def __init__(self, context: Context, clause: Clause, known: Solution) -> None:
        table = context.table
        self.clause = clause
        self._context = context
        self._atoms = [each.instantiation(table) for each in clause.body]
        self._head = clause.head.instantiation(table)
        self._formulas = [clause.constraint]
        for atom, instantiation in zip(clause.body, self._atoms, strict=True):
            self._formulas += map(instantiation.rewrite, known.get(atom.predicate.symbol, []))
        self._prover = Prover(context, self._formulas)
        self._last: tuple[Model, list[Term]] | None = None  # It has the premises of a violation.

    def violation(self, premises: list[Term], conclusion: Term) -> Model | None:
        """The values at the head of an instance of the clause that fails."""
        if self._prover.is_cluttered():
            self._prover = Prover(self._context, self._formulas)
        assumptions = [a.rewrite(each) for a, each in zip(self._atoms, premises, strict=True)]
        model = self._prover.solve([*assumptions, negate(self._head.rewrite(conclusion))])
        if model is None:
            return None
        self._last = model, assumptions
        values = {x: model.value(arg) for x, arg in self.clause.head.binding().items()}
        return Model(self._context.table, values)

    def size(self) -> int:
        return self._prover.size()

    def free_parameters(self) -> set[Term]:
        """Those that the head may have any values for, near the last violation."""
        assert self._last is not None
        (model, premises), head = self._last, self.clause.head
        cube = self._prover.image(model, self._formulas + premises, head)
        return set(head.predicate.parameters).difference(free_variables(self._context.table, cube))


class Guessing:
    """It adds what it proves to the `invariants`. Only a pause may cut a step short."""

    def __init__(
        self, context: Context, clauses: list[Clause], invariants: Invariants, indices: list[Term]
    ) -> None:
        """Those parameters that are among the `indices` stand for any index into an array."""
        self._indices = {each for each in indices if each.sort is INT}
        self._context = context
        self._table = context.table
        self._clauses = clauses
        self._invariants = invariants
        self._known: Solution = {}  # These were the invariants when the attempt began.
        self._mine = Mine(context.table, clauses)
        self._attempts = _ATTEMPTS.copy()
        self._tried: set[object] = set()
        self._guesses: dict[Predicate, _Guess] = {}
        self._users: dict[Predicate, list[_Check]] = {}
        self._checks: list[_Check] = []
        self._queries: list[_Check] = []
        # Each of these may be violated, where its first premise is in this case.
        self._pending: dict[tuple[_Check, Term], None] = {}
        self._unpublished: list[Predicate] = []
        self._proved: Invariants = []
        self.is_exhausted = False

    def step(self) -> Solution | None:
        if self._pending:
            self._refine()
        elif self._queries:
            check = self._queries[-1]
            premises = [self._guesses[atom.predicate].formula() for atom in check.clause.body]
            if check.violation(premises, FALSE) is not None:
                self._queries = []
            elif len(self._queries) == 1:
                return self._solution()
            else:
                self._queries.pop()
        elif self._unpublished:
            predicate = self._unpublished[-1]
            regions = self._guesses[predicate].regions.values()
            self._mine.note(predicate, [each for region in regions for each in region.formulas])
            self._proved += [(predicate, each) for each in self._essentials(predicate)]
            self._unpublished.pop()
        else:
            self._invariants += self._proved
            self._begin()
        return None

    def _begin(self) -> None:
        self._proved, self.is_exhausted = [], not self._attempts
        self._known = as_solution(self._invariants)
        slots = sum(each.size() for each in self._checks)
        self._checks, self._users = [], {}
        count_dropped(self._context, slots)
        if self.is_exhausted:
            return
        kinds, has_pairs = self._attempts.pop(0)
        mine, predicates = self._mine, predicates_of(self._clauses)[1:]
        tests = [[test for kind in kinds for test in kind(mine, p)] for p in predicates]
        for own, predicate in zip(tests, predicates, strict=True):
            for index in [each for each in predicate.parameters if each in self._indices][:1]:
                own.extend(mine.positions(predicate, index))
        shapes = [mine.shape(each, has_pairs) for each in predicates]
        key = (*map(tuple, tests), *[len(each.templates) + len(each.candidates) for each in shapes])
        if key in self._tried:
            return
        self._tried.add(key)
        self._guesses = {
            p: _Guess(self._table, shapes[i], tests[i]) for i, p in enumerate(predicates)
        }
        self._users, self._unpublished = {each: [] for each in predicates}, predicates
        for clause in self._clauses:
            check = _Check(self._context, clause, self._known)
            self._checks.append(check)
            if clause.head.predicate is ERROR:
                self._queries.append(check)
                continue
            for predicate in dict.fromkeys(atom.predicate for atom in clause.body):
                self._users[predicate].append(check)
            if not clause.body:
                self._pending[check, TRUE] = None

    def _refine(self) -> None:
        check, case = next(iter(self._pending))
        body, head = check.clause.body, check.clause.head.predicate
        guesses = [self._guesses[atom.predicate] for atom in body]
        premises = [guesses[0].cases[case]] if len(body) == 1 else [g.formula() for g in guesses]
        guess = self._guesses[head]
        point = check.violation(premises, guess.formula())
        if point is None:
            del self._pending[check, case]
        elif len(guess.cases) > _MOST_CASES or any(
            isinstance(point.value(x), Irrational) for x in head.parameters
        ):
            self._pending, self._queries, self._unpublished = {}, [], []
        else:
            case = guess.case_of(point)
            # MBU costs a few violations, and saves several for each parameter that it frees.
            count = guess.regions[case].points if case in guess.regions else 0
            is_due = len(head.parameters) > _FEW and count in (0, 4, 16)
            guess.add(case, point, check.free_parameters() if is_due else set(), len(body) > 0)
            for user in self._users[head]:
                self._pending[user, case if len(user.clause.body) == 1 else TRUE] = None

    def _solution(self) -> Solution:
        solution: Solution = {None: [FALSE]}
        for predicate, guess in self._guesses.items():
            formulas = [disjunction(self._table, list(guess.cases))]
            for case, region in guess.regions.items():
                formulas += [implies(self._table, case, each) for each in region.formulas]
            solution[predicate.symbol] = self._known.get(predicate.symbol, []) + formulas
        return solution

    def _essentials(self, predicate: Predicate) -> list[Term]:
        """The guess as a list of formulas, without those that follow from the ones before."""
        table, guess = self._table, self._guesses[predicate]
        known = self._known.get(predicate.symbol, [])
        formulas: list[Term] = []
        covered = disjunction(table, list(guess.cases))
        if Prover(self._context, known).solve([negate(covered)]) is not None:
            formulas.append(covered)
        for case, region in guess.regions.items():
            prover = Prover(self._context, [*known, case])
            for formula in region.formulas:
                if prover.solve([negate(formula)]) is not None:
                    prover.add(formula)
                    formulas.append(implies(table, case, formula))
        return formulas
