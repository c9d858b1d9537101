"""z3 reads back the models, values, cores and interpolants of random scripts."""

import re
from random import Random

import pytest

from qsma.solver.solver import ALGORITHMS
from scripts import replies, z3_answer

REALS = ["?t", "|a b|", "|-1|", "p1"]
BOOLS = ["guard", "|push|"]
DECLARATIONS = "".join(
    [f"(declare-const {name} Real)" for name in REALS]
    + [f"(declare-const {name} Bool)" for name in BOOLS]
)
each_script = pytest.mark.parametrize(
    ("seed", "algorithm"), [(seed, ALGORITHMS[seed % 2]) for seed in range(16)]
)


def real(random, depth):
    if depth == 0:
        return random.choice([*REALS, *REALS, "1.0", "(- 2.5)"])
    a, b = real(random, depth - 1), real(random, 0)
    condition = random.choice(BOOLS)
    return random.choice(
        [a, f"(- {a} {b})", f"(* (/ 2.0 3.0) {a})", f"(ite {condition} {a} {b})", f"(abs {a})"]
    )


def formula(random, depth=2):
    """Its binders shadow the declared names."""
    if depth == 0:
        relation = random.choice(["<", "<=", "=", ">", "distinct"])
        return f"({relation} {real(random, 1)} {real(random, 1)})"
    a, b = formula(random, depth - 1), formula(random, depth - 1)
    x, y = random.sample(REALS, 2)
    return random.choice(
        [
            f"({random.choice(['and', 'xor', '=>'])} {a} {b})",
            f"(ite {random.choice(BOOLS)} {a} {b})",
            f"(let (({x} {y}) ({y} {x})) {a})",
            f"(exists (({x} Real)) (and {a} {b}))",
            f"(forall (({x} Real)) (or {a} {b}))",
        ]
    )


def asserted(formulas):
    return "".join(f"(assert {formula})" for formula in formulas)


def satisfiable(random, count):
    while True:
        formulas = [formula(random) for _ in range(count)]
        if z3_answer(DECLARATIONS + asserted(formulas)) == "sat":
            return formulas


@each_script
def test_models_and_values(seed, algorithm):
    random = Random(seed)
    assertions, term = asserted(satisfiable(random, 2)), formula(random)
    script = f"{DECLARATIONS}{assertions}(check-sat)(get-model)(get-value ({term}))"
    _, model, values = replies(script, algorithm=algorithm)
    value = values.removeprefix(f"(({term} ").removesuffix("))")
    assert value in ("true", "false")
    assert z3_answer(f"{model[1:-1]}{assertions}(assert (= {term} {value}))") == "sat"


@each_script
def test_cores_and_unsat_assumptions(seed, algorithm):
    random, formulas = Random(seed), []
    while z3_answer(DECLARATIONS + asserted(formulas)) == "sat":
        formulas += [formula(random) for _ in range(4)]
    definitions = DECLARATIONS + "".join(
        f"(define-fun f{i} () Bool {text})" for i, text in enumerate(formulas)
    )
    indices = range(len(formulas))
    scripts = [
        asserted(f"(! f{i} :named n{i})" for i in indices) + "(check-sat)(get-unsat-core)",
        f"(check-sat-assuming ({' '.join(f'f{i}' for i in indices)}))(get-unsat-assumptions)",
    ]
    for script in scripts:
        _, core = replies(definitions + script, algorithm=algorithm)
        blamed = [formulas[int(i)] for i in re.findall(r"\d+", core)]
        assert z3_answer(DECLARATIONS + asserted(blamed)) == "unsat"


@each_script
def test_interpolants(seed, algorithm):
    random = Random(seed)
    while True:
        first, second = satisfiable(random, 2)
        assignment = {name: f"{random.randrange(4)}.0" for name in random.sample(REALS, 3)}
        assignment[random.choice(BOOLS)] = random.choice(["true", "false"])
        fixed = asserted(f"(= {name} {value})" for name, value in assignment.items())
        problem = DECLARATIONS + asserted([first, second])
        if z3_answer(problem + fixed) == "unsat":
            break
    script = f"""{DECLARATIONS}(assert (! {first} :named n))(push 1)(assert {second})
        (check-sat-assuming-model ({" ".join(assignment)}) ({" ".join(assignment.values())}))
        (get-unsat-model-interpolant)"""
    _, interpolant = replies(script, algorithm=algorithm)
    assert z3_answer(f"{problem}(assert (not {interpolant}))") == "unsat"
    # Only the assigned names are known here, so z3 refuses any other.
    known = "".join(
        f"(define-fun {name} () {'Real' if name in REALS else 'Bool'} {value})"
        for name, value in assignment.items()
    )
    assert z3_answer(f"{known}(assert {interpolant})") == "unsat"
