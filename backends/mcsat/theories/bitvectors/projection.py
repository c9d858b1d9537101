"""Eliminates words from a cube, one at a time, in the way that a model suggests."""

from __future__ import annotations

from mcsat.core.implicant import Implicant
from mcsat.hints import Iterator, final
from mcsat.terms.boolean import conjuncts
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import back_substitute, substitute_all, subterms
from mcsat.terms.word_rewriting import apply, complement, linear, minus
from mcsat.terms.words import BVAND, BVEQUAL, BVOR, constant_value, width_of
from mcsat.theories.bitvectors.conditions import condition
from mcsat.theories.bitvectors.inversion import Inversion
from mcsat.work.caps import MOST_TRIED


@final
class CubeProjection:
    """A variable goes by its invertibility condition; or is solved for; or is replaced by a kept
    term of equal value; or by its value."""

    def __init__(self, table: TermTable, cube: list[Term], model: Model) -> None:
        self.literals: dict[Term, set[Variable]] = {}  # Each literal comes with its variables.
        self._table = table
        self._model = model
        self._steps: dict[Term, Term] = {}  # A variable's term may have ones eliminated later.
        self._add(cube)

    def eliminate(self, eliminated: list[Term], uses_conditions: bool) -> None:
        table, left = self._table, dict.fromkeys(eliminated)
        while left:
            table.budget.spend(len(self.literals))
            variable = self._next(left)
            del left[variable]
            involved = [each for each, variables in self.literals.items() if variable in variables]
            for literal in involved:
                del self.literals[literal]
            inversion = Inversion(table, variable, involved, self._model)
            for term in self._candidates(variable, inversion, involved, set(left)):
                instance = substitute_all(table, involved, {variable: term})
                if self._model.satisfies(instance):
                    break
            self._steps[variable] = term
            path = inversion.only_path(involved[0]) if len(involved) == 1 else []
            exact = condition(table, involved[0], path) if path and uses_conditions else None
            if exact is not None:
                instance = Implicant(table, self._model, None).cover([exact])
            self._add(instance)

    def solution(self) -> dict[Term, Term]:
        """Terms without the eliminated variables. Unless conditions were used, the cube is true of
        them in the model."""
        return back_substitute(self._table, list(self._steps), list(self._steps.values()))

    def _next(self, left: dict[Term, None]) -> Term:
        """A variable that an equation defines, if there is one: its elimination is exact."""
        for literal in self.literals:
            if literal.operator is BVEQUAL:
                for unknown in literal.unknowns():
                    if unknown in left:
                        return unknown
        return next(iter(left))

    def _candidates(
        self, variable: Term, inversion: Inversion, involved: list[Term], eliminated: set[Term]
    ) -> Iterator[Term]:
        table, model = self._table, self._model
        equations = [each for each in involved if each.operator is BVEQUAL][:MOST_TRIED]
        others = [each for each in involved if each.operator is not BVEQUAL][:MOST_TRIED]
        ones, zeros = inversion.forced_bits(involved)
        is_masked = constant_value(ones) != 0 or constant_value(zeros) != 0
        for literal in equations:
            if variable in literal.unknowns() or not inversion.forces_bits(literal):
                yield from inversion.solutions(literal, False)
        if is_masked:
            yield ones
        for extreme in (True, False):
            for literal in others:
                for term in inversion.solutions(literal, extreme):
                    yield term
                    if is_masked:
                        yield from _aligned(table, term, ones, zeros)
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


def _aligned(table: TermTable, term: Term, ones: Term, zeros: Term) -> Iterator[Term]:
    """`term` with these bits set and cleared. If they are its lowest, the further results are the
    nearest such words below and above it."""
    below = minus(table, term, ones)
    above = linear(table, [term, zeros], [1, 1, 0], width_of(term))
    for start in (term, below, above):
        yield apply(table, BVOR, apply(table, BVAND, start, complement(table, zeros)), ones)
