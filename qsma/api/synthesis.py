"""The one-call functions whose results can be run: witnesses and strategies."""

from __future__ import annotations

from typing import Any, Literal

from mcsat.terms.boolean import implies, negate
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.term import Term, Variable, term_id
from qsma.api.keys import identity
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
        _tell_apart(space, stated.inputs + stated.outputs)
        _assert_definitions(space)
        synthesis = synthesize(space.solver, stated)
        if synthesis.terms is None:
            assert synthesis.counterexample is not None
            return Witness({}, space.values(synthesis.counterexample))
        terms = {y: synthesis.terms[y] for y in stated.outputs}
        key = space.language.key
        taken = {identity(key(each)) for each in stated.inputs + stated.outputs}
        inputs = stated.inputs + [x for x in _constants(space) if identity(key(x)) not in taken]
        return Witness(_entries(space, terms), None, _law(space, inputs, terms, WITNESS))


def strategy(formula: Formulas[Formula], *, timeout: float | None = None) -> Strategy[Formula]:
    """Who wins `formula` as a game, and how. Free variables are the first move of `exists`.

    >>> strategy("(forall ((x Real)) (exists ((y Real)) (forall ((z Real)) (< (+ x z) y))))")
    Strategy(forall, {x: 0.0, z: y})
    """
    with workspace(timeout) as space:
        term = space.within_assumptions(formula)
        _assert_definitions(space)
        found = winning_strategy(space.solver, term, _constants(space))
        _tell_apart(space, found.variables())
        winner: Literal["exists", "forall"] = "exists" if found.exists_wins else "forall"
        law = _law(space, found.opposing, found.terms, STRATEGY.format(winner))
        return Strategy(winner, _entries(space, found.terms), law)


def _tell_apart(space: Workspace, variables: list[Variable]) -> None:
    """A symbol may be bound in several places. All but its first variable get new names."""
    groups: dict[object, list[Variable]] = {}
    for variable in variables:
        space.table.budget.spend(50)
        groups.setdefault(identity(space.language.key(variable)), []).append(variable)
    names = {variable.name for variable in variables}
    for group in groups.values():
        for variable in group[1:]:
            variable.name = group[0].name
        name_apart(group, lambda name: name in names or space.language.knows(name))
        names.update(variable.name for variable in group)


def _assert_definitions(space: Workspace) -> None:
    for definition in space.language.definitions():
        space.solver.add(definition)


def _constants(space: Workspace) -> list[Variable]:
    return [each for each in space.language.variables() if not is_uninterpreted(each.sort)]


def _entries(space: Workspace, terms: dict[Variable, Term]) -> list[tuple[Any, Any]]:
    return [(space.language.key(y), space.write(term)) for y, term in terms.items()]


def _law(
    space: Workspace, inputs: list[Variable], terms: dict[Variable, Term], summary: str
) -> Law:
    constants, wanted = space.language.parameters(), set(inputs)
    inputs = [x for x in constants if x in wanted] + sorted(wanted - {*constants}, key=term_id)
    keys = {each: space.language.key(each) for each in [*inputs, *terms]}
    # Generated code tells symbols apart only by name, so two named t become t and t!1.
    labels = {each: Variable(str(name_of(key)), each.sort) for each, key in keys.items()}
    name_apart(list(labels.values()), lambda name: False)
    outputs = [(labels[y].name, term) for y, term in terms.items()]
    routine = Routine([(labels[x].name, x) for x in inputs], outputs, summary)
    return Law(space.table, routine, [keys[x] for x in inputs])
