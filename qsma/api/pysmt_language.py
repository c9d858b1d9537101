"""Arguments that are pySMT formulas."""

from __future__ import annotations

from pysmt.fnode import FNode

from mcsat.terms.term import Term, TermTable, Variable
from qsma.api.language import Language, Part
from qsma.languages.pysmt.nodes import environment_of
from qsma.languages.pysmt.reading import read
from qsma.languages.pysmt.writing import write


class PysmtLanguage(Language):
    def __init__(self, table: TermTable, example: FNode) -> None:
        self._table = table
        self._environment = environment_of(example)
        self._variables: dict[str, Variable] = {}

    def read(self, arguments: list[FNode]) -> list[list[Part]]:
        variables = self._variables = self._variables.copy()
        return [[Part(read(self._table, self._environment, node, variables))] for node in arguments]

    def write(self, term: Term) -> FNode:
        return write(self._table, self._environment, term)

    def variables(self) -> list[Variable]:
        return list(self._variables.values())

    def introduce(self, symbol: FNode) -> None:
        self.read([symbol])

    def find(self, name: str) -> Variable | None:
        if name not in self._variables and self.knows(name):
            self.read([self._environment.formula_manager.get_symbol(name)])
        return self._variables.get(name)

    def key(self, variable: Variable) -> FNode:
        return self.write(variable)

    def knows(self, name: str) -> bool:
        return name in self._environment.formula_manager.symbols
