"""Finds the Horn clauses in assertions, whatever shape they were written in.

The negation of an assertion is split into cases, as far as its predicates require. Each case is a
conjunction, which must have at most one negated atom: the head.
"""

from __future__ import annotations

from mcsat.terms.boolean import (
    And,
    Iff,
    Ite,
    atom_of,
    conjunction,
    disjunction,
    negate,
    negate_all,
)
from mcsat.terms.functions import Apply, FunctionSort, has_uninterpreted
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import skolemised, subterms
from mcsat.work.caps import MOST_PARTS
from qsma.methods.base import Goal
from qsma.methods.horn.axioms import is_axiom
from qsma.methods.horn.clauses import ERROR, Atom, Clause, Given, Predicate
from qsma.methods.stack import has_only_predicates
from qsma.passes.pipeline import ROOTS
from qsma.passes.root_variables import Roots


class _NotHornError(Exception):
    pass


def clauses_in(goal: Goal) -> list[Clause] | None:
    """The clauses that the goal consists of, or None if it has anything else."""
    formulas = [each.formula for each in goal.assertions()]
    return goal.memo.get("clauses", lambda: clauses_of(goal.stack.table, formulas))


def clauses_of(table: TermTable, formulas: list[Term]) -> list[Clause] | None:
    reader = _Reader(table)
    try:
        for formula in formulas[
            ::-1
        ]:  # Most goals that are not Horn show it in their last formula.
            reader.declare(formula)
        return [clause for formula in formulas for clause in reader.clauses(formula)]
    except _NotHornError:
        return None


class _Reader:
    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._predicates: dict[Term, Predicate] = {}
        self._mentions: dict[Term, bool] = {}  # It says of each term whether a predicate is in it.

    def declare(self, formula: Term) -> None:
        table = self._table
        if not has_only_predicates(table, formula):
            raise _NotHornError
        if any(each.sort.cardinalities for each in subterms(table, [formula])):
            raise _NotHornError  # It has a declared sort, perhaps within another.
        for symbol in free_variables(table, [formula]):
            if symbol.id != 0 and symbol not in self._predicates:
                domain = symbol.sort.domain if isinstance(symbol.sort, FunctionSort) else []
                parameters: list[Term] = [table.variable(f"x{i}", s) for i, s in enumerate(domain)]
                self._predicates[symbol] = Predicate(symbol, parameters)

    def clauses(self, assertion: Term) -> list[Clause]:
        found: list[Clause] = []
        cases: list[tuple[list[Term], list[Term]]] = [([], [negate(assertion)])]
        while cases:
            literals, pending = cases.pop()
            while pending:
                self._table.budget.spend(1)
                formula = pending.pop()
                choices = self._choices(formula)
                if choices is None:
                    literals.append(formula)
                    continue
                cases += [(literals.copy(), pending + each) for each in choices[:0:-1]]
                pending += choices[0][::-1]
            found.append(self._clause(assertion, literals, len(found) > 0))
            if len(found) > MOST_PARTS + len(self._mentions):
                raise _NotHornError  # The cases multiply.
        return found

    def _choices(self, formula: Term) -> list[list[Term]] | None:
        """The formula as a disjunction of conjunctions, unless it is an atom or a constraint."""
        table, atom = self._table, atom_of(formula)
        if isinstance(formula, Exists):
            return [[skolemised(table, formula)]]
        if isinstance(formula, And) and formula.args:
            return [formula.args]
        if not self._has_predicate(atom) or self._atom(atom) is not None:
            return None
        if isinstance(atom, And):
            disjuncts = negate_all(atom.args)
            plain = [each for each in disjuncts if not self._has_predicate(each)]
            choices = [[each] for each in disjuncts if self._has_predicate(each)]
            return [*choices, [disjunction(table, plain)]] if plain else choices
        if not isinstance(atom, (Iff, Ite)):
            raise _NotHornError
        # `a <=> b` is `if a then b else not b`.
        branches = [atom.args[1], atom.args[2] if isinstance(atom, Ite) else negate(atom.args[1])]
        then, otherwise = branches if atom is formula else negate_all(branches)
        return [[atom.args[0], then], [negate(atom.args[0]), otherwise]]

    def _clause(self, assertion: Term, literals: list[Term], is_later: bool) -> Clause:
        body: list[Atom] = []
        heads: list[Atom] = []
        constraints: list[Term] = []
        for literal in dict.fromkeys(literals):
            atom = self._atom(atom_of(literal))
            if atom is None:
                constraints.append(literal)
            else:
                for place, arg in enumerate(atom.args):
                    if arg.symbols & ROOTS:
                        atom.args[place] = self._table.variable("argument", arg.sort)
                        constraints.append(arg.sort.equal(self._table, atom.args[place], arg))
                (body if atom_of(literal) is literal else heads).append(atom)
        constraint, origin = conjunction(self._table, constraints), Given(assertion)
        if constraint.symbols & ROOTS:
            constraint = Roots(self._table, is_asserted=True).rewrite(constraint)
        clause = Clause(body, constraint, heads[0] if heads else Atom(ERROR, []), origin)
        clause = clause.renamed(self._table) if is_later else clause  # No two share a variable.
        # The game plays the other quantifiers of a constraint, so they must have no array.
        played = [e for e in constraints if e.quantified and not is_axiom(self._table, e)]
        terms = subterms(self._table, played)
        if len(heads) > 1 or any(isinstance(t, Exists) and has_uninterpreted(t) for t in terms):
            raise _NotHornError
        origin.clause = clause
        return clause

    def _atom(self, term: Term) -> Atom | None:
        symbol, args = (term.args[0], term.args[1:]) if isinstance(term, Apply) else (term, [])
        if symbol not in self._predicates:
            return None
        if any(arg.quantified or self._has_predicate(arg) for arg in args):
            raise _NotHornError
        return Atom(self._predicates[symbol], args)

    def _has_predicate(self, root: Term) -> bool:
        mentions, stack = self._mentions, [root]
        while root not in mentions:
            term = stack[-1]
            missing = [arg for arg in term.args if arg not in mentions]
            if missing:
                stack += missing
            else:
                is_own = term in self._predicates
                mentions[stack.pop()] = is_own or any(mentions[arg] for arg in term.args)
        return mentions[root]
