"""An assertion as it was written, and the formula that the solver gets for it."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import conjunction
from mcsat.terms.functions import apply, function
from mcsat.terms.linear import INT
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable
from qsma.languages.smtlib.operators import pairwise_distinct


@final
class Statement:
    """`content` is a formula, or else the many terms of an `(assert (distinct ...))`. Those have
    quadratically many pairs, which are written out only for a command that needs them."""

    def __init__(
        self,
        table: TermTable,
        content: Term | list[Term],
        names: list[str],
        command: str,
        line: int,
        depth: int,
    ) -> None:
        self.names = names  # These come from `:named`.
        self.command = command  # It is the text of the whole `assert`.
        self.line = line
        self.depth = depth  # So many pushes were open.
        self.quantified = isinstance(content, Term) and content.quantified
        self._table = table
        self._content = content

    @property
    def formula(self) -> Term:
        content = self._content
        if not isinstance(content, Term):
            content = self._content = pairwise_distinct(self._table, content)
        return content

    def for_solver(self) -> Term:
        """Terms are distinct exactly if some function takes each to a number of its own."""
        table, content = self._table, self._content
        if isinstance(content, Term):
            return content
        index = function(table, "index", [content[0].sort], INT)
        equations = [
            INT.equal(table, apply(table, index, [term]), INT.constant(table, Rational(number)))
            for number, term in enumerate(content)
        ]
        return conjunction(table, equations)
