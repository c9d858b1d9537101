"""From terms to formulas over signs, and back."""

from __future__ import annotations

from mcsat.terms import boolean, linear
from mcsat.terms.boolean import BOOL, And, Iff, Ite, Not
from mcsat.terms.linear import EQ, GE, GT, NE, REAL, Constraint, Sum
from mcsat.terms.nonlinear import Product, Quotient, Root, monomial
from mcsat.terms.quantifier import Exists, exists, forall
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute, subterms
from mcsat.work.caps import MOST_PARTS
from mcsat.work.limits import GaveUp
from qsma.methods.reals.formulas import (
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Block,
    Formula,
    Formulas,
    Junction,
    mirrored,
)
from qsma.methods.reals.polynomials import Expanded, members

_SIGNS = {GE: ZERO | POSITIVE, GT: POSITIVE, EQ: ZERO, NE: NONZERO}
_RELATIONS = {signs: relation for relation, signs in _SIGNS.items()}

# A real term is a list of cases that exclude each other: a guard, a numerator and a denominator.
_Case = tuple[Formula, Expanded, Expanded]


class Translation:
    """A Boolean variable becomes a real that is positive where it is true. An irrational constant
    becomes a bound variable with its definition."""

    def __init__(self, table: TermTable, roots: list[Term]) -> None:
        table.budget.limits.expect_native_calls()
        self._table = table
        self._leaves = [t for t in subterms(table, roots) if isinstance(t, (Variable, Root))]
        self.formulas = Formulas(table.budget, len(self._leaves) + 1)
        # An irrational constant has a real variable here.
        self.variables = [
            each if isinstance(each, Variable) else table.variable("root", REAL)
            for each in self._leaves
        ]
        self.variables.append(table.variable("multiplier", REAL))  # The S-lemma uses the last.
        # A real stands in for each Boolean variable, wherever a value is wanted for it.
        self.unknowns = [
            v if v.sort is REAL else table.variable("flag", REAL) for v in self.variables
        ]
        self._index = {leaf: x for x, leaf in enumerate(self._leaves)}
        self._read: dict[Term, Formula] = {}
        self._cases: dict[Term, list[_Case]] = {}
        self._written: dict[Formula, Term] = {}

    def formula(self, root: Term) -> Formula:
        formulas, result = self.formulas, self._formula(root)
        for x, leaf in enumerate(self._leaves):
            if isinstance(leaf, Root) and result.free >> x & 1:
                definition = [self._formula(each) for each in leaf.definition(self._table)]
                result = formulas.block(True, 1 << x, formulas.both(result, *definition))
        return result

    def term(self, formula: Formula) -> Term:
        if formula not in self._written:
            self._written[formula] = self._term(formula)
        return self._written[formula]

    def row(self, value: Expanded) -> Row:
        rows: list[Row] = []
        for powers, coefficient in value.terms():
            parts: list[Term] = [self.unknowns[x] for x, n in enumerate(powers) for _ in range(n)]
            self._table.budget.spend(5 + len(powers) // 2)
            if parts:
                rows.append(Row([monomial(self._table, parts)], [int(coefficient)], 0))
            else:
                rows.append(Row([], [], int(coefficient)))
        return total(rows)

    def _formula(self, root: Term) -> Formula:
        for term in [] if root in self._read else subterms(self._table, [root]):
            if term.sort is BOOL and term not in self._read:
                self._read[term] = self._connective(term)
            elif term.sort is not BOOL and term not in self._cases:
                self._cases[term] = self._number(term)
        return self._read[root]

    def _connective(self, term: Term) -> Formula:
        f = self.formulas
        if isinstance(term, Variable):
            return f.sign(POSITIVE, f.variable(self._index[term]))
        if isinstance(term, Constraint):
            signs, cases = _SIGNS[term.relation], self._sum(term.row, 1)
            return f.either(*[f.both(guard, f.sign(signs, a, b)) for guard, a, b in cases])
        args = [self._read[each] for each in term.args]
        if isinstance(term, Not):
            return f.negate(args[0])
        if isinstance(term, And):
            return f.junction(True, args)
        if isinstance(term, Exists):
            bound = sum(1 << self._index[each] for each in term.bound if each in self._index)
            return f.block(True, bound, args[0])
        assert isinstance(term, (Iff, Ite))
        otherwise = args[2] if isinstance(term, Ite) else f.negate(args[1])
        return f.either(f.both(args[0], args[1]), f.both(f.negate(args[0]), otherwise))

    def _number(self, term: Term) -> list[_Case]:
        f, one = self.formulas, self.formulas.constant(1)
        if isinstance(term, (Variable, Root)):
            return [(TRUE, f.variable(self._index[term]), one)]
        if isinstance(term, Sum):
            return self._sum(term.row, term.denominator)
        if isinstance(term, Ite):
            sides = zip((term.args[0], boolean.negate(term.args[0])), term.args[1:], strict=True)
            return [
                (f.both(self._formula(condition), guard), a, b)
                for condition, side in sides
                for guard, a, b in self._cases[side]
            ]
        if isinstance(term, Quotient):
            cases: list[_Case] = []
            for guard, a, b, c, d in self._pairs(self._cases[term.args[0]], term.args[1]):
                cases.append((f.both(guard, f.sign(ZERO, c)), f.constant(0), one))
                cases.append((f.both(guard, f.sign(NONZERO, c)), f.times(a, d), f.times(b, c)))
            return [each for each in cases if each[0] is not FALSE]
        assert isinstance(term, Product)
        cases = [(TRUE, one, one)]
        for factor in term.args:
            pairs = self._pairs(cases, factor)
            cases = [(guard, f.times(a, c), f.times(b, d)) for guard, a, b, c, d in pairs]
        return cases

    def _sum(self, row: Row, denominator: int) -> list[_Case]:
        f = self.formulas
        cases: list[_Case] = [(TRUE, f.constant(row.constant), f.constant(1))]
        for term, weight in zip(row.variables, row.coefficients, strict=True):
            pairs, cases = self._pairs(cases, term), []
            for guard, a, b, c, d in pairs:
                common = b.gcd(d)
                top = f.times(a, d / common) + weight * f.times(c, b / common)
                cases.append((guard, top, f.times(b, d / common)))
        return [(guard, a, denominator * b) for guard, a, b in cases]

    def _pairs(
        self, cases: list[_Case], term: Term
    ) -> list[tuple[Formula, Expanded, Expanded, Expanded, Expanded]]:
        """Each of `cases` with each case of `term`, unless their guards plainly clash."""
        f, others = self.formulas, self._cases[term]
        if len(cases) * len(others) > MOST_PARTS:
            raise GaveUp("a polynomial has too many cases")
        return [
            (f.both(guard, other), a, b, c, d)
            for guard, a, b in cases
            for other, c, d in others
            if guard is not f.negate(other)
        ]

    def _term(self, formula: Formula) -> Term:
        table = self._table
        if isinstance(formula, Junction):
            join = boolean.conjunction if formula.is_and else boolean.disjunction
            return join(table, [self.term(each) for each in formula.parts])
        if isinstance(formula, Block):
            old = [self.variables[x] for x in members(formula.variables)]
            new = [table.variable(each.name, each.sort) for each in old]
            body = substitute(table, self.term(formula.body), dict(zip(old, new, strict=True)))
            return (exists if formula.is_exists else forall)(table, new, body)
        assert isinstance(formula, Atom)
        signs, first = formula.signs, self.variables[formula.free.bit_length() - 1]
        if first.sort is BOOL:
            ends = [BOOL.constant(table, signs & each != 0) for each in (POSITIVE, NEGATIVE)]
            return boolean.ite(table, first, ends[0], ends[1])
        row = self.row(self.formulas.times(*[each.value for each in formula.factors]))
        if signs not in _RELATIONS:
            row, signs = row.scaled(-1), mirrored(signs)
        return linear.constraint(table, row, _RELATIONS[signs])
