"""The shape of a nonlinear formula in two real variables, from exact samples on a grid."""

from __future__ import annotations

from fractions import Fraction
from itertools import groupby

from mcsat.terms.model import Model
from mcsat.terms.rational import Rational, ratio
from mcsat.terms.term import Term, TermTable
from qsma.api.regions import Drawing, Span

DEFAULT_SPAN = (Fraction(-5), Fraction(5))
_STEPS = 200  # The grid has this many cells along each axis.


def sample(table: TermTable, formula: Term, x: Term, y: Term, xs: Span, ys: Span) -> Drawing:
    """The cells of the grid whose centres satisfy a quantifier-free formula, joined in rows."""
    drawing = Drawing()
    columns = [_centre(xs, step) for step in range(_STEPS)]
    for row in range(_STEPS):
        height, bottom, top = _centre(ys, row), _edge(ys, row), _edge(ys, row + 1)
        end = 0
        for inside, run in groupby(Model(table, {x: c, y: height}).holds(formula) for c in columns):
            start, end = end, end + len(list(run))
            if inside:
                left, right = _edge(xs, start), _edge(xs, end)
                corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
                drawing.polygons.append(corners)
    return drawing


def _edge(span: Span, step: int) -> Fraction:
    return span[0] + (span[1] - span[0]) * step / _STEPS


def _centre(span: Span, step: int) -> Rational:
    centre = (_edge(span, step) + _edge(span, step + 1)) / 2
    return ratio(centre.numerator, centre.denominator)
