"""Connected groups of numeric variables, and the traits that decide on their methods."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, Ite
from mcsat.terms.linear import INT, REAL, Constraint, Floor, NumberSort, Sum
from mcsat.terms.nonlinear import Product, Quotient, Root, factors
from mcsat.terms.term import Sort, Term, TermTable, Variable

# A group of variables, or a cube, may have these traits.
INTEGERS: Final = 1
PRODUCTS: Final = 2
IRRATIONALS: Final = 4  # They may be constants or assigned values.


@final
class _Group:
    """A node of a union-find structure."""

    def __init__(self, traits: int) -> None:
        self.parent = self
        self.traits = traits  # A root has the traits of its whole group.

    def root(self) -> _Group:
        group = self
        while group.parent is not group:
            group.parent = group.parent.parent
            group = group.parent
        return group

    def join(self, other: _Group) -> None:
        root, absorbed = other.root(), self.root()
        absorbed.parent = root
        root.traits |= absorbed.traits


@final
class Groups:
    """Two variables are connected if an atom can have both.

    A lemma of another theory may equate any two terms of a sort that it shares with arithmetic,
    such as the arguments of a function. So those terms, and any that lemmas make, are one group.
    """

    def __init__(self, table: TermTable) -> None:
        self.variable_count = 0  # It counts the terms that arithmetic takes for unknowns.
        self._table = table
        self._nonlinear: list[_Group] = []  # These members brought a product.
        self._seen: set[Term] = set()
        self._irrational: set[_Group] = set()  # These members brought an irrational number.
        self._groups: dict[Term, _Group] = {}
        self._shared: dict[Sort, _Group] = {INT: _Group(INTEGERS), REAL: _Group(0)}

    def add(self, formulas: list[Term]) -> None:
        stack = list(formulas)
        while stack:
            term = stack.pop()
            if term not in self._seen:
                self._table.budget.spend(2)
                self._seen.add(term)
                stack.extend(term.args)
                self._connect(term)

    def mark(self, variable: Term, traits: int) -> None:
        self._group(variable).root().traits |= traits
        if traits & IRRATIONALS:
            self._irrational.add(self._group(variable))

    def has_irrational_integers(self) -> bool:
        """Whether some group has both integers and irrational numbers, which only NLSAT takes."""
        return any(group.root().traits & INTEGERS for group in self._irrational)

    def nonlinear_traits(self) -> set[int]:
        """The traits of the groups that have products."""
        self._nonlinear = list(dict.fromkeys([group.root() for group in self._nonlinear]))
        return {group.traits for group in self._nonlinear}

    def traits(self, term: Term) -> int:
        """The traits of the group of an atom or a variable, also of one that a lemma has made."""
        variable = factors(term.args[0] if term.sort is BOOL else term)[0]
        return (self._groups.get(variable) or self._shared[variable.sort]).root().traits

    def _connect(self, term: Term) -> None:
        numbers = [arg for arg in term.args if _varies(arg)]
        if isinstance(term, (Constraint, Sum, Floor, Product, Quotient, Ite)):
            for arg in numbers:
                self._group(term).join(self._group(arg))
        elif not isinstance(term, (Variable, Root)):
            for each in [term, *numbers] if _varies(term) else numbers:
                self._group(each).join(self._shared[each.sort])

    def _group(self, term: Term) -> _Group:
        group = self._groups.get(term)
        if group is None:
            traits = PRODUCTS if isinstance(term, (Product, Quotient)) else 0
            group = self._groups[term] = _Group(traits | (INTEGERS if term.sort is INT else 0))
            self.variable_count += int(not isinstance(term, (Constraint, Sum, Product)))
            self._nonlinear += [group] if traits else []
            if isinstance(term, Root):
                self.mark(term, IRRATIONALS)
        return group


def _varies(term: Term) -> bool:
    """Whether a term is numeric and not a numeral. Sharing a numeral connects nothing."""
    return isinstance(term.sort, NumberSort) and (len(term.args) > 0 or not isinstance(term, Sum))
