"""The exact shape of a formula in two real variables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, cast

from mcsat.terms.boolean import atom_of, conjunction, conjuncts, negate
from mcsat.terms.linear import EQ, GE, GT, NE, Constraint, constraint, oriented
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, Value
from mcsat.work.budget import Budget
from qsma.solver.solver import Solver

Point = tuple[Fraction, Fraction]
Span = tuple[Fraction, Fraction]
Segment = tuple[Point, Point]
_STEPS_PER_SIDE = 10  # Finding which side of a line a point is on costs this many steps.


class HalfPlane(NamedTuple):
    """`a x + b y + c >= 0`, or `> 0` if it is strict."""

    a: int
    b: int
    c: int
    strict: bool

    def at(self, point: Point) -> Fraction:
        return self.a * point[0] + self.b * point[1] + self.c

    def holds(self, point: Point, nudge: Point | None = None) -> bool:
        """Whether it holds at `point`, or infinitely close to it in the direction `nudge`."""
        value = self.at(point)
        if value == 0 and nudge is not None:
            value = self.at(nudge) - self.c
        return value > 0 or (value == 0 and not self.strict)


Cell = list[HalfPlane]  # A cell is the intersection of its half-planes, and so is convex.


@dataclass
class Drawing:
    """The shapes that depict a region. Its polygons may overlap."""

    polygons: list[list[Point]] = field(default_factory=list)  # They run anticlockwise.
    closed_edges: list[Segment] = field(default_factory=list)
    open_edges: list[Segment] = field(default_factory=list)
    dots: list[Point] = field(default_factory=list)
    holes: list[Point] = field(default_factory=list)


def cells(solver: Solver, formula: Term, x: Term, y: Term) -> list[Cell]:
    """Cells whose union is `formula`: each generalises a point that the others do not cover."""
    uncovered, generalizer = solver.sibling(), solver.sibling()
    uncovered.add(formula)
    generalizer.add(formula)
    found: list[Cell] = []
    while (model := uncovered.check().model) is not None:
        point: dict[Term, Value] = {x: model.value(x), y: model.value(y)}
        cell, literals = [], []
        for literal in conjuncts(generalizer.check(point, wants_reason=True).reason):
            atom = atom_of(literal)
            assert isinstance(atom, Constraint)
            row, relation = oriented(atom, atom is literal)
            if relation == NE:  # A cell is convex, so it keeps only the point's side of the line.
                value = row.value([cast(Rational, point[v]) for v in row.variables])
                row, relation = row.scaled(1 if value.numerator > 0 else -1), GT
            for side in [row, row.scaled(-1)] if relation == EQ else [row]:
                a, b = side.coefficient(x), side.coefficient(y)
                cell.append(HalfPlane(a, b, side.constant, relation == GT))
                literals.append(constraint(solver.table, side, GT if relation == GT else GE))
        found.append(cell)
        uncovered.add(negate(conjunction(solver.table, literals)))
    return found


def natural_spans(budget: Budget, region: list[Cell]) -> tuple[Span, Span]:
    """Ranges of x and y that show every corner, with a margin."""
    points: list[Point] = []
    for cell in region:
        # By Cramer's rule, no two of its lines cross this far out.
        far = Fraction(2 * max((abs(n) for h in cell for n in h[:3]), default=0) ** 2 + 1)
        polygon = _polygon(budget, cell, (-far, far), (-far, far))
        corners = [point for point in polygon if far not in map(abs, point)]
        points += corners or [_nearest_to_origin(half) for half in cell]
    points = points or [(Fraction(0), Fraction(0))]
    return _padded([point[0] for point in points]), _padded([point[1] for point in points])


def draw(budget: Budget, region: list[Cell], xs: Span, ys: Span) -> Drawing:
    """The part of `region` within the ranges, with its boundary."""

    sides = sum(map(len, region))

    def inside(point: Point, nudge: Point | None = None) -> bool:
        budget.spend(_STEPS_PER_SIDE * sides)
        return any(all(half.holds(point, nudge) for half in cell) for cell in region)

    drawing = Drawing()
    lines = {half for cell in region for half in cell}
    polygons = [_polygon(budget, cell, xs, ys) for cell in region]
    drawing.polygons = [polygon for polygon in polygons if len(polygon) > 2]
    pieces = sorted({piece for each in polygons for piece in _edge_pieces(budget, each, lines)})
    for start, end in pieces:
        middle = _between(start, end, Fraction(1, 2))
        dx, dy = end[0] - start[0], end[1] - start[1]
        on = inside(middle)
        if not on == inside(middle, (-dy, dx)) == inside(middle, (dy, -dx)):
            (drawing.closed_edges if on else drawing.open_edges).append((start, end))
    drawing.dots = [p[0] for p in polygons if len(p) == 1 and inside(p[0])]
    dashed = {point for edge in drawing.open_edges for point in edge}
    corners = {point for piece in pieces for point in piece}
    drawing.holes = [point for point in sorted(corners - dashed) if not inside(point)]
    drawing.open_edges = _joined(drawing.open_edges)
    return drawing


def _joined(pieces: list[Segment]) -> list[Segment]:
    """The sorted `pieces`, merged where one continues another, so that dashes run evenly."""
    starts: dict[tuple[Point, Fraction | None], Point] = {}  # A key is an end and a slope.
    for start, end in pieces:
        slope = (end[1] - start[1]) / (end[0] - start[0]) if end[0] != start[0] else None
        starts[end, slope] = starts.pop((start, slope), start)
    return [(start, end) for (end, _), start in starts.items()]


def _polygon(budget: Budget, cell: Cell, xs: Span, ys: Span) -> list[Point]:
    """The closure of `cell` within the ranges, by Sutherland and Hodgman's clipping."""
    polygon = [(xs[0], ys[0]), (xs[1], ys[0]), (xs[1], ys[1]), (xs[0], ys[1])]
    for half in cell:
        budget.spend(_STEPS_PER_SIDE * len(polygon))
        clipped: list[Point] = []
        for start, end in pairwise(polygon + polygon[:1]):
            here, there = half.at(start), half.at(end)
            if here >= 0:
                clipped.append(start)
            if here * there < 0:
                clipped.append(_between(start, end, here / (here - there)))
        polygon = list(dict.fromkeys(clipped))
    return polygon


def _edge_pieces(budget: Budget, polygon: list[Point], lines: set[HalfPlane]) -> Iterator[Segment]:
    """The edges, cut where a line crosses, so that each piece is boundary wholly or not at all."""
    for start, end in pairwise(polygon + polygon[:1]):
        cuts = {start, end}
        for line in lines:
            budget.spend(_STEPS_PER_SIDE)
            here, there = line.at(start), line.at(end)
            if here * there < 0:
                cuts.add(_between(start, end, here / (here - there)))
        yield from pairwise(sorted(cuts))


def _between(start: Point, end: Point, share: Fraction) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _nearest_to_origin(line: HalfPlane) -> Point:
    scale = Fraction(-line.c, line.a**2 + line.b**2)
    return scale * line.a, scale * line.b


def _padded(values: list[Fraction]) -> Span:
    margin = (max(values) - min(values)) / 4 or Fraction(1)
    return min(values) - margin, max(values) + margin
