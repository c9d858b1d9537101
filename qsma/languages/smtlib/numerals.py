"""The sort of a numeral, which comes from where it stands and otherwise from the logic."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, Ite
from mcsat.terms.linear import INT, REAL, Sum, floor, to_real
from mcsat.terms.term import Sort, Term, TermTable
from qsma.languages.smtlib.syntax import Expr


def sort_of_numerals(logic: str) -> Sort | None:
    """The one numeric sort that the logic has, if it has just one."""
    reals = any(part in logic for part in ("LRA", "NRA", "RDL"))
    integers = any(part in logic for part in ("LIA", "NIA", "IDL"))
    return None if reals == integers else REAL if reals else INT


@final
class Numerals:
    """The *numeral terms* of one command: those whose numbers are all numerals, as `(ite p 1 0)`.

    Terms are built from the leaves up, before their place is known. So a numeral term is built as
    an `Int`, and if it has an `ite` it is also built over the reals. The two are equal in value.
    Applying `to_real` to the first would bring integers into a problem over the reals, which would
    then have no certificate, and would keep NLSAT from the variables connected to them.

    Being a numeral term is a property of the text, as `2` and `(to_int 2.5)` are the same term.
    """

    def __init__(self, table: TermTable, logic_sort: Sort | None) -> None:
        self.logic_sort = logic_sort
        self._table = table
        self._written: set[Expr] = set()
        self._reals: dict[Term, Term] = {}  # Only terms with an `ite` have an entry.

    def add(self, written: Expr, term: Term, real: Term | None = None) -> Term:
        self._written.add(written)
        if real is not None:
            self._reals[term] = real
        return term

    def has(self, written: Expr) -> bool:
        return written in self._written

    def inherit(self, written: Expr, source: Expr) -> None:
        """`written` stands for the term of `source`, as a `let` does for that of its body."""
        if source in self._written:
            self._written.add(written)

    def has_arguments(self, call: Expr, args: list[Term]) -> bool:
        """Whether all are numeral terms, apart from formulas such as the condition of an `ite`."""
        for index in range(len(args)):
            if args[index].sort is not BOOL and call.items[index + 1] not in self._written:
                return False
        return True

    def as_real(self, term: Term) -> Term:
        return self._reals.get(term) or to_real(self._table, term)

    def preferring_reals(self, terms: list[Term]) -> list[Term]:
        return [self._reals.get(term, term) for term in terms] if self._reals else terms

    def standing_alone(self, written: Expr, term: Term) -> Term:
        """`term` in a place that asks for no sort, so that the logic decides that of a numeral."""
        return self.as_real(term) if self.logic_sort is REAL and self.has(written) else term

    def arguments_alone(self, call: Expr, args: list[Term]) -> list[Sort]:
        """The sorts that the arguments of a call have if its function asks for none."""
        is_real = self.logic_sort is REAL
        return [
            REAL if is_real and self.has(call.items[index + 1]) else args[index].sort
            for index in range(len(args))
        ]

    def coerced(self, term: Term, sort: Sort) -> Term | None:
        """`term` in `sort`, or None. Any `Int` converts, and a `Real` made of whole constants.
        So does a constructor's call, if its arguments do: `(some 1)` may be an `(Option Real)`."""
        if term.sort is sort:
            return term
        if term.sort is INT and sort is REAL:
            return self.as_real(term)
        if sort.is_composite:
            from qsma.languages.smtlib.instances import converted  # for a quick start

            return converted(self._table, term, sort, self.coerced)
        if term.sort is not REAL or sort is not INT:
            return None
        parts, seen = [term], {term}
        for part in parts:
            if not isinstance(part, Ite) and not (isinstance(part, Sum) and part.denominator == 1):
                return None
            fresh = [arg for arg in part.args if arg.sort is not BOOL and arg not in seen]
            seen.update(fresh)
            parts.extend(fresh)
        return floor(self._table, term)
