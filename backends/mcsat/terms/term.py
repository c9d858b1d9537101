"""Sorts, terms, and the table that shares equal terms."""

from __future__ import annotations

from mcsat.budget import Budget
from mcsat.hints import Final, final

# `bool` for Bool and `Rational` or `Irrational` for numbers; each sort names its own.
Value = object
NO_ARGS: Final[list[Term]] = []


class Sort:
    """A sort, with the little that code which names no theory needs to build over it."""

    def __init__(self, name: str, default: Value) -> None:
        self.name = name
        self.default = default  # the value of a variable that nothing constrains
        self.uninterpreted = False  # a declared sort, or one of functions or of arrays

    def size(self, values: dict[Term, Value]) -> int:
        """How many values it has in a model; 0 if they are too many ever to be listed."""
        return 0

    def admits(self, value: Value) -> bool:
        return isinstance(value, type(self.default))

    def constant(self, table: TermTable, value: Value) -> Term:
        raise NotImplementedError

    def equal(self, table: TermTable, left: Term, right: Term) -> Term:
        raise NotImplementedError

    def between(self, near: Value, far: Value) -> Value:
        """A value halfway, if the sort has one."""
        return far

    def exceeds(self, table: TermTable, left: Term, right: Term) -> Term:
        """`left > right`, for a sort that is ordered."""
        raise ValueError(f"the sort {self.name} is not ordered")

    def __repr__(self) -> str:
        return self.name


class Term:
    """An immutable node of a DAG. Terms compare by identity."""

    def __init__(self, sort: Sort, args: list[Term]) -> None:
        self.id = 0  # even, and above those of `args`; a negation has its atom's plus one
        self.key: object = None  # what the table knows it by
        self.sort = sort
        self.args = args
        self.negation: Term | None = None  # cached by `negate`
        self.quantified = False  # a quantifier occurs in it
        self.branching = False  # an if-then-else of a sort other than Bool occurs in it
        self.nonlinear = False  # a product or a quotient of variables occurs in it
        self.uninterpreted = sort.uninterpreted  # a term of such a sort occurs in it
        for arg in args:
            self.nonlinear = self.nonlinear or arg.nonlinear
            self.uninterpreted = self.uninterpreted or arg.uninterpreted
            self.quantified = self.quantified or arg.quantified
            self.branching = self.branching or arg.branching

    def evaluate(self, values: list[Value]) -> Value:
        """The value of this term, given those of `args`."""
        raise NotImplementedError

    def evaluate_among(self, values: dict[Term, Value]) -> Value:
        """Likewise, given all of a model that is known. It has the values of `args`."""
        return self.evaluate([values[arg] for arg in self.args])

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        """The same operation on other arguments, simplified."""
        raise NotImplementedError

    def definition(self, table: TermTable) -> list[Term]:
        """Valid formulas that fix this term's value, if a theory takes it for a variable."""
        return []

    def solved_for(self, table: TermTable, positive: bool, variable: Term) -> Term | None:
        """A term t such that this atom (or its negation) says `variable = t`, if worth having."""
        return self.sort.constant(table, positive) if self is variable else None

    def meet(self, table: TermTable, positive: bool, literal: Term) -> Term | None:
        """One literal that says this atom (or its negation) and `literal`, if there plainly is."""
        return None


@final
class Variable(Term):
    """A variable. The name is only for printing: two of one name are still two."""

    def __init__(self, name: str, sort: Sort) -> None:
        super().__init__(sort, NO_ARGS)
        self.name = name

    def evaluate(self, values: list[Value]) -> Value:
        return self.sort.default

    def __repr__(self) -> str:
        return self.name


@final
class TermTable:
    """Numbers terms and shares equal ones. Terms of two tables must not be mixed.

    Sharing only saves work. No answer depends on it, so any entry may be forgotten.
    """

    def __init__(self) -> None:
        self.budget = Budget()
        self._terms: dict[object, Term] = {}
        self._last_id = 0

    def variable(self, name: str, sort: Sort) -> Variable:
        """A new variable."""
        variable = Variable(name, sort)
        self._number(variable)
        return variable

    def find(self, key: object) -> Term | None:
        self.budget.spend(1)
        return self._terms.get(key)

    def add(self, key: object, term: Term) -> Term:
        self._number(term)
        term.key = key
        self._terms[key] = term
        return term

    def forget(self, term: Term) -> None:
        if self._terms.get(term.key) is term:
            del self._terms[term.key]

    def retain(self, terms: list[Term]) -> None:
        """Forget all but `terms`."""
        self._terms = {term.key: term for term in terms if term.key is not None}

    def _number(self, term: Term) -> None:
        self._last_id += 2
        term.id = self._last_id


def term_id(term: Term) -> int:
    return term.id
