"""Models as pySMT sees them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import cast

from pysmt.environment import Environment
from pysmt.exceptions import PysmtTypeError, SolverReturnedUnknownResultError
from pysmt.fnode import FNode
from pysmt.solvers.eager import EagerModel

from mcsat.terms.arrays import ArraySort, declared_sorts
from mcsat.terms.definitions import is_formula
from mcsat.terms.functions import DeclaredSort, FunctionSort, Mapping
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, Term, Value, Variable
from mcsat.terms.walk import subterms
from mcsat.work.limits import GaveUp
from qsma.errors import UnsupportedError
from qsma.languages.algebraic import Payload
from qsma.languages.pysmt.nodes import BUILDING
from qsma.languages.pysmt.reading import read
from qsma.languages.pysmt.sorts import type_of
from qsma.languages.pysmt.writing import write
from qsma.solver.solver import Solver


@contextmanager
def answering() -> Iterator[None]:
    """Turn giving up into pySMT's exception for unknown."""
    try:
        yield
    except GaveUp as stop:
        raise SolverReturnedUnknownResultError(stop.reason) from None


class Values:
    """Evaluates terms in one model. pySMT has no constants of a custom sort, so symbols stand for
    its elements, and keep that meaning in the terms that are evaluated later."""

    def __init__(
        self, environment: Environment, solver: Solver, variables: dict[str, Variable], model: Model
    ) -> None:
        self.environment = environment
        self.variables = variables.copy()
        self._solver = solver
        self._model = model
        self._elements: dict[str, Value] = {}  # The keys are the names of those symbols.

    def knows(self, symbol: FNode) -> bool:
        return symbol.symbol_name() in self.variables or symbol.symbol_name() in self._elements

    def of(self, node: FNode) -> FNode:
        variables = self.variables.copy()
        term = read(self._solver.table, self.environment, node, variables)
        if isinstance(term.sort, FunctionSort):
            raise PysmtTypeError(f"pySMT has no value for the function {node}: apply it")
        named: dict[Term, Value] = {
            variables[name]: value for name, value in self._elements.items() if name in variables
        }
        model = self._extended(term, named) if named else self._model
        with answering():
            return self._constant(term.sort, self._solver.evaluate(term, model))

    def symbols(self) -> dict[FNode, FNode]:
        """The value of each symbol for which pySMT has one."""
        table = self._solver.table
        return {
            write(table, self.environment, v): self._constant(v.sort, self._model.value(v))
            for v in self.variables.values()
            if not isinstance(v.sort, FunctionSort) and not is_formula(self._model.value(v))
        }

    def _extended(self, term: Term, values: dict[Term, Value]) -> Model:
        """As much of the model as `term` needs, with `values` added."""
        table = self._solver.table
        needed = free_variables(table, [term])
        needed += [sort.cardinality for sort in declared_sorts(subterms(table, [term]))]
        return Model(table, {v: self._model.value(v) for v in needed} | values)

    def _constant(self, sort: Sort, value: Value) -> FNode:
        table = self._solver.table
        with BUILDING:
            if isinstance(sort, ArraySort):
                return self._array(sort, cast(Mapping, value))
            if isinstance(sort, DeclaredSort):
                return self._element(sort, value)
            if isinstance(value, Irrational):
                payload = Payload(value.polynomial(), value.index())
                return self.environment.formula_manager._Algebraic(payload)
        return write(table, self.environment, sort.constant(table, value))

    def _array(self, sort: ArraySort, value: Mapping) -> FNode:
        if value.rest is not None:
            raise PysmtTypeError("pySMT has no value for an array that a formula defines: read it")
        manager = self.environment.formula_manager
        default = self._constant(sort.element, value.default)
        entries = {
            self._constant(sort.index, index): self._constant(sort.element, element)
            for index, element in value.entries.items()
        }
        listed = {index: element for index, element in entries.items() if index.is_constant()}
        array = manager.Array(type_of(self.environment, sort.index), default, listed)
        for index, element in entries.items():
            if index not in listed and element is not default:
                array = manager.Store(array, index, element)
        return array

    def _element(self, sort: DeclaredSort, value: Value) -> FNode:
        manager = self.environment.formula_manager
        name, pysmt_type = f"@{sort.name}_{value}", type_of(self.environment, sort)
        while name in self.variables or (
            name in manager.symbols and manager.get_symbol(name).symbol_type() != pysmt_type
        ):
            name += "!"
        self._elements[name] = value
        return manager.Symbol(name, pysmt_type)


class ExactModel(EagerModel):
    """A model that qsma evaluates. pySMT's own evaluation divides integers as floats, and knows no
    irrational numbers, functions or custom sorts."""

    def __init__(self, values: Values) -> None:
        super().__init__(values.symbols(), values.environment)
        self._values = values

    def get_value(self, formula: FNode, model_completion: bool = True) -> FNode:
        if formula.is_symbol() and formula in self.assignment:
            return self.assignment[formula]
        if model_completion or all(map(self._values.knows, formula.get_free_variables())):
            with suppress(UnsupportedError):
                return self._values.of(formula)
        return super().get_value(formula, model_completion)

    def satisfies(self, formula: FNode, solver: object = None) -> bool:
        return bool(self.get_value(formula).is_true())
