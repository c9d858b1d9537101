"""Tells from the E-graph alone whether an instance is true, or in conflict with the trail
(Reynolds, Tinelli and de Moura, FMCAD 2014). No term is built."""

from __future__ import annotations

from mcsat.hints import Final, final, i64
from mcsat.terms.boolean import And, Iff, Ite, Not, conjuncts
from mcsat.terms.functions import Application
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, term_id
from qsma.methods.instantiation.ematching.egraph import EQUATION, EGraph, Vertex

# These say what an instance would do.
SATISFIED: Final = 0  # It is true already.
CONFLICTING: Final = 1  # It is false.
PROPAGATING: Final = 2  # It would only relate terms that are there.
CREATING: Final = 3  # It would bring new terms.

_LEAF: Final = 0
_NOT: Final = 1
_AND: Final = 2
_ITE: Final = 3
_EQUAL: Final = 4
_APPLY: Final = 5


@final
class _Operation:
    def __init__(self, term: Term, args: list[_Operation]) -> None:
        self.term = term
        self.args = args
        self.kind: i64 = _LEAF
        self.symbol: i64 = 0
        self.is_call = isinstance(term, Application)
        self.is_conjunct = False  # The term is a conjunct of the body.
        self.value: Vertex | None = None  # This is the root of its class, if that is known.


@final
class Evaluator:
    def __init__(self, graph: EGraph, formula: Exists, variables: list[Term]) -> None:
        self._graph = graph
        made = {each: _Operation(each, []) for each in variables}
        self._variables = list(made.values())
        self._ground: list[_Operation] = []  # These are evaluated once in a round.
        self._open: list[_Operation] = []
        self._round: i64 = 0
        is_open = set(variables)
        for term in self._subterms(formula.args[0]):
            if term not in made:
                operands = self._operands(term)
                operation = made[term] = _Operation(term, [made[each] for each in operands])
                self._classify(operation)
                if is_open.isdisjoint(operands):
                    self._ground.append(operation)
                else:
                    is_open.add(term)
                    self._open.append(operation)
        for term in conjuncts(formula.args[0]):
            made[term].is_conjunct = True
        self._body = made[formula.args[0]]

    def effect(self, binding: list[Vertex]) -> int:
        """What the negation of the body would do, with these for the variables."""
        graph = self._graph
        if self._round != graph.round:
            self._round = graph.round
            graph.table.budget.spend(len(self._ground) >> 2)
            for operation in self._ground:
                operation.value = graph.find(operation.term) or self._value(operation)
        for place in range(len(binding)):
            vertex = binding[place]
            self._variables[place].value = vertex.root if vertex.relevant == graph.round else None
        graph.table.budget.spend(1 + (len(self._open) >> 3))
        is_creating = self._body.term.quantified
        for operation in self._open:
            value = operation.value = self._value(operation)
            if value is None:
                is_creating = is_creating or operation.is_call
            elif value is graph.false and operation.is_conjunct:
                return SATISFIED
        if self._body.value is None:
            return CREATING if is_creating else PROPAGATING
        return CONFLICTING if self._body.value is graph.true else SATISFIED

    def _operands(self, term: Term) -> list[Term]:
        return term.args if isinstance(term, (Not, And, Iff, Ite)) else self._graph.operands(term)

    def _subterms(self, root: Term) -> list[Term]:
        """The subterms, arguments first. A numeral from an equation may be newer than that."""
        terms, seen = [root], {root}
        for term in terms:
            self._graph.table.budget.spend(2)
            for each in self._operands(term):
                if each not in seen:
                    seen.add(each)
                    terms.append(each)
        return [t for t in terms if not t.args] + sorted([t for t in terms if t.args], key=term_id)

    def _classify(self, operation: _Operation) -> None:
        term = operation.term
        if isinstance(term, Not):
            operation.kind = _NOT
        elif isinstance(term, And):
            operation.kind = _AND
        elif isinstance(term, Ite):
            operation.kind = _ITE
        elif operation.args:
            operation.symbol = EQUATION if isinstance(term, Iff) else self._graph.symbol(term)
            operation.kind = _EQUAL if operation.symbol == EQUATION else _APPLY

    def _value(self, operation: _Operation) -> Vertex | None:
        graph, kind, args = self._graph, operation.kind, operation.args
        true, false = graph.true, graph.false
        if kind == _LEAF:
            return None
        if kind == _AND:
            result: Vertex | None = true
            for arg in args:
                if arg.value is false:
                    return false
                if arg.value is not true:
                    result = None
            return result
        first = args[0].value
        if kind == _NOT:
            return false if first is true else true if first is false else None
        if kind == _ITE:
            if first is true or args[1].value is args[2].value:
                return args[1].value
            return args[2].value if first is false else None
        roots: list[Vertex] = []
        for arg in args:
            if arg.value is None:
                return None
            roots.append(arg.value)
        if kind == _EQUAL and (first is roots[-1] or (roots[0].is_value and roots[-1].is_value)):
            return true if first is roots[-1] else false
        return graph.apply(operation.symbol, roots)
