"""Regions on matplotlib's axes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

from mcsat.terms.boolean import BOOL, conjunction
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.linear import INT, REAL, Floor
from mcsat.terms.nonlinear import is_by_zero, is_nonlinear, pinned
from mcsat.terms.quantifier import exists, free_variables
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute, subterms
from mcsat.terms.words import width_of
from qsma.api.arguments import flattened
from qsma.api.keys import plain_name
from qsma.api.language import Formula
from qsma.api.regions import Drawing, Point, Span, cells, draw, natural_spans
from qsma.api.sampling import DEFAULT_SPAN, sample
from qsma.api.text_language import TextLanguage
from qsma.api.workspace import Workspace, require_mapping, workspace
from qsma.errors import InputError, UnsupportedError
from qsma.queries.elimination import eliminate
from qsma.queries.specification import specified

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Range = tuple[float | Fraction, float | Fraction]
_SORTS: dict[type, Sort] = {bool: BOOL, int: INT}
_UNASSIGNED = "plotting with {} that are not assigned is not supported"
_INSIDE = ("#7fb2dc", "#1b4f7d")  # These are the colours of the fill and of the boundary.
_UNDECIDED = ("#fbe3b5", "#b9770e")


def plot(
    formula: Formula | tuple[Formula, Formula],
    x: Formula | str,
    y: Formula | str,
    *,
    assignment: Mapping[Any, object] | None = None,
    xlim: _Range | None = None,
    ylim: _Range | None = None,
    ax: Axes | None = None,
    timeout: float | None = None,
) -> Axes:
    """Draw where a formula, or a pair `(under, over)`, is true, and return the axes.

    `x` and `y` are real symbols or their names; `assignment` fixes all the other free variables.
    """
    is_pair = isinstance(formula, tuple | list) and len(formula) == 2
    given = [*cast(Iterable[Any], formula)] if is_pair else [formula]
    with workspace(timeout) as space:
        try:  # Loading matplotlib is slow, so it counts against the timeout.
            import_module("matplotlib.pyplot" if ax is None else "matplotlib")
        except ImportError as error:
            raise ImportError('qsma.plot needs matplotlib: pip install "qsma[plot]"') from error
        terms, across, up = _read(space, given, x, y, require_mapping(assignment))
        if any(is_nonlinear(term) for term in terms):
            xs, ys = _span("xlim", xlim, DEFAULT_SPAN), _span("ylim", ylim, DEFAULT_SPAN)
            terms = [eliminate(space.solver, term) if term.quantified else term for term in terms]
            drawings = [sample(space.table, term, across, up, xs, ys) for term in terms]
        else:
            regions = [cells(space.solver, term, across, up) for term in terms]
            xs, ys = natural_spans(space.table.budget, [cell for each in regions for cell in each])
            xs, ys = _span("xlim", xlim, xs), _span("ylim", ylim, ys)
            drawings = [draw(space.table.budget, region, xs, ys) for region in regions]
    if ax is None:
        from matplotlib import pyplot  # for a quick start

        ax = pyplot.subplots()[1]
    if is_pair:
        _paint(ax, drawings[1], _UNDECIDED, "over")
    _paint(ax, drawings[0], _INSIDE, "under" if is_pair else None)
    ax.set(xlim=tuple(map(float, xs)), ylim=tuple(map(float, ys)))
    ax.set_xlabel(plain_name(x), parse_math=False)
    ax.set_ylabel(plain_name(y), parse_math=False)
    return ax


def _read(
    space: Workspace, given: list[Any], x: object, y: object, fixed: Mapping[Any, object]
) -> tuple[list[Term], Variable, Variable]:
    given = [flattened(space.table.budget, each) for each in given]
    items = [item for each in given for item in each if not isinstance(item, bool)]
    if all(isinstance(item, str) for item in items or [x, y]):
        # A term that qsma has returned comes with no declarations.
        language = TextLanguage(space.table)
        for name, value in [*fixed.items(), (x, None), (y, None)]:
            if isinstance(name, str):
                language.declare(name, _SORTS.get(type(value), REAL))
        space.restore(language)
    terms = space.formulas(given)
    terms = [conjunction(space.table, [space.assumed(), term]) for term in terms]
    (across, up), values = space.variables([x, y]), space.assignment(fixed)
    if across is up or across.sort is not REAL or up.sort is not REAL:
        raise InputError("the axes must be two different variables of sort Real")
    if across in values or up in values:
        raise InputError("a variable on an axis cannot be assigned")
    terms = [_assigned(space.table, term, values) for term in terms]
    if any(is_uninterpreted(t.sort) and not is_by_zero(t) for t in subterms(space.table, terms)):
        raise UnsupportedError("plotting with functions, arrays or declared sorts is not supported")
    free = free_variables(space.table, terms)
    loose = [v.name for v in free if v not in (across, up) and not is_by_zero(v)]
    if loose:
        raise InputError(f"neither on an axis nor in the assignment: {', '.join(loose)}")
    for term in subterms(space.table, terms):  # Integers could give infinitely many cells.
        if isinstance(term, Floor) or (isinstance(term, Variable) and term.sort is INT):
            raise UnsupportedError(_UNASSIGNED.format("integers"))
        if width_of(term):
            raise UnsupportedError(_UNASSIGNED.format("bit-vectors"))
    return [specified(space.solver, term) for term in terms], across, up


def _assigned(table: TermTable, formula: Term, values: dict[Term, Value]) -> Term:
    roots = [v for v in free_variables(table, [formula]) if isinstance(values.get(v), Irrational)]
    constants = {
        variable: variable.sort.constant(table, value)
        for variable, value in values.items()
        if not isinstance(value, Irrational)
    }
    pins = [pinned(table, root, values[root]) for root in roots]
    return exists(table, roots, conjunction(table, [*pins, substitute(table, formula, constants)]))


def _span(name: str, limits: _Range | None, default: Span) -> Span:
    try:
        low, high = (Fraction(end) for end in (default if limits is None else limits))
        if low < high:
            return low, high
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be two finite numbers, the lower first, not {limits!r}")


def _paint(ax: Axes, drawing: Drawing, colors: tuple[str, str], label: str | None) -> None:
    from matplotlib.collections import LineCollection  # for a quick start
    from matplotlib.patches import PathPatch  # for a quick start
    from matplotlib.path import Path  # for a quick start

    fill, line = colors
    # The cells are drawn as one path, so that those which touch show no seam.
    outlines = [Path(_floats([*p, p[0]]), closed=True) for p in drawing.polygons]
    path = Path.make_compound_path(*outlines)
    ax.add_artist(PathPatch(path, facecolor=fill, edgecolor="none", label=label))
    for edges, style in [(drawing.closed_edges, "solid"), (drawing.open_edges, "dashed")]:
        segments = [_floats(edge) for edge in edges]
        ax.add_collection(LineCollection(segments, colors=line, linestyles=style), autolim=False)
    for points, face in [(drawing.dots, line), (drawing.holes, "white")]:
        if points:
            ax.plot(*zip(*_floats(points), strict=True), "o", color=line, markerfacecolor=face)


def _floats(points: Iterable[Point]) -> list[tuple[float, float]]:
    return [(float(x), float(y)) for x, y in points]
