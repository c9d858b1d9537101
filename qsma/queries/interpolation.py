"""Craig interpolants, from MBO."""

from __future__ import annotations

from mcsat.terms.boolean import conjunction, negate
from mcsat.terms.functions import (
    Application,
    Equal,
    FunctionSort,
    has_uninterpreted,
    is_uninterpreted,
)
from mcsat.terms.model import Model
from mcsat.terms.quantifier import exists, free_variables
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute, subterms
from mcsat.work.limits import GaveUp
from qsma.methods.instantiation.dependence import dependence, is_only_division
from qsma.solver.solver import Solver
from qsma.synthesis import loop


def interpolate(solver: Solver, a: Term, b: Term) -> Term | None:
    """A formula over the shared symbols that `a` implies and `b` contradicts, if there is one."""
    table = solver.table
    result = _over_variables(solver, a, b)
    if result is not None or not has_uninterpreted(a) or not has_uninterpreted(b):
        return result
    # The two sides may have interpreted the functions differently, and still conflict.
    if solver.sibling().check(assumptions=[a, b]).holds:
        return None
    if not is_only_division(table, [a, b]):
        result = _over_terms(solver, a, b) or _strongest(solver, a, b)
        if result is None and (weakest := _strongest(solver, b, a)) is not None:
            result = negate(weakest)
    if result is None:
        raise dependence(table, [a, b])
    return result


def _over_variables(solver: Solver, a: Term, b: Term) -> Term | None:
    """Each model of `b` is refuted by `a`, and the reason excludes it, until `b` has none left."""
    table = solver.table
    shared = [each for each in _shared(table, a, b) if not is_uninterpreted(each.sort)]
    of_a, of_b = solver.sibling(a), solver.sibling(b)

    def learn(model: Model) -> list[Term]:
        verdict = of_a.check({v: model.value(v) for v in shared}, wants_reason=True)
        return [] if verdict.holds else [negate(verdict.reason)]

    common = loop.run(of_b.check, lambda lemma: of_b.add(lemma, tracked=True), learn)
    return conjunction(table, of_b.core) if common is None else None


def _over_terms(solver: Solver, a: Term, b: Term) -> Term | None:
    """The calls, reads and equalities that have only shared symbols are shared variables too."""
    table = solver.table
    shared: set[Term] = set(_shared(table, a, b))
    names: dict[Term, Term] = {}
    for term in subterms(table, [a, b]):
        if not isinstance(term, Variable) and not term.quantified and shared.issuperset(term.args):
            shared.add(term)
            if isinstance(term, (Application, Equal)) and not is_uninterpreted(term.sort):
                names[table.variable("shared", term.sort)] = term
    named = [name.sort.equal(table, name, term) for name, term in names.items()]
    a, b = conjunction(table, [a, *named]), conjunction(table, [b, *named])
    result = _over_variables(solver, a, b)
    return None if result is None else substitute(table, result, names)


def _strongest(solver: Solver, a: Term, b: Term) -> Term | None:
    """`a` with its own variables eliminated, if they can be."""
    from qsma.queries.elimination import eliminate  # for a quick start

    table = solver.table
    shared = set(_shared(table, a, b))
    own = [each for each in free_variables(table, [a]) if each not in shared]
    if any(isinstance(each.sort, FunctionSort) for each in own):
        return None
    try:
        return eliminate(solver, exists(table, own, a))
    except GaveUp as stop:
        table.budget.limits.reraise_if_final(stop)
        return None


def _shared(table: TermTable, a: Term, b: Term) -> list[Variable]:
    in_b = set(free_variables(table, [b]))
    return [variable for variable in free_variables(table, [a]) if variable in in_b]
