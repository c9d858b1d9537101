"""Feasibility of the bounds on the trail, by the simplex of Dutertre and de Moura (CAV 2006).

Assumed variables are no part of it: they only move the roots of atoms.
"""

from __future__ import annotations

from mcsat.core.steps import Lemma, count_lemma
from mcsat.core.theory import Host
from mcsat.core.trail import UNASSIGNED, Author, Literal, Slot
from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import negate_all
from mcsat.terms.integers import gcd
from mcsat.terms.linear import EQ, GE, constraint
from mcsat.terms.rational import ZERO, Rational
from mcsat.theories.arithmetic.linear.atoms import Atom, RealVariable, atom_at, estimate, is_strict
from mcsat.theories.arithmetic.linear.basis import (
    Axis,
    Combination,
    Coordinate,
    Form,
    express,
    pivot,
    shift,
    unit,
)
from mcsat.theories.arithmetic.linear.explain import (
    EQUALITY_AS_BOUNDS,
    WEAKER_BOUND,
    farkas,
    weaker_bound,
)
from mcsat.theories.arithmetic.linear.solution import Solution
from mcsat.work.caps import MOST_TRIED

_BOUNDED: Final = 1e15  # A bounded axis costs so much more, so that free ones enter first.


@final
class Simplex(Author):
    """Invariant: a form that violates one of its bounds is among the suspects."""

    def __init__(self, host: Host, assumed: int) -> None:
        self.solution = Solution()
        self._host = host
        self._assumed = assumed  # Variables of a rank below this are assumed.
        self._coordinates: dict[RealVariable, Coordinate] = {}
        self._axes: list[Axis] = []  # An axis stands at its own index.
        self._forms: dict[object, Form] = {}
        self._suspects: list[Form] = []
        self._undefined: list[Literal] = []  # These (dis)equalities are not yet tied to bounds.

    def place(self, atom: Atom) -> None:
        coordinates: list[Coordinate] = []
        coefficients: list[int] = []
        slope = 0
        for index in range(len(atom.variables)):
            if atom.variables[index].rank >= self._assumed:
                self._host.table.budget.spend(1)
                coordinates.append(self._coordinate(atom.variables[index]))
                coefficients.append(atom.row.coefficients[index])
                slope = gcd(slope, coefficients[-1])
        if coefficients[0] < 0:
            slope = -slope
        form = self._form(coordinates, [coefficient // slope for coefficient in coefficients])
        atom.place(coordinates[0].variable, form, slope, self._assumed)
        if atom.relation == EQ:
            self._undefined += [atom.positive, atom.negative]
        elif atom.second is None:
            form.atoms.append(atom)

    def define_equalities(self) -> None:
        """Tie each needed equality to two bounds. A lemma can then blame just one of them."""
        table = self._host.table
        needed = [literal for literal in self._undefined if literal.needed]
        self._undefined = [literal for literal in self._undefined if not literal.needed]
        for literal in needed:
            atom = atom_at(literal)
            bounds = [constraint(table, atom.row.scaled(sign), GE) for sign in (1, -1)]
            if not literal.positive:
                bounds = negate_all(bounds)
            for bound in bounds:
                self._host.need(bound)
            for clause in [[bound] for bound in bounds] if literal.positive else [bounds]:
                self._host.relate(EQUALITY_AS_BOUNDS, [literal.negation.term(), *clause])

    def delete(self, atoms: set[Slot]) -> None:
        for form in self._forms.values():
            form.atoms = [atom for atom in form.atoms if atom not in atoms]

    def notice(self, literal: Literal) -> None:
        """React to a literal that has just restricted its feasible set."""
        atom = atom_at(literal)
        form = atom.range
        if isinstance(form, Form) and (form.lower is literal or form.upper is literal):
            self._suspect(form)
            if atom.second is None:
                self._imply_weaker(form, literal, 1 if form.lower is literal else -1)

    def check(self) -> Lemma | None:
        """Pivot until every bound holds, or return a Farkas lemma.

        Termination: after a number of freely chosen pivots, Bland's rule takes over.
        """
        free_pivots = 50 + 2 * len(self._coordinates)
        while True:
            form = self._violated(free_pivots <= 0)
            if form is None:
                return None
            direction = _direction(form)
            bound = form.lower if direction > 0 else form.upper
            assert bound is not None
            row = express(form, self._axes)
            axis = _movable_axis(row, self._axes, direction, free_pivots <= 0)
            if axis is None:
                return self._explain(row, bound, direction)
            self._move(form, row, axis, bound, direction)
            if axis is not form.axis:
                self._host.options.statistics.pivots += 1
                self._host.table.budget.spend(10 + pivot(axis, form, row, self._axes))
                free_pivots -= 1

    def explain(self, slot: Slot) -> list[Literal]:
        if not self._host.wants_arguments:  # Otherwise it was counted when it was recorded.
            count_lemma(self._host.options, WEAKER_BOUND)
        implied = slot.positive if slot.positive.true else slot.negative
        return [implied, cast(Atom, slot).stronger.negation]

    def forget_values(self) -> None:
        """Someone else has set the variables, so the next solution must set them all again."""
        for coordinate in self._coordinates.values():
            self.solution.note_move(coordinate)

    def _coordinate(self, variable: RealVariable) -> Coordinate:
        coordinate = self._coordinates.get(variable)
        if coordinate is None:
            index = len(self._axes)
            coordinate = self._coordinates[variable] = Coordinate(variable, unit(index))
            self.solution.note_move(coordinate)
            form = self._form([coordinate], [1])
            axis = form.axis = Axis(index, form)
            axis.add(coordinate)
            self._axes.append(axis)
        return coordinate

    def _form(self, coordinates: list[Coordinate], coefficients: list[int]) -> Form:
        key = (*coordinates, *coefficients)
        form = self._forms.get(key)
        if form is None:
            form = self._forms[key] = Form(len(self._forms), coordinates, coefficients)
            for coordinate in coordinates:
                coordinate.forms.append(form)
        return form

    def _suspect(self, form: Form) -> None:
        self.solution.note_form(form)
        if not form.suspect:
            form.suspect = True
            self._suspects.append(form)

    def _imply_weaker(self, form: Form, bound: Literal, inward: int) -> None:
        """Assign the atoms of the same form that `bound` settles."""
        self._host.table.budget.spend(len(form.atoms))
        for atom in form.atoms:
            if atom.level == UNASSIGNED:
                implied = atom.literal_at(inward)
                margin = atom_at(bound).compare_roots(atom_at(implied))
                if margin == inward or (
                    margin == 0 and (is_strict(bound) or not is_strict(implied))
                ):
                    if self._host.wants_arguments:
                        self._host.record(weaker_bound(implied, bound, inward))
                    atom.stronger = bound
                    self._host.trail.imply(implied, self)

    def _violated(self, bland: bool) -> Form | None:
        """A nonbasic form out of its bounds; or else the basic one that is furthest out."""
        suspects = self._suspects
        best: Form | None = None
        best_score = 0.0
        index = len(suspects)
        candidates = 0
        while index > 0 and (bland or candidates < MOST_TRIED):
            index -= 1
            form = suspects[index]
            self._host.table.budget.spend(1)
            direction = _direction(form)
            if direction == 0:
                form.suspect = False
                last = suspects.pop()
                if last is not form:
                    suspects[index] = last
                continue
            if form.axis is not None:
                return form
            bound = form.lower if direction > 0 else form.upper
            assert bound is not None
            candidates += 1
            distance = abs(form.rough_value() - atom_at(bound).rough_root()) / form.norm
            score = -float(form.index) if bland else distance
            if best is None or score > best_score:
                best, best_score = form, score
        return best

    def _move(
        self, form: Form, row: Combination, axis: Axis, bound: Literal, direction: int
    ) -> None:
        """Move along `axis` until `form` meets `bound`."""
        coefficient = row.coefficient(row.position(axis))
        real = atom_at(bound).root().minus(form.real())
        delta = Rational(direction if is_strict(bound) else 0).minus(form.delta())
        shift(
            axis,
            ZERO.plus_multiple(row.denominator, coefficient, real),
            ZERO.plus_multiple(row.denominator, coefficient, delta),
        )
        axis.form.invalidate()
        self._suspect(axis.form)
        for coordinate in axis.users():
            self.solution.note_move(coordinate)
            for other in coordinate.forms:
                if other.axis is None:
                    other.invalidate()
                    if other.lower is not None or other.upper is not None:
                        self._suspect(other)

    def _explain(self, row: Combination, bound: Literal, direction: int) -> Lemma:
        bounds, weights = [bound], [direction * row.denominator]
        for index in range(row.size):
            weight = -row.coefficient(index) if direction > 0 else row.coefficient(index)
            form = self._axes[row.axis(index)].form
            blocker = form.lower if weight > 0 else form.upper
            assert blocker is not None
            bounds.append(blocker)
            weights.append(weight)
        return farkas(self._host, bounds, weights)


def _direction(form: Form) -> int:
    """Which way the form must move to come within its bounds, if any."""
    if _slack(form, form.lower, 1) < 0:
        return 1
    return -1 if _slack(form, form.upper, -1) < 0 else 0


def _slack(form: Form, bound: Literal | None, inward: int) -> int:
    """Positive inside a bound, zero on it, and negative beyond it."""
    if bound is None:
        return 1
    order = form.compare(atom_at(bound), inward if is_strict(bound) else 0)
    return order if inward > 0 else -order


def _movable_axis(row: Combination, axes: list[Axis], direction: int, bland: bool) -> Axis | None:
    """An axis along which `row` can move in `direction`.

    A short column keeps the basis sparse, and a high rate makes the step small.
    """
    best: Axis | None = None
    least = 0.0
    for index in range(row.size):
        axis = axes[row.axis(index)]
        form = axis.form
        cost = float(form.index)
        if not bland:
            rate = abs(estimate(row.coefficient(index), row.denominator)) * form.norm
            cost = float(axis.length) / rate
            if form.lower is not None or form.upper is not None:
                cost += _BOUNDED
        if best is not None and cost >= least:
            continue
        rises = (row.coefficient(index) > 0) == (direction > 0)
        if (_slack(form, form.upper, -1) if rises else _slack(form, form.lower, 1)) > 0:
            best, least = axis, cost
    return best
