"""Trusted: clauses over formulas, and what unit propagation derives from them."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, And, Iff, Ite, atom_of, negate, negate_all
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable


def meaning(table: TermTable, term: Term) -> list[list[Term]]:
    """The valid clauses that tie a connective to its arguments, as in Tseitin's encoding."""
    args = term.args
    if isinstance(term, And):
        return [[term, *negate_all(args)]] + [[negate(term), arg] for arg in args]
    if not isinstance(term, (Iff, Ite)):
        return []
    otherwise = args[2] if isinstance(term, Ite) else negate(args[1])
    clauses: list[list[Term]] = []
    for unless, value in ((negate(args[0]), args[1]), (args[0], otherwise)):
        if term.sort is BOOL:
            clauses += [[unless, negate(term), value], [unless, term, negate(value)]]
        else:
            clauses.append([unless, term.sort.equal(table, term, value)])
    return clauses


@final
class Propagation:
    """Holds the clauses added, and the `meaning` of every term in them outside a quantifier.

    A literal is an even number for a formula, or the next odd one for its negation.
    """

    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._codes: dict[Term, int] = {}
        self._pending: list[Term] = []  # The `meaning` of these terms is yet to be added.
        self._true: list[bool] = []  # This and `_watchers` are indexed by literal.
        self._watchers: list[list[list[int]]] = []
        self._trail: list[int] = []
        self._contradictory = False

    def add(self, clause: list[Term]) -> None:
        self._attach(self._encode(clause))

    def implies(self, clause: list[Term]) -> bool:
        """Whether making every literal false propagates to a conflict."""
        literals = self._encode(clause)
        start = len(self._trail)
        conflict = self._contradictory
        for literal in literals:
            conflict = conflict or not self._assign(literal ^ 1)
        conflict = conflict or not self._propagate(start)
        while len(self._trail) > start:
            self._true[self._trail.pop()] = False
        return conflict

    def _encode(self, clause: list[Term]) -> list[int]:
        literals = [self._code(formula) for formula in clause]
        while self._pending:
            self._table.budget.spend(5)
            term = self._pending.pop()
            if not isinstance(term, Exists):
                for arg in term.args:
                    self._code(arg)
                for gate in meaning(self._table, term):
                    self._attach([self._code(formula) for formula in gate])
        return literals

    def _code(self, term: Term) -> int:
        atom = atom_of(term)
        code = self._codes.get(atom)
        if code is None:
            code = self._codes[atom] = len(self._true)
            self._true += [False, False]
            self._watchers += [[], []]
            self._pending.append(atom)
        return code if atom is term else code + 1

    def _attach(self, literals: list[int]) -> None:
        clause = [literal for literal in dict.fromkeys(literals) if not self._true[literal ^ 1]]
        if len(clause) > 1:
            self._watchers[clause[0]].append(clause)
            self._watchers[clause[1]].append(clause)
            return
        start = len(self._trail)
        if not clause or not self._assign(clause[0]) or not self._propagate(start):
            self._contradictory = True

    def _assign(self, literal: int) -> bool:
        """Make `literal` true and return True, unless it is false."""
        if self._true[literal ^ 1]:
            return False
        if not self._true[literal]:
            self._true[literal] = True
            self._trail.append(literal)
        return True

    def _propagate(self, position: int) -> bool:
        """Whether the trail, from `position` on, propagates without a conflict."""
        while position < len(self._trail):
            self._table.budget.spend(1)
            falsified = self._trail[position] ^ 1
            position += 1
            watchers = self._watchers[falsified]
            for index in range(len(watchers) - 1, -1, -1):
                clause = watchers[index]
                if clause[0] == falsified:
                    clause[0], clause[1] = clause[1], falsified
                if self._true[clause[0]]:
                    continue
                for place in range(2, len(clause)):
                    if not self._true[clause[place] ^ 1]:
                        clause[1], clause[place] = clause[place], falsified
                        self._watchers[clause[1]].append(clause)
                        watchers[index] = watchers[-1]
                        watchers.pop()
                        break
                else:
                    if not self._assign(clause[0]):
                        return False
        return True
