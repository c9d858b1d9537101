"""Witnesses as interpretations: one for `forall x. exists y. P(x, y)` is a model of
`forall x. P(x, f(x))`."""

from __future__ import annotations

from mcsat.core.implicant import Implicant
from mcsat.hints import Final, cast, final
from mcsat.projection import witnesses
from mcsat.terms.boolean import conjunction, negate
from mcsat.terms.definitions import Definition
from mcsat.terms.functions import APPLY, Application, Equal, EqualitySort
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import Product, Quotient
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute
from mcsat.theories.arithmetic.roots import RootOf
from mcsat.work.caps import MOST_TRIED
from qsma.methods.base import Oracle
from qsma.passes.purification import Abstractor
from qsma.synthesis import loop
from qsma.synthesis.cases import Case, Cases, decision_list

_OPAQUE: Final = (
    Application,
    Equal,
    Product,
    Quotient,
    RootOf,
)  # Projection does not look into these.


@final
class Witnesses:
    def __init__(self, table: TermTable, oracle: Oracle) -> None:
        self._table = table
        self._oracle = oracle
        self._calls: dict[Exists, Term | None] = {}
        self._found: dict[tuple[Exists, ...], Definition] = {}

    def definitions(self, formulas: list[Exists]) -> dict[Term, Definition]:
        """For some functions, a body that falsifies those of `formulas` that call the function."""
        groups: dict[Term, list[Exists]] = {}
        for formula in formulas:
            if formula not in self._calls:
                self._calls[formula] = self._call_in(formula)
            call = self._calls[formula]
            if call is not None:
                groups.setdefault(call.args[0], []).append(formula)
        for group in groups.values():
            if tuple(group) not in self._found:
                self._found[tuple(group)] = self._synthesised(group)
        return {symbol: self._found[tuple(group)] for symbol, group in groups.items()}

    def _call_in(self, formula: Exists) -> Term | None:
        """A call `f(bound variables)` such that f occurs nowhere else in the body, if any."""
        table, body, bound = self._table, formula.args[0], set[Term](formula.bound)
        if body.quantified:
            return None
        opaque = Abstractor(table, "opaque", _OPAQUE)
        opaque.rewrite(body)
        terms, best = list(opaque.terms.values()), None
        for call in terms:
            if call.operator is not APPLY or isinstance(call.sort, EqualitySort):
                continue
            if len(call.args) - 1 == len(bound) and set(call.args[1:]) == bound:
                others = free_variables(table, [each for each in terms if each is not call])
                is_newest = best is None or call.args[0].id > best.args[0].id
                if is_newest and call.args[0] not in others:
                    best = call
        return best

    def _synthesised(self, formulas: list[Exists]) -> Definition:
        """A decision list that falsifies `formulas`. Its last case is also the default."""
        table, calls = self._table, [cast(Term, self._calls[each]) for each in formulas]
        first, parts = calls[0], list[Term]()
        for formula, call in zip(formulas, calls, strict=True):
            renaming = dict(zip(call.args[1:], first.args[1:], strict=True))
            parts.append(negate(substitute(table, formula.args[0], renaming)))
        opaque = Abstractor(table, "opaque", _OPAQUE)
        goal, result = opaque.rewrite(conjunction(table, parts)), opaque.rewrite(first)
        uncovered = [goal]

        def respond(model: Model) -> Case | None:
            cube = Implicant(table, model, None).cover([goal])
            if len(uncovered) > MOST_TRIED:
                return None
            return goal, witnesses(table, [result], cube, model)

        learner = Cases(table, respond)
        loop.run(
            lambda: self._oracle(conjunction(table, uncovered), {}, False),
            uncovered.append,
            learner.learn,
        )
        default = {result: first.sort.constant(table, first.sort.default)}
        last = learner.cases.pop()[1] if learner.cases else default
        body = decision_list(table, learner.cases, last)[result]
        return Definition(first.args[0], first.args[1:], substitute(table, body, opaque.terms))
