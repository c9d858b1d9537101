"""The one-call functions. docs/api.md says what they take and give."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, cast

from mcsat.terms.boolean import conjunction, iff, implies, negate
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.term import Term, Variable, term_id
from qsma.api.language import Formula, Formulas
from qsma.api.laws import Law
from qsma.api.libraries import name_of
from qsma.api.optimizing import Goal, optima, read_goal
from qsma.api.results import Optimum, Result, Strategy, Witness
from qsma.api.solver import check_once
from qsma.api.values import Scalar, to_scalar
from qsma.api.workspace import Workspace, workspace
from qsma.errors import InputError
from qsma.languages.code.routine import STRATEGY, WITNESS, Routine
from qsma.languages.smtlib.writing import name_apart
from qsma.queries import elimination, interpolation
from qsma.queries.optimum import optimize
from qsma.queries.strategy import winning_strategy
from qsma.queries.witness import Claim, synthesize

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


def eliminate(formula: Formulas[Formula], *, timeout: float | None = None) -> Formula:
    """A simplified equivalent of `formula`, with no quantifier. It is never an approximation.

    >>> eliminate("(declare-const a Real) (assert (exists ((x Real)) (< a x 1)))")
    '(< a 1.0)'
    """
    with workspace(timeout) as space:
        result = elimination.eliminate(space.solver, _within_assumptions(space, formula))
        return cast(Formula, space.language.write(result))


def approximate(
    formula: Formulas[Formula], *, timeout: float | None = None
) -> Iterator[tuple[Formula, Formula]]:
    """Ever tighter pairs `(under, over)`: `under` implies `formula`, which implies `over`.

    The two are the same in the last pair. The timeout runs from this call, over all the pairs.
    """
    with workspace(timeout) as space:  # not in the generator: bad input is an error at once
        term = _within_assumptions(space, formula)

    def pairs() -> Iterator[tuple[Formula, Formula]]:
        with space.working():
            for under, over in elimination.approximations(space.solver, term):
                space.limits.poll()
                yield space.language.write(under), space.language.write(over)

    return pairs()


def witness(
    formula: Formulas[Formula],
    *,
    claim: Literal["asserted", "negated"] = "asserted",
    timeout: float | None = None,
) -> Witness[Formula]:
    """For `forall xs. exists ys. body`, a term over the xs for each y; or a counterexample.

    Free variables count among the xs. If `claim` is "negated", the formula denies the claim.

    >>> witness("(forall ((x Real)) (exists ((y Real)) (= (+ x y) 1)))")["y"]
    '(+ (- x) 1.0)'
    """
    if claim not in ("asserted", "negated"):
        raise InputError(f'claim must be "asserted" or "negated", not {claim!r}')
    with workspace(timeout) as space:
        table, [term] = space.table, space.formulas([formula])
        term = negate(term) if claim == "negated" else term
        stated = Claim(table, implies(table, space.assumed(), term))
        name_apart(stated.inputs + stated.outputs, space.language.knows)
        synthesis = synthesize(space.solver, stated)
        if synthesis.terms is None:
            assert synthesis.counterexample is not None
            return Witness({}, space.values(synthesis.counterexample))
        terms = {y: synthesis.terms[y] for y in stated.outputs}
        unused = [each for each in _constants(space) if each not in stated.inputs]
        names = {each.name for each in stated.inputs + stated.outputs}
        inputs = stated.inputs + [each for each in unused if each.name not in names]
        return Witness(_entries(space, terms), None, _law(space, inputs, terms, WITNESS))


def strategy(formula: Formulas[Formula], *, timeout: float | None = None) -> Strategy[Formula]:
    """Who wins `formula` as a game, and how. Free variables are the first move of `exists`.

    >>> strategy("(forall ((x Real)) (exists ((y Real)) (forall ((z Real)) (< (+ x z) y))))")
    Strategy(forall, {x: 0.0, z: y})
    """
    with workspace(timeout) as space:
        term = _within_assumptions(space, formula)
        found = winning_strategy(space.solver, term, _constants(space))
        name_apart(found.variables(), space.language.knows)
        winner: Literal["exists", "forall"] = "exists" if found.exists_wins else "forall"
        law = _law(space, found.opposing, found.terms, STRATEGY.format(winner))
        return Strategy(winner, _entries(space, found.terms), law)


def maximize(
    objective: Formula | Sequence[Formula],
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
    objective: Formula | Sequence[Formula],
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
        sides = [space.with_own_definitions(each) for each in space.formulas([a, b])]
        result = interpolation.interpolate(space.solver, *sides)
        return None if result is None else cast(Formula, space.language.write(result))


def register_pysmt(environment: Environment | None = None) -> None:
    """Make "qsma" a solver, eliminator and interpolator of `environment`, or of the current one."""
    from qsma.api.pysmt_solvers import register  # for a quick start

    register(environment)


def _is_valid(space: Workspace, formula: Term) -> bool:
    space.solver.add(space.defined(space.language.axioms(formula)))
    space.solver.add(negate(formula))
    return not space.solver.check().holds


def _within_assumptions(space: Workspace, formula: object) -> Term:
    [term] = space.formulas([formula])
    return conjunction(space.table, [space.assumed(), term])


def _constants(space: Workspace) -> list[Variable]:
    return [each for each in space.language.variables() if not is_uninterpreted(each.sort)]


def _entries(space: Workspace, terms: dict[Variable, Term]) -> list[tuple[Any, Any]]:
    return [(space.language.key(y), space.language.write(term)) for y, term in terms.items()]


def _law(
    space: Workspace, inputs: list[Variable], terms: dict[Variable, Term], summary: str
) -> Law:
    constants, wanted = space.language.parameters(), set(inputs)
    inputs = [x for x in constants if x in wanted] + sorted(wanted - {*constants}, key=term_id)
    names = {each: str(name_of(space.language.key(each))) for each in [*inputs, *terms]}
    outputs = [(names[y], term) for y, term in terms.items()]
    return Law(space.table, Routine([(names[x], x) for x in inputs], outputs, summary))


def _optimize(objective: Any, formula: Any, upward: bool, timeout: float | None) -> Optimum[Any]:
    is_list = isinstance(objective, list | tuple)
    with workspace(timeout) as space:
        [constraints] = space.formulas([formula])
        space.warn_of_objectives()
        goals = [read_goal(space, each, upward) for each in (objective if is_list else [objective])]
        feasible = space.defined(constraints)
        if is_list:
            return _optimize_in_order(space, feasible, goals)
        best = optimize(space.solver, goals[0].term, feasible, upward)
        return Optimum(
            cast(Literal["optimal", "unbounded", "infeasible"], best.status),
            None if best.value is None else to_scalar(goals[0].sort, best.value),
            best.attained,
            None if best.model is None else space.model(best.model, [feasible]),
        )


def _optimize_in_order(space: Workspace, feasible: Term, goals: list[Goal]) -> Optimum[Any]:
    if not space.solver.check(assumptions=[feasible]).holds:
        return Optimum("infeasible")
    found, model = optima(space, feasible, goals)
    values = tuple(cast(Scalar | None, each.value) for each in found)
    return Optimum(
        "unbounded" if any(each.value is None for each in found) else "optimal",
        values,
        all(each.attained for each in found),
        space.model(model, [feasible]),
    )
