"""Linear arithmetic over reals and integers: sums, floors, and constraints in one normal form.

Values of both sorts are `Rational`. A row may mix variables of both.
"""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import BOOL, FALSE, TRUE, atom_of, negate
from mcsat.terms.integers import gcd, lcm
from mcsat.terms.operator import Operator
from mcsat.terms.rational import ONE, ZERO, Rational, ratio
from mcsat.terms.reals import Irrational, Real, real_dot, real_floor, real_sign
from mcsat.terms.row import Row, combine, total
from mcsat.terms.term import Sort, Term, TermTable, Value, symbols_in, term_id

# These relations compare a row with zero.
GE: Final = 0
GT: Final = 1
EQ: Final = 2
NE: Final = 3

# A wider sum stays nested in its parent until it is compared, so a long chain costs linear time.
_WIDEST_MERGED: Final = 64


@final
class NumberSort(Sort):
    def admits(self, value: Value) -> bool:
        if isinstance(value, Rational):
            return self is REAL or value.denominator == 1
        return self is REAL and isinstance(value, Irrational)

    def constant(self, table: TermTable, value: Value) -> Term:
        return number(table, cast(Rational, value), self)

    def equal(self, table: TermTable, left: Term, right: Term) -> Term:
        return compare(table, left, EQ, right)

    def between(self, near: Value, far: Value) -> Value:
        middle = _rational_near(near).plus(_rational_near(far)).over(Rational(2))
        return middle if self is REAL else Rational(middle.floor())

    def exceeds(self, table: TermTable, left: Term, right: Term) -> Term:
        return compare(table, left, GT, right)


REAL: Final[Sort] = NumberSort("Real", "Real", ZERO)
INT: Final[Sort] = NumberSort("Int", "Int", ZERO)


@final
class Sum(Term):
    """`row / denominator`, in lowest terms. A number is a sum of no variables.

    A sum of sort Int has integer variables and no denominator. The converse does not hold.
    """

    def __init__(self, row: Row, denominator: int, sort: Sort) -> None:
        super().__init__(SUM, sort, row.variables)
        self.row = row
        self.denominator = denominator
        # Its own sort is left out, so that a numeral does not make a problem mixed.
        self.symbols = SUM.symbols | symbols_in(row.variables)

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        term = scale(table, ratio(1, self.denominator), _row_over(table, self.row, args))
        return to_real(table, term) if self.sort is REAL else term


@final
class Floor(Term):
    """The greatest integer that is at most its argument. `div`, `mod` and `to_int` come to this."""

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return floor(table, args[0])

    def definition(self, table: TermTable) -> list[Term]:
        return floor_bounds(table, self, self.args[0])


@final
class Constraint(Term):
    """`row >= 0`, `row > 0` or `row = 0`.

    The row is primitive, its first coefficient is positive, and none of its variables is a sum.
    Over integers alone, the coefficients have no common factor and the relation is not `>`.
    """

    def __init__(self, row: Row, relation: int) -> None:
        super().__init__(CONSTRAINT, BOOL, row.variables)
        self.row = row
        self.relation = relation
        self.integral = is_integral(row)

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        row, _ = linear_form(_row_over(table, self.row, args))
        return constraint(table, row, self.relation)

    def solved_for(self, table: TermTable, positive: bool, variable: Term) -> Term | None:
        if self.relation != EQ or not positive or (len(self.args) > 2 and not self.branching):
            return None  # A long sum would only make other rows dense.
        slope = self.row.coefficient(variable)
        if variable.sort is INT and not (self.integral and abs(slope) == 1):
            return None
        return root(table, self.row, variable)

    def meet(self, table: TermTable, positive: bool, literal: Term) -> Term | None:
        other, row = atom_of(literal), self.row
        if not isinstance(other, Constraint) or self.integral:
            return _meet_integers(table, self, positive, literal)
        if other.row.constant != row.constant:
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


def _sum_value(term: Sum, values: list[Value]) -> Value:
    value = _row_value(term.row, values)
    return value if term.denominator == 1 else value.times(Rational(1, term.denominator))


def _constraint_value(term: Constraint, values: list[Value]) -> Value:
    return holds(term.relation, real_sign(_row_value(term.row, values)))


SUM: Final = Operator("sum", "Int|Real* -> Int|Real", _sum_value, "+")
FLOOR: Final = Operator("to_int", "Real -> Int", lambda _, values: Rational(real_floor(values[0])))
CONSTRAINT: Final = Operator("constraint", "Int|Real* -> Bool", _constraint_value)


def _row_value(row: Row, values: list[Value]) -> Real:
    for value in values:
        if isinstance(value, Irrational):
            return real_dot(row.constant, row.coefficients, cast(list[Real], values))
    return row.value(cast(list[Rational], values))


def _rational_near(value: Value) -> Rational:
    return value.bounds(40)[0] if isinstance(value, Irrational) else cast(Rational, value)


def holds(relation: int, value: int) -> bool:
    """Whether `value` stands in `relation` to zero."""
    if value == 0:
        return relation == GE or relation == EQ
    return relation == NE or (value > 0 and relation != EQ)


def is_integral(row: Row) -> bool:
    for variable in row.variables:  # noqa: SIM110 - a generator is slower, and this is hot
        if variable.sort is not INT:
            return False
    return True


def number(table: TermTable, value: Rational, sort: Sort = REAL) -> Term:
    return quotient(table, Row([], [], value.numerator), value.denominator, sort)


def add(table: TermTable, terms: list[Term]) -> Term:
    """The sum, which is of sort Int if all the terms are."""
    denominator, sort = 1, INT
    for term in terms:
        if term.sort is not INT:
            sort = REAL
            if isinstance(term, Sum):
                denominator = lcm(denominator, term.denominator)
    row = total([_multiple(term, denominator) for term in terms])
    return quotient(table, row, denominator, sort)


def scale(table: TermTable, factor: Rational, term: Term) -> Term:
    """The product, which is of sort Int if the term is and the factor is whole."""
    denominator = term.denominator if isinstance(term, Sum) else 1
    if isinstance(term, Sum):
        table.budget.pay_for_product(factor.bits(), term.row.bits(), False)
    row = _multiple(term, denominator * factor.numerator)
    sort = term.sort if factor.denominator == 1 else REAL
    return quotient(table, row, denominator * factor.denominator, sort)


def to_real(table: TermTable, term: Term) -> Term:
    return term if term.sort is REAL else quotient(table, _multiple(term, 1), 1)


def quotient(table: TermTable, row: Row, denominator: int, sort: Sort = REAL) -> Term:
    """The term `row / denominator`, for a positive denominator."""
    if denominator != 1:
        table.budget.pay_for_product(denominator.bit_length(), row.bits(), True)
        divisor = row.content(gcd(denominator, row.constant))
        row, denominator = row.divided(divisor), denominator // divisor
    is_plain = len(row.variables) == 1 and row.constant == 0 and row.coefficients[0] == denominator
    if is_plain and row.variables[0].sort is sort:
        return row.variables[0]
    key = (sort, denominator, row.constant, *row.variables, *row.coefficients)
    return table.find(key) or table.add(key, Sum(row, denominator, sort))


def root(table: TermTable, row: Row, variable: Term) -> Term:
    """The value of `variable` at which `row` is zero. For an integer it must be whole."""
    slope = row.coefficient(variable)
    rest = combine(1, row, -slope, Row([variable], [1], 0))
    return quotient(table, rest.scaled(-1 if slope > 0 else 1), abs(slope), variable.sort)


def floor(table: TermTable, term: Term) -> Term:
    row, denominator = linear_form(term)
    return quotient(table, floor_row(table, row, denominator), 1, INT)


def div(table: TermTable, term: Term, divisor: int) -> Term:
    """SMT-LIB's quotient, which leaves a remainder that is not negative."""
    rounded = floor(table, scale(table, ratio(1, abs(divisor)), term))
    return rounded if divisor > 0 else scale(table, Rational(-1), rounded)


def mod(table: TermTable, term: Term, divisor: int) -> Term:
    return add(table, [term, scale(table, Rational(-divisor), div(table, term, divisor))])


def floor_row(table: TermTable, row: Row, denominator: int) -> Row:
    """`floor(row / denominator)`, with what is whole taken out of the floor."""
    whole, rest = Row([], [], 0), Row([], [], row.constant)
    for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
        is_whole = variable.sort is INT and coefficient % denominator == 0
        part = whole if is_whole else rest
        part.variables.append(variable)
        part.coefficients.append(coefficient // denominator if is_whole else coefficient)
    if is_integral(rest):
        divisor = rest.content(denominator)
        rest, denominator = rest.divided(divisor), denominator // divisor
    whole.constant, rest.constant = divmod(rest.constant, denominator)
    if not rest.variables:
        return whole
    argument = quotient(table, rest, denominator)
    key = (FLOOR, argument)
    term = table.find(key) or table.add(key, Floor(FLOOR, INT, [argument]))
    return combine(1, whole, 1, Row([term], [1], 0))


def floor_bounds(table: TermTable, integer: Term, argument: Term) -> list[Term]:
    """The two constraints which say that `integer` is the floor of `argument`."""
    row, denominator = linear_form(argument)
    remainder = combine(1, row, -denominator, Row([integer], [1], 0))
    room = remainder.scaled(-1).shifted(denominator)
    return [constraint(table, remainder, GE), constraint(table, room, GT)]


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
    if is_integral(row):
        return _integer_constraint(table, row, relation)
    negated = relation == NE
    divisor = row.content(row.constant)
    if negated:
        relation = EQ
    if row.coefficients[0] < 0:
        divisor = -divisor
        if relation != EQ:
            negated, relation = True, GT if relation == GE else GE
    return _literal(table, row.divided(divisor), relation, negated)


def _integer_constraint(table: TermTable, row: Row, relation: int) -> Term:
    divisor = row.content(0)
    if relation == EQ or relation == NE:
        if row.constant % divisor != 0:
            return FALSE if relation == EQ else TRUE
        row = row.divided(divisor if row.coefficients[0] > 0 else -divisor)
        return _literal(table, row, EQ, relation == NE)
    row = tightened(row, relation)
    negated = row.coefficients[0] < 0
    return _literal(table, _complement(row) if negated else row, GE, negated)


def tightened(row: Row, relation: int) -> Row:
    """For an inequality over integers, the row with coprime coefficients that says it as `GE`."""
    shifted = row if relation == GE else row.shifted(-1)
    return shifted.divided(shifted.content(0) or 1)


def _complement(row: Row) -> Row:
    """Over integers, `row >= 0` fails just if `-row - 1 >= 0`."""
    return Row(row.variables, [-c for c in row.coefficients], -row.constant - 1)


def _literal(table: TermTable, row: Row, relation: int, negated: bool) -> Term:
    key = (relation, row.constant, *row.variables, *row.coefficients)
    atom = table.find(key) or table.add(key, Constraint(row, relation))
    return negate(atom) if negated else atom


def _meet_integers(
    table: TermTable, atom: Constraint, positive: bool, literal: Term
) -> Term | None:
    """`meet` over integers: `r >= 0` and `r <= 0` give `r = 0`, and with `r != 0`, `r >= 1`."""
    other = atom_of(literal)
    if not isinstance(other, Constraint) or not other.integral:
        return None
    row, relation = oriented(atom, positive)
    other_row, other_relation = oriented(other, other is literal)
    if relation == NE:
        row, relation, other_row, other_relation = other_row, other_relation, row, relation
    equality = constraint(table, row, EQ)
    if relation != GE or other_relation == EQ or equality is not constraint(table, other_row, EQ):
        return None
    if other_relation == NE:
        return constraint(table, row, GT)
    return equality if row.coefficients[0] != other_row.coefficients[0] else None


def oriented(atom: Constraint, positive: bool) -> tuple[Row, int]:
    """The row and the relation that say `atom`, or its negation."""
    if positive:
        return atom.row, atom.relation
    if atom.relation == EQ:
        return atom.row, NE
    if atom.integral:
        return _complement(atom.row), GE
    return atom.row.scaled(-1), GT if atom.relation == GE else GE


def linear_form(term: Term) -> tuple[Row, int]:
    """`term` as a row with no sum in it, and the positive denominator to divide it by."""
    if not isinstance(term, Sum):
        return Row([term], [1], 0), 1
    for variable in term.args:
        if isinstance(variable, Sum):
            return _flatten(term)
    return term.row, term.denominator


def _flatten(top: Sum) -> tuple[Row, int]:
    """Push weights down a DAG of sums, parents first, so that each is visited once."""
    weights: dict[Term, Rational] = {top: ONE}
    reached: list[Term] = [top]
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
    terms.append(number(table, Rational(row.constant), INT))
    return add(table, terms)
