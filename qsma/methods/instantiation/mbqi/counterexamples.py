"""Asks the game whether a candidate model falsifies a universal formula, and at which terms."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.arrays import ArraySort, constant_array, store
from mcsat.terms.boolean import conjunction, disjunction
from mcsat.terms.datatypes import Constructed, Constructor, construct
from mcsat.terms.functions import DeclaredSort, Mapping, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute
from qsma.methods.base import Oracle
from qsma.methods.instantiation.encoding import Copies
from qsma.methods.instantiation.interpretation import Interpretation
from qsma.methods.instantiation.mbqi.relevant_domain import RelevantDomain

Instance = dict[Term, Term]  # It has a term for each bound variable.
Point = dict[Term, Value]  # It has a value for each bound variable.


@final
class Counterexamples:
    def __init__(self, table: TermTable, oracle: Oracle, domain: RelevantDomain) -> None:
        self._table = table
        self._oracle = oracle
        self._domain = domain
        self._copies: Copies = {}
        self._refuted: set[Term] = set()  # These questions have no solution, and tend to recur.

    def exist(self, formula: Exists, model: Model) -> bool:
        view, body = self._question(formula, model)
        return self._solve(formula, view, body) is not None

    def find(self, formula: Exists, model: Model) -> tuple[Instance, bool]:
        """Terms that make the body true in `model`, if there are any, and whether they come from
        the relevant domain. Those are preferred, since it is often finite."""
        table = self._table
        view, body = self._question(formula, model)
        first = point = self._solve(formula, view, body)
        if first is None:
            return {}, True
        known: dict[Term, dict[Value, Term]] = {}
        conditions = [body]
        for variable in formula.bound:
            values = known[variable] = {}
            for term in self._domain.terms(formula, variable):
                values.setdefault(model.value(term), term)
            if values or isinstance(variable.sort, DeclaredSort):
                cases = [self._has_value(view, variable, value) for value in values]
                conditions.append(disjunction(table, cases))
                point = point if first[variable] in values else None
        point = point or self._solve(formula, view, conjunction(table, conditions))
        is_relevant = point is not None and all(known[v] or v.sort.size({}) == 2 for v in first)
        point = point or first
        instance = {v: known[v].get(x) or self._term(x, v.sort, model) for v, x in point.items()}
        return instance, is_relevant

    def _question(self, formula: Exists, model: Model) -> tuple[Interpretation, Term]:
        """The body in `model`, with only the bound variables left."""
        view = Interpretation(self._table, model, self._copies)
        block = view.rewrite(formula)
        assert isinstance(block, Exists)
        values: dict[Term, Term] = {
            v: view.encoding.constant(model.value(v), v.sort)
            for v in block.free
            if v not in view.assignment and not is_uninterpreted(v.sort)
        }
        return view, substitute(self._table, block.args[0], values)

    def _has_value(self, view: Interpretation, variable: Variable, value: Value) -> Term:
        unknown = view.encoding.variable(variable)
        constant = view.encoding.constant(value, variable.sort)
        return unknown.sort.equal(self._table, unknown, constant)

    def _solve(self, formula: Exists, view: Interpretation, question: Term) -> Point | None:
        if question in self._refuted:
            return None
        found, encoding = self._oracle(question, view.assignment, False).model, view.encoding
        if found is None:
            self._refuted.add(question)
            return None
        return {
            v: encoding.decoded(_listed(found.value(encoding.variable(v))), v.sort)
            for v in formula.bound
        }

    def _term(self, value: Value, sort: Sort, model: Model) -> Term:
        """A term with this value, if there is one. Any instance is sound."""
        table = self._table
        if not is_uninterpreted(sort) and not isinstance(value, (Irrational, Constructed)):
            return sort.constant(table, value)
        for term in self._domain.by_sort.get(sort, []) if is_uninterpreted(sort) else []:
            if model.value(term) == value:
                return term
        if isinstance(sort, ArraySort) and isinstance(value, Mapping):
            array = constant_array(table, sort, self._term(value.default, sort.element, model))
            for index, element in value.entries.items():
                key = self._term(index, sort.index, model)
                array = store(table, array, key, self._term(element, sort.element, model))
            return array
        if isinstance(value, Constructed):

            def node(constructor: Constructor, args: list[Term]) -> Term:
                return construct(table, constructor, args)

            return cast(Term, value.fold(lambda part, kind: self._term(part, kind, model), node))
        return table.variable("instance", sort)


def _listed(value: Value) -> Value:
    """An array that a formula defines has no term, so another must do for the instance."""
    if isinstance(value, Mapping) and value.rest is not None:
        return Mapping({}, value.default)
    return value
