"""Feasible sets: an interval less some points, for each variable, with an undo log."""

from __future__ import annotations

from typing import cast, final

from mcsat.core.theory import Host
from mcsat.core.trail import Literal
from mcsat.terms.linear import EQ, GT
from mcsat.terms.rational import Rational, simplest_between
from mcsat.theories.lra.atoms import Atom, RealVariable, estimate
from mcsat.theories.lra.explain import exclude_point, resolve_bounds


@final
class _Snapshot:
    """A variable's feasible set and waiting list, before a change at `level`."""

    def __init__(self, variable: RealVariable, level: int) -> None:
        self.variable = variable
        self.level = level
        self.lower = variable.lower
        self.upper = variable.upper
        self.excluded = len(variable.excluded)
        self.waiting = len(variable.waiting)

    def restore(self) -> None:
        variable = self.variable
        variable.lower = self.lower
        variable.upper = self.upper
        if len(variable.excluded) > self.excluded:
            variable.excluded.pop()
        if len(variable.waiting) > self.waiting:
            variable.waiting.pop()


@final
class FeasibleSets:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._log: list[_Snapshot] = []

    def restrict(self, literal: Literal) -> list[Literal] | None:
        """Take in a true literal. Return a lemma if it leaves its top variable no value."""
        atom = _atom(literal)
        second = atom.second
        if second is not None and not atom.is_unit():
            self._save(second)
            second.waiting.append(literal)
            return None
        variable = atom.top
        is_equality = atom.relation == EQ
        if is_equality and not literal.positive:
            self._save(variable)
            variable.excluded.append(literal)
            return self._conflict(variable)
        is_lower = literal.positive == atom.rising
        raises = (is_equality or is_lower) and _is_tighter(literal, variable.lower, 1)
        lowers = (is_equality or not is_lower) and _is_tighter(literal, variable.upper, -1)
        if not raises and not lowers:
            return None
        self._save(variable)
        if raises:
            variable.lower = literal
        if lowers:
            variable.upper = literal
        return self._conflict(variable)

    def backtrack(self, level: int) -> None:
        while self._log and self._log[-1].level > level:
            self._log.pop().restore()

    def _save(self, variable: RealVariable) -> None:
        self._log.append(_Snapshot(variable, self._host.trail.level))

    def _conflict(self, variable: RealVariable) -> list[Literal] | None:
        lower, upper = variable.lower, variable.upper
        if lower is None or upper is None:
            return None
        order = 0 if lower is upper else _atom(lower).compare_roots(_atom(upper))
        if order < 0:
            return None
        strict = _is_strict(lower) or _is_strict(upper)
        if order > 0 or strict:
            return resolve_bounds(self._host, lower, upper, strict)
        for disequality in variable.excluded:
            if _atom(disequality).compare_roots(_atom(lower)) == 0:
                return exclude_point(self._host, lower, upper, disequality)
        return None


def choose_value(variable: RealVariable) -> Rational:
    """A feasible value: the last one, or else the simplest.

    Inner points are preferred to the ends, as what holds there generalises to a wider region.
    """
    lower, upper, value = variable.lower, variable.upper, variable.value
    if (
        (lower is None or _atom(lower).side(value, variable.estimate) > 0)
        and (upper is None or _atom(upper).side(value, variable.estimate) < 0)
        and not _is_excluded(variable, value)
    ):
        return value
    low = None if lower is None else _atom(lower).root()
    high = None if upper is None else _atom(upper).root()
    if low is not None and low == high:
        return low
    value = simplest_between(low, high)
    while _is_excluded(variable, value):
        value = simplest_between(value, high)
    return value


def _is_excluded(variable: RealVariable, value: Rational) -> bool:
    if not variable.excluded:
        return False
    nearest = estimate(value.numerator, value.denominator)
    return any(_atom(literal).side(value, nearest) == 0 for literal in variable.excluded)


def _is_tighter(literal: Literal, bound: Literal | None, direction: int) -> bool:
    if bound is None:
        return True
    order = _atom(literal).compare_roots(_atom(bound))
    if order != 0:
        return order == direction
    return not _is_strict(bound) and (_is_strict(literal) or _atom(literal).relation == EQ)


def _is_strict(bound: Literal) -> bool:
    return (_atom(bound).relation == GT) == bound.positive


def _atom(literal: Literal) -> Atom:
    return cast(Atom, literal.slot)
