"""Arguments that are SymPy's expressions."""

from __future__ import annotations

from typing import Any

from mcsat.terms.boolean import BOOL
from mcsat.terms.term import Term, TermTable, Variable
from qsma.api.language import Language, Part
from qsma.errors import InputError
from qsma.languages.sympy.reading import Reading, is_formula
from qsma.languages.sympy.symbols import Symbols
from qsma.languages.sympy.writing import symbol_of, write


class SympyLanguage(Language):
    def __init__(self, table: TermTable) -> None:
        self._symbols = Symbols(table)

    def read(self, arguments: list[Any]) -> list[list[Part]]:
        return self._read(arguments, [True] * len(arguments))

    def read_terms(self, arguments: list[Any]) -> list[list[Part]]:
        return self._read(arguments, [self._is_formula(each) for each in arguments])

    def write(self, term: Term) -> Any:
        return write(self._symbols, term)

    def variables(self) -> list[Variable]:
        return list(self._symbols.by_name.values())

    def introduce(self, symbol: Any) -> None:
        if not isinstance(symbol, type):
            self.read_terms([symbol])

    def find(self, name: str) -> Variable | None:
        return self._symbols.by_name.get(name)

    def key(self, variable: Variable) -> Any:
        return symbol_of(self._symbols, variable)

    def knows(self, name: str) -> bool:
        return name in self._symbols.by_name

    def assumptions(self) -> list[Term]:
        return list(self._symbols.assumptions)

    def definitions(self) -> list[Term]:
        return self.assumptions()

    def _is_formula(self, argument: Any) -> bool:
        known = self.find(argument.name) if argument.is_Symbol is True else None
        return is_formula(argument) or (known is not None and known.sort is BOOL)

    def _read(self, arguments: list[Any], kinds: list[bool]) -> list[list[Part]]:
        for argument in arguments:
            if isinstance(argument, type):
                raise InputError(f"the function {argument} needs its arguments")
        self._symbols = self._symbols.copy()
        reading = Reading(self._symbols)
        return [[Part(reading.read(a, kind))] for a, kind in zip(arguments, kinds, strict=True)]
