"""Arguments that are SymPy's expressions."""

from __future__ import annotations

from typing import Any

from mcsat.terms.boolean import BOOL, TRUE
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Variable
from qsma.api.language import Language, Part
from qsma.errors import InputError
from qsma.languages.sympy.reading import Reading, is_formula
from qsma.languages.sympy.symbols import Symbols
from qsma.languages.sympy.writing import write


class SympyLanguage(Language):
    def __init__(self, table: TermTable) -> None:
        self._symbols = Symbols(table)
        self._domain = TRUE  # It says where the last term that was read is defined.

    def read(self, arguments: list[Any]) -> list[list[Part]]:
        return self._read(arguments, [True] * len(arguments))

    def read_terms(self, arguments: list[Any]) -> list[list[Part]]:
        """The terms are from now on assumed not to divide by zero, as an objective must not."""
        return self._read(arguments, [self._is_formula(each) for each in arguments])

    def write(self, term: Term) -> Any:
        return write(self._symbols, term)

    def variables(self) -> list[Variable]:
        return list(self._symbols.variables.values())

    def introduce(self, symbol: Any) -> None:
        if not isinstance(symbol, type):
            self.read_terms([symbol])

    def find(self, name: str) -> Variable | None:
        return self._symbols.variables.get(self._symbols.named.get(name))

    def key(self, variable: Variable) -> Any:
        return self._symbols.symbol_of(variable)

    def knows(self, name: str) -> bool:
        return name in self._symbols.named

    def assumptions(self) -> list[Term]:
        return list(self._symbols.assumptions)

    def definitions(self) -> list[Term]:
        return self.assumptions()

    def preferences(self) -> list[Term]:
        """SymPy's `subs` may raise an error at any divisor that is zero, even one that the value of
        the formula does not depend on."""
        symbols, free = self._symbols, set(self.variables())
        return [t for t in symbols.nonzero if free.issuperset(free_variables(symbols.table, [t]))]

    def extended(self, model: Model, term: Term) -> Model:
        """The term must be defined in `model`. Where that needs a search, it is an assumption."""
        needed = free_variables(self._symbols.table, [self._domain])
        is_decided = not self._domain.quantified and set(model.variables()).issuperset(needed)
        if is_decided and not model.satisfies([self._domain]):
            raise InputError(
                "the term has no value in this model, as it divides by zero or is not real"
            )
        return model

    def _is_formula(self, argument: Any) -> bool:
        known = self._symbols.variables.get(argument) if argument.is_Symbol is True else None
        return is_formula(argument) or (known is not None and known.sort is BOOL)

    def _read(self, arguments: list[Any], kinds: list[bool]) -> list[list[Part]]:
        for argument in arguments:
            if isinstance(argument, type):
                raise InputError(f"the function {argument} needs its arguments")
        self._symbols = self._symbols.copy()
        reading, parts = Reading(self._symbols), []
        for argument, wants_formula in zip(arguments, kinds, strict=True):
            term, self._domain = reading.read(argument, wants_formula)
            if self._domain is not TRUE:
                self._symbols.assumptions.append(self._domain)
            parts.append([Part(term)])
        return parts
