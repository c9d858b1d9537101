"""Congruence modulo the laws of a ring: which words are equal, given some equations.

An equation that can be solved for a variable is substituted. Any other becomes a rule that rewrites
one of its monomials. Terms that come to the same polynomial then share one representative.
"""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms import words
from mcsat.terms.boolean import FALSE, TRUE, And, Iff, Ite, Not, atom_of, negate
from mcsat.terms.equations import find_definitions
from mcsat.terms.model import Model
from mcsat.terms.polynomials import add_multiple, difference, polynomial
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import NO_ARGS, Term, TermTable
from mcsat.terms.walk import Rewriter
from mcsat.terms.word_rewriting import apply, build, constant, extract, minus
from mcsat.terms.words import Polynomial, Word, constant_value, width_of
from mcsat.theories.rewriting import Form, Rules, divides, graded


@final
class NormalForms(Rewriter):
    """Rewrites under the equations among some literals. Given a `model`, an if-then-else takes its
    branch in that. A set of premises is a bit mask."""

    def __init__(self, table: TermTable, literals: list[Term], model: Model | None) -> None:
        super().__init__(table)
        self._model = model
        self._given = literals
        equations = [literal for literal in literals if literal.operator is words.BVEQUAL]
        self._literals: dict[Term, int] = {}  # Each premise has a bit.
        self._premises: dict[Term, int] = {}  # A term equals its result under these premises.
        self._classes: dict[object, tuple[Term, int]] = {}  # A representative has premises too.
        self._rules = Rules(table.budget)
        variables = set(free_variables(table, equations))
        self._solutions = find_definitions(table, variables, equations)
        defining = {solution.literal for solution in self._solutions.values()}
        for equation in equations:
            if equation not in defining:
                self._add_rule(equation)

    def refutations(self) -> list[list[Term]]:
        """Valid clauses that are false under the given literals and the model's conditions."""
        clauses: list[list[Term]] = []
        seen: dict[Term, tuple[Term, int]] = {}  # A result leads to its literal and premises.
        for literal in self._given:
            result, atom = self.rewrite(literal), atom_of(literal)
            premises = self._premises[literal]
            if atom.operator is words.BVEQUAL and atom_of(result) is not TRUE:
                gap, used = self._gap(atom)
                if not any(gap) and bool(gap) == (atom is literal):
                    result, premises = FALSE, used
            if result is FALSE:
                clauses.append([*self.unless(premises), negate(literal)])
            elif negate(result) in seen:
                other, needed = seen[negate(result)]
                clauses.append([*self.unless(premises | needed), negate(literal), negate(other)])
            seen.setdefault(result, (literal, premises))
        return clauses

    def key(self, term: Term) -> tuple[object, int]:
        """A key and its premises. Terms with one key are equal under their premises."""
        result = self.rewrite(term)
        form, premises = self._reduced(dict(polynomial(self.table, result)), width_of(term))
        return (term.sort, frozenset(form.items())), premises | self._premises[term]

    def unless(self, premises: int) -> list[Term]:
        """The negations of the premises."""
        return [negate(literal) for literal, bit in self._literals.items() if premises & bit]

    def operands(self, term: Term) -> list[Term]:
        if term in self._solutions:
            return [self._solutions[term].term]
        if isinstance(term, Ite) and self._model is not None:
            return [term.args[1 if self._model.holds(term.args[0]) else 2]]
        if not isinstance(term, Word):
            return term.args if isinstance(term, (And, Not, Iff, Ite)) else NO_ARGS
        unfolded = _as_polynomial(self.table, term)
        return term.args if unfolded is None else [unfolded]

    def combine(self, term: Term, operands: list[Term]) -> Term:
        sources, premises = self.operands(term), 0
        for source in sources:
            premises |= self._premises[source]
        if term in self._solutions:
            premises |= self._bit(self._solutions[term].literal)
        elif isinstance(term, Ite) and self._model is not None:
            test = term.args[0]
            premises |= self._bit(test if self._model.holds(test) else negate(test))
        result = term
        if operands:
            result = super().combine(term, operands) if sources is term.args else operands[0]
        if width_of(term):
            result, used = self._representative(result)
            premises |= used
        self._premises[term] = premises
        return result

    def _representative(self, term: Term) -> tuple[Term, int]:
        width = width_of(term)
        form, used = self._reduced(dict(polynomial(self.table, term)), width)
        if not any(form):  # No monomial has a factor.
            return constant(self.table, form.get((), 0), width), used
        first, needed = self._classes.setdefault((term.sort, frozenset(form.items())), (term, used))
        return first, 0 if first is term else used | needed

    def _gap(self, equation: Term) -> tuple[Polynomial, int]:
        """The difference of the two sides, and its premises."""
        left, right = equation.args
        width = width_of(left)
        form = difference(self.table, self.rewrite(left), self.rewrite(right), width)
        form, premises = self._reduced(form, width)
        return form, premises | self._premises[left] | self._premises[right]

    def _bit(self, literal: Term) -> int:
        return self._literals.setdefault(literal, 1 << len(self._literals))

    def _add_rule(self, equation: Term) -> None:
        form, premises = self._gap(equation)
        width = width_of(equation.args[0])
        self.table.budget.spend(len(form) * len(form))
        for monomial in sorted(form, key=graded, reverse=True):
            if monomial and form[monomial] & 1 and sum(divides(monomial, m) for m in form) == 1:
                monic = Form({}, width, premises | self._bit(equation))
                add_multiple(monic.summands, form, pow(form[monomial], -1, 1 << width), (), width)
                self._rules.add(monomial, monic)
                return

    def _reduced(self, summands: Polynomial, width: int) -> tuple[Polynomial, int]:
        form = self._rules.reduced(Form(summands, width, 0))
        return form.summands, form.premises


def _as_polynomial(table: TermTable, word: Word) -> Term | None:
    """An equal term in which the laws of a ring have more to work on, if there is one."""
    if not word.args:
        return None
    a, b = word.args[0], word.args[-1]
    if word.operator is words.BVUREM:
        return minus(table, a, apply(table, words.BVMUL, apply(table, words.BVUDIV, a, b), b))
    if word.operator is words.BVSHL and constant_value(a) != 1:
        power = apply(table, words.BVSHL, constant(table, 1, word.width), b)
        return apply(table, words.BVMUL, a, power)
    is_ring = a.operator is words.BVMUL or a.operator is words.BVSUM
    if word.operator is words.EXTRACT and word.numbers[0] == 0 and is_ring:
        low = [extract(table, arg, 0, word.width) for arg in a.args]
        return build(table, a.operator, low, cast(Word, a).numbers, word.width)
    return None
