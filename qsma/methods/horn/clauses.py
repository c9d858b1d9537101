"""Predicates and clauses."""

from __future__ import annotations

from mcsat.terms.boolean import conjunction
from mcsat.terms.equations import solve_definitions
from mcsat.terms.functions import FunctionSort
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import Substitution, substitute, substitute_all
from mcsat.work.caps import MOST_TRIED

# A solution gives each predicate's symbol some formulas over its parameters, to be conjoined.
Solution = dict[Term | None, list[Term]]


class Predicate:
    """An unknown relation. That whose symbol is None stands for false, and heads the queries."""

    def __init__(self, symbol: Term | None, parameters: list[Term]) -> None:
        self.symbol = symbol
        self.parameters = parameters

    def __repr__(self) -> str:
        return repr(self.symbol)


ERROR = Predicate(None, [])
# Each formula holds of all the facts of its predicate, and together they are inductive.
Invariants = list[tuple[Predicate, Term]]


class Atom:
    def __init__(self, predicate: Predicate, args: list[Term]) -> None:
        self.predicate = predicate
        self.args = args

    def binding(self) -> dict[Term, Term]:
        return dict(zip(self.predicate.parameters, self.args, strict=True))

    def instantiation(self, table: TermTable) -> Substitution:
        """A rewriter that puts the arguments into formulas over the parameters."""
        substitution = Substitution(table)
        substitution.results.update(self.binding())
        return substitution


class Clause:
    """For all values of its variables, the `body` and the `constraint` imply the `head`."""

    def __init__(self, body: list[Atom], constraint: Term, head: Atom, origin: Origin) -> None:
        self.body = body
        self.constraint = constraint
        self.head = head
        self.origin = origin

    def terms(self) -> list[Term]:
        return [self.constraint, *[arg for atom in [*self.body, self.head] for arg in atom.args]]

    def variables(self, table: TermTable) -> list[Variable]:
        """The functions that stand for division by zero and the like are not among them."""
        free = free_variables(table, self.terms())
        return [each for each in free if not isinstance(each.sort, FunctionSort)]

    def is_loop(self) -> bool:
        return len(self.body) == 1 and self.body[0].predicate is self.head.predicate

    def substituted(self, table: TermTable, terms: dict[Term, Term]) -> Clause:
        constraint, *args = substitute_all(table, self.terms(), terms)
        rest = iter(args)
        atoms = [Atom(a.predicate, [next(rest) for _ in a.args]) for a in [*self.body, self.head]]
        return Clause(atoms[:-1], constraint, atoms[-1], self.origin)

    def renamed(self, table: TermTable) -> Clause:
        return self.substituted(table, copies(table, list(self.variables(table))))


class Given:
    """The origin of a clause that was read from an assertion, and of those that only restate it."""

    def __init__(self, assertion: Term) -> None:
        self.assertion = assertion
        self.clause: Clause | None = None  # This is the clause as it was read.
        self.size = 1


class Resolvent:
    """The origin of a clause in which the body of `inner` stands for an atom of `outer`."""

    def __init__(self, outer: Origin, place: int, inner: Origin, width: int) -> None:
        self.outer = outer
        self.place = place
        self.inner = inner
        self.width = width  # The body of `inner` has so many atoms.
        self.size: int = outer.size + inner.size  # It is made of so many given clauses.


Origin = Given | Resolvent


class Inference:
    """A step of a derivation in the clauses that a method works on. `Fact` explains `repeats`."""

    def __init__(self, clause: Clause, values: list[Value], repeats: int = 1) -> None:
        self.clause = clause
        self.values = values
        self.repeats = repeats
        self.premises: list[Inference] = []


def copies(table: TermTable, variables: list[Term]) -> dict[Term, Term]:
    return {each: table.variable(repr(each), each.sort) for each in variables}


def equations(table: TermTable, left: list[Term], right: list[Term]) -> list[Term]:
    return [a.sort.equal(table, a, b) for a, b in zip(left, right, strict=True)]


def predicates_of(clauses: list[Clause]) -> list[Predicate]:
    atoms = [atom for clause in clauses for atom in [*clause.body, clause.head]]
    return list(dict.fromkeys([ERROR, *[atom.predicate for atom in atoms]]))


def normalised(table: TermTable, clause: Clause) -> Clause:
    """The same clause, with different variables for all the arguments in its body, and without the
    other variables that equations define."""
    inputs: set[Term] = set()
    body: list[Atom] = []
    parts = [clause.constraint]
    for atom in clause.body:
        args: list[Term] = []
        for arg in atom.args:
            if arg in inputs or not isinstance(arg, Variable):
                name = table.variable("argument", arg.sort)
                parts.append(arg.sort.equal(table, name, arg))
                arg = name
            inputs.add(arg)
            args.append(arg)
        body.append(Atom(atom.predicate, args))
    constraint, results = conjunction(table, parts), clause.head.args
    for _ in range(MOST_TRIED):  # A Boolean that is solved for may lay further equations bare.
        own = [each for each in free_variables(table, [constraint]) if each not in inputs]
        terms, constraint = solve_definitions(table, own, constraint, takes_sums=True)
        if not terms:
            break
        results = substitute_all(table, results, terms)
    return Clause(body, constraint, Atom(clause.head.predicate, results), clause.origin)


def instance(table: TermTable, solution: Solution, atom: Atom) -> Term:
    """What the solution says of the atom's arguments."""
    formula = conjunction(table, solution.get(atom.predicate.symbol, []))
    return substitute(table, formula, atom.binding())


def as_solution(invariants: Invariants) -> Solution:
    solution: Solution = {}
    for predicate, formula in invariants:
        solution.setdefault(predicate.symbol, []).append(formula)
    return solution
