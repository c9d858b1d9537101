"""Evaluation in a model of which only Python's values are left, as after pickling."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from threading import RLock
from typing import Any, cast

from mcsat.terms.definitions import DefinedFunction, Definition
from mcsat.terms.functions import FunctionSort
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value, Variable
from qsma.api.arguments import Arguments
from qsma.api.evaluation import Background, Evaluator, implicit_key, inputs_of
from qsma.api.structures import Function
from qsma.api.text_language import TextLanguage
from qsma.api.values import from_model
from qsma.errors import InputError, QsmaError
from qsma.languages.algebraic import Algebraic

_GUESSED_SORTS = {bool: "Bool", int: "Int", Fraction: "Real", Algebraic: "Real"}


class StoredEvaluator(Evaluator):
    """Converts a Python value back to the engine's only when a term needs it."""

    def __init__(self, entries: Mapping[Any, Any], background: Background) -> None:
        table = TermTable()
        arguments, self._text = Arguments(table), TextLanguage(table)
        if background.declarations or any(isinstance(key, str) for key in entries):
            self._text.read(background.declarations)
            for name, value in entries.items():
                self._declare(name, background.sorts.get(name), value)
            arguments.restore(self._text)
        elif entries:
            # A symbol of SymPy has no sort, so it is a number unless it has been a formula.
            arguments.read([key for key, value in entries.items() if isinstance(value, bool)])
            arguments.adopt(next(iter(entries)))
        super().__init__(arguments, Model(table, {}), RLock())
        self._satisfied.clear()  # The formulas of recursive functions are not stored.
        self._entries = entries
        self._background = background

    def background(self) -> Background:
        return self._background

    def _declare(self, name: str, sort: str | None, value: object) -> None:
        declared = self._text.find(name)
        if sort is None and declared is None:
            sort = _GUESSED_SORTS.get(type(value))
        if sort is not None and (declared is None or declared.sort.name != sort):
            self._text.declare(name, self._text.sort(sort))

    def _values(self, arguments: Arguments, variables: list[Variable]) -> dict[Term, Value]:
        language, values = arguments.language, dict[Term, Value]()
        reported = set(language.variables())
        for variable in variables:
            self._table.budget.spend(50)
            if variable in reported:
                value = self._entries.get(language.key(variable))
            elif variable.id == 0:
                value = self._implicit(variable)
            else:
                value = (self._background.implicit or {}).get(implicit_key(variable))
            if isinstance(value, Function):
                values[variable] = self._function(variable, value.text)
            elif value is not None:
                is_size = variable.sort.family == "Cardinal"
                values[variable] = value if is_size else from_model(variable, value)
        return values

    def _implicit(self, variable: Variable) -> Any:
        if self._background.implicit is None:
            what = "the size of" if variable.sort.family == "Cardinal" else "every result of"
            raise QsmaError(f"this model does not record {what} {variable.name}")
        return self._background.implicit.get(implicit_key(variable))

    def _function(self, symbol: Variable, text: str) -> Value:
        """The text must be a `lambda` that has no other symbol than its parameters."""
        lost = QsmaError(f"the value of {symbol.name} has been pickled, and has only its text")
        if not isinstance(symbol.sort, FunctionSort):
            raise lost
        try:
            parameters, body = self._text.function(text, symbol.sort.result)
        except InputError:
            raise lost from None
        is_closed = set(inputs_of(self._table, [body])) <= set(parameters)
        if not is_closed or [each.sort for each in parameters] != symbol.sort.domain:
            raise lost
        definition = Definition(symbol, cast(list[Term], parameters), body)
        return DefinedFunction(self._table, definition, self._model)
