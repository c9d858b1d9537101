"""Feasible sets: an interval less some points, for each quantity, with an undo log."""

from __future__ import annotations

from mcsat.core.steps import Lemma
from mcsat.core.theory import Host
from mcsat.core.trail import Literal
from mcsat.hints import final
from mcsat.terms.linear import EQ
from mcsat.terms.rational import Rational, simplest_between
from mcsat.theories.arithmetic.linear.atoms import Range, RealVariable, atom_at, estimate, is_strict
from mcsat.theories.arithmetic.linear.explain import exclude_point, resolve_bounds


@final
class _Snapshot:
    """A feasible set before a change at `level`, and the list that the change appended to."""

    def __init__(self, changed: Range, level: int, grown: list[Literal] | None) -> None:
        self.range = changed
        self.level = level
        self.lower = changed.lower
        self.upper = changed.upper
        self.grown = grown

    def restore(self) -> None:
        self.range.lower = self.lower
        self.range.upper = self.upper
        if self.grown is not None:
            self.grown.pop()


@final
class FeasibleSets:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._log: list[_Snapshot] = []

    def restrict(self, literal: Literal) -> Lemma | None:
        """Take in a true literal. Return a lemma if it leaves its quantity no value."""
        atom = atom_at(literal)
        feasible, second = atom.range, atom.second
        if second is not None and not atom.is_unit():
            self._save(feasible, second.waiting)
            second.waiting.append(literal)
            return None
        is_equality = atom.relation == EQ
        if is_equality and not literal.positive:
            self._save(feasible, feasible.excluded)
            feasible.excluded.append(literal)
            return self._conflict(feasible)
        is_lower = literal.positive == atom.rising
        raises = (is_equality or is_lower) and _is_tighter(literal, feasible.lower, 1)
        lowers = (is_equality or not is_lower) and _is_tighter(literal, feasible.upper, -1)
        if not raises and not lowers:
            return None
        self._save(feasible, None)
        if raises:
            feasible.lower = literal
        if lowers:
            feasible.upper = literal
        return self._conflict(feasible)

    def backtrack(self, level: int) -> None:
        while self._log and self._log[-1].level > level:
            self._log.pop().restore()

    def _save(self, feasible: Range, grown: list[Literal] | None) -> None:
        self._log.append(_Snapshot(feasible, self._host.trail.level, grown))

    def _conflict(self, feasible: Range) -> Lemma | None:
        lower, upper = feasible.lower, feasible.upper
        if lower is None or upper is None:
            return None
        order = 0 if lower is upper else atom_at(lower).compare_roots(atom_at(upper))
        if order < 0:
            return None
        strict = is_strict(lower) or is_strict(upper)
        if order > 0 or strict:
            return resolve_bounds(self._host, lower, upper, strict)
        for disequality in feasible.excluded:
            if atom_at(disequality).compare_roots(atom_at(lower)) == 0:
                return exclude_point(self._host, lower, upper, disequality)
        return None


def choose_value(variable: RealVariable) -> Rational:
    """A feasible value: the variable's previous one, or else the simplest.

    Inner points are preferred to the ends, as what holds there generalises to a wider region.
    """
    lower, upper, value = variable.range.lower, variable.range.upper, variable.value
    if (
        (lower is None or atom_at(lower).side(value, variable.estimate) > 0)
        and (upper is None or atom_at(upper).side(value, variable.estimate) < 0)
        and not _is_excluded(variable, value)
    ):
        return value
    low = None if lower is None else atom_at(lower).root()
    high = None if upper is None else atom_at(upper).root()
    if low is not None and low == high:
        return low
    value = simplest_between(low, high)
    if _is_excluded(variable, value):
        # The next candidates may all be excluded too, and a scan for each would be quadratic.
        points = {atom_at(literal).root() for literal in variable.range.excluded}
        while value in points:
            value = simplest_between(value, high)
    return value


def _is_excluded(variable: RealVariable, value: Rational) -> bool:
    if not variable.range.excluded:
        return False
    nearest = estimate(value.numerator, value.denominator)
    return any(atom_at(literal).side(value, nearest) == 0 for literal in variable.range.excluded)


def _is_tighter(literal: Literal, bound: Literal | None, direction: int) -> bool:
    if bound is None:
        return True
    order = atom_at(literal).compare_roots(atom_at(bound))
    if order != 0:
        return order == direction
    return not is_strict(bound) and (is_strict(literal) or atom_at(literal).relation == EQ)
