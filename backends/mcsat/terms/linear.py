"""Linear real arithmetic: sums, and constraints in one normal form."""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import BOOL, FALSE, TRUE, atom_of, negate
from mcsat.terms.integers import gcd, lcm
from mcsat.terms.rational import ONE, ZERO, Rational, ratio
from mcsat.terms.row import Row, combine, total
from mcsat.terms.term import Sort, Term, TermTable, Value, term_id

# How a row compares with zero.
GE: Final = 0
GT: Final = 1
EQ: Final = 2
NE: Final = 3

# A wider sum stays nested in its parent until it is compared, so a long chain costs linear time.
_WIDEST_MERGED: Final = 64


@final
class RealSort(Sort):
    def constant(self, table: TermTable, value: Value) -> Term:
        return number(table, cast(Rational, value))

    def equal(self, table: TermTable, left: Term, right: Term) -> Term:
        return compare(table, left, EQ, right)

    def between(self, near: Value, far: Value) -> Value:
        return cast(Rational, near).plus(cast(Rational, far)).over(Rational(2))

    def exceeds(self, table: TermTable, left: Term, right: Term) -> Term:
        return compare(table, left, GT, right)


REAL: Final = RealSort("Real", ZERO)


@final
class Sum(Term):
    """`row / denominator`, in lowest terms. A number is a sum of no variables."""

    def __init__(self, row: Row, denominator: int) -> None:
        super().__init__(REAL, row.variables)
        self.row = row
        self.denominator = denominator

    def evaluate(self, values: list[Value]) -> Value:
        return self.row.value(cast(list[Rational], values)).over(Rational(self.denominator))

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return scale(table, ratio(1, self.denominator), _row_over(table, self.row, args))


@final
class Constraint(Term):
    """`row >= 0`, `row > 0` or `row = 0`.

    The row is primitive, its first coefficient is positive, and none of its variables is a sum.
    """

    def __init__(self, row: Row, relation: int) -> None:
        super().__init__(BOOL, row.variables)
        self.row = row
        self.relation = relation

    def evaluate(self, values: list[Value]) -> Value:
        return holds(self.relation, self.row.value(cast(list[Rational], values)).numerator)

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        row, _ = linear_form(_row_over(table, self.row, args))
        return constraint(table, row, self.relation)

    def meet(self, table: TermTable, positive: bool, literal: Term) -> Term | None:
        other, row = atom_of(literal), self.row
        if not isinstance(other, Constraint) or other.row.constant != row.constant:
            return None
        if other.row.variables != row.variables or other.row.coefficients != row.coefficients:
            return None
        signs = [
            holds(self.relation, sign) == positive
            and holds(other.relation, sign) == (other is literal)
            for sign in (-1, 0, 1)
        ]
        for relation in (GE, GT, EQ):
            pattern = [holds(relation, sign) for sign in (-1, 0, 1)]
            if signs == pattern or signs == [not each for each in pattern]:
                atom = constraint(table, row, relation)
                return atom if signs == pattern else negate(atom)
        return FALSE


def holds(relation: int, value: int) -> bool:
    """Whether `value` stands in `relation` to zero."""
    if value == 0:
        return relation == GE or relation == EQ
    return relation == NE or (value > 0 and relation != EQ)


def number(table: TermTable, value: Rational) -> Term:
    return quotient(table, Row([], [], value.numerator), value.denominator)


def add(table: TermTable, terms: list[Term]) -> Term:
    denominator = 1
    for term in terms:
        if isinstance(term, Sum) and term.denominator != 1:
            denominator = lcm(denominator, term.denominator)
    return quotient(table, total([_multiple(term, denominator) for term in terms]), denominator)


def scale(table: TermTable, factor: Rational, term: Term) -> Term:
    denominator = term.denominator if isinstance(term, Sum) else 1
    row = _multiple(term, denominator * factor.numerator)
    return quotient(table, row, denominator * factor.denominator)


def quotient(table: TermTable, row: Row, denominator: int) -> Term:
    """The term `row / denominator`, for a positive denominator."""
    if denominator != 1:
        divisor = row.content(gcd(denominator, row.constant))
        row, denominator = row.divided(divisor), denominator // divisor
    if len(row.variables) == 1 and row.constant == 0 and row.coefficients[0] == denominator:
        return row.variables[0]
    key = ("+", denominator, row.constant, *row.variables, *row.coefficients)
    return table.find(key) or table.add(key, Sum(row, denominator))


def as_number(term: Term) -> Rational | None:
    """The value of `term`, if it is a sum in which no variable is left."""
    if not isinstance(term, Sum):
        return None
    row, denominator = linear_form(term)
    return None if row.variables else ratio(row.constant, denominator)


def compare(table: TermTable, left: Term, relation: int, right: Term) -> Term:
    """`left >= right` for `GE`, and so on."""
    left_row, left_denominator = linear_form(left)
    right_row, right_denominator = linear_form(right)
    row = combine(right_denominator, left_row, -left_denominator, right_row)
    return constraint(table, row, relation)


def constraint(table: TermTable, row: Row, relation: int) -> Term:
    """The literal `row >= 0` for `GE`, and so on. No variable of `row` may be a sum."""
    if not row.variables:
        return TRUE if holds(relation, row.constant) else FALSE
    negated = relation == NE
    divisor = row.content(row.constant)
    if negated:
        relation = EQ
    if row.coefficients[0] < 0:
        divisor = -divisor
        if relation != EQ:
            negated, relation = True, GT if relation == GE else GE
    row = row.divided(divisor)
    key = (relation, row.constant, *row.variables, *row.coefficients)
    atom = table.find(key) or table.add(key, Constraint(row, relation))
    return negate(atom) if negated else atom


def oriented(atom: Constraint, positive: bool) -> tuple[Row, int]:
    """The row and the relation that say `atom`, or its negation."""
    if positive:
        return atom.row, atom.relation
    if atom.relation == EQ:
        return atom.row, NE
    return atom.row.scaled(-1), GT if atom.relation == GE else GE


def linear_form(term: Term) -> tuple[Row, int]:
    """`term` as a row with no sum in it, and the positive denominator to divide it by."""
    if not isinstance(term, Sum):
        return Row([term], [1], 0), 1
    for variable in term.args:
        if isinstance(variable, Sum):
            return _flatten(term)
    return term.row, term.denominator


def _flatten(root: Sum) -> tuple[Row, int]:
    """Push weights down a DAG of sums, parents first, so that each is visited once."""
    weights: dict[Term, Rational] = {root: ONE}
    reached: list[Term] = [root]
    for term in reached:
        for arg in term.args if isinstance(term, Sum) else []:
            if arg not in weights:
                weights[arg] = ZERO
                reached.append(arg)
    reached.sort(key=term_id)
    constant = ZERO
    for term in reversed(reached):
        if isinstance(term, Sum):
            weight = weights.pop(term).over(Rational(term.denominator))
            constant = constant.plus(weight.times(Rational(term.row.constant)))
            for arg, coefficient in zip(term.args, term.row.coefficients, strict=True):
                weights[arg] = weights[arg].plus(weight.times(Rational(coefficient)))
    variables = [term for term in reached if weights.get(term, ZERO).numerator != 0]
    numbers = [weights[variable] for variable in variables] + [constant]
    denominator = 1
    for each in numbers:
        denominator = lcm(denominator, each.denominator)
    integers = [n.numerator * (denominator // n.denominator) for n in numbers]
    return Row(variables, integers[:-1], integers[-1]), denominator


def _multiple(term: Term, factor: int) -> Row:
    """`factor * term`, where `factor` is a multiple of the term's denominator."""
    if isinstance(term, Sum) and len(term.args) <= _WIDEST_MERGED:
        return term.row.scaled(factor // term.denominator)
    return Row([term], [1], 0).scaled(factor)


def _row_over(table: TermTable, row: Row, args: list[Term]) -> Term:
    """`row` with `args` in place of its variables."""
    terms = [scale(table, Rational(row.coefficients[i]), args[i]) for i in range(len(args))]
    terms.append(number(table, Rational(row.constant)))
    return add(table, terms)
