"""Terms for the outputs that serve given inputs, and others like them."""

from __future__ import annotations

from mcsat.projection import projector_of, witnesses
from mcsat.terms.boolean import BOOL, TRUE, conjunction, conjuncts
from mcsat.terms.linear import REAL, as_number
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import is_nonlinear
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ZERO
from mcsat.terms.term import Term, Value
from mcsat.terms.walk import back_substitute, substitute, subterms
from mcsat.theories.arithmetic.roots import RootOf
from mcsat.work.caps import MOST_GUESSES
from mcsat.work.limits import GaveUp
from qsma.synthesis.cases import Case, Terms
from qsma.synthesis.oracles import Eliminate, Solver


class Responder:
    """Numerals stand in for roots while few will do, as every language can write them."""

    def __init__(
        self, solver: Solver, eliminate: Eliminate, goal: Term, outputs: list[Term]
    ) -> None:
        self._solver = solver.sibling(goal)
        self._eliminate = eliminate
        self._goal = goal
        self._outputs = outputs
        self._variables = free_variables(solver.table, [goal])
        self._numerals = 0  # So many cases have had a numeral stand in for a root.

    def respond(self, inputs: Model) -> Case | None:
        solver, table = self._solver, self._solver.table
        point: dict[Term, Value] = {
            x: inputs.value(x) for x in self._variables if x not in self._outputs
        }
        model = solver.check(point).model
        if model is None:
            return None
        cube = solver.check({v: model.value(v) for v in self._variables}, [], True).reason
        terms = self._without_roots(cube, model)
        if terms is None:
            cube, terms = self._with_roots(point)
        # The whole goal is the widest guard, but a guard must be free of quantifiers.
        guard = cube if self._goal.quantified else self._goal
        roots = [t for t in subterms(table, [guard, *terms.values()]) if isinstance(t, RootOf)]
        if roots:
            # Languages differ on a root that does not exist, so no case relies on one.
            own = set(subterms(table, list(terms.values())))
            defined = [each.is_defined(table) for each in roots if each in own]
            instance = conjunction(table, [substitute(table, guard, terms), *defined])
            guard = self._eliminate(instance, TRUE)
        return guard, terms

    def _without_roots(self, cube: Term, model: Model) -> Terms | None:
        table, literals = self._solver.table, conjuncts(cube)
        if not is_nonlinear(cube):
            return witnesses(table, self._outputs, literals, model)
        try:
            terms = witnesses(table, self._outputs, literals, model)
        except GaveUp as stop:
            table.budget.limits.reraise_if_final(stop)
            return None
        numerals = [y for y, term in terms.items() if as_number(term) not in (None, ZERO)]
        self._numerals += bool(numerals)
        if self._numerals > 2 * MOST_GUESSES:
            raise GaveUp("the witness is not a term: it would take too many constants")
        has_reals = any(y.sort is REAL for y in numerals)
        return None if has_reals and self._numerals > MOST_GUESSES else terms

    def _with_roots(self, point: dict[Term, Value]) -> Case:
        """Each output in turn gets a term over the inputs and the earlier outputs, from the reason
        why the later ones can follow. Reals come last, as only they can be roots."""
        solver, table, point = self._solver, self._solver.table, dict(point)
        order, terms, cube = sorted(self._outputs, key=lambda y: y.sort is REAL), [], TRUE
        for y in order:
            positive = (
                [y.sort.exceeds(table, y, y.sort.constant(table, ZERO))] if y.sort is REAL else []
            )
            model = solver.check(point, positive).model or solver.check(point).model
            assert model is not None, "a witness has left its reason"
            point[y] = model.value(y)
            cube = solver.check(point, [], True).reason
            if y.sort is BOOL or y not in free_variables(table, [cube]):
                terms.append(y.sort.constant(table, point[y] if y.sort is BOOL else y.sort.default))
            elif y.sort is not REAL:
                terms.append(witnesses(table, [y], conjuncts(cube), Model(table, dict(point)))[y])
            else:
                projector = projector_of(table, y.sort.symbols)
                terms.append(projector.root_witness(y, conjuncts(cube), Model(table, dict(point))))
            point[y] = Model(table, dict(point)).value(terms[-1])
        return cube, back_substitute(table, order[::-1], terms[::-1])
