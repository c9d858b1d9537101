"""Arguments that are z3py's expressions, solvers or goals."""

from __future__ import annotations

from typing import Any

import z3

from mcsat.terms.functions import FunctionSort
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from qsma.api.language import Language, Part
from qsma.errors import InputError
from qsma.languages.z3py.declarations import Declarations
from qsma.languages.z3py.hidden import is_element
from qsma.languages.z3py.reading import Reading
from qsma.languages.z3py.solvers import assertions_of
from qsma.languages.z3py.values import Numbering
from qsma.languages.z3py.writing import Writer


class Z3Language(Language):
    def __init__(self, table: TermTable, example: Any) -> None:
        self.symbols = Declarations(table, example.ctx)
        self._numbering: Numbering | None = None  # It numbers the elements of the last model.

    def read(self, arguments: list[Any]) -> list[list[Part]]:
        self.symbols = self.symbols.copy()
        if arguments:
            self.symbols.forget_replaced_datatypes()
        reading = Reading(self.symbols)
        self.has_objectives = any(_has_objectives(each) for each in arguments)
        return [self._parts(reading, each) for each in arguments]

    def read_query(self, argument: Any) -> Part:
        """`extended` gives new elements their values, so they need no axioms."""
        before = self.symbols
        part, table = super().read_query(argument), self.symbols.table
        numberings = set(self.symbols.numberings.values())
        self.symbols.axioms = before.axioms + tuple(
            axiom
            for axiom in self.symbols.axioms[len(before.axioms) :]
            if numberings.isdisjoint(free_variables(table, [axiom]))
        )
        return part

    def write(self, term: Term) -> Any:
        return Writer(self.symbols).write(term)

    def variables(self) -> list[Variable]:
        return list(self.symbols.by_name.values())

    def introduce(self, symbol: Any) -> None:
        declaration = symbol if z3.is_func_decl(symbol) else symbol.decl()
        if declaration.ctx is not self.symbols.context:
            raise InputError("the expressions belong to different z3 contexts")
        if not is_element(declaration):
            self.symbols = self.symbols.copy()
            self.symbols.variable(declaration)

    def find(self, name: str) -> Variable | None:
        return self.symbols.by_name.get(name)

    def key(self, variable: Variable) -> Any:
        declaration = self.symbols.declaration_of(variable)
        return declaration if isinstance(variable.sort, FunctionSort) else declaration()

    def knows(self, name: str) -> bool:
        return self.symbols.knows(name)

    def definitions(self) -> list[Term]:
        return list(self.symbols.axioms)

    def recursive_symbols(self) -> list[Variable]:
        originals = self.symbols.originals
        return [each for each in originals if originals[each].kind() == z3.Z3_OP_RECURSIVE]

    def renumbered(self, model: Model, formulas: list[Term]) -> Model:
        """The formulas may name `U!val!5` alone, so the numbers are kept beside the model."""
        self._numbering = Numbering(self.symbols, model)
        return model

    def extended(self, model: Model, term: Term) -> Model:
        elements, values = self.symbols.elements, dict[Term, Value]()
        for each in free_variables(self.symbols.table, [term]) if elements else []:
            if each in elements:
                numbers = self._numbering.numbers(each.sort) if self._numbering else []
                if elements[each] not in numbers:
                    raise InputError(f"the model has no element {each.name}")
                values[each] = numbers.index(elements[each])
        model.revise(values, [])
        return model

    def _parts(self, reading: Reading, argument: Any) -> list[Part]:
        if z3.is_expr(argument):
            return [Part(reading.read(argument))]
        if isinstance(argument, z3.FuncDeclRef):
            raise InputError(f"the function {argument.name()} needs its arguments")
        if hasattr(argument, "tracked_assertions"):  # It is one of the classes of `qsma.z3py`.
            return [_tracked(reading, *each) for each in argument.tracked_assertions()]
        is_solver = hasattr(argument, "assertions")
        formulas = assertions_of(argument) if is_solver else list(argument)
        return [Part(reading.read(each)) for each in formulas]


def _tracked(reading: Reading, formula: Any, guard: Any) -> Part:
    """A guard names its assertion. It is asserted too, since other formulas may mention it."""
    if guard is None:
        return Part(reading.read(formula))
    return Part(reading.read(z3.And(formula, guard)), guard.decl().name())


def _has_objectives(argument: Any) -> bool:
    try:
        return hasattr(argument, "objectives") and len(argument.objectives()) > 0
    except z3.Z3Exception:  # z3 cannot list a group of soft constraints that all weigh nothing.
        return True
