"""The one-call functions whose results can be run: witnesses and strategies."""

from __future__ import annotations

from typing import Any, Literal

from mcsat.terms.boolean import implies, negate
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.term import Term, Variable, term_id
from qsma.api.language import Formula, Formulas
from qsma.api.laws import Law
from qsma.api.libraries import name_of
from qsma.api.results import Strategy, Witness
from qsma.api.workspace import Workspace, workspace
from qsma.errors import InputError
from qsma.languages.code.routine import STRATEGY, WITNESS, Routine
from qsma.languages.smtlib.writing import name_apart
from qsma.queries.strategy import winning_strategy
from qsma.queries.witness import Claim, synthesize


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
        term = space.within_assumptions(formula)
        found = winning_strategy(space.solver, term, _constants(space))
        name_apart(found.variables(), space.language.knows)
        winner: Literal["exists", "forall"] = "exists" if found.exists_wins else "forall"
        law = _law(space, found.opposing, found.terms, STRATEGY.format(winner))
        return Strategy(winner, _entries(space, found.terms), law)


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
