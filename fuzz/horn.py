"""Horn clauses under each method. z3 judges the evidence, and enumeration the finite problems."""

import re
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from random import Random
from typing import Any

from campaign import FaultError
from clauses import LIST, Clause, Clauses
from clients import PipeClient, RefusedError, parse
from differential import Case, run
from enumeration import RANGE, value_of
from judge import Judge
from mcsat.work.limits import GaveUp
from qsma.crosscheck.oracle import NoAnswerError
from qsma.solver.catalogue import METHODS
from setups import Setup, random_setup

_OWN = ["pdr", "guessing", "unrolling", "k-induction", "cells", "cells-aligned"]


def _has_model(clauses: list[Clause]) -> bool:
    """Whether the least fixed point of finite clauses misses the queries."""
    instances: list[tuple[set[Any], Any]] = []
    for clause in clauses:
        [constraint] = parse(clause.constraint)
        atoms = [
            (name, parse(" ".join(args))) for name, args in [*clause.body, clause.head or ("", [])]
        ]
        ranges = [RANGE if key == "I" else (False, True) for key in clause.variables.values()]
        for point in product(*ranges):
            values = dict(zip(clause.variables, point, strict=True))
            if value_of(constraint, values):
                *body, head = [
                    (name, *[value_of(each, values) for each in args]) for name, args in atoms
                ]
                instances.append((set(body), head))
    facts: set[Any] = set()
    while new := {head for body, head in instances if body <= facts} - facts:
        facts |= new
    return ("",) not in facts


def _check_derivation(judge: Judge, script: str, reply: str) -> None:
    """Each fact must follow from its premises, if nothing else is known of the predicates."""
    declarations = re.findall(r"^\(declare-fun (\S+) \((.*)\) Bool\)$", script, re.MULTILINE)
    clauses = {
        name: text
        for text, name in re.findall(r"^\(assert \(! (.*) :named (\S+)\)\)$", script, re.MULTILINE)
    }
    atoms: dict[str, str] = {}
    [derivation] = parse(reply)
    for line in derivation.items:
        number, atom, *rest = line.items
        details = {key.text: value for key, value in zip(rest[::2], rest[1::2], strict=True)}
        atoms[number.text] = atom.render()
        if ":times" in details:
            continue  # z3 cannot do the induction.
        premises = (
            [atoms[each.text] for each in details[":from"].items] if ":from" in details else []
        )
        known = "".join(f"(declare-fun {name} ({sorts}) Bool)" for name, sorts in declarations)
        formulas = [clauses[details[":by"].items[0].text], *premises, f"(not {atom.render()})"]
        judge.require_unsat(known, formulas, "a fact does not follow")
    if atoms[number.text] != "false":
        raise FaultError("a derivation does not end in false")


def _is_by_game(client: PipeClient) -> bool:
    return ":answers-game" in (client.send(parse("(get-info :all-statistics)")[0]) or "")


def _trial(
    setup: Setup,
    judge: Judge,
    timeout: float,
    truths: dict[str, bool],
    script: str,
    counts: Counter[str],
) -> None:
    client = PipeClient(setup, timeout)
    with suppress(GaveUp, NoAnswerError):
        for command in parse(f"{LIST}\n{script}"):
            client.send(command)
        [check, get_model, get_derivation] = parse("(check-sat)(get-model)(get-derivation)")
        answer = client.send(check)
        if answer == "unknown":
            counts["qsma gave up"] += 1
            return
        if script in truths:
            if truths[script] != (answer == "sat"):
                raise FaultError(f"enumeration refutes {answer}")
            counts["enumerated"] += 1
        if answer == "sat" and _is_by_game(client):
            return  # Its model may rest on a selector of another constructor, which z3 leaves open.
        if answer == "sat":
            [model] = parse(client.send(get_model) or "")
            definitions = "".join(each.render() for each in model.items)
            for clause in re.findall(r"^\(assert \(! (.*) :named \S+\)\)$", script, re.MULTILINE):
                judge.require_unsat(definitions, [f"(not {clause})"], "z3 refutes the model")
        else:
            try:
                _check_derivation(judge, script, client.send(get_derivation) or "")
            except RefusedError as error:  # After the game, the chosen method may find none.
                if not re.search("no method|unspecified", str(error)):
                    raise FaultError(f"get-derivation is refused: {error}") from None
        counts[f"agreed on {answer}"] += 1


def _new_case(seed: int, _logic: str, judge: Judge, timeout: float) -> Case:
    random = Random(seed)
    is_finite = random.random() < 0.4
    system = Clauses(random, is_finite)
    assertions = [
        f"(assert (! {system.written(c)} :named c{i}))" for i, c in enumerate(system.clauses)
    ]
    script = "\n".join(system.declarations() + assertions)
    chosen = random.choice([_OWN, ["pdr"], ["pdr"], *[[each] for each in _OWN]])
    off = [name for name in METHODS if name not in (*chosen, "game")]
    off += random.sample(["inlining", "slicing"], random.choice([0, 0, 1, 2]))
    setup = replace(random_setup(random), self_check=random.random() < 0.1, switched_off=tuple(off))
    truths = {script: _has_model(system.clauses)} if is_finite else {}
    return Case(
        seed, script, partial(_trial, setup, judge, timeout, truths), str(setup), "\n(check-sat)"
    )


def main() -> int:
    return run("horn", __doc__, ["ALL"], _new_case, LIST)


if __name__ == "__main__":
    sys.exit(main())
