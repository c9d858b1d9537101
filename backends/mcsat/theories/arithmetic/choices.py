"""What the simplex should know of a numeric if-then-else before its condition is decided.

By its two cases alone such a term is unbounded until then, so a sum of n of them can take 2^n
conflicts. The formulas added here all follow from the assertions.
"""

from __future__ import annotations

from mcsat.core.steps import Rule
from mcsat.core.theory import Host, Theory
from mcsat.core.trail import Slot
from mcsat.hints import Final, final
from mcsat.terms.boolean import Ite, atom_of, conjuncts, disjunction, disjuncts
from mcsat.terms.linear import (
    EQ,
    GE,
    GT,
    REAL,
    Constraint,
    NumberSort,
    as_number,
    compare,
    constraint,
    linear_form,
    number,
    oriented,
    tightened,
)
from mcsat.terms.rational import ONE, ZERO, Rational, ratio
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term
from mcsat.terms.walk import subterms_where
from mcsat.theories.arithmetic.linear.atoms import Atom, RealVariable

_BOUND: Final = Rule("choice-bound")
_FEWEST_SUMMANDS: Final = 4  # A constraint with so many if-then-elses is a count or a cost.


@final
class Choices(Theory):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._slots_seen = 0
        self._assertions_seen = 0
        self._intervals: dict[Term, list[Rational]] = {}  # An empty list stands for unknown ends.
        self._whole: set[Term] = set()  # These have an interval, and take only integer values.
        self._splits: set[frozenset[Term]] = set()  # `_round` has added these clauses.
        self._summands: set[Term] = set()  # These if-then-elses are in counts or costs.
        self._indicators: dict[Term, Term] = {}  # A condition's indicator is `ite(it, 1, 0)`.
        self._waiting: dict[Term, list[Term]] = {}  # Clauses wait here for an atom's indicator.
        self._equations: dict[object, list[Constraint]] = {}  # The keys are left sides.
        self._grown: dict[object, None] = {}  # These left sides have a new equation.

    def prepare(self, assumed: list[Slot]) -> None:
        host = self.host
        clauses: list[Term] = []
        while self._slots_seen < len(host.slots):
            slot = host.slots[self._slots_seen]
            self._slots_seen += 1
            term = slot.term
            if isinstance(slot, RealVariable) and isinstance(term, Ite):
                self._bound(term)
            elif isinstance(slot, Atom) and isinstance(term, Constraint) and term.branching:
                self._round(term)
                choices = [arg for arg in term.args if isinstance(arg, Ite)]
                for choice in choices if len(choices) >= _FEWEST_SUMMANDS else []:
                    clauses += self._add_summand(choice)
        while self._indicators and self._assertions_seen < len(host.assertions):
            for clause in conjuncts(host.assertions[self._assertions_seen]):
                clauses.append(clause)
                for literal in disjuncts(clause):
                    host.table.budget.spend(1)
                    if atom_of(literal) not in self._indicators:
                        self._waiting.setdefault(atom_of(literal), []).append(clause)
            self._assertions_seen += 1
        for clause in dict.fromkeys(clauses):
            self._relax(clause)
        while self._grown:
            self._exclude(self._equations[self._grown.popitem()[0]])

    def _bound(self, choice: Ite) -> None:
        """Bound an if-then-else whose conditions alone fix its value."""
        table = self.host.table
        for term in subterms_where(table, choice, self._lacks_interval):
            self._intervals[term] = self._interval(term)
        if interval := self._intervals[choice]:
            self.host.define(_BOUND, compare(table, choice, GE, number(table, interval[0], REAL)))
            self.host.define(_BOUND, compare(table, number(table, interval[1], REAL), GE, choice))

    def _round(self, atom: Constraint) -> None:
        """A count of sort Real has no value between two integers, on either side of a bound."""
        if atom.integral or atom.relation == EQ or not self._whole.issuperset(atom.args):
            return
        table = self.host.table
        sides = [constraint(table, tightened(*oriented(atom, side)), GE) for side in (True, False)]
        if frozenset(sides) not in self._splits:
            self._splits.add(frozenset(sides))
            self.host.define(_BOUND, disjunction(table, sides))

    def _lacks_interval(self, term: Term) -> bool:
        return term.branching and isinstance(term.sort, NumberSort) and term not in self._intervals

    def _interval(self, term: Term) -> list[Rational]:
        """The least and greatest values of an if-then-else, from the intervals of its subterms."""
        ends: list[Rational] = []
        is_whole = True
        for place in [1, 2] if isinstance(term, Ite) else []:
            row, denominator = linear_form(term.args[place])
            is_whole = is_whole and denominator == 1 and self._whole.issuperset(row.variables)
            low = high = ratio(row.constant, denominator)
            for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
                part = self._narrowed(variable, term.args[0], place == 1)
                if not part:
                    return []
                low = low.plus_multiple(coefficient, denominator, part[int(coefficient < 0)])
                high = high.plus_multiple(coefficient, denominator, part[int(coefficient > 0)])
            if ends and ends[0].compare(low) < 0:
                low = ends[0]
            if ends and ends[1].compare(high) > 0:
                high = ends[1]
            ends = [low, high]
        if ends and is_whole:
            self._whole.add(term)
        return ends

    def _narrowed(self, variable: Term, condition: Term, truth: bool) -> list[Rational]:
        """The interval of a variable where `condition` has this truth value."""
        interval = self._intervals.get(variable, [])
        if not interval or not isinstance(condition, Constraint):
            return interval
        if condition.args != [variable] or condition.relation == EQ:
            return interval
        row, relation = oriented(condition, truth)
        if variable in self._whole:
            row = tightened(row, relation)
        root, (low, high) = ratio(-row.constant, row.coefficients[0]), interval
        if root.compare(low) < 0 or root.compare(high) > 0:
            return interval
        return [root, high] if row.coefficients[0] > 0 else [low, root]

    def _add_summand(self, choice: Ite) -> list[Term]:
        """Put it between its branches, or else take it as its condition's indicator. Return the
        clauses that waited for that."""
        if choice in self._summands:
            return []
        self._summands.add(choice)
        table, (condition, then, otherwise) = self.host.table, choice.args
        if as_number(then) != ONE or as_number(otherwise) != ZERO:
            for one, other in ((then, otherwise), (otherwise, then)):
                below, above = compare(table, other, GT, one), compare(table, one, GT, other)
                for unless, high, low in (below, one, choice), (above, choice, one):
                    bound = compare(table, high, GE, low)
                    self.host.define(_BOUND, disjunction(table, [unless, bound]))
            return []
        if condition in self._indicators:
            return []
        self._indicators[condition] = choice
        if isinstance(condition, Constraint) and condition.relation == EQ:
            side = (*condition.row.variables, *condition.row.coefficients)
            self._equations.setdefault(side, []).append(condition)
            self._grown[side] = None
        return self._waiting.pop(condition, [])

    def _relax(self, clause: Term) -> None:
        """State a clause as an inequality too: `not a or b` is `(1 - [a]) + [b] >= 1`. Literals
        without an indicator, such as the guard of a pushed level, stay beside it."""
        rows, others = [Row([], [], -1)], []
        for literal in disjuncts(clause):
            indicator = self._indicators.get(atom_of(literal))
            if indicator is None:
                others.append(literal)
            elif literal is atom_of(literal):
                rows.append(Row([indicator], [1], 0))
            else:
                rows.append(Row([indicator], [-1], 1))
        if len(rows) > 2:
            inequality = constraint(self.host.table, total(rows), GE)
            self.host.define(_BOUND, disjunction(self.host.table, [*others, inequality]))

    def _exclude(self, equations: list[Constraint]) -> None:
        """Of x = 1, x = 2 and x = 3, at most one holds; and one does for an integer from 1 to 3."""
        if len(equations) < 2:
            return
        table, first = self.host.table, equations[0]
        excess = total([Row([], [], -1)] + [Row([self._indicators[e]], [1], 0) for e in equations])
        self.host.define(_BOUND, constraint(table, excess.scaled(-1), GE))
        shifts = [each.row.constant - first.row.constant for each in equations]
        if first.integral and max(shifts) - min(shifts) < len(shifts):
            below = constraint(table, first.row.shifted(max(shifts)).scaled(-1), GT)
            above = constraint(table, first.row.shifted(min(shifts)), GT)
            one_holds = constraint(table, excess, GE)
            self.host.define(_BOUND, disjunction(table, [below, above, one_holds]))
