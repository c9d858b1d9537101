"""What the kinds of formula have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias, TypeVar

from mcsat.terms.boolean import TRUE
from mcsat.terms.model import Model
from mcsat.terms.term import Sort, Term, Variable
from qsma.errors import InputError

Formula = TypeVar("Formula")  # A formula is text, or an expression of pySMT, z3py or SymPy.
# Several formulas stand for their conjunction.
Formulas: TypeAlias = Formula | bool | Iterable[Formula | bool]


class Part(NamedTuple):
    """A term of an argument. A script has one for each assertion."""

    term: Term
    name: str | None = None
    sort: Sort | None = None  # This is the sort as written; `term` may have become a Real.
    is_assumption: bool = False  # A check assumes it, and its name is its text.


class Language(ABC):
    """Reads and writes one kind of formula, and knows the symbols met so far.

    It replaces its tables rather than change them, so a shallow copy is a snapshot.
    """

    has_objectives = False  # The last arguments had objectives, which `read` ignored.

    @abstractmethod
    def read(self, arguments: list[Any]) -> list[list[Part]]: ...

    def read_terms(self, arguments: list[Any]) -> list[list[Part]]:
        """As `read`, where a symbol that has no sort of its own is a number."""
        return self.read(arguments)

    def read_query(self, argument: Any) -> Part:
        """One term of any sort, to be evaluated in a model. It gets no axioms."""
        [parts] = self.read_terms([argument])
        if len(parts) != 1:
            raise InputError("expected one term")
        return parts[0]

    def introduce(self, symbol: Any) -> None:
        """Add to `variables` a symbol of this language that no formula has had."""
        return

    @abstractmethod
    def write(self, term: Term) -> Any: ...

    @abstractmethod
    def variables(self) -> list[Variable]:
        """The variables that a model reports."""

    @abstractmethod
    def find(self, name: str) -> Variable | None: ...

    @abstractmethod
    def key(self, variable: Variable) -> Any:
        """The key of `variable` in a result: its name, or the user's own symbol."""

    def parameters(self) -> list[Variable]:
        """The variables in the order that generated code takes them. A library has no order of
        declaration, and may reorder operands, so only the names give a predictable order."""
        return sorted(self.variables(), key=lambda variable: variable.name)

    @abstractmethod
    def knows(self, name: str) -> bool:
        """Whether `name` is taken, so that a generated name must avoid it."""

    def axioms(self, formula: Term) -> Term:
        """The axioms that reading added to `formula`, to give abstract values their meaning."""
        return TRUE

    def assumptions(self) -> list[Term]:
        """What the free symbols so far are declared to satisfy."""
        return []

    def definitions(self) -> list[Term]:
        """The `assumptions`, and the axioms of the recursive functions so far, oldest first."""
        return []

    def recursive_symbols(self) -> list[Variable]:
        """The functions that recursive definitions have introduced."""
        return []

    def preferences(self) -> list[Term]:
        """Formulas that a model should satisfy too, as far as the question allows."""
        return []

    def renumbered(self, model: Model, formulas: list[Term]) -> Model:
        """`model`, with the elements of declared sorts numbered as `formulas` name them."""
        return model

    def extended(self, model: Model, term: Term) -> Model:
        """`model`, which has been renumbered, with values for the elements that `term` names."""
        return model

    def declarations(self) -> list[str]:
        """Scripts that declare the names so far. The symbols of a library need none."""
        return []
