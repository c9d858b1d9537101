"""Reads the arguments of a call, whatever kind of formula they are."""

from __future__ import annotations

import numbers
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from io import IOBase
from math import inf
from typing import Any, cast

from mcsat.terms.boolean import BOOL, FALSE, TRUE
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.work.budget import Budget
from mcsat.work.limits import LONGEST_TIMEOUT, GaveUp
from qsma.api.keys import SymbolMap
from qsma.api.language import Language, Part
from qsma.api.libraries import PYSMT, SYMPY, TEXT, Z3, library_of, name_of
from qsma.api.text_language import TextLanguage
from qsma.errors import GaveUpError, InputError

_DEEPEST_NESTING = 100  # A list of formulas that is nested more deeply probably holds itself.
_SYMPY_EQUATION = (
    "Python's {} is among SymPy's formulas. If == or != gave it, write Eq(a, b) or Ne(a, b); "
    "if it is meant, sympy.{} gives no warning"
)


class Arguments:
    """A reader of arguments. The first formula's library is the one that all others must have."""

    def __init__(self, table: TermTable) -> None:
        self.table = table
        self.limits = table.budget.limits
        self._language: Language | None = None
        self._library = TEXT  # This is ignored while `_language` is None.
        self._has_truth_values = False

    @property
    def language(self) -> Language:
        return self._language or TextLanguage(self.table)

    @property
    def library(self) -> str:
        return self._library

    def snapshot(self) -> Language | None:
        return copy(self._language)

    def restore(self, snapshot: Language | None) -> None:
        self._language = copy(snapshot)

    def fork(self) -> Arguments:
        """A reader with the symbols so far. Neither of the two sees what the other reads later."""
        other = Arguments(self.table)
        other._language, other._library = self.snapshot(), self._library
        return other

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
        """The parts of each argument. An iterable has those of all its items."""
        groups = [flattened(self.table.budget, each) for each in arguments]
        items = [item for group in groups for item in group]
        formulas = [item for item in items if not isinstance(item, bool)]
        for formula in formulas:
            self.adopt(formula)
        if len(formulas) < len(items):
            self._note_truth_value(next(item for item in items if isinstance(item, bool)))
        parts = iter(self.language.read(formulas))

        def parts_of(item: object) -> list[Part]:
            return (
                [Part(BOOL.constant(self.table, item))] if isinstance(item, bool) else next(parts)
            )

        return [[part for item in group for part in parts_of(item)] for group in groups]

    def read_terms(self, arguments: list[Any]) -> list[list[Part]]:
        for argument in arguments:
            self.adopt(argument)
        return self.language.read_terms(arguments)

    def read_query(self, argument: Any) -> Part:
        """One term of any sort, to be evaluated in a model."""
        self.adopt(argument)
        return self.language.read_query(argument)

    def write(self, term: Term) -> Any:
        """`term` in the user's language. If the arguments were only bools, so is a constant."""
        if self._language is None and self._has_truth_values and term in (TRUE, FALSE):
            return term is TRUE
        return self.language.write(term)

    def variables(self, keys: Iterable[Any]) -> list[Variable]:
        """The variable for each symbol or name. A symbol need not have been in any formula."""
        keys = list(keys)
        for key in keys:
            if not isinstance(name_of(key), str):
                raise InputError(f"expected a symbol or a name, not {key!r}")
            if not isinstance(key, str):
                self.table.budget.spend(50)
                self.adopt(key)
        known = self._by_symbol() if keys else {}
        new = [key for key in keys if not isinstance(key, str) and key not in known]
        for key in new:
            self.table.budget.spend(50 + len(known))
            self.language.introduce(key)
        known, variables = self._by_symbol() if new else known, []
        for key in keys:
            variable = known.get(key) or (self.language.find(key) if isinstance(key, str) else None)
            if variable is None:
                raise InputError(f"{name_of(key)} is not a declared constant")
            variables.append(variable)
        return variables

    def _by_symbol(self) -> Mapping[Any, Variable]:
        language, pairs = self.language, []
        for variable in language.variables():
            self.table.budget.spend(20)
            pairs.append((language.key(variable), variable))
        return SymbolMap(pairs)

    def _note_truth_value(self, value: bool) -> None:
        self._has_truth_values = True
        if self._language is not None and self._library == SYMPY:
            warn(_SYMPY_EQUATION.format(value, str(value).lower()))

    def adopt(self, argument: object) -> None:
        """Settle the language by `argument`, or check that it is of the one that is settled."""
        library = library_of(argument)
        if library is None:
            wanted = "a formula of pySMT, z3py or SymPy, or SMT-LIB text"
            raise InputError(f"expected {wanted}, not {type(argument).__name__}")
        if self._language is None:
            self._language, self._library = _new_language(self.table, library, argument), library
        elif library != self._library:
            kinds = [each for each in (PYSMT, Z3, SYMPY, TEXT) if each in (library, self._library)]
            raise InputError(f"{kinds[0]} and {kinds[1]} cannot be mixed")


def is_several(argument: object) -> bool:
    """Whether `argument` is a collection of formulas. A mapping or an open file is not one."""
    is_iterable = isinstance(argument, Iterable) and library_of(argument) is None
    return is_iterable and not isinstance(argument, Mapping | bytes | bytearray | IOBase)


def flattened(budget: Budget, argument: Any, depth: int = 0) -> list[Any]:
    """The formulas in an argument, which may be one formula or nested iterables of them."""
    budget.spend(10)
    if not is_several(argument):
        return [argument]
    if depth == _DEEPEST_NESTING:
        raise InputError(f"lists of formulas are nested more than {_DEEPEST_NESTING} deep")
    return [item for each in argument for item in flattened(budget, each, depth + 1)]


def checked_timeout(value: object) -> float | None:
    """The timeout in seconds, or None for no limit."""
    if value is None or value == inf:
        return None
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not cast(float, value) >= 0:
        raise InputError(f"the timeout must be a number of seconds or None, not {value!r}")
    return float(min(cast(float, value), LONGEST_TIMEOUT))


def warn(message: str) -> None:
    """Give a warning that points at the first caller outside qsma."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith("qsma."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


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
