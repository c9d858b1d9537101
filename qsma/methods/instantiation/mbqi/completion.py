"""Extends the tables of a candidate model to all arguments, in ways that a default cannot."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.boolean import ite
from mcsat.terms.definitions import DefinedFunction, Definition, constant, define_functions
from mcsat.terms.functions import FunctionSort, Mapping
from mcsat.terms.linear import INT, NumberSort, add, scale
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ONE, Rational
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.words import WordSort
from mcsat.theories.congruence.arrangement import Ordered
from mcsat.work.caps import DEEPEST_RECURSION
from qsma.passes.closing import closed, with_entries

Row = tuple[tuple[Value, ...], Value]  # A row of a table has the arguments and the result.


def completed(
    table: TermTable, model: Model, symbols: list[Term], given: dict[Term, Definition], slopes: bool
) -> Model:
    """`model` with formulas for these functions, which agree with their tables' entries.

    Elsewhere a function follows its `given` definition. If it has none, each argument is moved to
    the nearest lower one in the table (Ge and de Moura's projections), which keeps an array sorted
    and a range uniform. With `slopes`, a numeric result goes on rising or falling from there.
    """
    result = Model(table, {each: model.value(each) for each in model.variables()})
    pending = dict.fromkeys(symbols)
    needs = {s: free_variables(table, [given[s].body]) if s in given else [] for s in symbols}
    while pending:
        ready = [each for each in pending if pending.keys().isdisjoint(needs[each])]
        definitions: list[Definition] = []
        for symbol in ready or [next(iter(pending))]:
            del pending[symbol]
            mapping = cast(Mapping, model.value(symbol))
            if ready and symbol in given:
                definitions.append(_patched(table, closed(table, result, given[symbol]), mapping))
            elif len(cast(FunctionSort, symbol.sort).domain) <= DEEPEST_RECURSION:
                definitions.append(_Projection(table, symbol, slopes).definition(mapping))
        define_functions(table, result, definitions)
    return result


def _patched(table: TermTable, definition: Definition, mapping: Mapping) -> Definition:
    function = DefinedFunction(table, definition, Model(table, {}))
    has_sizes = bool(definition.symbol.sort.cardinalities)  # That empty model has no sizes.
    rows = [row for row in mapping.entries.items() if has_sizes or function.at(row[0]) != row[1]]
    body = with_entries(table, definition.parameters, definition.body, rows)
    return Definition(definition.symbol, definition.parameters, body)


@final
class _Projection:
    """A decision tree, with a level for each parameter."""

    def __init__(self, table: TermTable, symbol: Term, slopes: bool) -> None:
        sort = cast(FunctionSort, symbol.sort)
        self._table = table
        self._symbol = symbol
        self._result = sort.result
        self._parameters: list[Term] = [
            table.variable(f"x!{i}", s) for i, s in enumerate(sort.domain)
        ]
        self._slopes = slopes and has_slopes(symbol)

    def definition(self, mapping: Mapping) -> Definition:
        rows = cast(list[Row], list(mapping.entries.items()))
        origin = tuple([each.sort.default for each in self._parameters])
        body = self._tree(rows or [(origin, mapping.default)], 0)
        return Definition(self._symbol, self._parameters, body)

    def _tree(self, rows: list[Row], place: int) -> Term:
        table = self._table
        if place == len(self._parameters):
            return constant(table, rows[0][1], self._result)
        parameter, groups = self._parameters[place], dict[Value, list[Row]]()
        for row in rows:
            table.budget.spend(1)
            groups.setdefault(row[0][place], []).append(row)
        sort, keys = parameter.sort, list(groups)
        is_ordered = isinstance(sort, (NumberSort, WordSort))
        if is_ordered:
            keys.sort(key=Ordered)
        branches = [self._tree(groups[key], place + 1) for key in keys]
        points = [(key, groups[key][0][1]) for key in keys]
        has_lines = self._slopes and place + 1 == len(self._parameters)
        if has_lines and all(isinstance(each, Rational) for point in points for each in point):
            branches = self._lines(cast(list[tuple[Rational, Rational]], points))
        result = branches[0]
        for index in range(1, len(keys)):
            key = constant(table, keys[index], sort)
            if not is_ordered and branches[index] is not branches[0]:
                result = ite(table, sort.equal(table, parameter, key), branches[index], result)
            elif is_ordered and branches[index] is not branches[index - 1]:
                result = ite(table, sort.exceeds(table, key, parameter), result, branches[index])
        return result

    def _lines(self, points: list[tuple[Rational, Rational]]) -> list[Term]:
        """The line through each point and the next. An integer slope is rounded towards zero."""
        table, parameter = self._table, self._parameters[-1]
        slope = Rational(-1) if points[-1][1].compare(points[0][1]) < 0 else ONE
        lines: list[Term] = []
        for index, (x, y) in enumerate(points):
            if index + 1 < len(points):
                rise = points[index + 1][1].minus(y).over(points[index + 1][0].minus(x))
                whole = abs(rise.numerator) // rise.denominator * (-1 if rise.numerator < 0 else 1)
                slope = Rational(whole) if parameter.sort is INT else rise
            start = parameter.sort.constant(table, y.minus(slope.times(x)))
            lines.append(add(table, [scale(table, slope, parameter), start]))
        return lines


def has_slopes(symbol: Term) -> bool:
    sort = cast(FunctionSort, symbol.sort)
    return isinstance(sort.result, NumberSort) and sort.domain[-1] is sort.result
