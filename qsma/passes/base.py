"""What a preprocessing pass is."""

from __future__ import annotations

from mcsat.hints import mypyc_attr
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable


@mypyc_attr(allow_interpreted_subclasses=True)
class Pass:
    """Maps formulas to formulas, and models back.

    A model of the result, once restored, satisfies the original formula. Each model of the original
    extends to one of the result by values for the variables that the pass has made up.
    """

    def __init__(self, table: TermTable) -> None:
        self.table = table

    def rewrite(self, formula: Term) -> Term:
        raise NotImplementedError

    def restore(self, model: Model) -> Model:
        """A pass whose result is equivalent to its input has nothing to undo."""
        return model

    def keep_only(self, results: list[Term]) -> None:
        """Drop all caches, except what `restore` needs for models of `results`."""
        raise NotImplementedError
