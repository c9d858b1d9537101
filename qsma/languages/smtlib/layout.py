"""Readable forms of linear rows, for every printer: remainders, congruences, and two sides."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import And, Not, negate_all
from mcsat.terms.linear import EQ, GE, NE, Constraint, Floor, is_integral, linear_form, oriented
from mcsat.terms.row import Row
from mcsat.terms.term import Term

_MIRRORED: Final = {"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


def division(term: Term) -> tuple[Row, int] | None:
    """The dividend and the positive divisor, if `term` is a quotient of integers."""
    if not isinstance(term, Floor):
        return None
    row, denominator = linear_form(term.args[0])
    return (row, denominator) if is_integral(row) else None


def operands(term: Term) -> list[Term]:
    """The terms to write first, if a negation is pushed into a conjunction or a constraint."""
    if isinstance(term, Not) and isinstance(term.args[0], And):
        return negate_all(term.args[0].args)
    if isinstance(term, Not) and isinstance(term.args[0], Constraint):
        return term.args[0].args
    return term.args


@final
class Folded:
    """A row in which each multiple of `t - d * (t div d)` has become one of `t mod d`.

    There is no term for `t mod d`, so the row has `t div d` in its place, and `remainders` lists
    the quotients to be read so. A `named` quotient is not folded, as that would write `t` again.
    """

    def __init__(self, row: Row, named: dict[Term, str]) -> None:
        self.row = row
        self.remainders: list[Term] = []
        # An outer quotient has the greater id, and its dividend holds the inner ones.
        floors = [v for v in row.variables[::-1] if isinstance(v, Floor) and v not in named]
        if not floors:
            return
        weights = dict(zip(row.variables, row.coefficients, strict=True))
        constant = row.constant
        for floor in floors:
            parts = division(floor)
            if parts is None or weights[floor] % parts[1] != 0:
                continue
            dividend, multiple = parts[0], -weights[floor] // parts[1]
            summands = zip(dividend.variables, dividend.coefficients, strict=True)
            rest = {v: weights.get(v, 0) - multiple * coefficient for v, coefficient in summands}
            if all(abs(rest[variable]) < abs(weights.get(variable, 0)) for variable in rest):
                weights.update(rest)
                weights[floor] = multiple
                constant -= multiple * dividend.constant
                self.remainders.append(floor)
        variables = [variable for variable in row.variables if weights[variable] != 0]
        self.row = Row(variables, [weights[variable] for variable in variables], constant)


@final
class Congruence:
    """`form mod modulus = residue`, or its negation. The first coefficient is positive."""

    def __init__(self, dividend: Row, modulus: int, residue: int, holds: bool) -> None:
        sign = 1 if dividend.coefficients[0] > 0 else -1
        self.form = Row(dividend.variables, dividend.coefficients, 0).scaled(sign)
        self.modulus = modulus
        self.residue = sign * (residue - dividend.constant) % modulus
        self.holds = holds


def congruence(atom: Constraint, positive: bool, names: dict[Term, str]) -> Congruence | None:
    """The literal as a congruence, if it allows or forbids just one value of a remainder."""
    if not atom.integral:
        return None
    unfolded, relation = oriented(atom, positive)
    folded = Folded(unfolded, names)
    row = folded.row
    parts = division(row.variables[0]) if row.variables == folded.remainders else None
    if parts is None or len(row.variables) != 1 or abs(row.coefficients[0]) != 1:
        return None
    dividend, modulus = parts
    bound, last = -row.constant * row.coefficients[0], modulus - 1
    if not 0 <= bound <= last:
        return None
    if relation != GE:
        return Congruence(dividend, modulus, bound, relation != NE)
    low, high = (bound, last) if row.coefficients[0] > 0 else (0, bound)
    if low == high:
        return Congruence(dividend, modulus, low, True)
    if high - low == last - 1:
        return Congruence(dividend, modulus, last if low == 0 else 0, False)
    return None


def comparison(atom: Constraint, positive: bool, row: Row) -> tuple[Row, str, Row]:
    """The left side, sign and right side of a constraint, or of a negated inequality.

    `row` is the atom's row, perhaps `Folded`.
    """
    if atom.relation == EQ:
        sign = "="
    elif atom.integral:
        row = Row(row.variables, row.coefficients, row.constant + (0 if positive else 1))
        sign = ">=" if positive else "<="
        if reads_strictly(row if positive else row.scaled(-1)):
            row, sign = Row(row.variables, row.coefficients, 0), sign[0]
    elif positive:
        sign = ">=" if atom.relation == GE else ">"
    else:
        sign = "<" if atom.relation == GE else "<="
    left, right = sides(row)
    if not left.variables:
        left, right = sides(row.scaled(-1))
        sign = _MIRRORED[sign]
    return left, sign, right


def reads_strictly(row: Row) -> bool:
    """Whether `row >= 0`, over integers, is of the form `x >= y + 1`, and so better as `x > y`."""
    return row.constant == -1 and min(row.coefficients) < 0 < max(row.coefficients)


def sides(row: Row) -> tuple[Row, Row]:
    """`row` as a difference, with positive coefficients only and the constant on the right."""
    left, right = Row([], [], 0), Row([], [], -row.constant)
    for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
        side = left if coefficient > 0 else right
        side.variables.append(variable)
        side.coefficients.append(abs(coefficient))
    return left, right
