"""The optima of a check, under each value of `:opt.priority`."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.limits import GaveUp
from mcsat.terms.boolean import conjunction, disjunction
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import real_constant
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, Value
from qsma.languages.smtlib.values import format_optimum
from qsma.queries.lexicographic import Lexicographic
from qsma.queries.soft import Wish, cost_of
from qsma.script.context import Context
from qsma.script.objectives import Objective, grouped


@final
class Optima:
    """Of satisfiable `formulas`. With `box`, the model is optimal for the last objective."""

    def __init__(self, context: Context, formulas: list[Term]) -> None:
        self._table = context.table
        self._groups = grouped(context.objectives)
        self._optima: list[tuple[Value, int]] = []
        formula = conjunction(context.table, formulas)
        search = Lexicographic(context.solver, formula)
        for group in self._groups:
            if context.settings.priority == "box":
                search = Lexicographic(context.solver, formula)
            if group[0].weight is None:
                self._optima.append(search.optimize(group[0].term, group[0].maximize))
            else:
                self._optima.append(search.minimize_cost(_wishes(group)))
        self.model: Model = search.model()

    def texts(self) -> list[str]:
        return [format_optimum(value, side) for value, side in self._optima]

    def improvement(self) -> Term:
        """The formula that some objective is better than here. Among the points that improve on
        all earlier ones, the lexicographic optimum is the next point of the Pareto front."""
        table, cases = self._table, list[Term]()
        for group, (value, side) in zip(self._groups, self._optima, strict=True):
            if value is None or side != 0:
                raise GaveUp("an optimum on the Pareto front is not attained")
            term = group[0].term if group[0].weight is None else cost_of(table, _wishes(group))
            sort = term.sort
            is_root = isinstance(value, Irrational)
            best = (
                real_constant(table, cast(Irrational, value))
                if is_root
                else sort.constant(table, value)
            )
            high, low = (term, best) if group[0].maximize else (best, term)
            cases.append(sort.exceeds(table, high, low))
        return disjunction(table, cases)


def _wishes(group: list[Objective]) -> list[Wish]:
    return [(each.term, cast(Rational, each.weight)) for each in group]
