"""The one-call functions. docs/api.md says what they take and give."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from mcsat.terms.boolean import conjunction, iff, negate
from mcsat.terms.term import Term
from qsma.api.arguments import is_several
from qsma.api.language import Formula, Formulas
from qsma.api.optimizing import optima, read_goal
from qsma.api.preferences import preferred
from qsma.api.results import Optimum, Result
from qsma.api.solver import check_once
from qsma.api.workspace import Workspace, workspace
from qsma.errors import GaveUpError
from qsma.queries import elimination, interpolation

if TYPE_CHECKING:
    from pysmt.environment import Environment


def solve(
    formula: Formulas[Formula],
    assignment: Mapping[Any, object] | None = None,
    *,
    timeout: float | None = None,
) -> Result[Formula]:
    """Decide whether `assignment`, by symbol or name, extends to a model of `formula`.

    >>> solve("(declare-const a Real) (assert (exists ((x Real)) (< a x 1)))", {"a": 2})
    Result(unsat, generalization=(>= a 1.0))
    """
    return check_once(formula, assignment, timeout)


def is_valid(formula: Formulas[Formula], *, timeout: float | None = None) -> bool:
    """Whether `formula` is true for all values of its free variables."""
    with workspace(timeout) as space:
        return _is_valid(space, *space.formulas([formula]))


def equivalent(a: Formulas[Formula], b: Formulas[Formula], *, timeout: float | None = None) -> bool:
    """Whether `a` and `b` agree for all values of their free variables."""
    with workspace(timeout) as space:
        return _is_valid(space, iff(space.table, *space.formulas([a, b])))


def eliminate(
    formula: Formulas[Formula],
    *,
    assuming: Formulas[Formula] | None = None,
    timeout: float | None = None,
) -> Formula:
    """A simplified equivalent of `formula`, with no quantifier. It is never an approximation.

    With `assuming`, it is equivalent wherever that holds, and as short as this allows.

    >>> eliminate("(declare-const a Real) (assert (exists ((x Real)) (< a x 1)))")
    '(< a 1.0)'
    """
    with workspace(timeout) as space:
        result = elimination.eliminate(space.solver, *_question(space, formula, assuming))
        return cast(Formula, space.write(result))


def approximate(
    formula: Formulas[Formula],
    *,
    assuming: Formulas[Formula] | None = None,
    timeout: float | None = None,
) -> Iterator[tuple[Formula, Formula]]:
    """Ever tighter pairs `(under, over)`: `under` implies `formula`, which implies `over`.

    The two are the same in the last pair. The timeout runs from this call, over all the pairs.
    """
    with workspace(timeout) as space:  # Outside the generator, bad input raises at once.
        question = _question(space, formula, assuming)

    def pairs() -> Iterator[tuple[Formula, Formula]]:
        with space.working():
            for under, over in elimination.approximations(space.solver, *question):
                space.limits.poll()
                yield space.write(under), space.write(over)

    return pairs()


def maximize(
    objective: Formula | Iterable[Formula],
    formula: Formulas[Formula],
    *,
    timeout: float | None = None,
) -> Optimum[Formula]:
    """The supremum of the term `objective` over the models of `formula`.

    Given a list, each is maximised among the best models for those before it.

    >>> maximize("(* 2 x)", "(declare-const x Real) (assert (<= x 3))")
    Optimum(optimal, value=6, attained=True, model={x: 3})
    """
    return _optimize(objective, formula, True, timeout)


def minimize(
    objective: Formula | Iterable[Formula],
    formula: Formulas[Formula],
    *,
    timeout: float | None = None,
) -> Optimum[Formula]:
    """The infimum of the term `objective` over the models of `formula`."""
    return _optimize(objective, formula, False, timeout)


def interpolate(
    a: Formulas[Formula], b: Formulas[Formula], *, timeout: float | None = None
) -> Formula | None:
    """A quantifier-free formula over the shared variables that `a` implies and `b` contradicts.

    There is none if `a` and `b` have a model in common.
    """
    with workspace(timeout) as space:
        sides = [space.defined(each, own_only=True) for each in space.formulas([a, b])]
        result = interpolation.interpolate(space.solver, *sides)
        return None if result is None else cast(Formula, space.write(result))


def register_pysmt(environment: Environment | None = None) -> None:
    """Make "qsma" a solver, eliminator and interpolator of `environment`, or of the current one."""
    from qsma.api.pysmt_solvers import register  # for a quick start

    register(environment)


def _question(space: Workspace, formula: object, assuming: object) -> tuple[Term, Term]:
    """The formula and the assumption of an elimination."""
    term, given = space.formulas([formula, [] if assuming is None else assuming])
    assumption = conjunction(space.table, [space.assumed(), given])
    if assuming is not None:
        elimination.require_consistent(space.solver, assumption)
    return term, assumption


def _is_valid(space: Workspace, formula: Term) -> bool:
    space.solver.add(space.defined(space.language.axioms(formula)))
    space.solver.add(negate(formula))
    return not space.solver.check().holds


def _optimize(objective: Any, formula: Any, upward: bool, timeout: float | None) -> Optimum[Any]:
    is_list = is_several(objective)
    with workspace(timeout) as space:
        [constraints] = space.formulas([formula])
        space.warn_of_objectives()
        goals = [read_goal(space, each, upward) for each in (objective if is_list else [objective])]
        feasible = space.defined(constraints)
        model = space.solver.sibling().check(assumptions=[feasible]).model
        if model is None:
            return Optimum("infeasible")
        found, model, reason = optima(space, feasible, goals, model)
        if reason is None:
            model = preferred(space, model, [feasible], [each.term for each in goals])
        optimum = _in_order(found) if is_list else found[0]
        best = replace(optimum, model=space.model(model, [feasible]))
    if reason is not None:
        raise GaveUpError(reason, best)
    return best


def _in_order(found: list[Optimum[Any]]) -> Optimum[Any]:
    """The optima of a list of objectives as one."""
    values, lower, upper = (
        tuple(getattr(each, name) for each in found) for name in ("value", "lower", "upper")
    )
    if any(each.status == "unknown" for each in found):
        return Optimum("unknown", lower=lower, upper=upper)
    is_unbounded = any(each is None for each in values)
    attained = all(each.attained for each in found)
    return Optimum("unbounded" if is_unbounded else "optimal", values, attained)
