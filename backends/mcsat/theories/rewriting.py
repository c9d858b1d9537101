"""Rewriting polynomials by equations, over the rationals or modulo a power of two."""

from __future__ import annotations

from math import gcd

from mcsat.hints import final
from mcsat.terms.polynomials import add_multiple, is_small
from mcsat.terms.words import Monomial, Polynomial
from mcsat.work.budget import Budget
from mcsat.work.caps import MOST_BITS, MOST_PARTS


@final
class Form:
    """`summands / scale`, modulo 2^width unless `width` is 0. `premises` is a bit mask of the
    equations that were used to get it."""

    def __init__(self, summands: Polynomial, width: int, premises: int) -> None:
        self.summands = summands
        self.scale = 1
        self.width = width
        self.premises = premises

    def is_small(self) -> bool:
        bits = 0 if self.width else sum([each.bit_length() for each in self.summands.values()])
        return is_small(self.summands) and bits <= MOST_BITS

    def cancel(self, monomial: Monomial, lead: Monomial, other: Form) -> tuple[int, int]:
        """Remove `monomial` by a multiple of `other`, whose `lead` divides it. Return the numbers
        that the summands of the two were multiplied by."""
        own, theirs = self.summands[monomial], other.summands[lead]
        shared = gcd(own, theirs) * (1 if theirs > 0 else -1)
        factor, weight = theirs // shared, -own // shared
        if factor != 1:
            self.summands = {each: factor * value for each, value in self.summands.items()}
            self.scale *= factor
        add_multiple(self.summands, other.summands, weight, cofactor(monomial, lead), self.width)
        self.premises |= other.premises
        return factor, weight


@final
class Rules:
    """Each rule is a form that is zero, with the monomial that it rewrites. Modulo a power of two,
    that monomial must have the coefficient 1."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._rules: dict[object, list[tuple[Monomial, Form]]] = {}  # The keys are first factors.

    def add(self, lead: Monomial, form: Form) -> None:
        content = gcd(*form.summands.values())
        form.summands = {each: value // content for each, value in form.summands.items()}
        self._rules.setdefault(lead[0], []).append((lead, form))

    def reduced(self, form: Form) -> Form:
        """Rewrite `form` in place. The rules need not terminate, so this may stop short."""
        for _ in range(MOST_PARTS if self._rules else 0):
            self._budget.spend(len(form.summands))
            match = self._match(form) if form.is_small() else None
            if match is None:
                break
            self._budget.spend(len(match[2].summands))
            form.cancel(*match)
        return form

    def _match(self, form: Form) -> tuple[Monomial, Monomial, Form] | None:
        for monomial in form.summands:
            for factor in monomial:
                for lead, rule in self._rules.get(factor, []):
                    if divides(lead, monomial):
                        return monomial, lead, rule
        return None


def cofactor(monomial: Monomial, divisor: Monomial) -> Monomial:
    """`monomial` less the factors that `divisor` has too."""
    rest = list(monomial)
    for factor in divisor:
        if factor in rest:
            rest.remove(factor)
    return tuple(rest)


def divides(divisor: Monomial, monomial: Monomial) -> bool:
    return len(cofactor(monomial, divisor)) == len(monomial) - len(divisor)


def graded(monomial: Monomial) -> tuple[int, list[int]]:
    """This key orders monomials by their degrees, and then by their newest factors."""
    return len(monomial), [factor.id for factor in monomial[::-1]]
