"""Real values: rational ones, and the interface of irrational ones, which a theory supplies."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.rational import ONE, ZERO, Rational
from mcsat.terms.row import Row
from mcsat.terms.term import Term
from mcsat.work.budget import Budget


@final
class Origin:
    """A polynomial of which a number was found as a root. Its last unknown stands for that number,
    and the others for `parents`, at which it does not vanish altogether."""

    def __init__(self, relation: dict[tuple[int, ...], int], parents: list[Irrational]) -> None:
        self.relation = relation  # This maps the powers of the unknowns to a coefficient.
        self.parents = parents
        self.generation: int = 1 + max([p.origin.generation if p.origin else 0 for p in parents])


class Irrational:
    """An irrational algebraic number. Operations are exact."""

    def __init__(self) -> None:
        self.origin: Origin | None = None

    def floor_at(self, bits: int, budget: Budget | None) -> int:
        """The floor of this number times 2^bits."""
        raise NotImplementedError

    def compare(self, other: Real) -> int:
        """The sign of `self - other`."""
        raise NotImplementedError

    def bounds(self, bits: int) -> tuple[Rational, Rational]:
        """An interval around it, at most 2^-bits wide."""
        raise NotImplementedError

    def polynomial(self) -> list[int]:
        """Its minimal polynomial, from the constant term up."""
        raise NotImplementedError

    def index(self) -> int:
        """Which of that polynomial's real roots it is, from the least, counting from 1."""
        raise NotImplementedError

    def sign_of(self, row: Row, values: dict[Term, Real], budget: Budget) -> int:
        """The sign of a polynomial at a point, without its value, whose degree may be huge."""
        raise NotImplementedError

    def plus(self, other: Real) -> Real:
        raise NotImplementedError

    def times(self, other: Real) -> Real:
        raise NotImplementedError

    def negated(self) -> Irrational:
        """It takes no search, so it works after a limit has been reached."""
        raise NotImplementedError

    def inverse(self) -> Real:
        raise NotImplementedError


Real = Rational | Irrational


def is_zero(value: Real) -> bool:
    return isinstance(value, Rational) and value.numerator == 0


def real_compare(left: Real, right: Real) -> int:
    if isinstance(left, Irrational):
        return left.compare(right)
    return -right.compare(left) if isinstance(right, Irrational) else left.compare(right)


def real_product(values: list[Real]) -> Real:
    result: Real = ONE
    for value in values:
        result = value.times(result) if isinstance(value, Irrational) else result.times(value)
    return result


def real_inverse(value: Real) -> Real:
    return value.inverse() if isinstance(value, Irrational) else ONE.over(value)


def real_dot(constant: int, coefficients: list[int], values: list[Real]) -> Real:
    result: Real = Rational(constant)
    for coefficient, value in zip(coefficients, values, strict=True):
        summand = real_product([Rational(coefficient), value])
        result = summand.plus(result) if isinstance(summand, Irrational) else result.plus(summand)
    return result


def real_floor(value: Real) -> int:
    return value.floor() if isinstance(value, Rational) else value.floor_at(0, None)


def real_sign(value: Real) -> int:
    return real_compare(value, ZERO)
