"""States that a candidate fails in, as instances of its requirement (CEGIS).

An instance at a point is linear in the coefficients of a template, where a cell around it is not.
"""

from __future__ import annotations

from functools import partial

from mcsat.core.implicant import Implicant
from mcsat.engine import Engine
from mcsat.hints import Final, final
from mcsat.options import Options
from mcsat.terms.boolean import atom_of, conjunction, disjunction, negate
from mcsat.terms.integers import lcm
from mcsat.terms.linear import (
    EQ,
    GE,
    GT,
    INT,
    Constraint,
    add,
    as_number,
    constraint,
    oriented,
    scale,
)
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import factors, monomial, real_constant
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import Rational, simplest_between
from mcsat.terms.reals import Irrational
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.walk import substitute, substitute_all, subterms
from qsma.solver.templates.template import Requirement

_MARGINS: Final = [1, 16, 1 << 10, 1 << 20, 1 << 40]  # by which a counterexample may fail
_STEPS_PER_MARGIN: Final = 30_000


@final
class Counterexamples:
    def __init__(self, table: TermTable, options: Options, requirement: Requirement) -> None:
        self._table = table
        self._options = options
        self._requirement = requirement
        self._passed: dict[Term, Term] | None = None  # the last values that had no counterexample

    def instances(self, candidate: Model) -> list[Term]:
        """Consequences of the requirement, of which the first excludes the candidate. There are
        none just if the candidate meets it."""
        table, requirement = self._table, self._requirement
        values: dict[Term, Term] = {
            each: constant(table, each, candidate) for each in requirement.parameters
        }
        if values == self._passed:
            return []
        engine = Engine(table, self._options)
        engine.add(substitute(table, requirement.violation, values))
        first = engine.extend({})
        if first is None:
            self._passed = values
            return []
        points = [self._point(first)]
        both: dict[Term, Value] = {each: first.value(each) for each in requirement.states}
        both |= {each: candidate.value(each) for each in requirement.parameters}
        points += self._worse(engine, self._failing(Model(table, both)), values)
        is_unbounded = len(points) > len(_MARGINS)
        found = [substitute(table, requirement.violation, points[1 if is_unbounded else -1])]
        if is_unbounded:
            found += self._at_infinity(points[1], points[-2], points[-1])
        return [negate(each) for each in found]

    def _point(self, model: Model) -> dict[Term, Term]:
        return {each: constant(self._table, each, model) for each in self._requirement.states}

    def _failing(self, model: Model) -> list[Row]:
        """The rows, each above zero, by which the parameters fail: the strict constraints that have
        parameters and hold in the counterexample."""
        table, parameters = self._table, set(self._requirement.parameters)
        rows: list[Row] = []
        for literal in Implicant(table, model, None).cover([self._requirement.violation]):
            atom = atom_of(literal)
            if isinstance(atom, Constraint) and parameters & set(free_variables(table, [atom])):
                row, relation = oriented(atom, atom is literal)
                rows += [row] if relation == GT else []
        return rows

    def _worse(
        self, engine: Engine, rows: list[Row], values: dict[Term, Term]
    ) -> list[dict[Term, Term]]:
        """Counterexamples that fail by ever more. The worst cuts off the most candidates."""
        table = self._table
        points: list[dict[Term, Term]] = []
        models: list[Model | None] = []

        def solve(wanted: list[Term]) -> None:
            models.append(engine.extend({}, wanted))

        for margin in _MARGINS if rows else []:
            wanted = substitute_all(
                table, [constraint(table, r.shifted(-margin), GE) for r in rows], values
            )
            table.budget.within(_STEPS_PER_MARGIN, partial(solve, wanted))
            model = models.pop() if models else None
            if model is None:
                break
            points.append(self._point(model))
        return points

    def _at_infinity(
        self, start: dict[Term, Term], near: dict[Term, Term], far: dict[Term, Term]
    ) -> list[Term]:
        """The violation far out on a ray from `start`, in about the direction from `near` to `far`.
        There, each polynomial has the sign of its first coefficient that is not zero."""
        table = self._table
        moves: dict[Term, Rational] = {}
        for state in start:
            a, b = as_number(near[state]), as_number(far[state])
            if a is None or b is None:
                return []
            moves[state] = b.minus(a)
        longest = max([abs(each.floor()) for each in moves.values()]) + 1
        slopes = {state: _simplified(each.over(Rational(longest))) for state, each in moves.items()}
        whole = 1
        for slope in slopes.values():
            whole = lcm(whole, slope.denominator)
        time = table.variable("time", INT)
        ray = {
            state: add(table, [start[state], scale(table, slope.times(Rational(whole)), time)])
            for state, slope in slopes.items()
        }
        violation = substitute(table, self._requirement.violation, ray)
        atoms = [each for each in subterms(table, [violation]) if isinstance(each, Constraint)]
        limit = substitute(table, violation, {each: _limit(table, each, time) for each in atoms})
        return [] if time in free_variables(table, [limit]) else [limit]


def _simplified(value: Rational) -> Rational:
    slack = Rational(1, 1 << 12)
    return simplest_between(value.minus(slack), value.plus(slack))


def _limit(table: TermTable, atom: Constraint, time: Term) -> Term:
    """The value that an atom settles on as `time` grows."""
    rows: dict[int, list[Row]] = {0: [Row([], [], atom.row.constant)]}
    for term, weight in zip(atom.row.variables, atom.row.coefficients, strict=True):
        rest = [each for each in factors(term) if each is not time]
        part = Row([monomial(table, rest)], [weight], 0) if rest else Row([], [], weight)
        rows.setdefault(len(factors(term)) - len(rest), []).append(part)
    limit = constraint(table, total(rows.pop(0)), atom.relation)
    for power in sorted(rows):
        row = total(rows[power])
        limit = conjunction(table, [constraint(table, row, EQ), limit])
        if atom.relation != EQ:
            limit = disjunction(table, [constraint(table, row, GT), limit])
    return limit


def constant(table: TermTable, variable: Term, model: Model) -> Term:
    value = model.value(variable)
    return (
        real_constant(table, value)
        if isinstance(value, Irrational)
        else variable.sort.constant(table, value)
    )
