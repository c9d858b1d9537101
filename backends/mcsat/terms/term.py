"""Sorts, terms, and the table that shares equal terms."""

from __future__ import annotations

import gc
import sys
from _weakref import ReferenceType  # the module `weakref` is slow to import

from mcsat.hints import Final, final, mypyc_attr
from mcsat.terms.operator import Operator, symbols
from mcsat.work.budget import Budget

# A value is a `bool` for Bool, and `Rational` or `Irrational` for numbers. Other sorts add theirs.
Value = object
NO_ARGS: Final[list[Term]] = []

_FEWEST_TERMS_PER_SWEEP: Final = 2000
_BLOCKS_PER_TERM: Final = 64  # A sweep scans at most so many blocks of Python's heap per new term.


class Sort:
    """A sort. Its methods let code that names no theory build constants and equalities."""

    def __init__(self, name: str, family: str, default: Value) -> None:
        self.name = name
        self.family = family  # This is the name without its parameters, such as "BitVec".
        self.symbols = symbols(family)
        self.default = default  # A variable that nothing constrains has this value.
        self.cardinalities: list[Term] = []  # These variables give the sizes of its declared sorts.
        self.is_composite = False  # If set, a value is assigned by way of its `components`.

    def size(self, values: dict[Term, Value]) -> int:
        """How many values it has in a model; 0 if they are too many ever to be listed."""
        return 0

    def values(self) -> list[Value]:
        """All the values of a sort that has a size, and is not uninterpreted."""
        return list(range(self.size({})))

    def admits(self, value: Value) -> bool:
        """Whether a client may assign `value` to a variable of this sort."""
        return isinstance(value, type(self.default))

    def is_pinned(self) -> bool:
        """Whether the engine can assign its values only by an equation with a constant."""
        return False

    def contains(self, value: Value, values: dict[Term, Value]) -> bool:
        """Whether `value` is of this sort, in a model that gives `values` to `cardinalities`."""
        return self.admits(value)

    def constant(self, table: TermTable, value: Value) -> Term:
        raise NotImplementedError

    def equal(self, table: TermTable, left: Term, right: Term) -> Term:
        raise NotImplementedError

    def components(self, table: TermTable, term: Term, value: Value) -> list[tuple[Term, Value]]:
        """Terms of sorts that are not composite, with values that together give `term` its own."""
        return [(term, value)]

    def between(self, near: Value, far: Value) -> Value:
        """A value halfway, if the sort has one."""
        return far

    def exceeds(self, table: TermTable, left: Term, right: Term) -> Term:
        """`left > right`, for a sort that is ordered."""
        raise ValueError(f"the sort {self.name} is not ordered")

    def __repr__(self) -> str:
        return self.name


@mypyc_attr(weakrefs=True)
class Term:
    """An immutable node of a DAG. Terms compare by identity."""

    def __init__(self, operator: Operator, sort: Sort, args: list[Term]) -> None:
        self.id = 0  # Ids exceed those of `args`, and are even. A negation adds 1 to its atom's.
        self.key: object = None  # The `TermTable` holds it under this key.
        self.operator = operator
        self.sort = sort
        self.args = args
        self.negation: Term | None = None  # `negate` caches its result here.
        self.quantified = False  # If set, a quantifier occurs in it.
        self.branching = False  # If set, an if-then-else of a sort other than Bool occurs in it.
        self.symbols = operator.symbols | sort.symbols  # These operators and sorts occur in it.
        for arg in args:
            self.symbols |= arg.symbols
            self.quantified = self.quantified or arg.quantified
            self.branching = self.branching or arg.branching

    def evaluate(self, values: list[Value]) -> Value:
        """The value of this term, given those of `args`."""
        return self.operator.meaning(self, values)

    def evaluate_among(self, values: dict[Term, Value]) -> Value:
        """The value of this term, given a model's values so far. They include those of `args`."""
        return self.evaluate([values[arg] for arg in self.args])

    def is_well_sorted(self) -> bool:
        return self.operator.takes([(t.sort.family, t.sort) for t in [*self.args, self]])

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        """The same operation on other arguments, simplified."""
        raise NotImplementedError

    def head(self) -> object:
        """What two terms must share for equal arguments to make them equal."""
        return (self.operator, self.sort)

    def definition(self, table: TermTable) -> list[Term]:
        """Valid formulas that fix this term's value, if a theory takes it for a variable."""
        return []

    def unknowns(self) -> list[Term]:
        """The terms that `solved_for` may be asked about."""
        return [self, *self.args]

    def solved_for(self, table: TermTable, positive: bool, variable: Term) -> Term | None:
        """A term t such that this atom (or its negation) says `variable = t`, if worth having."""
        return self.sort.constant(table, positive) if self is variable else None

    def meet(self, table: TermTable, positive: bool, literal: Term) -> Term | None:
        """The conjunction of this atom (or its negation) and `literal`, if it is one literal."""
        return None


VARIABLE: Final = Operator("variable", "-> :", lambda term, values: term.sort.default)


@final
class Variable(Term):
    """A variable. The name is only for printing: two of one name are still two."""

    def __init__(self, name: str, sort: Sort) -> None:
        super().__init__(VARIABLE, sort, NO_ARGS)
        self.name = name

    def __repr__(self) -> str:
        return self.name


@final
class TermTable:
    """Numbers terms and shares equal ones. Terms of two tables must not be mixed.

    A term is one object for as long as anyone holds it. Answers depend on that: a theory takes a
    product or an application for a variable, and would give a second copy a value of its own.
    """

    def __init__(self) -> None:
        self.budget = Budget()
        self._terms: dict[object, Term] = {}
        self._last_id = 0
        self._swept_id = -1  # This was `_last_id` at the last sweep, or the first check for one.
        self._sweep_interval = _FEWEST_TERMS_PER_SWEEP  # A sweep is due after so many new terms.
        self._released: list[ReferenceType[Term]] = []  # During a sweep, this has all the entries.

    def variable(self, name: str, sort: Sort) -> Variable:
        """A new variable."""
        variable = Variable(name, sort)
        self._number(variable)
        return variable

    def find(self, key: object) -> Term | None:
        self.budget.spend(1)
        if self._released:  # An exception, such as Ctrl-C, has cut a sweep short.
            self._take_back()
        return self._terms.get(key)

    def add(self, key: object, term: Term) -> Term:
        """Enter a term that `find` has just missed."""
        self._number(term)
        term.key = key
        self._terms[key] = term
        return term

    def size(self) -> int:
        """How many compound terms it has."""
        return len(self._terms)

    def sweep_if_due(self, interval: int = 0) -> None:
        """Sweep if enough terms are new to pay for it, or `interval` of them if that is not 0."""
        if self._swept_id < 0:  # A problem that is solved at the first try needs no sweep.
            self._swept_id = self._last_id
            self._sweep_interval += len(self._terms)
        elif (self._last_id - self._swept_id) // 2 >= (interval or self._sweep_interval):
            self.sweep()

    def sweep(self) -> None:
        """Drop the terms that nobody else holds. This is safe at any time.

        Only Python's collector knows which they are. So the table lets go of all its entries, runs
        the collector, and takes back those that are still there. Entries that were always weak
        would slow every look-up, and make the order of terms depend on when the collector runs.
        """
        self._released += [ReferenceType(term) for term in self._terms.values()]
        self._terms = {}
        gc.collect()
        self._take_back()
        # The size of the heap is rounded, so that equal runs sweep at the same points.
        heap = 1 << sys.getallocatedblocks().bit_length()
        self._swept_id = self._last_id
        margin = max(_FEWEST_TERMS_PER_SWEEP, heap // _BLOCKS_PER_TERM)
        self._sweep_interval = len(self._terms) + margin

    def _take_back(self) -> None:
        for reference in self._released:
            term = reference()
            if term is not None:
                self._terms[term.key] = term
        self._released = []

    def _number(self, term: Term) -> None:
        self._last_id += 2
        term.id = self._last_id


def term_id(term: Term) -> int:
    return term.id


def symbols_in(terms: list[Term]) -> int:
    mask = 0
    for term in terms:
        mask |= term.symbols
    return mask
