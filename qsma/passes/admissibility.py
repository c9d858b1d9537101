"""Proofs that some total functions satisfy a group of recursive definitions.

Without one there can be no `sat`: no function satisfies `f(x) = f(x) + 1`, called or not.
"""

from __future__ import annotations

from itertools import islice, product

from mcsat.hints import Callable, final
from mcsat.terms.boolean import BOOL, TRUE, conjunction, conjuncts, disjunction, implies, negate
from mcsat.terms.datatypes import DatatypeSort, Field, Selection, test
from mcsat.terms.definitions import Definition
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.linear import INT, REAL, Constraint, NumberSort, add, as_number, quotient, scale
from mcsat.terms.nonlinear import is_nonlinear
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ONE, Rational
from mcsat.terms.term import Sort, Term, TermTable
from mcsat.terms.walk import substitute, subterms
from mcsat.terms.words import width_of
from mcsat.work.caps import MOST_PARTS

_Call = tuple[Definition, Term, Term]  # It has the caller, the guard and the call.


@final
class Admissibility:
    def __init__(
        self, table: TermTable, group: list[Definition], is_valid: Callable[[Term], bool]
    ) -> None:
        self._table = table
        self._group = {each.symbol: each for each in group}
        self._is_valid = is_valid
        self._calls: list[_Call] = [
            (each, guard, call)
            for each in group
            for guard, call in each.calls
            if call.args[0] in self._group
        ]

    def holds(self) -> bool:
        if self._terminates():
            return True
        # Otherwise the arguments alone must decide where the recursion goes on for ever.
        steering = [each for _, guard, call in self._calls for each in [guard, *call.args[1:]]]
        if self._is_recursive(steering):
            return False
        guards = [
            [guard for caller, guard, _ in self._calls if caller is d] for d in self._group.values()
        ]
        if all(self._proves(TRUE, disjunction(self._table, each)) for each in guards):
            return False  # It has no base case to unfold to, as in f(x, y) = f(y, x).
        return self._absorbs(False) or self._absorbs(True) or self._accumulates()

    def _terminates(self) -> bool:
        """Look for a lexicographic measure. If no call raises a measure, then an endless chain of
        calls cannot both keep lowering it and keep passing a place where it has a lower bound."""
        measures = [self._measures(each) for each in self._group.values()]
        choices = [
            dict(zip(self._group, each, strict=True))
            for each in islice(product(*measures), MOST_PARTS)
        ]
        pending = [self._calls]  # Each list has calls that must not follow each other for ever.
        while pending:
            calls = self._cyclic(pending.pop())
            for choice in choices if calls else []:
                level = [each for each in calls if not self._lowers(each, choice, True)]
                if len(level) < len(calls) and all(self._lowers(c, choice, False) for c in level):
                    unbounded = [each for each in calls if not self._is_bounded(each, choice)]
                    if len(unbounded) < len(calls):
                        pending += [level] if set(unbounded) <= set(level) else [level, unbounded]
                        break
            else:
                if calls:
                    return False
        return True

    def _is_bounded(self, each: _Call, measures: dict[Term, Term]) -> bool:
        caller, guard, _ = each
        measure = measures[caller.symbol]
        if not isinstance(measure.sort, NumberSort):
            return True
        floor = measure.sort.constant(self._table, Rational(-2))
        goal = measure.sort.exceeds(self._table, measure, floor)
        return not is_nonlinear(goal) and self._proves(guard, goal)

    def _absorbs(self, truth: bool) -> bool:
        """Whether a call that gives a certain constant makes its caller give that too, as in tail
        recursion or a product. Where the recursion does not end, that can be the result."""
        for caller, guard, call in self._calls:
            sorts = [call.sort, caller.body.sort]
            if any(is_uninterpreted(sort) for sort in sorts):
                given, result = call, call  # They have no constants, but any value will do.
            else:
                given, result = self._constant(sorts[0], truth), self._constant(sorts[1], truth)
            if not self._has_result(caller, guard, call, given, result):
                return False
        return True

    def _accumulates(self) -> bool:
        """Whether `f(n) = f(n - 1) + t`, say. No argument comes back, so where the recursion does
        not end, one result can be chosen freely and the others follow in both directions."""
        table, (caller, guard, call) = self._table, self._calls[0]
        if len(self._calls) > 1 or not isinstance(call.sort, NumberSort):
            return False
        steps = [
            as_number(add(table, [after, scale(table, ONE.negated(), before)]))
            for before, after in zip(caller.parameters, call.args[1:], strict=True)
            if isinstance(before.sort, NumberSort)
        ]
        rest = substitute(table, caller.body, {call: self._constant(call.sort, False)})
        moves = any(step is not None and step.numerator != 0 for step in steps)
        return moves and self._has_result(caller, guard, call, call, add(table, [rest, call]))

    def _has_result(
        self, caller: Definition, guard: Term, call: Term, given: Term, result: Term
    ) -> bool:
        """Whether the body is `result` wherever the guard holds and the call gives `given`."""
        body = substitute(self._table, caller.body, {call: given})
        is_same = body.sort is result.sort
        return is_same and self._proves(guard, body.sort.equal(self._table, body, result))

    def _constant(self, sort: Sort, truth: bool) -> Term:
        return sort.constant(self._table, truth if sort is BOOL else sort.default)

    def _measures(self, definition: Definition) -> list[Term]:
        """Candidates for a measure: the parameters, and the terms that the guards compare."""
        table = self._table
        measures = [
            each
            for each in definition.parameters
            if isinstance(each.sort, (DatatypeSort, NumberSort)) or width_of(each)
        ]
        for term in subterms(table, [guard for guard, _ in definition.calls]):
            if isinstance(term, Constraint) and not self._is_recursive([term]):
                sort = INT if term.integral else REAL
                measures += [quotient(table, term.row.scaled(sign), 1, sort) for sign in (1, -1)]
        return list(dict.fromkeys(measures))

    def _lowers(self, each: _Call, measures: dict[Term, Term], strictly: bool) -> bool:
        """Whether the call does not raise the measure. If `strictly`, it must lower the measure,
        and a number by 1 at least."""
        table, (caller, guard, call) = self._table, each
        callee, before = self._group[call.args[0]], measures[caller.symbol]
        arguments = dict(zip(callee.parameters, call.args[1:], strict=True))
        after = substitute(table, measures[callee.symbol], arguments)
        if after is before:
            return not strictly
        sort, conditions = before.sort, list[Term]()
        if isinstance(sort, DatatypeSort):
            if not isinstance(after.sort, DatatypeSort):
                return False
            while after is not before and isinstance(after, (Field, Selection)):
                conditions.append(test(table, after.selector.constructor, after.args[-1]))
                after = after.args[-1]
            return after is before and self._proves(guard, conjunction(table, conditions))
        if after.sort is not sort:
            return False
        if strictly and isinstance(sort, NumberSort):
            after = add(table, [after, sort.constant(table, ONE)])
        elif strictly:
            conditions.append(sort.exceeds(table, before, after))
        conditions.append(negate(sort.exceeds(table, after, before)))
        goal = conjunction(table, conditions)
        return not is_nonlinear(goal) and self._proves(guard, goal)

    def _proves(self, guard: Term, goal: Term) -> bool:
        """Nonlinear premises are left out, as they could make the question take any time."""
        premises = [each for each in conjuncts(guard) if not is_nonlinear(each)]
        return self._is_valid(implies(self._table, conjunction(self._table, premises), goal))

    def _is_recursive(self, terms: list[Term]) -> bool:
        return any(each in self._group for each in free_variables(self._table, terms))

    def _cyclic(self, calls: list[_Call]) -> list[_Call]:
        """The calls that can follow each other for ever."""
        while True:
            callers = {caller.symbol for caller, _, _ in calls}
            callees = {call.args[0] for _, _, call in calls}
            kept = [c for c in calls if c[2].args[0] in callers and c[0].symbol in callees]
            if len(kept) == len(calls):
                return calls
            calls = kept
