"""Fuzzes each method of elimination over reals and over words, with and without an assumption.

z3 judges a result at sample points, where the formula is a sentence that it soon decides. Some
points are taken from the result's own boundary, where a wrong case would hide.
"""

import sys
from collections import Counter
from functools import partial
from random import Random

import z3

from campaign import Campaign, FaultError, parser
from mcsat.terms.term import TermTable
from mcsat.work.limits import GaveUp
from mcsat.work.options import Options
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.reader import Reader
from qsma.queries.elimination import eliminate
from qsma.script.context import Context
from qsma.solver.catalogue import ELIMINATORS
from qsma.solver.solver import Solver

_WORD = "(_ BitVec 4)"
_WEIGHTS = ["1", "1", "2", "(- 1)", "(- 3)"]
_RELATIONS = ["=", "=", "distinct", "<", "<=", ">", ">="]
# Each shape calls for one of the steps that random polynomials seldom meet.
_SHAPES = [
    "(- {0} {1})",
    "(+ (* {0} {0}) (* {1} {1}))",
    "(+ (* {0} {0}) (* {1} {1}))",
    "(* {0} {0} {0} {0})",
    "(+ (* {0} {0} {0}) (* {1} {0}))",
    "(+ (* {0} {1}) (* {2} {3}))",
    "(* (- {0} {1}) (+ {2} 1))",
    "(abs {0})",
    "(ite p {0} {1})",
]


def _polynomial(random: Random, names: list[str]) -> str:
    if random.random() < 0.4:
        return random.choice(_SHAPES).format(*random.choices(names, k=4))
    summands = [
        f"(* {random.choice(_WEIGHTS)} {' '.join(random.choices(names, k=k))})"
        for k in random.choices([1, 1, 2, 2, 3], k=random.randint(1, 3))
    ]
    return f"(+ {' '.join(summands)} {random.choice(['0', '0', '1', '(- 2)'])})"


def _real_atom(random: Random, names: list[str]) -> str:
    right = random.choice(["0", "0", "1", *names[:2]])
    return f"({random.choice(_RELATIONS)} {_polynomial(random, names + names[2:])} {right})"


def _word(random: Random, names: list[str], depth: int) -> str:
    if depth == 0:
        return random.choice([*names, *names, "#x0", "#x1", "#x3", "#xf"])
    operator = random.choice(
        ["bvand", "bvor", "bvxor", "bvadd", "bvsub", "bvshl", "bvlshr", "bvmul", "bvurem"]
    )
    return f"({operator} {_word(random, names, depth - 1)} {_word(random, names, 0)})"


def _word_atom(random: Random, names: list[str]) -> str:
    sides = [_word(random, names, random.randint(0, 2)) for _ in range(2)]
    return f"({random.choice(['=', '=', 'bvult', 'bvsle'])} {' '.join(sides)})"


def case(seed: int) -> str:
    """Four lines: the method, the declarations, the formula and the assumption."""
    random = Random(seed)
    is_real = seed % 4 > 0
    sort, atom = ("Real", _real_atom) if is_real else (_WORD, _word_atom)
    bound = ["x", "y"][: random.choice([1, 1, 2])]

    def body(size: int) -> str:
        if size == 1:
            return atom(random, ["a", "b", *bound])
        left = random.randint(1, size - 1)
        return f"({random.choice(['and', 'and', 'or', '=>'])} {body(left)} {body(size - left)})"

    formula = body(random.randint(1, 3))
    for name in bound[::-1]:
        formula = f"({random.choice(['exists', 'exists', 'forall'])} (({name} {sort})) {formula})"
    methods = ["substitution", "cylinders"] if is_real else ["enumeration"]
    assumption = atom(random, ["a", "b"]) if random.random() < 0.3 else "true"
    declarations = f"(declare-const a {sort})(declare-const b {sort})(declare-const p Bool)"
    return "\n".join(
        [random.choice([*methods, *methods, "all"]), declarations, formula, assumption]
    )


def trial(timeout: float, text: str, counts: Counter[str]) -> None:
    method, declarations, formula, assumption = text.split("\n")
    solver = Solver(TermTable(), Options())
    solver.options.switched_off = set() if method == "all" else ELIMINATORS.keys() - {method}
    table, context = solver.table, Context(solver)
    context.load(Reader(table.budget, declarations))
    reader = Reader(table.budget, f"{formula} {assumption}")
    terms = [context.elaborator().term(each) for each in iter(reader.next, None)]
    table.budget.limits.set_timeout(timeout)
    try:
        found = eliminate(solver.sibling(), *terms)
    except GaveUp:
        counts["qsma gave up"] += 1
        return
    table.budget.limits.set_timeout(None)
    result = Printer(table).term(found)
    if found.quantified:
        raise FaultError("a quantifier is left", result)
    script = declarations + "".join(f"(assert {each})" for each in (formula, result, assumption))
    given, eliminated, assumed = z3.parse_smt2_string(script, ctx=z3.Context())
    if not _agree(given, eliminated, assumed, is_real="Real" in declarations):
        raise FaultError("an elimination has another value", result)
    counts[method] += 1


def _agree(formula: z3.BoolRef, result: z3.BoolRef, assumption: z3.BoolRef, is_real: bool) -> bool:
    def model(*formulas: z3.BoolRef) -> z3.ModelRef | None:
        solver = z3.Solver(ctx=formula.ctx)
        solver.set(timeout=300 if is_real else 5000)
        return solver.model() if solver.check(*formulas) == z3.sat else None

    if not is_real:
        return model(assumption, formula != result) is None
    (a, b), p, random = z3.Reals("a b", formula.ctx), z3.Bool("p", formula.ctx), Random(0)
    places = [[a == i, b == j] for i in (-1, 0, 1) for j in (-1, 0, 1)]
    places += [[a * 2 == random.randint(-7, 7), b * 2 == random.randint(-7, 7)] for _ in range(6)]
    places += [[each.arg(0) == each.arg(1)] for each in _atoms(result)[:5]]
    for place in places:
        if (point := model(assumption, p == (random.random() < 0.5), *place)) is not None:
            values = [(each, point.eval(each, model_completion=True)) for each in (a, b, p)]
            if model(z3.substitute(formula != result, *values)) is not None:
                return False
    return True


def _atoms(formula: z3.ExprRef) -> list[z3.ExprRef]:
    parts = formula.children()
    return [formula] if parts and z3.is_arith(parts[0]) else [a for p in parts for a in _atoms(p)]


def main() -> int:
    campaign = Campaign("eliminations", parser(__doc__, timeout=1.0))
    while (seed := campaign.next_case()) is not None:
        campaign.attempt(
            f"{seed}.txt", case(seed), partial(trial, campaign.timeout), lambda t, _: t
        )
    return campaign.finish()


if __name__ == "__main__":
    sys.exit(main())
