"""The state of one call or one `Solver`: its arguments so far, its limits, and a solver."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from threading import RLock
from typing import Any

from mcsat.terms.boolean import BOOL, conjunction
from mcsat.terms.model import Model as EngineModel
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.work.options import Options
from qsma.api.arguments import Arguments, warn
from qsma.api.evaluation import Background, Evaluator
from qsma.api.language import Part
from qsma.api.results import Model
from qsma.api.values import Conversion, from_python
from qsma.errors import InputError
from qsma.solver.solver import Solver


class Workspace(Arguments):
    def __init__(self) -> None:
        super().__init__(TermTable())
        self.solver = Solver(self.table, Options())
        self.lock = RLock()  # A `Solver` and its models hold it while they use the table.

    def warn_of_objectives(self) -> None:
        if self.language.has_objectives:
            advice = "use qsma.maximize or minimize, or those methods and add_soft of a qsma.Solver"
            warn(f"the objectives are passed over: {advice}")

    def assumed(self) -> Term:
        """What the free symbols are declared to satisfy."""
        return conjunction(self.table, self.language.assumptions())

    def within_assumptions(self, argument: object) -> Term:
        """The formula of `argument`, and what its free symbols are declared to satisfy."""
        [formula] = self.formulas([argument])
        return conjunction(self.table, [self.assumed(), formula])

    def formulas(self, arguments: list[Any]) -> list[Term]:
        return [self.conjoin(parts) for parts in self.read(arguments)]

    def conjoin(self, parts: list[Part]) -> Term:
        return conjunction(self.table, [require_formula(part.term) for part in parts])

    def defined(self, formula: Term, *, own_only: bool = False) -> Term:
        """`formula` with the definitions of the recursive functions, and the assumptions on the
        free symbols. With `own_only`, those on symbols that `formula` lacks are left out."""
        table, definitions = self.table, self.language.definitions()
        if own_only:
            own, assumptions = set(free_variables(table, [formula])), self.language.assumptions()
            foreign = {a for a in assumptions if own.isdisjoint(free_variables(table, [a]))}
            definitions = [each for each in definitions if each not in foreign]
        return conjunction(table, [*definitions, formula])

    def assignment(self, given: Mapping[Any, object] | None) -> dict[Term, Value]:
        given, values = require_mapping(given), dict[Term, Value]()
        for variable, value in zip(self.variables(given), given.values(), strict=True):
            if variable in values:
                raise InputError(f"{variable.name} is assigned twice")
            values[variable] = from_python(variable, value)
        return values

    def model(self, model: EngineModel, formulas: list[Term]) -> Model[Any]:
        """A model of `formulas`, for the user."""
        model = self.language.renumbered(model, formulas)
        entries = self._entries({v: model.value(v) for v in self.language.variables()})
        return Model(entries, Evaluator(self.fork(), model, self.lock))

    def values(self, values: dict[Variable, Value]) -> Model[Any]:
        """Values of some variables, which may be bound ones, for the user."""
        entries = self._entries(values)
        pairs = zip(entries, values, strict=True)
        sorts = {key: variable.sort.name for (key, _), variable in pairs if isinstance(key, str)}
        return Model(entries, Background(self.language.declarations(), sorts, None))

    def _entries(self, values: dict[Variable, Value]) -> list[tuple[Any, Any]]:
        key, conversion = self.language.key, Conversion(self.table.budget)
        return [(key(v), conversion.to_python(v.sort, value)) for v, value in values.items()]


@contextmanager
def workspace(timeout: float | None) -> Iterator[Workspace]:
    """A workspace for one call."""
    space = Workspace()
    space.start(timeout)
    with space.working():
        yield space


def require_formula(term: Term) -> Term:
    if term.sort is not BOOL:
        raise InputError(f"expected a formula, not a term of sort {term.sort.name}")
    return term


def require_mapping(assignment: Mapping[Any, object] | None) -> Mapping[Any, object]:
    if assignment is not None and not isinstance(assignment, Mapping):
        raise InputError(f"the assignment must be a mapping, not {type(assignment).__name__}")
    return assignment or {}
