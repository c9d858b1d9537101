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
from mcsat.terms.word_rewriting import apply, constant
from mcsat.terms.words import (
    BVEQUAL,
    BVULT,
    MULTIPLICATIVE,
    Word,
    width_of,
)
from mcsat.theories.bitvectors.inversion import condition, solutions

_MOST_TRIED: Final = 12  # literals, to solve for one variable


@final
class WordProjector(Projector):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._projections = 0

    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        going: list[Term] = [
            v for v in free_variables(self.host.table, cube) if width_of(v) and v not in kept
        ]
        if not going:
            return cube
        self._projections += 1
        projection = _Projection(self.host.table, cube, model, self._projections % 2 == 0)
        return projection.cube(going)

    def witnesses(self, variables: list[Term], cube: list[Term], model: Model) -> dict[Term, Term]:
        return _Projection(self.host.table, cube, model, False).witnesses(variables)

    def extremum(self, variable: Term, cube: list[Term], model: Model, upward: bool) -> Value:
        """As an unsigned number, by bisection."""
        table, width, search = self.host.table, width_of(variable), self.host.subproblem()
        best, limit = cast(int, model.value(variable)), (1 << width) if upward else -1
        while abs(limit - best) > 1:
            middle = constant(table, (best + limit) // 2, width)
            short = (
                apply(table, BVULT, variable, middle)
                if upward
                else apply(table, BVULT, middle, variable)
            )
            found = search.solve([*cube, negate(short)])
            if found is None:
                limit = (best + limit) // 2
            else:
                best = cast(int, found.value(variable))
        return best


@final
class _Projection:
    """Each variable is solved for; or is replaced by a kept term of equal value; or by its value.

    Bounds make poor guesses where the variable is multiplied, so if `plain` only equalities count.
    """

    def __init__(self, table: TermTable, cube: list[Term], model: Model, plain: bool) -> None:
        self._table = table
        self._model = model
        self._plain = plain
        self._literals: dict[Term, set[Variable]] = {}  # each with its variables
        self._add(cube)

    def cube(self, going: list[Term]) -> list[Term]:
        self._eliminate(going, True)
        return list(self._literals)

    def witnesses(self, going: list[Term]) -> dict[Term, Term]:
        solved: dict[Term, Term] = {}
        for variable, term in reversed(self._eliminate(going, False)):
            solved[variable] = substitute(self._table, term, solved)
        return solved

    def _eliminate(self, going: list[Term], uses_conditions: bool) -> list[tuple[Term, Term]]:
        table, left = self._table, dict.fromkeys(going)
        steps: list[tuple[Term, Term]] = []
        while left:
            table.budget.spend(len(self._literals))
            defined = [
                v for each in self._literals if _is_equality(each) for v in each.args if v in left
            ]
            variable = defined[0] if defined else next(iter(left))
            del left[variable]
            involved = [each for each, variables in self._literals.items() if variable in variables]
            for literal in involved:
                del self._literals[literal]
            exact = (
                condition(table, involved[0], variable)
                if uses_conditions and len(involved) == 1
                else None
            )
            if exact is not None:
                self._add([exact])
                continue
            for term in self._candidates(variable, involved, set(left)):
                instance = substitute_all(table, involved, {variable: term})
                if self._model.satisfies(instance):
                    self._add(instance)
                    steps.append((variable, term))
                    break
        return steps

    def _candidates(self, variable: Term, involved: list[Term], going: set[Term]) -> Iterator[Term]:
        table, model = self._table, self._model
        for literal in [each for each in involved if _is_equality(each)][:_MOST_TRIED]:
            yield from solutions(table, literal, variable, model, False)
        terms = subterms(table, involved)
        multiplied = any(isinstance(t, Word) and t.operator in MULTIPLICATIVE for t in terms)
        if not (self._plain and multiplied):
            for extreme in (True, False):
                for literal in [each for each in involved if not _is_equality(each)][:_MOST_TRIED]:
                    yield from solutions(table, literal, variable, model, extreme)
            for term in subterms(table, [*involved, *self._literals]):
                if (
                    term.sort is variable.sort
                    and term is not variable
                    and model.value(term) == model.value(variable)
                ):
                    variables = free_variables(table, [term])
                    if variables and variable not in variables and going.isdisjoint(variables):
                        yield term
        yield variable.sort.constant(table, model.value(variable))

    def _add(self, formulas: list[Term]) -> None:
        for formula in formulas:
            for literal in conjuncts(formula):
                self._literals[literal] = set(free_variables(self._table, [literal]))


def _is_equality(literal: Term) -> bool:
    return isinstance(literal, Word) and literal.operator is BVEQUAL
