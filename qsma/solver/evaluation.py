"""The value in a model of a term that may hold quantifiers, which an oracle decides."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.boolean import FALSE, TRUE
from mcsat.terms.definitions import DefinedFunction, Expansion
from mcsat.terms.functions import STAND_IN, Equal, EqualitySort, has_uninterpreted, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.walk import QuantifierRewriter, substitute, subterms
from mcsat.work.limits import Incomparable
from qsma.methods.base import Oracle


def evaluate(table: TermTable, oracle: Oracle, term: Term, model: Model) -> Value:
    larger: Model | None = None
    if term.symbols & STAND_IN:
        from qsma.solver.stand_ins import enlarged  # for a quick start

        larger = enlarged(table, term, model)

    def decide(formula: Term) -> Term:
        return TRUE if holds(table, oracle, formula, larger or model) else FALSE

    term = QuantifierRewriter(table, decide).rewrite(_expanded(table, term, model))
    try:
        if larger is None:
            return model.value(term)
    except Incomparable:
        pass
    compared: dict[Term, Term] = {}
    for each in subterms(table, [term]):
        if isinstance(each, Equal) and cast(EqualitySort, each.args[0].sort).depth > 0:
            compared[each] = decide(each)
    return model.value(substitute(table, term, compared))


def holds(table: TermTable, oracle: Oracle, formula: Term, model: Model) -> bool:
    """Decide `formula` with the values of `model` written out."""
    values: dict[Term, Value] = {}
    if has_uninterpreted(formula):
        from qsma.methods.instantiation import interpretation  # for a quick start

        view = interpretation.Interpretation(table, model)
        formula, values = view.rewrite(formula), view.assignment
    for variable in free_variables(table, [formula]):
        if variable not in values and not is_uninterpreted(variable.sort):
            values[variable] = model.value(variable)
    return oracle(formula, values, False).holds


def _expanded(table: TermTable, term: Term, model: Model) -> Term:
    """`term` without the calls of predicates whose definitions have quantifiers."""
    symbols = free_variables(table, [term]) if has_uninterpreted(term) else []
    values = [model.value(each) for each in symbols]
    definitions = [each.definition for each in values if isinstance(each, DefinedFunction)]
    macros = {each.symbol: each for each in definitions if each.body.quantified}
    return Expansion(table, macros).rewrite(term) if macros else term
