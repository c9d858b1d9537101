"""Polynomials over integers and reals, under each method. Enumeration judges them."""

import sys
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import partial
from random import Random
from typing import Any

from campaign import Campaign, FaultError, parser
from clients import PipeClient, parse
from enumeration import RANGE, points, value_of
from mcsat.work.limits import GaveUp
from qsma.languages.smtlib.syntax import Expr
from setups import Setup, random_setup

_INTEGERS = ["x", "y", "z"]
_REALS = ["r", "s"]
_RELATIONS = ["<", "<=", ">", ">=", "=", "=", "distinct"]


def _numeral(value: int | Fraction) -> str:
    size = abs(Fraction(value))
    text = str(size) if size.denominator == 1 else f"(/ {size.numerator} {size.denominator})"
    return f"(- {text})" if value < 0 else text


def _in_range(names: list[str]) -> str:
    return " ".join(f"(<= {_numeral(RANGE[0])} {name} {RANGE[-1]})" for name in names)


class _Terms:
    """Subterms come back, so that products share factors and quotients share divisors."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._known: dict[tuple[str, ...], list[str]] = {}

    def term(self, names: list[str], depth: int) -> str:
        random, known = self._random, self._known.setdefault(tuple(names), [])
        if depth == 0:
            return random.choice(names) if random.random() < 0.85 else str(random.randint(1, 4))
        if known and random.random() < 0.25:
            return random.choice(known)
        a, b = (self.term(names, random.randrange(depth)) for _ in range(2))
        shapes = [f"(* {a} {b})"] * 4 + [f"(+ {a} {b})", f"(- {a} {b})", f"(- (* {a} {a}) {b})"]
        whole = [name for name in names if name not in _REALS]
        if whole == names:
            name = random.choice(names)
            divisor = random.choice(
                [f"(ite (= {name} 0) 2 {name})", f"(+ (* 2 {name}) 1)", "4", "3"]
            )
            shapes += [f"(div {a} {divisor})", f"(mod {a} {divisor})"]
        else:
            shapes += [f"(/ {a} (+ 1 (* {b} {b})))", f"(to_int (* 1.0 {a}))"]
        known.append(random.choice(shapes))
        return known[-1]

    def formula(self, names: list[str], depth: int) -> str:
        random = self._random
        if depth == 0:
            left, right = self.term(names, 2), self.term(names, random.randint(0, 2))
            return f"({random.choice(_RELATIONS)} {left} {right})"
        if len(names) < 4 and random.random() < 0.4:
            bound = [f"v{len(names) + n}" for n in range(random.randint(1, 2))]
            inner = self.formula([*bound, *random.sample(names, min(len(names), 2))], 0)
            if random.random() < 0.6:
                other = self.formula(names + bound, depth - 1)
                inner = f"({random.choice(['and', 'or'])} {inner} {other})"
            block = " ".join(f"({name} Int)" for name in bound)
            if random.random() < 0.5:
                return f"(exists ({block}) (and {_in_range(bound)} {inner}))"
            return f"(forall ({block}) (=> (and {_in_range(bound)}) {inner}))"
        parts = [self.formula(names, random.randrange(depth)) for _ in range(2)]
        return f"({random.choice(['and', 'and', 'or'])} {parts[0]} {parts[1]})"


def _bounded(random: Random) -> str:
    """Assertions over a few small integers, each followed by a check."""
    terms, names = _Terms(random), _INTEGERS[: random.randint(2, 3)]
    commands = [f"(declare-const {name} Int)" for name in names]
    commands.append(f"(assert (and {_in_range(names)}))")
    for _ in range(random.randint(2, 5)):
        commands += [f"(assert {terms.formula(names, random.choice([0, 0, 1, 2]))})", "(check-sat)"]
    if random.random() < 0.3:
        commands.insert(-1, f"(maximize {terms.term(names, 2)})")
    if random.random() < 0.3:
        commands.append(f"(get-qe {terms.formula(names[:2], 1)})")
    return "\n".join(commands)


def _planted(random: Random) -> str:
    """Tight constraints around one point, which may be far out. No check may say unsat."""
    terms, size = _Terms(random), random.choice([3, 10, 1000])
    point: dict[str, Any] = {name: random.randint(-size, size) for name in _INTEGERS}
    for name in _REALS[: random.choice([0, 0, 1, 2])]:
        point[name] = Fraction(random.randint(-size, size), random.randint(1, 4))
    names = list(point)[random.choice([0, 0, 3]) if len(point) > 3 else 0 :]
    commands = [f"(declare-const {n} {'Real' if n in _REALS else 'Int'})" for n in names]
    for _ in range(random.randint(2, 7)):
        term = terms.term(random.sample(names, random.randint(1, len(names))), random.randint(0, 3))
        value, gap = value_of(parse(term)[0], point), random.choice([0, 0, 1, 5])
        relation, end = random.choice([("=", value), ("<=", value + gap), (">=", value - gap)])
        commands += [f"(assert ({relation} {term} {_numeral(end)}))", "(check-sat)"]
    return "\n".join([f"(set-info :planted |{point}|)", *commands])


def _trial(setup: Setup, timeout: float, script: str, counts: Counter[str]) -> None:
    client, commands = PipeClient(setup, timeout), parse(script)
    is_planted = ":planted" in script
    solutions: list[dict[str, Any]] = [{}]
    objective: Expr | None = None
    for command in commands:
        name, arguments = command.items[0].text, command.items[1:]
        try:
            reply = client.send(command) or ""
        except GaveUp:
            counts["qsma gave up"] += 1
            if name == "assert":
                return
            continue
        if name == "check-sat":
            counts[reply] += 1
            if reply == ("unsat" if is_planted or solutions else "sat"):
                raise FaultError(f"qsma wrongly says {reply}")
            if reply == "sat" and objective is not None:
                _check_optimum(client, max(value_of(objective, each) for each in solutions))
                counts["optima"] += 1
        elif name == "get-qe":
            result = parse(reply)[0]
            if any(value_of(arguments[0], p) != value_of(result, p) for p in points(_INTEGERS[:2])):
                raise FaultError("an elimination has another value", reply)
            counts["eliminations"] += 1
        elif name == "maximize":
            objective = arguments[0]
        elif name == "declare-const" and not is_planted:
            solutions = [old | new for old in solutions for new in points([arguments[0].text])]
        elif name == "assert" and not is_planted:
            solutions = [each for each in solutions if value_of(arguments[0], each)]


def _check_optimum(client: PipeClient, best: int) -> None:
    reply = parse(client.send(parse("(get-objectives)")[0]) or "")[0]
    if value_of(reply.items[1].items[-1], {}) != best:
        raise FaultError("the optimum is wrong", f"{reply.render()}, not {best}")


def main() -> int:
    campaign = Campaign("polynomials", parser(__doc__, timeout=0.5))
    while (seed := campaign.next_case()) is not None:
        random = Random(seed)
        setup = replace(random_setup(random), self_check=random.random() < 0.3)
        method = ("product-method", random.choice([0, 0, 1, 2, 3]))
        setup = replace(setup, values=(*setup.values, method))
        script = (_planted if seed % 2 else _bounded)(random)
        # A shrunk script would lose its bounds, or its known solution.
        campaign.attempt(
            f"{seed}.smt2",
            script,
            partial(_trial, setup, campaign.timeout),
            lambda text, _: text,
            f"; --seed {seed} --count 1\n; {setup}\n{{}}".format,
        )
    return campaign.finish()


if __name__ == "__main__":
    sys.exit(main())
