"""Reads a transition system from the arguments of a call."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mcsat.terms.boolean import BOOL, conjunction, negate
from mcsat.terms.functions import FunctionSort
from mcsat.terms.linear import INT, REAL, as_number, number, to_real
from mcsat.terms.nonlinear import pinned
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, Variable
from mcsat.terms.walk import substitute
from qsma.api.libraries import SYMPY, library_of
from qsma.api.values import from_python
from qsma.api.workspace import Workspace
from qsma.errors import InputError, UnsupportedError
from qsma.queries.safety import System


def read_system(
    space: Workspace, step: Any, successors: Any, initial: Any, safe: Any, assumed: Any
) -> tuple[System, Term]:
    """The system, and what its expressions take for granted of each state: that it satisfies the
    assumptions on SymPy's symbols, and that its next values are defined.

    `step` maps symbols to terms; or it is a relation, and `successors` maps them to symbols.
    """
    table, is_relation = space.table, not isinstance(step, Mapping)
    if is_relation != isinstance(successors, Mapping):
        raise InputError(
            "give step as a mapping from each state symbol to its next value; or as a formula, "
            "with next= to map each state symbol to the symbol of its next value"
        )
    start, good, allowed, relation = space.formulas(
        [initial, safe, assumed, step if is_relation else []]
    )
    domains: list[Term] = []
    if is_relation:
        variables = space.variables([*successors, *successors.values()])
        state, after = variables[: len(successors)], variables[len(successors) :]
        _require_apart(space, state, after, [start, good])
    else:
        terms = [_read_value(space, key, value, domains) for key, value in step.items()]
        state = space.variables(step)
        after = [table.variable(each.name, each.sort) for each in state]
        _require_apart(space, state, after, [])
        pairs = zip(state, after, step.values(), terms, strict=True)
        relation = conjunction(table, [_update(space, *each) for each in pairs])
    if len(space.language.definitions()) > len(space.language.assumptions()):
        raise UnsupportedError("a system cannot have recursive functions or named elements")
    declared = [each for each in space.language.assumptions() if each not in domains]

    def assumed_of(variables: list[Variable]) -> Term:
        own = [each for each in declared if free_variables(table, [each])[0] in variables]
        return conjunction(table, own)

    def with_inputs(formula: Term) -> Term:
        inputs = [each for each in free_variables(table, [formula]) if each not in state + after]
        return conjunction(table, [formula, assumed_of(inputs)])

    start = with_inputs(conjunction(table, [start, assumed_of(state)]))
    moves = with_inputs(conjunction(table, [allowed, relation]))
    undefined = with_inputs(conjunction(table, [allowed, negate(conjunction(table, domains))]))
    system = System(state, after, start, moves, negate(with_inputs(negate(good))))
    inputs = set(system.inputs(table))
    for each in [v for v in free_variables(table, [start, good]) if v in inputs]:
        raise InputError(
            f"{each.name} is an input of the step, so initial and safe cannot have it: "
            "if it stays the same, map it to itself"
        )
    later = substitute(table, assumed_of(after), dict(zip(after, state, strict=True)))
    return system, conjunction(table, [assumed_of(state), later, negate(undefined)])


def _read_value(space: Workspace, key: Any, value: Any, domains: list[Term]) -> Term | None:
    """The term of a next value, or None for a constant of Python. Where it is defined is added to
    `domains`."""
    if library_of(key) == SYMPY:  # Its symbols are numbers unless they have been formulas.
        kinds = [getattr(value, name, False) for name in ("is_Boolean", "is_Relational")]
        known = space.language.find(getattr(key, "name", ""))
        if isinstance(value, bool) or any(kinds) or (known is not None and known.sort is BOOL):
            space.read([key, value] if library_of(value) else [key])
    if library_of(value) is None:
        return None
    space.read_terms([value])
    before = len(space.language.assumptions())  # A second reading meets no new symbol.
    [parts] = space.read_terms([value])
    domains += space.language.assumptions()[before:]
    if len(parts) != 1:
        raise InputError("each next value must be one term")
    return parts[0].term


def _update(space: Workspace, now: Variable, then: Variable, value: Any, term: Term | None) -> Term:
    table, sort = space.table, now.sort
    if term is None:
        return pinned(table, then, from_python(now, value))
    constant = as_number(term)
    if sort is INT and constant is not None and constant.denominator == 1:
        term = number(table, constant, INT)
    term = to_real(table, term) if sort is REAL and term.sort is INT else term
    if term.sort is not sort:
        raise InputError(f"the next value of {now.name} has sort {term.sort.name}, not {sort.name}")
    return sort.equal(table, then, term)


def _require_apart(
    space: Workspace, state: list[Variable], after: list[Variable], conditions: list[Term]
) -> None:
    if len({*state, *after}) < 2 * len(state):
        raise InputError("a symbol stands twice among those of the state and of the next state")
    for now, then in zip(state, after, strict=True):
        if isinstance(now.sort, FunctionSort):
            raise InputError(f"the state cannot have the function {now.name}: use an array")
        if now.sort is not then.sort:
            raise InputError(f"{now.name} and {then.name} have different sorts")
    for each in set(after).intersection(free_variables(space.table, conditions)):
        raise InputError(f"initial and safe speak of one state, and cannot have {each.name}")
