"""Writes the values of a model into the body of a definition."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.boolean import conjunction, ite
from mcsat.terms.definitions import DefinedFunction, Definition, constant
from mcsat.terms.functions import APPLY, FunctionSort, Mapping
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import Rewriter, substitute


def closed(table: TermTable, model: Model, definition: Definition) -> Definition:
    """`definition` with the values that `model` has for all other symbols."""
    body = _Closure(table, model, definition.parameters).rewrite(definition.body)
    return Definition(definition.symbol, definition.parameters, body)


@final
class _Closure(Rewriter):
    def __init__(self, table: TermTable, model: Model, parameters: list[Term]) -> None:
        super().__init__(table)
        self.results.update({each: each for each in parameters})
        self._model = model

    def combine(self, term: Term, operands: list[Term]) -> Term:
        table = self.table
        if isinstance(term, Variable) and not isinstance(term.sort, FunctionSort):
            return constant(table, self._model.value(term), term.sort)
        if term.operator is not APPLY:
            return super().combine(term, operands)
        value = self._model.value(operands[0])
        if isinstance(value, DefinedFunction):
            callee = closed(table, self._model, value.definition)
            arguments = dict(zip(callee.parameters, operands[1:], strict=True))
            return substitute(table, callee.body, arguments)
        mapping = cast(Mapping, value)
        default = constant(table, mapping.default, term.sort)
        return with_entries(table, operands[1:], default, list(mapping.entries.items()))


def with_entries(
    table: TermTable, args: list[Term], rest: Term, rows: list[tuple[Value, Value]]
) -> Term:
    for key, value in rows:
        point = zip(args, cast(tuple[Value, ...], key), strict=True)
        hits = [x.sort.equal(table, x, constant(table, each, x.sort)) for x, each in point]
        rest = ite(table, conjunction(table, hits), constant(table, value, rest.sort), rest)
    return rest
