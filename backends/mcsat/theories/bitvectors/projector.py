"""MBU at word level. A width has finitely many values, so any choice gives a finite basis."""

from __future__ import annotations

from mcsat.core.projector import Projector
from mcsat.core.theory import Host
from mcsat.hints import Final, Iterator, cast, final
from mcsat.terms.boolean import conjuncts, negate
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute, substitute_all, subterms
from mcsat.terms.words import BVEQUAL, MULTIPLICATIVE, Word, width_of
from mcsat.theories.bitvectors.inversion import product_condition, solutions

_MOST_TRIED: Final = 12  # literals of each kind that one variable is solved from


@final
class WordProjector(Projector):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._projections = 0

    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        table = self.host.table
        variables = free_variables(table, cube)
        eliminated: list[Term] = [v for v in variables if width_of(v) and v not in kept]
        if not eliminated:
            return cube
        self._projections += 1
        projection = _Projection(table, cube, model, self._projections % 2 == 0)
        projection.eliminate(eliminated, True)
        return list(projection.literals)

    def witnesses(self, variables: list[Term], cube: list[Term], model: Model) -> dict[Term, Term]:
        table = self.host.table
        steps = _Projection(table, cube, model, False).eliminate(variables, False)
        solved: dict[Term, Term] = {}
        for variable, term in reversed(steps):
            solved[variable] = substitute(table, term, solved)
        return solved

    def extremum(self, variable: Term, cube: list[Term], model: Model, upward: bool) -> Value:
        """As an unsigned number, by bisection."""
        search = self.host.subproblem()
        best, limit = cast(int, model.value(variable)), (1 << width_of(variable)) if upward else -1
        while abs(limit - best) > 1:
            middle = (best + limit) // 2
            found = search.solve([*cube, negate(self.beyond(variable, middle, not upward))])
            if found is None:
                limit = middle
            else:
                best = cast(int, found.value(variable))
        return best


@final
class _Projection:
    """Each variable is solved for; or is replaced by a kept term of equal value; or by its value.

    Among products and quotients the guessed terms are often poor. So every second projection is
    `cautious`: there it takes only the solution of an equality, or the value.
    """

    def __init__(self, table: TermTable, cube: list[Term], model: Model, cautious: bool) -> None:
        self._table = table
        self._model = model
        self._cautious = cautious
        self.literals: dict[Term, set[Variable]] = {}  # each with its variables
        self._add(cube)

    def eliminate(self, eliminated: list[Term], uses_conditions: bool) -> list[tuple[Term, Term]]:
        """Remove variables from `literals`. Return the substitutions made, in their order."""
        table, left = self._table, dict.fromkeys(eliminated)
        steps: list[tuple[Term, Term]] = []
        while left:
            table.budget.spend(len(self.literals))
            defined = [v for e in self.literals if _is_equality(e) for v in e.args if v in left]
            variable = defined[0] if defined else next(iter(left))
            del left[variable]
            involved = [each for each, variables in self.literals.items() if variable in variables]
            for literal in involved:
                del self.literals[literal]
            if uses_conditions and len(involved) == 1:
                condition = product_condition(table, involved[0], variable)
                if condition is not None:
                    self._add([condition])
                    continue
            for term in self._candidates(variable, involved, set(left)):
                instance = substitute_all(table, involved, {variable: term})
                if self._model.satisfies(instance):
                    self._add(instance)
                    steps.append((variable, term))
                    break
        return steps

    def _candidates(
        self, variable: Term, involved: list[Term], eliminated: set[Term]
    ) -> Iterator[Term]:
        table, model = self._table, self._model
        for literal in [each for each in involved if _is_equality(each)][:_MOST_TRIED]:
            yield from solutions(table, literal, variable, model, False)
        terms = subterms(table, involved)
        multiplied = any(isinstance(t, Word) and t.operator in MULTIPLICATIVE for t in terms)
        if not (self._cautious and multiplied):
            for extreme in (True, False):
                for literal in [each for each in involved if not _is_equality(each)][:_MOST_TRIED]:
                    yield from solutions(table, literal, variable, model, extreme)
            for term in subterms(table, [*involved, *self.literals]):
                if term.sort is variable.sort and model.value(term) == model.value(variable):
                    variables = free_variables(table, [term])
                    if variables and variable not in variables and eliminated.isdisjoint(variables):
                        yield term
        yield variable.sort.constant(table, model.value(variable))

    def _add(self, formulas: list[Term]) -> None:
        for formula in formulas:
            for literal in conjuncts(formula):
                self.literals[literal] = set(free_variables(self._table, [literal]))


def _is_equality(literal: Term) -> bool:
    return isinstance(literal, Word) and literal.operator is BVEQUAL
