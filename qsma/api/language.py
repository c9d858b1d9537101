"""What the two kinds of formula, SMT-LIB text and pySMT, have in common."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from mcsat.terms.boolean import TRUE
from mcsat.terms.model import Model
from mcsat.terms.term import Sort, Term, Variable

if TYPE_CHECKING:
    from pysmt.fnode import FNode

Formula = TypeVar("Formula", bound="str | FNode")


class Part(NamedTuple):
    """A term of an argument. A script has one for each assertion."""

    term: Term
    name: str | None = None
    sort: Sort | None = None  # its sort as written; `term` may have been converted to Real


class Language(ABC):
    """Reads and writes one kind of formula, and knows the symbols met so far.

    It replaces its tables rather than change them, so a shallow copy is a snapshot.
    """

    @abstractmethod
    def read(self, arguments: list[Any]) -> list[list[Part]]: ...

    @abstractmethod
    def write(self, term: Term) -> Any: ...

    @abstractmethod
    def variables(self) -> list[Variable]:
        """The variables that a model reports."""

    @abstractmethod
    def find(self, name: str) -> Variable | None: ...

    @abstractmethod
    def key(self, variable: Variable) -> Any:
        """The key of `variable` in a result: its name, or its pySMT symbol."""

    @abstractmethod
    def knows(self, name: str) -> bool:
        """Whether `name` is taken, so that a generated name must avoid it."""

    def axioms(self, formula: Term) -> Term:
        """The axioms that reading added to `formula`, to give abstract values their meaning."""
        return TRUE

    def definitions(self) -> list[Term]:
        """The axioms of the recursive functions so far, oldest first."""
        return []

    def renumbered(self, model: Model, formulas: list[Term]) -> Model:
        """`model`, with the elements of declared sorts numbered as `formulas` name them."""
        return model


def is_node(value: object) -> bool:
    """Whether `value` is a pySMT formula. Users of text never pay for importing pySMT."""
    return isinstance(value, getattr(sys.modules.get("pysmt.fnode"), "FNode", ()))
