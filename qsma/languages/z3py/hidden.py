"""The two things that z3py hands out only within a model: definitions, and elements of sorts.

So z3 is asked for a model of nothing, or of some distinct new constants. It never sees a formula
of the user's.
"""

from __future__ import annotations

from typing import Any

import z3

from qsma.errors import InputError

NO_TIMEOUT = 2**32 - 1  # z3 writes the lack of a limit as this many milliseconds.


def definition_of(function: Any) -> Any:
    """The body of a `RecFunction`, in which `Var(i)` is the parameter at place i."""
    model = _model_of([], function.ctx)
    if not z3.Z3_model_has_interp(function.ctx_ref(), model.model, function.ast):
        name = function.name()
        raise InputError(f"the RecFunction {name} has no definition: call RecAddDefinition first")
    if not function.arity():
        return model[function]
    # z3 has split the first cases of the body off, as the entries of a table.
    *entries, body = model[function].as_list()
    for *args, result in reversed(entries):
        tests = [z3.Var(place, arg.sort()) == arg for place, arg in enumerate(args)]
        body = z3.If(z3.And(tests), result, body)
    return body


def elements_of(sort: Any, count: int) -> list[Any]:
    """The elements `U!val!0`, `U!val!1`, and so on, of a declared sort."""
    constants = [z3.FreshConst(sort) for _ in range(count + 1)]
    model = _model_of([z3.Distinct(constants)], sort.ctx)
    return sorted((model[each] for each in constants), key=lambda each: element_number(each.decl()))


def is_element(declaration: Any) -> bool:
    """Unlike a user's constant of the same name, an element has its number as a parameter."""
    context = declaration.ctx_ref()
    return (
        declaration.range().kind() == z3.Z3_UNINTERPRETED_SORT
        and declaration.kind() in (z3.Z3_OP_UNINTERPRETED, z3.Z3_OP_INTERNAL)
        and z3.Z3_get_decl_num_parameters(context, declaration.ast) == 2
        and z3.Z3_get_decl_parameter_kind(context, declaration.ast, 0) == z3.Z3_PARAMETER_INT
    )


def element_number(declaration: Any) -> int:
    return int(z3.Z3_get_decl_int_parameter(declaration.ctx_ref(), declaration.ast, 0))


def _model_of(facts: list[Any], context: Any) -> Any:
    reference = context.ref()
    holder = z3.z3.Solver(z3.Z3_mk_simple_solver(reference), context)
    holder.set(model=True, timeout=NO_TIMEOUT, rlimit=0)  # The user may have set others globally.
    holder.add(facts)
    z3.Z3_solver_check(reference, holder.solver)
    return holder.model()
