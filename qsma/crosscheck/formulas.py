"""Seeded random formulas as SMT-LIB text, made to trip arithmetic solvers.

Numbers are small and sums are reused, so that strict and weak bounds, equalities and
disequalities coincide. Bound names shadow each other, and some go unused.
"""

import random

REALS = ["x", "y", "z", "w"]
BOOLS = ["a", "b"]
DECLARATIONS = "".join(
    [f"(declare-const {name} Real)" for name in REALS]
    + [f"(declare-const {name} Bool)" for name in BOOLS]
)


class Formulas:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.sums: list[str] = []

    def number(self) -> str:
        value = self.random.choice([0, 0, 1, 1, 2, 3, 5])
        text = f"(/ {value}.0 3.0)" if self.random.random() < 0.1 else f"{value}.0"
        return f"(- {text})" if self.random.random() < 0.4 else text

    def sum(self, depth: int = 0) -> str:
        if self.sums and self.random.random() < 0.35:
            return self.random.choice(self.sums)
        if depth > 0 and self.random.random() < 0.15:
            return f"(ite {self.formula(depth - 1, 0)} {self.sum(depth - 1)} {self.sum()})"
        names = self.random.sample(REALS, self.random.choice([1, 1, 2, 2, 3]))
        parts = [n if self.random.random() < 0.5 else f"(* {self.number()} {n})" for n in names]
        self.sums.append(parts[0] if len(parts) == 1 else f"(+ {' '.join(parts)})")
        return self.sums[-1]

    def atom(self) -> str:
        if self.random.random() < 0.12:
            return self.random.choice(BOOLS)
        relation = self.random.choice(["<", "<=", ">", ">=", "<=", ">=", "=", "distinct"])
        right = self.number() if self.random.random() < 0.7 else self.sum()
        return f"({relation} {self.sum(1)} {right})"

    def formula(self, depth: int, quantifiers: int) -> str:
        """A formula with at most `quantifiers` of them on any path."""
        if quantifiers > 0 and self.random.random() < 0.45:
            names = self.random.sample(REALS + BOOLS, self.random.choice([1, 1, 2]))
            block = " ".join(f"({n} {'Real' if n in REALS else 'Bool'})" for n in names)
            kind = self.random.choice(["forall", "exists"])
            return f"({kind} ({block}) {self.formula(depth, quantifiers - 1)})"
        if depth == 0:
            return self.atom()
        operator = self.random.choice(["and", "or"] * 4 + ["not", "=", "xor", "=>", "ite", "let"])
        count = {"not": 1, "ite": 3, "and": self.random.choice([2, 3])}.get(operator, 2)
        args = [self.formula(depth - 1, quantifiers) for _ in range(count)]
        if operator == "let":
            return f"(let (({self.random.choice(BOOLS)} {args[0]})) {args[1]})"
        return f"({operator} {' '.join(args)})"

    def clauses(self, count: int) -> list[str]:
        widths = [self.random.choice([1, 2, 2, 3, 3]) for _ in range(count)]
        return [f"(or false {' '.join(self.atom() for _ in range(n))})" for n in widths]


def random_script(seed: int) -> str:
    """A few assertions and one check."""
    formulas = Formulas(seed)
    choose = formulas.random.choice
    count = choose([1, 2])
    assertions = [formulas.formula(choose([2, 3]), choose([1, 2, 3])) for _ in range(count)]
    assertions += formulas.clauses(choose([0, 3, 6]))
    return DECLARATIONS + "".join(f"(assert {text})" for text in assertions) + "(check-sat)"
