"""Arguments that are z3py's expressions, solvers or goals."""

from __future__ import annotations

from typing import Any

import z3

from mcsat.terms.functions import FunctionSort
from mcsat.terms.term import Term, TermTable, Variable
from qsma.api.language import Language, Part
from qsma.errors import InputError
from qsma.languages.z3py.reading import Declarations, Reading
from qsma.languages.z3py.writing import declaration_of, write


class Z3Language(Language):
    def __init__(self, table: TermTable, example: Any) -> None:
        self._declarations = Declarations(table, example.ctx)

    def read(self, arguments: list[Any]) -> list[list[Part]]:
        self._declarations = self._declarations.copy()
        reading = Reading(self._declarations)
        self.has_objectives = any(isinstance(a, z3.Optimize) and a.objectives() for a in arguments)
        return [[Part(reading.read(each)) for each in _expressions(a)] for a in arguments]

    def write(self, term: Term) -> Any:
        return write(self._declarations, term)

    def variables(self) -> list[Variable]:
        return list(self._declarations.by_name.values())

    def introduce(self, symbol: Any) -> None:
        self._declarations = self._declarations.copy()
        self._declarations.variable(symbol if z3.is_func_decl(symbol) else symbol.decl())

    def find(self, name: str) -> Variable | None:
        return self._declarations.by_name.get(name)

    def key(self, variable: Variable) -> Any:
        declaration = declaration_of(self._declarations, variable)
        return declaration if isinstance(variable.sort, FunctionSort) else declaration()

    def knows(self, name: str) -> bool:
        return name in self._declarations.by_name


def _expressions(argument: Any) -> list[Any]:
    if isinstance(argument, z3.FuncDeclRef):
        raise InputError(f"the function {argument.name()} needs its arguments")
    if isinstance(argument, z3.Solver | z3.Optimize):
        argument = argument.assertions()
    return [argument] if z3.is_expr(argument) else [argument[i] for i in range(len(argument))]
