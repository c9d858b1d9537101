"""Takes from the text of the clauses what their invariants may well say."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations
from math import gcd

from mcsat.terms.boolean import BOOL, And, Iff, Ite, Not, atom_of, disjunction, negate
from mcsat.terms.functions import EqualitySort
from mcsat.terms.linear import (
    EQ,
    GE,
    INT,
    REAL,
    Constraint,
    Floor,
    NumberSort,
    compare,
    linear_form,
    number,
    quotient,
)
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ONE, ZERO, Rational, ratio
from mcsat.terms.row import Row, combine
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute_all, subterms
from mcsat.terms.word_rewriting import apply, constant, equal, extract
from mcsat.terms.words import BVSLT, width_of
from qsma.methods.horn.clauses import Atom, Clause, Predicate, predicates_of
from qsma.methods.horn.regions import Shape

_MOST_ATOMS = 100  # So many are kept for one predicate.
_MOST_PAIRED = 12  # Sums and differences of two parameters are bounded only among so many.
_MOST_GUARDS = 4  # A predicate is split by at most so many of the tests in its clauses.


class Mine:
    def __init__(self, table: TermTable, clauses: list[Clause]) -> None:
        self._table = table
        # These atoms speak of a predicate's parameters alone.
        self._atoms: dict[Predicate, dict[Term, None]] = {p: {} for p in predicates_of(clauses)}
        self._guards: dict[Predicate, dict[Term, None]] = {p: {} for p in self._atoms}
        self._moduli: dict[int, None] = {}
        for clause in clauses:
            terms = subterms(table, clause.terms())
            atoms = [each for each in terms if _is_theory_atom(each)]
            for atom in [*clause.body, clause.head]:
                self._atoms[atom.predicate] |= self._over(atom, atoms)
            if any(atom.predicate is clause.head.predicate for atom in clause.body):
                for atom in clause.body:
                    self._guards[atom.predicate] |= self._over(atom, atoms)
            for term in terms:
                if isinstance(term, Floor):
                    self._moduli |= dict.fromkeys(_prime_powers(linear_form(term.args[0])[1]))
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
        table, shape = self._table, Shape(predicate.parameters)
        shape.moduli = list(self._moduli)[:3]
        numbers = [each for each in predicate.parameters if isinstance(each.sort, NumberSort)]
        rows = [Row([each], [1], 0) for each in numbers]
        if has_pairs and len(numbers) <= _MOST_PAIRED:
            rows += [combine(1, a, sign, b) for a, b in combinations(rows, 2) for sign in (1, -1)]
        thresholds: dict[Term, set[Rational]] = {}
        for row in rows:
            for sign in (1, -1):
                thresholds[self._template(row.scaled(sign))] = {Rational(-1), ZERO, ONE}
        for atom in list(self._atoms[predicate])[:_MOST_ATOMS]:
            is_linear = isinstance(atom, Constraint) and all(
                isinstance(t, Variable) for t in atom.args
            )
            if not (isinstance(atom, Constraint) and is_linear and atom.integral):
                shape.candidates += [atom, negate(atom)]
            for row in (
                [atom.row, atom.row.scaled(-1)]
                if isinstance(atom, Constraint) and is_linear
                else []
            ):
                slope = row.content(0)
                term = self._template(row.shifted(-row.constant).divided(slope))
                near = (-1, 0, 1) if term.sort is INT else (0,)
                thresholds.setdefault(term, {ZERO}).update(
                    ratio(d * slope - row.constant, slope) for d in near
                )
        for term, values in thresholds.items():
            shape.templates[term] = sorted(
                values, key=lambda each: Fraction(each.numerator, each.denominator)
            )
        for a in predicate.parameters:
            shape.candidates += [a, negate(a)] if a.sort is BOOL else []
            if width := width_of(a):
                shape.candidates.append(negate(apply(table, BVSLT, a, constant(table, 0, width))))
                for bits in range(1, min(width, 4)):
                    shape.candidates.append(
                        equal(table, extract(table, a, 0, bits), constant(table, 0, bits))
                    )
        others = [each for each in predicate.parameters if each not in numbers]
        for a, b in combinations(others, 2):
            if a.sort is b.sort and isinstance(a.sort, EqualitySort):
                shape.candidates.append(a.sort.equal(table, a, b))
            elif a.sort is b.sort and has_pairs and len(others) <= _MOST_PAIRED:
                if a.sort is BOOL:
                    shape.candidates += [
                        disjunction(table, [x, y]) for x in (a, negate(a)) for y in (b, negate(b))
                    ]
                else:
                    shape.candidates += [
                        negate(apply(table, BVSLT, *pair)) for pair in ((a, b), (b, a))
                    ]
        return shape

    def control(self, predicate: Predicate) -> list[Term]:
        """The Booleans, and the tests on a number that is compared with several constants, as a
        program counter is."""
        tests: dict[Term, list[Term]] = {}
        for atom in self._guards[predicate]:
            if isinstance(atom, Constraint) and atom.relation == EQ and len(atom.args) == 1:
                tests.setdefault(atom.args[0], []).append(atom)
        counter = max(tests.values(), key=len, default=[])
        return [x for x in predicate.parameters if x.sort is BOOL] + (
            counter if len(counter) > 2 else []
        )

    def positions(self, predicate: Predicate, index: Term) -> list[Term]:
        """The tests that say where an index lies among zero and the bounds of the loops."""
        pairs = [
            g for g in self._guards[predicate] if isinstance(g, Constraint) and len(g.args) == 2
        ]
        ends = dict.fromkeys(
            v for g in pairs for v in g.args if g.relation != EQ and v.sort is INT and not v.args
        )
        limits = [number(self._table, ZERO, INT), *ends][:_MOST_GUARDS]
        return [compare(self._table, index, GE, each) for each in limits]

    def guards(self, predicate: Predicate) -> list[Term]:
        """The tests that choose among the ways through the predicate's loops."""
        return list(self._guards[predicate])[:_MOST_GUARDS]

    def _template(self, row: Row) -> Term:
        is_whole = all(each.sort is INT for each in row.variables)
        return quotient(self._table, row, 1, INT if is_whole else REAL)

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
