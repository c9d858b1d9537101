"""Bounded search: small values first (Borralleras, Lucas, Oliveras, Rodríguez-Carbonell and Rubio).

Each chosen variable has a guard that keeps it in a small domain, and the guards are decided before
all else. When one cannot be true, that variable gets a wider domain, and in the end none. So no
answer rests on a guard.
"""

from __future__ import annotations

from mcsat.core.steps import Rule
from mcsat.core.theory import Host, Theory
from mcsat.core.trail import Literal
from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, conjunction, disjunction, implies, negate
from mcsat.terms.linear import EQ, GE, INT, constraint
from mcsat.terms.nonlinear import Product, cofactor_of
from mcsat.terms.rational import Rational
from mcsat.terms.row import Row, combine
from mcsat.terms.term import Term, Variable
from mcsat.theories.arithmetic.methods import SMALL_FACTORS
from mcsat.theories.rules import sampled

_LISTED: Final = [[0, 1], [0, 1, -1], [0, 1, -1, 2, -2]]  # These are the first domains.
_FRACTIONS: Final = [Rational(1, 2), Rational(-1, 2), Rational(3), Rational(4), Rational(8)]
_SIZES: Final = [1, 1, 2, 7, 31, 255, 4095]  # An integer's successive domains end at these.
_GUARD: Final = Rule("small-domain")
_FIXED_FACTOR: Final = sampled("fixed-factor")


@final
class _Domain:
    def __init__(self, variable: Term) -> None:
        self.variable = variable
        self.stage = -1
        self.guard: Literal | None = None
        self.values: list[Rational] = []  # Its products have lemmas for these values.
        self.products: list[Term] = []


@final
class SmallValues(Theory):
    """Under linearisation it chooses enough factors to make every product linear. Under NLSAT it
    chooses all integer variables, so that none runs away while another is never tried."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        host.add_leader(self)
        self._domains: dict[Term, _Domain] = {}
        self._queue: list[_Domain] = []  # These have a guard, and are decided in this order.
        self._decided = 0  # So many guards at the front of the queue are known to be true.
        self._level = 0  # The last of those was seen to be true at this level.
        self._slots_seen = 0

    def backtrack(self, level: int, size: int) -> None:
        if level < self._level:
            self._decided, self._level = 0, 0

    def lead(self) -> bool:
        trail = self.host.trail
        if self._slots_seen < len(self.host.slots) and self._admit():
            return True
        while self._decided < len(self._queue):
            domain = self._queue[self._decided]
            guard = domain.guard
            assert guard is not None
            if guard.false:
                # At the front it will hold, so the next failure widens another domain.
                self._queue.remove(domain)
                self._widen(domain)
                return True
            if not guard.true:
                trail.open_level()
                trail.decide(guard)
                return True
            self._decided, self._level = self._decided + 1, trail.level
        return False

    def _admit(self) -> bool:
        """Look at the new slots. Return whether that has added anything."""
        host = self.host
        terms = [slot.term for slot in host.slots[self._slots_seen :]]
        self._slots_seen = len(host.slots)
        products: list[Term] = [term for term in terms if isinstance(term, Product)]
        if host.method == SMALL_FACTORS:
            chosen = self._cover(products)
        else:
            chosen = [term for term in terms if term.sort is INT and isinstance(term, Variable)]
        for variable in chosen:
            self._domains[variable] = _Domain(variable)
            self._widen(self._domains[variable])
        for product in products:
            for factor in dict.fromkeys(product.args):
                domain = self._domains.get(factor)
                if domain is not None:
                    domain.products.append(product)
                    self._linearise(factor, [product], domain.values)
        return bool(chosen or products)

    def _cover(self, products: list[Term]) -> list[Term]:
        """Further factors, chosen greedily until no product has more than one unchosen."""
        chosen: dict[Term, None] = {}
        while True:
            counts: dict[Term, int] = {}
            for product in products:
                self.host.table.budget.spend(1)
                others = [e for e in product.args if e not in self._domains and e not in chosen]
                for factor in others if len(others) > 1 else []:
                    counts[factor] = counts.get(factor, 0) + 1
            if not counts:
                return list(chosen)
            chosen[max(counts, key=counts.__getitem__)] = None

    def _widen(self, domain: _Domain) -> None:
        host, table, variable = self.host, self.host.table, domain.variable
        host.restart()
        self._decided, self._level = 0, 0
        domain.stage += 1
        stage, is_whole = domain.stage, variable.sort is INT
        if stage >= (len(_SIZES) if is_whole else len(_LISTED) + 1):
            return
        values = [Rational(each) for each in _LISTED[min(stage, len(_LISTED) - 1)]]
        if is_whole and (stage >= len(_LISTED) or host.method != SMALL_FACTORS):
            ends = [Row([variable], [1], _SIZES[stage] * min(stage, 1))]
            ends.append(Row([variable], [-1], _SIZES[stage]))
            inside = conjunction(table, [constraint(table, row, GE) for row in ends])
        else:
            values += _FRACTIONS if stage == len(_LISTED) else []
            inside = disjunction(table, [self._equation(variable, value) for value in values])
            self._linearise(variable, domain.products, values[len(domain.values) :])
            domain.values = values
        guard = table.variable("small", BOOL)
        host.define(_GUARD, implies(table, guard, inside))
        domain.guard = host.derive(guard)
        self._queue.insert(0, domain)

    def _linearise(self, factor: Term, products: list[Term], values: list[Rational]) -> None:
        """`x = a` implies `x*y = a*y`."""
        table = self.host.table
        for product in products:
            rest = Row([cofactor_of(table, product, factor)], [1], 0)
            for value in values:
                row = Row([product], [value.denominator], 0)
                row = combine(1, row, -value.numerator, rest) if value.numerator else row
                unless = negate(self._equation(factor, value))
                sides = [[unless, constraint(table, row.scaled(side), GE)] for side in (1, -1)]
                self.host.learn(_FIXED_FACTOR, sides)

    def _equation(self, variable: Term, value: Rational) -> Term:
        row = Row([variable], [value.denominator], -value.numerator)
        return constraint(self.host.table, row, EQ)
