"""MBU at word level. A width has finitely many values, so any choice gives a finite basis."""

from __future__ import annotations

from mcsat.core.projector import Projector
from mcsat.hints import final
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term
from mcsat.terms.words import width_of
from mcsat.theories.bitvectors.projection import CubeProjection


@final
class WordProjector(Projector):
    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        table = self.host.table
        variables = free_variables(table, cube)
        eliminated: list[Term] = [v for v in variables if width_of(v) and v not in kept]
        if not eliminated:
            return cube
        projection = CubeProjection(table, cube, model)
        projection.eliminate(eliminated, True)
        return list(projection.literals)

    def witnesses(self, variables: list[Term], cube: list[Term], model: Model) -> dict[Term, Term]:
        projection = CubeProjection(self.host.table, cube, model)
        projection.eliminate(variables, False)
        return projection.solution()
