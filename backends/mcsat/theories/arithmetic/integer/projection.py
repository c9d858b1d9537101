"""Model-based projection over integers, in the manner of the Omega test.

A result may have floors of the kept variables, so a modulus is never enumerated. Each step is one
of finitely many, and the model only chooses among them, so the basis is finite.
"""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import TRUE, atom_of
from mcsat.terms.linear import (
    EQ,
    GE,
    GT,
    INT,
    NE,
    Constraint,
    constraint,
    floor_bounds,
    floor_row,
    is_integral,
    linear_form,
    tightened,
)
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import is_nonlinear
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.row import Row, cancel, combine, total
from mcsat.terms.term import Term, Value, Variable
from mcsat.terms.walk import substitute, substitute_all
from mcsat.theories.arithmetic.integer.conjunction import maximum
from mcsat.theories.arithmetic.integer.floors import floors_in
from mcsat.theories.arithmetic.integer.lattice import nearest
from mcsat.theories.arithmetic.linear import projection as reals
from mcsat.theories.arithmetic.linear.facts import Fact, facts_of, sides
from mcsat.theories.arithmetic.linear.projection import EXTRA_ROWS

_INEXACT: Final = 1000000  # A step that may lose solutions costs at least this much.


@final
class Projection:
    """Eliminates reals, then integers. A floor of an eliminated variable is itself eliminated."""

    def __init__(self, host: Host, cube: list[Term], kept: set[Term], model: Model) -> None:
        self._host = host
        self._table = host.table
        self.values: dict[Term, Rational] = {}  # Its keys are the variables to eliminate.
        self._model = model
        self.steps: list[tuple[Term, list[Fact]]] | None = None  # Witnesses need the bounds used.
        self._others = [each for each in cube if not isinstance(atom_of(each), Constraint)]
        self.literals = [each for each in cube if isinstance(atom_of(each), Constraint)]
        self._facts: list[Fact] = []
        self._open_floors(kept)

    def cube(self) -> list[Term]:
        variables = {v for each in self.literals for v in atom_of(each).args}
        spared = {v for v in variables if v.sort is INT or v not in self.values}
        self.eliminate_integers(reals.project(self._table, self.literals, spared, self.point()))
        literals = [constraint(self._table, fact.row, fact.relation) for fact in self._facts]
        return self._others + [each for each in dict.fromkeys(literals) if each is not TRUE]

    def _open_floors(self, kept: set[Term]) -> None:
        table = self._table
        for variable in free_variables(table, self.literals):
            if variable not in kept:
                self.values[variable] = cast(Rational, self._model.value(variable))
        renaming: dict[Term, Term] = {}
        bounds: list[Term] = []
        for term in floors_in(self.literals):
            arguments = linear_form(term.args[0])[0].variables
            if any(each in self.values or each in renaming for each in arguments):
                fresh = self._fresh(cast(Rational, self._model.value(term)))
                bounds += floor_bounds(table, fresh, substitute(table, term.args[0], renaming))
                renaming[term] = fresh
        if renaming:
            self.literals = substitute_all(table, self.literals, renaming) + bounds

    def point(self) -> Model:
        values: dict[Term, Value] = dict(self.values.items())
        for variable in free_variables(self._table, self.literals):
            values.setdefault(variable, self._model.value(variable))
        # In an explanation, a product has a value of its own, whatever its factors are.
        for literal in self.literals:
            for term in atom_of(literal).args:
                if is_nonlinear(term):
                    values[term] = self._model.value(term)
        return Model(self._table, values)

    def eliminate_integers(self, literals: list[Term]) -> None:
        for fact in facts_of(literals):
            self._add(fact.row, fact.relation)
        while True:
            self._table.budget.spend(3 * len(self._facts))
            self._facts = _with_equalities(reals.without_parallels(self._facts))
            live = [fact for fact in self._facts if self._eliminable(fact.row)]
            if not live:
                return
            equality = next((fact for fact in live if fact.relation == EQ), None)
            if equality is not None:
                self._solve(equality)
                continue
            variable, cost = self._cheapest(live)
            if cost < _INEXACT or not self._eliminate_component(live, variable):
                self._eliminate(variable)

    def _add(self, row: Row, relation: int) -> None:
        """Add a fact. One with a variable to eliminate is made integral, by flooring its reals."""
        if is_integral(row):
            if relation == GE or relation == GT:
                row, relation = tightened(row, relation), GE
            self._facts.append(Fact(row.primitive(), relation))
        elif not self._eliminable(row):
            self._facts.append(Fact(row, relation))
        elif relation == NE:
            self._add(row.scaled(1 if self._value(row).numerator > 0 else -1), GT)
        elif relation == GT:
            self._add(floor_row(self._table, row.scaled(-1), 1).scaled(-1), GT)
        else:
            self._add(floor_row(self._table, row, 1), GE)
            if relation == EQ:
                self._add(row.scaled(-1), GE)

    def _solve(self, equality: Fact) -> None:
        """Take a step of Euclid's algorithm, or substitute and add a divisibility constraint."""
        row, own = equality.row, self._eliminable(equality.row)
        variable = min(own, key=lambda each: abs(row.coefficient(each)))
        slope = row.coefficient(variable)
        if any(row.coefficient(other) % slope != 0 for other in own):
            step = total([Row([v], [1], 0).scaled(nearest(row.coefficient(v), slope)) for v in own])
            fresh = self._fresh(self._value(step))
            self._substitute(variable, combine(1, step, -1, Row([fresh], [1], 0)))
            return
        self._substitute(variable, row)
        if abs(slope) != 1:
            kept = self._kept_part(row)
            self._add(combine(1, kept, -abs(slope), floor_row(self._table, kept, abs(slope))), EQ)

    def _substitute(self, variable: Term, pivot: Row) -> None:
        self._record(variable, [Fact(pivot, GE)])
        for fact in self._take(variable):
            self._add(cancel(variable, fact.row, pivot), fact.relation)

    def _cheapest(self, live: list[Fact]) -> tuple[Term, int]:
        uses: dict[Term, list[Fact]] = {}
        for fact in live:
            for variable in self._eliminable(fact.row):
                uses.setdefault(variable, []).append(fact)
        costs: dict[Term, int] = {}
        for variable, facts in uses.items():
            lowers, uppers = sides(variable, facts)
            costs[variable] = len(lowers) * len(uppers)
            for lower in lowers:
                self._table.budget.spend(len(uppers))
                for upper in uppers:
                    if self._exact_shadow(variable, lower.row, upper.row) is None:
                        costs[variable] += _INEXACT * lower.row.coefficient(variable).bit_length()
        return min(costs.items(), key=lambda item: item[1])

    def _eliminate(self, variable: Term) -> None:
        facts = self._take(variable)
        lowers, uppers = sides(variable, facts)
        if (lowers and uppers) or self.steps is not None:  # Else disequalities are moot.
            for fact in facts:
                if fact.relation == NE:
                    side = 1 if self._value(fact.row).numerator > 0 else -1
                    fact.row, fact.relation = tightened(fact.row.scaled(side), GT), GE
            lowers, uppers = sides(variable, facts)
        if len(lowers) * len(uppers) > len(facts) + EXTRA_ROWS:
            tightest = self._tightest(variable, lowers if len(lowers) >= len(uppers) else uppers)
            unit = self._unit(variable, tightest.row)
            if unit is not None:
                self._facts += facts
                self._substitute(variable, unit)
                return
        shadows: list[Row] = []
        for lower in lowers:
            self._table.budget.spend(len(uppers))
            for upper in uppers:
                exact = self._exact_shadow(variable, lower.row, upper.row)
                shadow = exact or _dark_shadow(variable, lower.row, upper.row)
                if self._value(shadow).numerator < 0:
                    # Outside the dark shadow, the variable is near a bound (Pugh's splinters).
                    near = self._tightest(variable, [lower, upper]).row
                    offset = self._value(near).numerator
                    self._facts += [*facts, Fact(near.shifted(-offset), EQ)]
                    return
                shadows.append(shadow)
        self._record(variable, lowers or uppers)
        for shadow in shadows:
            self._table.budget.spend(1)
            self._add(shadow, GE)

    def _exact_shadow(self, variable: Term, lower: Row, upper: Row) -> Row | None:
        """A row that is at least zero just if an integer lies between the two bounds."""
        if lower.coefficient(variable) == 1 or upper.coefficient(variable) == -1:
            return cancel(variable, lower, upper)
        dark = _dark_shadow(variable, lower, upper)
        if not dark.variables and dark.constant >= 0:
            return dark
        unit = self._unit(variable, lower)
        if unit is not None:
            return cancel(variable, upper, unit)
        unit = self._unit(variable, upper)
        return None if unit is None else cancel(variable, lower, unit)

    def _unit(self, variable: Term, bound: Row) -> Row | None:
        """The same bound with a coefficient of one, if a floor of kept variables gives it."""
        size = abs(bound.coefficient(variable))
        if any(bound.coefficient(other) % size != 0 for other in self._eliminable(bound)):
            return None
        return floor_row(self._table, bound, size)

    def _eliminate_component(self, live: list[Fact], variable: Term) -> bool:
        """Remove the rows linked to `variable` at once, if at most one has a kept variable.

        With none they simply have a solution. With one, only its best value matters.
        """
        variables, component = [variable], list[Fact]()
        for reached in variables:
            self._table.budget.spend(len(live))
            for fact in live:
                if fact.row.coefficient(reached) != 0 and fact not in component:
                    component.append(fact)
                    variables += [v for v in self._eliminable(fact.row) if v not in variables]
        with_kept = [fact for fact in component if self._kept_part(fact.row).variables]
        may_maximise = len(with_kept) == 1 and with_kept[0].relation == GE and self.steps is None
        if with_kept and not may_maximise:
            return False
        self._facts = [fact for fact in self._facts if fact not in component]
        for each in variables:
            self._record(each, [Fact(Row([each], [1], -self.values[each].numerator), GE)])
        if with_kept:
            kept = self._kept_part(with_kept[0].row)
            objective = combine(1, with_kept[0].row, -1, kept)
            component.remove(with_kept[0])
            rest = [constraint(self._table, fact.row, fact.relation) for fact in component]
            best = maximum(self._host, rest, objective, self._value(objective).numerator)
            if best is not None:
                self._add(kept.shifted(best), GE)
        return True

    def _tightest(self, variable: Term, bounds: list[Fact]) -> Fact:
        return min(
            bounds, key=lambda b: self._value(b.row).numerator // abs(b.row.coefficient(variable))
        )

    def _record(self, variable: Term, bounds: list[Fact]) -> None:
        if self.steps is not None and bounds:
            self.steps.append((variable, bounds))

    def _take(self, variable: Term) -> list[Fact]:
        taken = [fact for fact in self._facts if fact.row.coefficient(variable) != 0]
        self._facts = [fact for fact in self._facts if fact.row.coefficient(variable) == 0]
        return taken

    def _fresh(self, value: Rational) -> Variable:
        variable = self._table.variable("quotient", INT)
        self.values[variable] = value
        return variable

    def _eliminable(self, row: Row) -> list[Term]:
        return [variable for variable in row.variables if variable in self.values]

    def _kept_part(self, row: Row) -> Row:
        places = [i for i, variable in enumerate(row.variables) if variable not in self.values]
        return row.part(places, row.constant)

    def _value(self, row: Row) -> Rational:
        return row.value(
            [self.values.get(v) or cast(Rational, self._model.value(v)) for v in row.variables]
        )


def _dark_shadow(variable: Term, lower: Row, upper: Row) -> Row:
    """Pugh's dark shadow: bounds this far apart have an integer between them."""
    a, b = lower.coefficient(variable), -upper.coefficient(variable)
    return combine(b, lower, a, upper).shifted(-(a - 1) * (b - 1))


def _with_equalities(facts: list[Fact]) -> list[Fact]:
    """Two opposite bounds that meet become an equality."""
    result: dict[object, Fact] = {}
    for fact in facts:
        row = fact.row
        opposite = (GE, -row.constant, *row.variables, *[-c for c in row.coefficients])
        if fact.relation == GE and opposite in result:
            result[opposite] = Fact(row, EQ)
        else:
            result[(fact.relation, row.constant, *row.variables, *row.coefficients)] = fact
    return list(result.values())
