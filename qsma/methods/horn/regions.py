"""The least formula of a fixed shape that holds at some points: an abstract domain."""

from __future__ import annotations

from typing import cast

from mcsat.terms.linear import (
    GE,
    INT,
    NumberSort,
    compare,
    number,
)
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable
from mcsat.terms.words import width_of
from qsma.methods.horn.hulls import Hull
from qsma.methods.horn.shapes import Shape

# A bound follows so many points of the facts exactly, or one from a clause with a body. After that
# it stops only at thresholds, so that it moves finitely often.
_EXACT_MOVES = 12
_STEPS_PER_FORMULA = 30


class Region:
    def __init__(self, table: TermTable, shape: Shape) -> None:
        self._table = table
        self._shape = shape
        numbers = [each for each in shape.parameters if isinstance(each.sort, NumberSort)]
        integers = [each for each in numbers if each.sort is INT]
        self._hulls = [Hull(numbers, 0)] if numbers else []
        self._congruences = [Hull(integers, each) for each in shape.moduli if integers]
        for width in dict.fromkeys(map(width_of, shape.parameters)):
            words = [each for each in shape.parameters if width_of(each) == width]
            self._hulls += [Hull(words, 1 << width)] if width else []
        self._bounds: dict[Term, tuple[Rational, int]] = {}  # Each has moved so often.
        self._candidates = shape.candidates
        self.formulas: list[Term] = []
        self.points = 0

    def add(self, point: Model, free: set[Term], has_body: bool) -> None:
        """Take in the point, and those that differ from it in the `free` parameters alone."""
        table = self._table
        self.points += 1
        table.budget.spend(_STEPS_PER_FORMULA * len(self.formulas or self._shape.templates))
        for hull in self._hulls + self._congruences:
            hull.add(point)
            hull.forget(free)
        held = [each for each in self._candidates if point.holds(each)]
        self._candidates = [
            e for e in held if not free or free.isdisjoint(free_variables(table, [e]))
        ]
        self._move_bounds(point, free, _EXACT_MOVES if has_body else 1)
        self.formulas = self._stated()

    def _move_bounds(self, point: Model, free: set[Term], cost: int) -> None:
        if self.points == 1:
            self._bounds = {t: (cast(Rational, point.value(t)), 0) for t in self._shape.templates}
        for term, (bound, moves) in list(self._bounds.items()):
            value = cast(Rational, point.value(term))
            if free and not free.isdisjoint(term.args or [term]):
                del self._bounds[term]
            elif value.compare(bound) > 0:
                above = [each for each in self._shape.templates[term] if each.compare(value) >= 0]
                if moves < _EXACT_MOVES or above:
                    self._bounds[term] = (value if moves < _EXACT_MOVES else above[0], moves + cost)
                else:
                    del self._bounds[term]

    def _stated(self) -> list[Term]:
        """A number that an equation fixes needs no congruence and no bound."""
        table = self._table
        formulas = [each for hull in self._hulls for each in hull.formulas(table)]
        fixed = {each.args[0] for each in formulas if len(each.args) == 1}
        congruences = [each for hull in self._congruences for each in hull.formulas(table)]
        formulas += [e for e in congruences if not fixed.issuperset(free_variables(table, [e]))]
        for term, (bound, _) in self._bounds.items():
            if not fixed.issuperset(term.args or [term]):
                formulas.append(compare(table, number(table, bound, term.sort), GE, term))
        return formulas + self._candidates
