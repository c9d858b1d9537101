"""Conjuncts of a constraint that speak of all the cells of an array, such as `forall k. a[k] >= 0`.

No prover here takes one. So a solution is sought for clauses that have only some instances of it,
and a derivation from clauses whose arrays are constant but for a few cells. Both then hold for the
clauses as they were given.
"""

from __future__ import annotations

from itertools import islice, product
from typing import cast

from mcsat.terms.arrays import ArraySort, Select, constant_array, store
from mcsat.terms.boolean import atom_of, conjunction, conjuncts, ite, negate
from mcsat.terms.equations import solved
from mcsat.terms.functions import has_uninterpreted, is_uninterpreted
from mcsat.terms.quantifier import Exists, exists, free_variables
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute, subterms
from mcsat.work.caps import MOST_PARTS
from qsma.methods.horn.clauses import Clause, Given

_FREE_CELLS = 3  # So many cells of an array may differ from the rest, in a derivation.


def is_axiom(table: TermTable, formula: Term) -> bool:
    """Whether it is a `forall` over scalars, whose arrays are variables that are only read."""
    block = atom_of(formula)
    if block is formula or not isinstance(block, Exists) or not has_uninterpreted(block):
        return False
    if block.args[0].quantified or any(is_uninterpreted(each.sort) for each in block.bound):
        return False
    return all(
        isinstance(term, Select) and arg is term.args[0] and isinstance(arg, Variable)
        for term in subterms(table, block.args)
        for arg in term.args
        if is_uninterpreted(arg.sort)
    )


def has_axioms(table: TermTable, clause: Clause) -> bool:
    return clause.constraint.quantified and len(_split(table, clause.constraint)[0]) > 0


def instantiated(table: TermTable, constraint: Term, others: list[Term]) -> Term:
    """A consequence of the constraint. Its axioms are taken at the cells that are read, there or in
    the other terms."""
    axioms, rest = _split(table, constraint)
    terms = subterms(table, [t for t in rest + others if not t.quantified]) if axioms else []
    indices = dict.fromkeys(each.args[1] for each in terms if isinstance(each, Select))
    for block in axioms:
        reads = [each for each in subterms(table, block.args) if isinstance(each, Select)]
        choices = [_matches(table, block, k, reads, list(indices)) for k in block.bound]
        for point in islice(product(*choices), MOST_PARTS):
            instance = substitute(table, block.args[0], dict(zip(block.bound, point, strict=True)))
            rest.append(negate(instance))
    return conjunction(table, rest) if axioms else constraint


def weakened(table: TermTable, clause: Clause) -> Clause:
    constraint = instantiated(table, clause.constraint, clause.terms()[1:])
    return Clause(clause.body, constraint, clause.head, clause.origin)


def strengthened(table: TermTable, clause: Clause) -> Clause:
    """A given clause with a stronger constraint, in whose quantifiers no array is left."""
    axioms, parts = _split(table, clause.constraint)
    if not axioms:
        return clause
    cells: dict[Term, tuple[Term, list[tuple[Term, Term]]]] = {}
    for array in free_variables(table, list(axioms)):
        if isinstance(sort := array.sort, ArraySort):
            default: Term = table.variable("default", sort.element)
            shape, own = constant_array(table, sort, default), list[tuple[Term, Term]]()
            for _ in range(_FREE_CELLS):
                own.append((table.variable("k", sort.index), table.variable("cell", sort.element)))
                shape = store(table, shape, *own[-1])
            cells[array] = default, own
            parts.append(sort.equal(table, array, shape))
    for block in axioms:
        reads: dict[Term, Term] = {}
        for read in [each for each in subterms(table, block.args) if isinstance(each, Select)]:
            (value, own), index = cells[read.args[0]], substitute(table, read.args[1], reads)
            for place, element in own:
                value = ite(table, index.sort.equal(table, index, place), element, value)
            reads[read] = value
        parts.append(negate(exists(table, block.bound, substitute(table, block.args[0], reads))))
    origin = Given(cast(Given, clause.origin).assertion)
    origin.clause = Clause(clause.body, conjunction(table, parts), clause.head, origin)
    return origin.clause


def _split(table: TermTable, constraint: Term) -> tuple[list[Exists], list[Term]]:
    """The negations of its axioms, and its other conjuncts."""
    parts = conjuncts(constraint) if constraint.quantified else [constraint]
    axioms = [each for each in parts if is_axiom(table, each)]
    return [cast(Exists, negate(e)) for e in axioms], [e for e in parts if e not in axioms]


def _matches(
    table: TermTable, block: Exists, variable: Term, reads: list[Select], indices: list[Term]
) -> list[Term]:
    """Terms for a bound variable at which one of the reads has one of the indices."""
    found: dict[Term, None] = {}
    for read in reads:
        pattern = read.args[1]
        own = [each for each in free_variables(table, [pattern]) if each in block.bound]
        for index in [each for each in indices if own == [variable] and each.sort is pattern.sort]:
            equation = pattern.sort.equal(table, pattern, index)
            is_solvable = pattern is not variable and variable in equation.unknowns()
            term = solved(table, equation, True, variable) if is_solvable else index
            if term is not None and term.sort is variable.sort:
                found[term] = None
    closed = [t for t in found if variable not in free_variables(table, [t])]
    return closed or [variable.sort.constant(table, variable.sort.default)]
