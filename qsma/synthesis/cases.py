"""A learner of decision lists: each counterexample gets terms for the outputs, and a guard."""

from collections.abc import Callable, Iterator

from mcsat.terms.boolean import ite, negate
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute

Terms = dict[Term, Term]  # It has a term for each output.
Case = tuple[Term, Terms]
# Given inputs, this returns a formula without quantifiers that implies the goal, and terms that
# satisfy that formula there. It returns None if it has none.
Respond = Callable[[Model], Case | None]


class Cases:
    def __init__(self, table: TermTable, respond: Respond) -> None:
        self.cases: list[Case] = []
        self._table = table
        self._respond = respond

    def learn(self, inputs: Model) -> Iterator[Term]:
        response = self._respond(inputs)
        if response is not None:
            self.cases.append((substitute(self._table, *response), response[1]))
            yield negate(self.cases[-1][0])


def decision_list(table: TermTable, cases: list[Case], otherwise: Terms) -> Terms:
    """The terms of the first case whose guard holds."""
    for guard, terms in reversed(cases):
        otherwise = {y: ite(table, guard, terms[y], rest) for y, rest in otherwise.items()}
    return otherwise
