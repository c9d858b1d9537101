"""The one-call functions. docs/api.md says what they take and give."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, cast

from mcsat.terms.boolean import BOOL, TRUE, iff, negate
from mcsat.terms.functions import EqualitySort
from mcsat.terms.term import Term, Variable
from qsma.api.language import Formula
from qsma.api.results import Optimum, Result, Witness
from qsma.api.solver import check_once
from qsma.api.values import to_scalar
from qsma.api.workspace import Workspace, workspace
from qsma.errors import InputError, UnsupportedError
from qsma.queries import elimination, interpolation
from qsma.queries.optimum import optimize
from qsma.queries.witness import Claim, synthesize

if TYPE_CHECKING:
    from pysmt.environment import Environment


def solve(
    formula: Formula,
    assignment: Mapping[Any, object] | None = None,
    *,
    timeout: float | None = None,
) -> Result[Formula]:
    """Decide whether `assignment`, by symbol or name, extends to a model of `formula`.

    >>> solve("(declare-const a Real) (assert (exists ((x Real)) (< a x 1)))", {"a": 2})
    Result(unsat, generalization=(>= a 1.0))
    """
    return check_once(formula, assignment, timeout)


def is_valid(formula: Formula, *, timeout: float | None = None) -> bool:
    """Whether `formula` is true for all values of its free variables."""
    with workspace(timeout) as space:
        return _is_valid(space, *space.formulas([formula]))


def equivalent(a: Formula, b: Formula, *, timeout: float | None = None) -> bool:
    """Whether `a` and `b` agree for all values of their free variables."""
    with workspace(timeout) as space:
        return _is_valid(space, iff(space.table, *space.formulas([a, b])))


def eliminate(formula: Formula, *, timeout: float | None = None) -> Formula:
    """A simplified equivalent of `formula`, with no quantifier. It is never an approximation.

    >>> eliminate("(declare-const a Real) (assert (exists ((x Real)) (< a x 1)))")
    '(< a 1.0)'
    """
    with workspace(timeout) as space:
        result = elimination.eliminate(space.solver, *space.formulas([formula]))
        return cast(Formula, space.language.write(result))


def approximate(
    formula: Formula, *, timeout: float | None = None
) -> Iterator[tuple[Formula, Formula]]:
    """Ever tighter pairs `(under, over)`: `under` implies `formula`, which implies `over`.

    The two are the same in the last pair. The timeout runs from this call, over all the pairs.
    """
    with workspace(timeout) as space:  # not in the generator: bad input is an error at once
        [term] = space.formulas([formula])

    def pairs() -> Iterator[tuple[Formula, Formula]]:
        with space.working():
            for under, over in elimination.approximations(space.solver, term):
                space.limits.poll()
                yield space.language.write(under), space.language.write(over)

    return pairs()


def witness(formula: Formula, *, timeout: float | None = None) -> Witness[Formula]:
    """For `forall xs. exists ys. body`, a term over the xs for each y; or a counterexample.

    Free variables count among the xs.

    >>> witness("(forall ((x Real)) (exists ((y Real)) (= (+ x y) 1)))")["y"]
    '(+ (- x) 1.0)'
    """
    with workspace(timeout) as space:
        claim = Claim(space.table, *space.formulas([formula]))
        _name_apart(space, claim.inputs + claim.outputs)
        synthesis, language = synthesize(space.solver, claim), space.language
        if synthesis.terms is None:
            assert synthesis.counterexample is not None
            return Witness({}, space.values(synthesis.counterexample))
        return Witness({language.key(y): language.write(synthesis.terms[y]) for y in claim.outputs})


def maximize(
    objective: Formula, formula: Formula, *, timeout: float | None = None
) -> Optimum[Formula]:
    """The supremum of the term `objective` over the models of `formula`.

    >>> maximize("(* 2 x)", "(declare-const x Real) (assert (<= x 3))")
    Optimum(optimal, value=6, attained=True, model={x: 3})
    """
    return _optimize(objective, formula, True, timeout)


def minimize(
    objective: Formula, formula: Formula, *, timeout: float | None = None
) -> Optimum[Formula]:
    """The infimum of the term `objective` over the models of `formula`."""
    return _optimize(objective, formula, False, timeout)


def interpolate(a: Formula, b: Formula, *, timeout: float | None = None) -> Formula | None:
    """A quantifier-free formula over the shared variables that `a` implies and `b` contradicts.

    There is none if `a` and `b` have a model in common.
    """
    with workspace(timeout) as space:
        result = interpolation.interpolate(
            space.solver, *map(space.defined, space.formulas([a, b]))
        )
        return None if result is None else cast(Formula, space.language.write(result))


def register_pysmt(environment: Environment | None = None) -> None:
    """Make "qsma" a solver, eliminator and interpolator of `environment`, or of the current one."""
    from qsma.api.pysmt_solvers import register  # for a quick start

    register(environment)


def _is_valid(space: Workspace, formula: Term) -> bool:
    space.solver.add(space.defined(space.language.axioms(formula)))
    space.solver.add(negate(formula))
    return not space.solver.check().holds


def _optimize(
    objective: Formula, formula: Formula, upward: bool, timeout: float | None
) -> Optimum[Formula]:
    with workspace(timeout) as space:
        constraints, goal = space.read([formula, objective])
        if len(goal) != 1 or goal[0].term.sort is BOOL:
            raise InputError("the objective must be a numeric term, not a formula")
        term = goal[0].term
        if isinstance(term.sort, EqualitySort):
            raise InputError(f"the objective must be numeric, not of sort {term.sort.name}")
        if space.language.axioms(term) is not TRUE:
            raise UnsupportedError("an abstract value in an objective is not supported")
        feasible = space.defined(space.conjoin(constraints))
        best = optimize(space.solver, term, feasible, upward)
        return Optimum(
            cast(Literal["optimal", "unbounded", "infeasible"], best.status),
            None if best.value is None else to_scalar(goal[0].sort or term.sort, best.value),
            best.attained,
            None if best.model is None else space.model(best.model, [feasible]),
        )


def _name_apart(space: Workspace, variables: list[Variable]) -> None:
    """Rename bound variables so that they differ outside their scopes: y, y!1, y!2, and so on."""
    taken = {variable.name for variable in variables}
    suffixes: dict[str, int] = {}
    for variable in variables:
        stem = variable.name
        if stem in suffixes:
            while variable.name in taken or space.language.knows(variable.name):
                suffixes[stem] += 1
                variable.name = f"{stem}!{suffixes[stem]}"
            taken.add(variable.name)
        suffixes.setdefault(stem, 0)
