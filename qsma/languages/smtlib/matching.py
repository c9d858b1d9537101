"""`match`, which becomes a chain of if-then-elses."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import ite
from mcsat.terms.datatypes import Constructor, DatatypeSort, field, selection, test
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.term import Term, TermTable
from qsma.languages.smtlib.syntax import Expr


@final
class Match:
    """A `match` whose subject has been read. Its cases are then read in order."""

    def __init__(self, table: TermTable, expr: Expr, subject: Term) -> None:
        if not isinstance(subject.sort, DatatypeSort):
            cause = f"this term has sort {subject.sort.name}, but a datatype is expected"
            raise expr.items[1].error(cause)
        self.names: list[str] = []  # The case being read binds these names.
        self._table = table
        self._expr = expr
        self._subject = subject
        self._constructors = {each.name: each for each in subject.sort.constructors}
        self._cases: list[Constructor | None] = []  # None is a variable, which matches all.

    def enter(self, case: Expr) -> list[Term]:
        """Start on `(pattern term)`. Return the terms for `names`."""
        if len(case.items) != 2:
            raise case.error("expected (pattern term)")
        pattern, subject = case.items[0], self._subject
        head, *variables = pattern.items or [pattern]
        constructor = self._constructors.get(head.symbol())
        if not pattern.items and (constructor is None or constructor.selectors):
            self._cases.append(None)
            self.names = [head.text]
            return [subject]
        if constructor is None:
            raise head.error(f"{head.brief()} is not a constructor of {subject.sort.name}")
        if len(variables) != len(constructor.selectors):
            raise pattern.error(f"{head.brief()} has {len(constructor.selectors)} fields")
        self._cases.append(constructor)
        self.names = [each.symbol() for each in variables]
        for place, name in enumerate(self.names):
            if name != "_" and name in self.names[:place]:
                raise variables[place].error(f"{variables[place].brief()} is bound twice")
        # Both agree in this case. A field needs no uninterpreted function, so QSMA can solve it.
        part = selection if is_uninterpreted(subject.sort) else field
        return [part(self._table, each, subject) for each in constructor.selectors]

    def result(self, bodies: list[Term]) -> Term:
        cases = self._cases
        missing = [name for name, each in self._constructors.items() if each not in cases]
        if missing and None not in cases:
            raise self._expr.error(f"this match has no case for {missing[0]}")
        result = bodies[-1]
        for index in range(len(cases) - 2, -1, -1):
            constructor = cases[index]
            if constructor is None:
                result = bodies[index]
            else:
                applies = test(self._table, constructor, self._subject)
                result = ite(self._table, applies, bodies[index], result)
        return result
