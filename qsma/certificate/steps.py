"""Writes the steps of one proof, and defines terms as the steps come to need them."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, And, Iff, Ite, Not, atom_of
from mcsat.terms.linear import EQ, GE, Constraint, Sum, constraint
from mcsat.terms.quantifier import Exists
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable, Variable
from qsma.certificate.checker import RELATIONS, named_terms
from qsma.certificate.farkas import farkas_weights
from qsma.game.tree import Tree
from qsma.languages.smtlib.syntax import format_integer


@final
class Steps:
    """The lines of one proof. A proxy is written as the quantifier that it stands for."""

    def __init__(self, table: TermTable, problem: Term, tree: Tree) -> None:
        self.lines: list[str] = []
        self._table = table
        self._tree = tree
        self._places: dict[Term, int] = {}  # This gives the k of `variable k` and `quantifier k`.
        for terms in named_terms(table, problem):
            self._places.update({term: place for place, term in enumerate(terms, 1)})
        self._numbers: dict[Term, int] = {}  # Each term is numbered when it is defined.
        self._relations = {relation: word for word, relation in RELATIONS.items()}
        self.last_lemma = 0  # Lemmas are numbered from 1.
        self._new_scopes = 0  # These scopes get negative numbers, to differ from those of nodes.
        self._scope: int | None = None

    def on_numbers(self, rule: str, numbers: list[int]) -> None:
        self._table.budget.spend(len(numbers))
        words = [format_integer(n) if n >= 0 else "-" + format_integer(-n) for n in numbers]
        self.lines.append(f"({' '.join([rule, *words])})")

    def on_terms(self, rule: str, terms: list[Term]) -> None:
        self.on_numbers(rule, [self._number(term) for term in terms])

    def enter(self, scope: int) -> None:
        if scope != self._scope:
            self._scope = scope
            self.on_numbers("scope", [scope])

    def enter_new_scope(self) -> None:
        self._new_scopes += 1
        self.enter(-self._new_scopes)

    def conclude(self, clause: list[Term]) -> None:
        self.on_terms("conclude", clause)
        self.last_lemma += 1

    def instance(self, terms: dict[Variable, Term]) -> None:
        self.substitution("instance", terms)
        self.last_lemma += 1

    def project(self, variable: Term, pivot: Term | None) -> None:
        terms = [variable] if pivot is None else [variable, pivot]
        self.on_numbers("project", [self.last_lemma] + [self._number(term) for term in terms])
        self.last_lemma += 1

    def substitution(self, rule: str, terms: dict[Variable, Term]) -> None:
        """A step that puts terms for variables in the last lemma."""
        numbers = [self.last_lemma]
        for variable, term in terms.items():
            numbers += [self._number(variable), self._number(term)]
        self.on_numbers(rule, numbers)

    def arithmetic(self, clause: list[Term], weights: list[int] | None = None) -> None:
        """Derive a valid clause of linear constraints, by its Farkas weights if they are known.

        At most one of its literals is an equality.
        """
        for literal in clause:
            if isinstance(literal, Constraint) and literal.relation == EQ:
                others = [other for other in clause if other is not literal]
                for sign in (1, -1):
                    self._farkas([*others, constraint(self._table, literal.row.scaled(sign), GE)])
                self.on_terms("antisymmetry", [literal])
                self.on_terms("resolve", clause)
                return
        self._farkas(clause, weights)

    def _farkas(self, clause: list[Term], weights: list[int] | None = None) -> None:
        if weights is None:
            row = farkas_weights(self._table, clause)
            clause, weights = row.variables, row.coefficients
        numbers: list[int] = []
        for literal, weight in zip(clause, weights, strict=True):
            numbers += [weight, self._number(literal)]
        self.on_numbers("farkas", numbers)

    def _number(self, root: Term) -> int:
        """The number of a term, which is first defined if need be, after its arguments."""
        atom = atom_of(root)
        stack = [] if atom in self._numbers else [atom]
        while stack:
            term = stack[-1]
            args = [] if isinstance(term, Exists) else [atom_of(arg) for arg in term.args]
            missing = [arg for arg in args if arg not in self._numbers]
            if missing:
                stack.extend(missing)
            elif stack.pop() not in self._numbers:
                self._define(term)
                self._numbers[term] = len(self._numbers) + 1
        return -self._numbers[atom] if isinstance(root, Not) else self._numbers[atom]

    def _define(self, term: Term) -> None:
        node = self._tree.node_of.get(term) if term.sort is BOOL else None
        if node is not None or isinstance(term, Exists):
            self.on_numbers("quantifier", [self._places[term if node is None else node.source]])
        elif isinstance(term, Variable):
            self.on_numbers("variable", [self._places[term]])
        elif isinstance(term, Constraint):
            self.on_numbers(self._relations[term.relation], self._row(term.row))
        elif isinstance(term, Sum):
            self.on_numbers("sum", [term.denominator, *self._row(term.row)])
        else:
            assert isinstance(term, (And, Iff, Ite))
            rule = "and" if isinstance(term, And) else "iff" if isinstance(term, Iff) else "ite"
            self.on_terms(rule, term.args)

    def _row(self, row: Row) -> list[int]:
        numbers = [row.constant]
        for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
            numbers += [coefficient, self._numbers[variable]]
        return numbers
