"""Safety of a transition system for all time, by way of three Horn clauses."""

from __future__ import annotations

from typing import NamedTuple, cast

from mcsat.terms.boolean import BOOL, FALSE, conjunction, implies, negate
from mcsat.terms.definitions import DefinedFunction
from mcsat.terms.functions import FunctionSort, apply, function
from mcsat.terms.nonlinear import pinned
from mcsat.terms.quantifier import exists, forall, free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute
from qsma.errors import InputError, UnsupportedError
from qsma.methods.horn.derivation import Fact, in_order
from qsma.queries.reachability import is_horn
from qsma.solver.solver import Solver


class System(NamedTuple):
    """Any free symbol that is in neither list is an input, which may differ from step to step."""

    state: list[Variable]
    after: list[Variable]  # These stand for the state after a step.
    initial: Term
    step: Term
    safe: Term

    def inputs(self, table: TermTable) -> list[Variable]:
        """Those of a step."""
        own = {*self.state, *self.after}
        free = free_variables(table, [self.step])
        return [v for v in free if v not in own and not isinstance(v.sort, FunctionSort)]

    def is_unsafe_at(self, solver: Solver, values: dict[Variable, Value]) -> bool:
        pins = [pinned(solver.table, variable, value) for variable, value in values.items()]
        return solver.sibling(*pins, negate(self.safe)).check().holds


def prove_safety(solver: Solver, system: System) -> Term | list[Fact]:
    """An inductive invariant over the state; or else the facts of a run that ends unsafely. Their
    values are those of the state, and then those of the inputs of the step that has led to it."""
    table, state, inputs = solver.table, system.state, system.inputs(solver.table)
    if not state:
        raise InputError("a system needs a state: step has no symbol")
    earlier = [table.variable(each.name, each.sort) for each in inputs]
    reached = function(table, "reached", [each.sort for each in state + inputs], BOOL)
    here = apply(table, reached, [*state, *earlier])
    there = apply(table, reached, [*system.after, *inputs])
    clauses = [
        _closed(table, implies(table, system.initial, here)),
        _closed(table, implies(table, conjunction(table, [here, system.step]), there)),
        _closed(table, implies(table, here, system.safe)),
    ]
    for symbol in free_variables(table, clauses):
        if symbol is not reached and symbol.id != 0:
            raise UnsupportedError(f"a system cannot have the unknown function {symbol.name}")
    if not is_horn(table, clauses):
        raise UnsupportedError(
            "a system cannot have a declared sort, and a quantifier with an array in it must be "
            "one forall that only reads it"
        )
    model = solver.check(assumptions=clauses, wants_proof=True).model
    if model is None:
        return [each for each in in_order(cast(Fact, solver.proof)) if each.symbol is reached]
    value = model.value(reached)
    if not isinstance(value, DefinedFunction):
        return FALSE  # The clauses do not mention it, so there is no initial state.
    arguments: dict[Term, Term] = dict(
        zip(value.definition.parameters, [*state, *earlier], strict=True)
    )
    body = substitute(table, value.definition.body, arguments)
    return exists(table, [each for each in free_variables(table, [body]) if each in earlier], body)


def _closed(table: TermTable, formula: Term) -> Term:
    own = [v for v in free_variables(table, [formula]) if not isinstance(v.sort, FunctionSort)]
    bound = [table.variable(each.name, each.sort) for each in own]
    return forall(table, bound, substitute(table, formula, dict(zip(own, bound, strict=True))))
