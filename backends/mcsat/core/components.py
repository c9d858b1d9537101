"""Assigned variables of composite sorts, such as records. The search assigns their components."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.walk import substitute


@final
class Components:
    """Each component gets a variable, since theories can assume values only for those."""

    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._names: dict[Term, Term] = {}
        self._components: dict[Term, Term] = {}  # This is the inverse of `_names`.

    def flatten(self, assignment: dict[Term, Value], formulas: list[Term]) -> dict[Term, Value]:
        """The assignment to search under. The definitions of new names are added to `formulas`."""
        table = self._table
        flat: dict[Term, Value] = {}
        for variable, whole in assignment.items():
            for term, value in variable.sort.components(table, variable, whole):
                if term is not variable and term not in self._names:
                    name = self._names[term] = table.variable("component", term.sort)
                    self._components[name] = term
                    formulas.append(term.sort.equal(table, name, term))
                flat[self._names.get(term, term)] = value
        return flat

    def restore(self, formula: Term) -> Term:
        """`formula` with the components in place of their names."""
        return substitute(self._table, formula, self._components)
