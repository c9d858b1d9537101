"""Local search in floating point, for a point that NLSAT then tries first.

Each violated constraint in turn moves the point onto its tangent plane, as in Kaczmarz's method for
linear systems. Of a disjunction, the case that is nearest to holding is followed. Nothing here
decides an answer: NLSAT takes each coordinate only if it is exactly feasible.
"""

from __future__ import annotations

from math import sqrt

from mcsat.core.trail import Slot
from mcsat.hints import Final, append, final, i64, vec
from mcsat.terms.boolean import And, Iff, Ite, atom_of, conjunction, disjunction, negate
from mcsat.terms.linear import EQ, GE, GT, NE, Constraint, oriented
from mcsat.terms.nonlinear import factors
from mcsat.terms.rational import Rational, ratio, simplest_between
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable
from mcsat.work.budget import Budget
from mcsat.work.caps import MOST_TRIED

_MARGINS: Final = [1e-2, 1e-3, 0.0]  # A margin leaves room to round the point to simple numbers.
_PASSES: Final = 3  # One sweep goes over the conditions so often.
_TOLERANCE: Final = 1e-7
_FAR: Final = 1e9  # This distance stands for false, and this coordinate for divergence.
_TINY: Final = 1e-30  # It stands for a coordinate of zero, so that it can be divided out.
_GRID: Final = 1 << 40


@final
class _Condition:
    """A polynomial constraint, scaled so that its largest coefficient is near 1."""

    def __init__(self, row: Row, relation: int, places: dict[Term, int]) -> None:
        self.relation = relation
        largest = max([abs(row.constant)] + [abs(each) for each in row.coefficients])
        self.constant = row.constant / largest
        self.weights = vec[float]([each / largest for each in row.coefficients])
        self.factors = vec[i64]()  # It lists the places of the factors of all monomials.
        self.ends = vec[i64]()  # The factors of each monomial end at these indices.
        for term in row.variables:
            for factor in factors(term):
                self.factors = append(self.factors, places.setdefault(factor, len(places)))
            self.ends = append(self.ends, len(self.factors))
        self.places = vec[i64](list(dict.fromkeys([int(each) for each in self.factors])))


@final
class _Node:
    """A formula in negation normal form: a condition, a Boolean atom, or all or one of `parts`."""

    def __init__(self, formula: Term) -> None:
        self.formula = formula
        self.condition: _Condition | None = None
        self.parts: list[_Node] = []
        self.needs_all = True
        self.distance = 0.0  # The point is about so far from satisfying the formula.
        self.is_followed = False


@final
class LocalSearch:
    def __init__(self, table: TermTable, formulas: list[Term], slots: dict[Term, Slot]) -> None:
        """`slots` gives the truth values of the Boolean atoms."""
        self._budget: Budget = table.budget
        self._slots = slots
        self._places: dict[Term, int] = {}
        self._nodes: list[_Node] = []  # A node comes after its parts.
        self._build(table, conjunction(table, formulas))
        self._point = vec[float]([0.0] * len(self._places))
        self._gradient = vec[float]([0.0] * len(self._places))
        self._mobility = vec[float]([1.0] * len(self._places))  # It is 0 for an assumed unknown.
        self._slope = 0.0  # The last gradient had this length.
        self._state = 1
        self._starts = 0
        self._stage = len(_MARGINS)  # It indexes `_MARGINS`; past the last, the search restarts.
        self._best = _FAR  # This is the least distance reached with this margin.
        self._idle = 0  # So many sweeps have passed since that distance last fell by a tenth.

    def sweep(self, fixed: dict[Term, Rational]) -> dict[Term, Rational] | None:
        """Move the point a little. If it satisfies the formulas, return simple numbers near it."""
        if self._stage == len(_MARGINS):
            self._restart(fixed)
        margin = _MARGINS[self._stage]
        followed = self._followed(margin)
        if not followed:
            self._stage = len(_MARGINS)
            return None if followed is None else self._rounded(max(margin / 100, 100 * _TOLERANCE))
        for _ in range(_PASSES):
            for condition in followed:
                self._move(condition, margin)
        distance, self._idle = self._nodes[-1].distance, self._idle + 1
        if distance < 0.9 * self._best:
            self._best, self._idle = distance, 0
        elif self._idle > MOST_TRIED:
            self._stage, self._best, self._idle = self._stage + 1, _FAR, 0
        return None

    def _restart(self, fixed: dict[Term, Rational]) -> None:
        """Start from a random point. Its scale varies, and so does whether it may be negative."""
        self._starts += 1
        self._stage, self._best, self._idle = 0, _FAR, 0
        scale = [1.0, 1.0, 4.0, 30.0][self._starts % 4]
        for term, place in self._places.items():
            value = fixed.get(term)
            self._mobility[place] = 1.0 if value is None else 0.0
            if value is None:
                self._point[place] = scale * (2.0 * self._random() - self._starts // 4 % 2)
            elif abs(value.floor()) < _FAR:
                self._point[place] = value.numerator / value.denominator

    def _followed(self, margin: float) -> list[_Condition] | None:
        """The conditions to work on: none if the formulas hold, and None if there is no hope."""
        if not all(abs(each) < _FAR for each in self._point):
            return None
        self._budget.spend(len(self._nodes))
        for node in self._nodes:
            node.is_followed = False
            if node.condition is not None:
                node.distance = abs(self._shortfall(node.condition, margin / 2))
            elif node.parts:
                distances = [part.distance for part in node.parts]
                node.distance = sum(distances) if node.needs_all else min(distances)
            else:
                node.distance = 0.0 if self._holds(node.formula) else _FAR
        root = self._nodes[-1]
        if root.distance >= _FAR:
            return None
        root.is_followed = root.distance > _TOLERANCE
        followed: list[_Condition] = []
        for node in reversed(self._nodes):
            if node.is_followed and node.condition is not None:
                followed.append(node.condition)
            elif node.is_followed and node.parts:
                for part in node.parts if node.needs_all else [min(node.parts, key=_distance)]:
                    part.is_followed = True
        return followed

    def _shortfall(self, condition: _Condition, margin: float) -> float:
        """How far to go along the gradient, which this leaves in `_gradient`."""
        point, gradient = self._point, self._gradient
        self._budget.spend(1 + len(condition.factors) // 20)
        for place in condition.places:
            gradient[place] = 0.0
        value = condition.constant
        start: i64 = 0
        for index in range(len(condition.ends)):
            end, summand = condition.ends[index], condition.weights[index]
            for cell in range(start, end):
                summand *= point[condition.factors[cell]] or _TINY
            for cell in range(start, end):
                place = condition.factors[cell]
                gradient[place] += self._mobility[place] * summand / (point[place] or _TINY)
            value, start = value + summand, end
        square = 0.0
        for place in condition.places:
            square += gradient[place] * gradient[place]
        self._slope = sqrt(square) + _TINY if square < 1e300 else _FAR
        height = max(-1e6, min(1e6, value / self._slope))
        if condition.relation == EQ:
            return -height
        room = margin if condition.relation == GE else max(margin, 1e-4)
        if condition.relation == NE and height < 0.0:
            return min(0.0, -room - height)
        return max(0.0, room - height)

    def _move(self, condition: _Condition, margin: float) -> None:
        step = self._shortfall(condition, margin)
        if step != 0.0:
            is_inequality = condition.relation in (GE, GT)
            step *= (1.0 + 0.8 * self._random() if is_inequality else 1.0) / self._slope
            for place in condition.places:
                self._point[place] += step * self._gradient[place]

    def _holds(self, literal: Term) -> bool:
        """Whether it is true on the trail, or else in the phase that the search would try."""
        slot = self._slots.get(atom_of(literal))
        if slot is None:
            return True
        truth = slot.positive.true or (not slot.negative.true and slot.preferred().positive)
        return truth == (atom_of(literal) is literal)

    def _rounded(self, slack: float) -> dict[Term, Rational]:
        values: dict[Term, Rational] = {}
        for term, place in self._places.items():
            low, high = (int((self._point[place] + each) * _GRID) for each in (-slack, slack))
            values[term] = simplest_between(ratio(low - 1, _GRID), ratio(high + 1, _GRID))
        return values

    def _random(self) -> float:
        self._state = self._state * 48271 % 2147483647
        return self._state / 2147483647

    def _build(self, table: TermTable, root: Term) -> None:
        nodes: dict[Term, _Node] = {}
        stack = [root]
        while stack:
            table.budget.spend(1)
            formula = stack[-1]
            parts, needs_all = _parts(table, formula)
            missing = [part for part in parts if part not in nodes]
            if missing:
                stack += missing
            elif stack.pop() not in nodes:
                node = nodes[formula] = _Node(formula)
                node.parts, node.needs_all = [nodes[part] for part in parts], needs_all
                atom = atom_of(formula)
                if isinstance(atom, Constraint):
                    row, relation = oriented(atom, atom is formula)
                    node.condition = _Condition(row, relation, self._places)
                self._nodes.append(node)


def _parts(table: TermTable, formula: Term) -> tuple[list[Term], bool]:
    """Its conjuncts and True, or its disjuncts and False. An atom has none."""
    atom = atom_of(formula)
    if isinstance(atom, And):
        return (atom.args, True) if atom is formula else ([negate(a) for a in atom.args], False)
    if not isinstance(atom, (Iff, Ite)):
        return [], True
    condition, then = atom.args[0], atom.args[1]
    otherwise = atom.args[2] if isinstance(atom, Ite) else negate(then)
    if atom is not formula:
        then, otherwise = negate(then), negate(otherwise)
    cases = [[negate(condition), then], [condition, otherwise]]
    return [disjunction(table, case) for case in cases], True


def _distance(node: _Node) -> float:
    return node.distance
