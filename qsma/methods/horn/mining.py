"""Takes from the text of the clauses what their invariants may well say."""

from __future__ import annotations

from math import gcd

from mcsat.terms.boolean import BOOL, And, Iff, Ite, Not, atom_of
from mcsat.terms.linear import (
    EQ,
    GE,
    INT,
    Constraint,
    Floor,
    Sum,
    compare,
    constraint,
    linear_form,
    number,
)
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ZERO
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute_all, subterms
from qsma.methods.horn.clauses import ERROR, Atom, Clause, Predicate, predicates_of
from qsma.methods.horn.shapes import Shape, unsigned_bounds

_MOST_ATOMS = 100  # So many are kept for one predicate.
_MOST_TESTS = 4  # So many tests of one kind split a predicate, and so many moduli are tried.


class Mine:
    """The atoms of the clauses, sorted by the predicate whose parameters they can speak of."""

    def __init__(self, table: TermTable, clauses: list[Clause]) -> None:
        self._table = table
        self._atoms: dict[Predicate, dict[Term, None]] = {p: {} for p in predicates_of(clauses)}
        self._guards: dict[Predicate, dict[Term, None]] = {p: {} for p in self._atoms}
        self._claims: dict[Predicate, dict[Term, None]] = {p: {} for p in self._atoms}
        self._moduli: dict[int, None] = {}
        for clause in clauses:
            terms = subterms(table, clause.terms())
            atoms = [each for each in terms if _is_theory_atom(each)]
            for atom in [*clause.body, clause.head]:
                self._atoms[atom.predicate] |= self._over(atom, atoms)
            if any(atom.predicate is clause.head.predicate for atom in clause.body):
                for atom in clause.body:
                    self._guards[atom.predicate] |= self._over(atom, atoms)
            for atom in clause.body if clause.head.predicate is ERROR else []:
                self._claims[atom.predicate] |= self._over(atom, atoms)
            for term in terms:
                if isinstance(term, Floor):
                    self._moduli |= dict.fromkeys(_prime_powers(linear_form(term.args[0])[1]))
        for arg in [arg for clause in clauses if clause.body for arg in clause.head.args]:
            if isinstance(arg, Sum) and arg.args and arg.sort is INT and arg.row.constant:
                self._moduli |= dict.fromkeys(_prime_powers(arg.row.constant))  # It is a stride.
        for clause in clauses + clauses[::-1]:  # What a clause passes on unchanged keeps its atoms.
            for source in [*clause.body, clause.head]:
                known = list(self._atoms[source.predicate])[:_MOST_ATOMS]
                atoms = substitute_all(table, known, source.binding()) if clause.body else []
                for atom in [*clause.body, clause.head]:
                    if atom.predicate is not source.predicate:
                        self._atoms[atom.predicate] |= self._over(atom, atoms)

    def note(self, predicate: Predicate, formulas: list[Term]) -> None:
        """An equation that holds in one case may be a bound in others."""
        for each in formulas:
            if isinstance(each, Constraint) and each.relation == EQ and 1 < len(each.args) <= 4:
                self._atoms[predicate][each] = None

    def shape(self, predicate: Predicate, has_pairs: bool) -> Shape:
        atoms, moduli = list(self._atoms[predicate])[:_MOST_ATOMS], list(self._moduli)[:_MOST_TESTS]
        return Shape(self._table, predicate.parameters, atoms, moduli, has_pairs)

    def control(self, predicate: Predicate) -> list[Term]:
        """The Booleans, and the tests on a number that is compared with several constants, as a
        program counter is."""
        tests: dict[Term, list[Term]] = {}
        for atom in self._guards[predicate]:
            if isinstance(atom, Constraint) and atom.relation == EQ and len(atom.args) == 1:
                tests.setdefault(atom.args[0], []).append(atom)
        counter = max(tests.values(), key=len, default=[])
        flags = [each for each in predicate.parameters if each.sort is BOOL]
        return flags + counter if len(counter) > 2 else flags

    def positions(self, predicate: Predicate, index: Term) -> list[Term]:
        """The tests that say where an index lies among zero and the bounds of the loops."""
        ends: dict[Term, None] = {}
        for guard in self._guards[predicate]:
            if isinstance(guard, Constraint) and guard.relation != EQ and len(guard.args) == 2:
                ends |= {each: None for each in guard.args if each.sort is INT and not each.args}
        limits = [number(self._table, ZERO, INT), *ends][:_MOST_TESTS]
        return [compare(self._table, index, GE, each) for each in limits]

    def claims(self, predicate: Predicate) -> list[Term]:
        """The tests in the queries, with both sides of each equation."""
        tests: list[Term] = []
        for atom in list(self._claims[predicate])[:_MOST_TESTS]:
            if isinstance(atom, Constraint) and atom.relation == EQ:
                tests += [constraint(self._table, atom.row.scaled(sign), GE) for sign in (1, -1)]
            else:
                tests += unsigned_bounds(self._table, atom) or [atom]
        return tests

    def guards(self, predicate: Predicate) -> list[Term]:
        """The tests that choose among the ways through the predicate's loops."""
        return list(self._guards[predicate])[:_MOST_TESTS]

    def _over(self, atom: Atom, formulas: list[Term]) -> dict[Term, None]:
        """Those of the formulas that have only arguments of the atom, over its parameters."""
        table = self._table
        names: dict[Term, Term] = {
            arg: x for x, arg in atom.binding().items() if isinstance(arg, Variable)
        }
        own = [f for f in formulas if all(v in names for v in free_variables(table, [f]))]
        results = map(atom_of, substitute_all(table, own, names))
        return {each: None for each in results if _is_theory_atom(each)}


def _is_theory_atom(term: Term) -> bool:
    is_connective = isinstance(term, (And, Not, Iff, Ite, Variable))
    return term.sort is BOOL and not is_connective and not term.quantified and not term.branching


def _prime_powers(number: int) -> list[int]:
    """The powers of small primes that divide it."""
    return [power for p in (2, 3, 5, 7, 11, 13) if (power := gcd(number, p**4)) > 1]
