"""The state of one call or one `Solver`: a table of terms, its limits, and a language."""

from __future__ import annotations

import numbers
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from math import inf
from typing import Any, cast

from mcsat.limits import LONGEST_TIMEOUT, GaveUp
from mcsat.options import Options
from mcsat.terms.boolean import BOOL, conjunction
from mcsat.terms.model import Model as EngineModel
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from qsma.api.language import Language, Part
from qsma.api.libraries import PYSMT, SYMPY, TEXT, Z3, library_of, name_of
from qsma.api.results import Model
from qsma.api.text_language import TextLanguage
from qsma.api.values import from_python, to_python
from qsma.errors import GaveUpError, InputError
from qsma.solver.solver import Solver


class Workspace:
    def __init__(self) -> None:
        self.table = TermTable()
        self.limits = self.table.budget.limits
        self.solver = Solver(self.table, Options())
        self._language: Language | None = None  # the first formula settles it
        self._library = TEXT  # whose it is, once it is settled

    @property
    def language(self) -> Language:
        return self._language or TextLanguage(self.table)

    def snapshot(self) -> Language | None:
        return copy(self._language)

    def restore(self, snapshot: Language | None) -> None:
        self._language = copy(snapshot)

    def start(self, timeout: float | None) -> None:
        """Set the limits of a new call."""
        seconds = checked_timeout(timeout)
        self.limits.interrupted = False
        self.limits.set_timeout(seconds)

    @contextmanager
    def working(self) -> Iterator[None]:
        try:
            self.limits.poll()
            yield
        except GaveUp as stop:
            raise GaveUpError(stop.reason) from None

    def read(self, arguments: list[Any]) -> list[list[Part]]:
        """The parts of each argument. A list or a tuple has those of all its items."""
        groups = [each if isinstance(each, list | tuple) else [each] for each in arguments]
        items = [item for group in groups for item in group]
        for item in items:
            self._adopt(item)
        parts = iter(self.language.read(items))
        return [[part for _ in group for part in next(parts)] for group in groups]

    def read_terms(self, arguments: list[Any]) -> list[list[Part]]:
        for argument in arguments:
            self._adopt(argument)
        return self.language.read_terms(arguments)

    def warn_of_objectives(self) -> None:
        """If what was last read had some. The warning points at the first caller outside qsma."""
        if self.language.has_objectives:
            frame, level = sys._getframe(), 1
            while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith(
                "qsma."
            ):
                frame, level = frame.f_back, level + 1
            advice = "use qsma.maximize or minimize, or those methods and add_soft of a qsma.Solver"
            warnings.warn(f"the objectives are passed over: {advice}", stacklevel=level)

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

    def defined(self, formula: Term) -> Term:
        """`formula` with the definitions of the recursive functions."""
        return conjunction(self.table, [*self.language.definitions(), formula])

    def with_own_definitions(self, formula: Term) -> Term:
        """As `defined`, but with no assumption on a symbol that `formula` lacks."""
        table, own = self.table, set(free_variables(self.table, [formula]))
        foreign = [
            each
            for each in self.language.assumptions()
            if own.isdisjoint(free_variables(table, [each]))
        ]
        kept = [each for each in self.language.definitions() if each not in foreign]
        return conjunction(table, [*kept, formula])

    def variable(self, key: Any) -> Variable:
        """The variable for a symbol or a name."""
        name = name_of(key)
        if isinstance(name, str) and not isinstance(key, str):
            if self._language is None:
                self._adopt(key)
            if library_of(key) == self._library:
                self.language.introduce(key)
            key = name
        if not isinstance(key, str):
            raise InputError(f"expected a symbol or a name, not {key!r}")
        variable = self.language.find(key)
        if variable is None:
            raise InputError(f"{key} is not a declared constant")
        return variable

    def assignment(self, given: Mapping[Any, object] | None) -> dict[Term, Value]:
        values: dict[Term, Value] = {}
        for key, value in require_mapping(given).items():
            variable = self.variable(key)
            if variable in values:
                raise InputError(f"{variable.name} is assigned twice")
            values[variable] = from_python(variable, value)
        return values

    def model(self, model: EngineModel, formulas: list[Term]) -> Model[Any]:
        """A model of `formulas`, for the user."""
        model = self.language.renumbered(model, formulas)
        return self.values({v: model.value(v) for v in self.language.variables()})

    def values(self, values: dict[Variable, Value]) -> Model[Any]:
        key = self.language.key
        return Model([(key(v), to_python(v.sort, value)) for v, value in values.items()])

    def _adopt(self, argument: object) -> None:
        library = library_of(argument)
        if library is None:
            wanted = "a formula of pySMT, z3py or SymPy, or SMT-LIB text"
            hint = ": in SymPy, an equation is Eq(a, b)" * isinstance(argument, bool)
            raise InputError(f"expected {wanted}, not {type(argument).__name__}{hint}")
        if self._language is None:
            self._language, self._library = _new_language(self.table, library, argument), library
        elif library != self._library:
            kinds = [each for each in (PYSMT, Z3, SYMPY, TEXT) if each in (library, self._library)]
            raise InputError(f"{kinds[0]} and {kinds[1]} cannot be mixed")


def _new_language(table: TermTable, library: str, example: Any) -> Language:
    if library == PYSMT:
        from qsma.api.pysmt_language import PysmtLanguage  # for a quick start

        return PysmtLanguage(table, example)
    if library == Z3:
        from qsma.api.z3_language import Z3Language  # for a quick start

        return Z3Language(table, example)
    if library == SYMPY:
        from qsma.api.sympy_language import SympyLanguage  # for a quick start

        return SympyLanguage(table)
    return TextLanguage(table)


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


def checked_timeout(value: object) -> float | None:
    """In seconds, or None for no limit."""
    if value is None or value == inf:
        return None
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not cast(float, value) >= 0:
        raise InputError(f"the timeout must be a number of seconds or None, not {value!r}")
    return float(min(cast(float, value), LONGEST_TIMEOUT))
