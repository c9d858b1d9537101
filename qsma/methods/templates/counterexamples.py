"""States in which a candidate fails a requirement, and what follows from them (CEGIS).

An instance at a point is linear in the coefficients of a template, whereas a cell is not.
"""

from __future__ import annotations

from random import Random

from mcsat.engine import Engine
from mcsat.hints import Final, final
from mcsat.terms.boolean import conjunction, negate
from mcsat.terms.linear import Constraint, NumberSort
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import real_constant
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute, subterms
from mcsat.work.caps import MOST_TRIED
from mcsat.work.options import Options
from qsma.methods.templates.rays import at_infinity
from qsma.methods.templates.template import Requirement

_Point = dict[Term, Term]  # It has a constant for each variable.

_FAR: Final = 1 << 60  # A ray is sampled so many steps from its start.


@final
class Counterexamples:
    def __init__(self, table: TermTable, options: Options, requirement: Requirement) -> None:
        self._table = table
        self._options = options
        self._states = requirement.states
        self._parameters = requirement.parameters
        self._violation = requirement.violation
        self._passed: _Point | None = None  # These last parameters had no counterexample.
        self._random = Random(options.seed)
        self._engine = Engine(table, options)
        self._engine.add(self._violation)
        terms = subterms(table, [self._violation])
        atoms = [each for each in terms if isinstance(each, Constraint)]
        ends = [-a.row.constant // a.row.coefficients[0] for a in atoms if len(a.args) == 1]
        beside = [end + step for end in ends for step in (1, -1)]
        self._coordinates = list(dict.fromkeys([0, 1, -1, *ends, 2, -2, *beside, 3, -3, 10, -10]))

    def instances(self, candidate: Model) -> list[Term]:
        """Consequences of the requirement, of which the first excludes the candidate. There are
        none just if the candidate meets it."""
        values = self._point(self._parameters, candidate)
        if values == self._passed:
            return []
        violation = substitute(self._table, self._violation, values)
        found = self._sampled(violation, candidate) or self._searched(violation)
        self._passed = self._passed if found else values
        return [negate(each) for each in found]

    def cell(self, candidate: Model) -> Term:
        """What the game would learn from a candidate that fails. No finite set of points shows
        that `x <= c` cannot be inductive while x grows, but this does."""
        model = self._engine.extend({each: candidate.value(each) for each in self._parameters})
        assert model is not None
        cube = self._engine.generalize([self._violation], set(self._parameters))
        return negate(conjunction(self._table, cube))

    def _sampled(self, violation: Term, candidate: Model) -> list[Term]:
        """A violation at a simple point or ray, which gives a simple instance without search."""
        table, states, choice = self._table, self._states, self._random.choice
        is_numeric = all(isinstance(each.sort, NumberSort) for each in states)
        for count in range(2 * MOST_TRIED if is_numeric else 0):
            coordinates = self._coordinates[: 3 + count // 4]
            start: dict[Term, int] = {state: choice(coordinates) for state in states}
            direction = {state: choice([0, 0, 1, -1]) * (count % 2) for state in start}
            far: dict[Term, Value] = {s: Rational(start[s] + direction[s] * _FAR) for s in start}
            if Model(table, far).holds(violation):
                origin = {s: s.sort.constant(table, Rational(value)) for s, value in start.items()}
                limit = at_infinity(table, self._violation, origin, direction)
                if limit is not None and candidate.holds(limit):
                    return [limit]
        return []

    def _searched(self, violation: Term) -> list[Term]:
        engine = Engine(self._table, self._options)
        engine.add(violation)
        model = engine.extend({})
        if model is None:
            return []
        return [substitute(self._table, self._violation, self._point(self._states, model))]

    def _point(self, variables: list[Variable], model: Model) -> _Point:
        point: _Point = {}
        for variable in variables:
            value = model.value(variable)
            if isinstance(value, Irrational):
                point[variable] = real_constant(self._table, value)
            else:
                point[variable] = variable.sort.constant(self._table, value)
        return point
