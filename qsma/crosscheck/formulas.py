"""Seeded random formulas as SMT-LIB text, made to trip arithmetic solvers.

Numbers are small and sums are reused, so that strict and weak bounds, equalities and
disequalities coincide. Bound names shadow each other, and some go unused. Integer
formulas have small moduli, and a share of their quantifiers are bounded, or z3 would seldom answer.
Nonlinear ones have low degrees, with tangents, double roots and irrational points.
Bit-vectors are narrow, so that overflow, division by zero and oversized shifts are common.
"""

import random
from dataclasses import dataclass
from itertools import cycle

from qsma.crosscheck import combined

# The variables of a logic get these sorts in rotation.
LOGICS = {"LRA": ["Real"], "LIA": ["Int"], "LIRA": ["Int", "Real"], "NRA": ["Real"]}
LOGICS["BV"] = ["(_ BitVec 4)"]
REALS = ["x", "y", "z", "w"]
BOOLS = ["a", "b"]
# The numbers of a family are too close for floats, or at the limits of machine words or of floats.
_EXTREMES = [
    ["1.0", "1.00000000000000000001", "0.99999999999999999999", "1.0000000000000002"],
    ["(/ 1.0 3.0)", "0.3333333333333333", "0.33333333333333333333333334"],
    *([f"{2**bits + step}.0" for step in (-1, 0, 1)] for bits in (30, 53, 63)),
    *([f"{10**digits + step}.0" for step in (0, 1)] for digits in (20, 160, 310)),
    *([f"(/ 1.0 {10**digits + step}.0)" for step in (0, 1)] for digits in (20, 160, 330)),
]
_WHOLE_EXTREMES = [[str(2**bits + step) for step in (-1, 0, 1)] for bits in (30, 32, 53, 63, 200)]
_SMALL = ["0", "0", "1", "1", "2", "3", "5"]
_DIVISORS = ["2", "2", "3", "4", "(- 3)"]
_CURVES = [
    "(* {0} {1})",
    "(* {0} {0})",
    "(- (* {0} {0}) 2.0)",  # This and the next have irrational roots.
    "(- (* {0} {0} {0}) {0} 1.0)",
    "(* (- {0} 1.0) (- {0} 1.0))",  # This and the next have double roots.
    "(* (- {0} {1}) (- {0} {1}))",
    "(+ (* {0} {0}) (* {1} {1}) (- 1.0))",  # The next three curves touch this circle.
    "(+ (* (- {0} 2.0) (- {0} 2.0)) (* {1} {1}) (- 1.0))",
    "(- {1} (* {0} {0}) 1.0)",
    "(- (* 2.0 {0} {1}) 1.0)",
    "(+ (* {0} {1} {1}) {1} 1.0)",  # Its leading coefficient can vanish.
]
_BINARY = "add sub mul and or xor nand nor xnor udiv urem sdiv srem smod shl lshr ashr"
_WORDS = [
    *(f"(bv{name} {{0}} {{1}})" for name in _BINARY.split()),
    "(bvnot {0})",
    "(bvneg {0})",
    "(concat ((_ extract 2 1) {0}) ((_ extract 3 2) {1}))",
    "((_ sign_extend 1) ((_ extract 2 0) {0}))",
    "((_ zero_extend 3) (bvcomp {0} {1}))",
    "((_ repeat 2) ((_ extract 1 0) {0}))",
    "((_ rotate_left 1) {0})",
    "((_ rotate_right 5) {0})",
]
_WORD_ORDERS = [f"bv{kind}{order}" for kind in "us" for order in ("lt", "le", "gt", "ge")]


@dataclass(frozen=True)
class Style:
    """What formulas are made of."""

    logic: str = "LRA"
    dimension: int = len(REALS)  # It counts the numeric variables, and must be at least 3.
    extreme: float = 0.0  # This share of the numbers is huge, tiny or nearly equal.

    def sorts(self) -> dict[str, str]:
        names = REALS + [f"v{index}" for index in range(len(REALS), self.dimension)]
        numeric = dict(zip(names[: self.dimension], cycle(LOGICS[self.logic])))
        return numeric | dict.fromkeys(BOOLS, "Bool")

    def declarations(self) -> list[str]:
        return [f"(declare-const {name} {sort})" for name, sort in self.sorts().items()]


_PLAIN = Style()
DECLARATIONS = "".join(_PLAIN.declarations())


class Formulas:
    _RELATIONS: tuple[str, ...] = ("<", "<=", ">", ">=", "<=", ">=", "=", "distinct")
    _REUSED = 0.35  # This share of the sums repeats an earlier one.
    _AGAINST_NUMBER = 0.7  # This share of the comparisons has a number on the right.

    def __init__(self, seed: int, style: Style = _PLAIN) -> None:
        self.random = random.Random(seed)
        self.style = style
        self.sorts = style.sorts()
        self.numeric = [name for name in self.sorts if name not in BOOLS]
        self.integers = [name for name, sort in self.sorts.items() if sort == "Int"]
        self._whole = style.logic == "LIA"  # Otherwise every sum is of sort Real.
        self.sums: list[str] = []
        pool = _WHOLE_EXTREMES if self._whole else _EXTREMES
        # With only two families, close numbers meet in one formula. NRA gets none: with huge
        # coefficients, one call of FLINT or z3 can outlast any timeout.
        families = self.random.sample(pool, 2) if style.extreme and style.logic != "NRA" else []
        self._extremes = [text for family in families for text in family]

    def number(self) -> str:
        if self._extremes and self.random.random() < self.style.extreme:
            text = self.random.choice(self._extremes)
        elif self._whole:
            text = self.random.choice(_SMALL)
        else:
            value = self.random.choice(_SMALL)
            text = f"(/ {value}.0 3.0)" if self.random.random() < 0.1 else f"{value}.0"
        return f"(- {text})" if self.random.random() < 0.4 else text

    def value(self, name: str) -> str:
        """A value that the variable `name` can take."""
        if name in BOOLS:
            return self.random.choice(["true", "false"])
        if name in self.integers and not self._whole:
            return self.random.choice(["0", "1", "2", "5", "(- 1)", "(- 3)"])
        return self.number()

    def sum(self, depth: int = 0) -> str:
        if self.sums and self.random.random() < self._REUSED:
            return self.random.choice(self.sums)
        if depth > 0 and self.random.random() < 0.15:
            return f"(ite {self.formula(depth - 1, 0)} {self.sum(depth - 1)} {self.sum()})"
        self.sums.append(self._new_sum(depth))
        return self.sums[-1]

    def atom(self) -> str:
        if self.random.random() < 0.12:
            return self.random.choice(BOOLS)
        relation = self.random.choice(self._RELATIONS)
        right = self.number() if self.random.random() < self._AGAINST_NUMBER else self.sum()
        return f"({relation} {self.sum(1)} {right})"

    def formula(self, depth: int, quantifiers: int) -> str:
        """A formula with at most `quantifiers` nested quantifiers."""
        if quantifiers > 0 and self.random.random() < 0.45:
            names = self.random.sample(list(self.sorts), self.random.choice([1, 1, 2]))
            kind = self.random.choice(["forall", "exists"])
            return self._quantified(kind, names, self.formula(depth, quantifiers - 1))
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

    def cube(self, count: int) -> str:
        """A convex set. Often it is closed, as exact projection needs, and often not empty."""
        relations = self.random.choice([["<="], ["<="] * 5 + ["="], ["<=", "<=", "<", ">=", "="]])
        slack = self.random.choice(["{}", "(+ 3 {})" if self._whole else "(+ 3.0 {})"])
        rows = [
            f"({self.random.choice(relations)} {self._row()} {slack.format(self.number())})"
            for _ in range(count)
        ]
        return f"(and true {' '.join(rows)})"

    def projection(self, count: int) -> str:
        """A cube with all but a few of the variables bound."""
        names = self.random.sample(self.numeric, len(self.numeric) - self.random.choice([1, 2]))
        return self._quantified("exists", names, self.cube(count))

    def _new_sum(self, depth: int) -> str:
        if self.style.logic == "NRA" and self.random.random() < 0.5:
            return self.random.choice(_CURVES).format(*self.random.sample(self.numeric, 2))
        names = self.random.sample(self.numeric, self.random.choice([1, 1, 2, 2, 3]))
        factors = [self._factor(name) for name in names]
        parts = [f if self.random.random() < 0.5 else f"(* {self.number()} {f})" for f in factors]
        return parts[0] if len(parts) == 1 else f"(+ {' '.join(parts)})"

    def _row(self) -> str:
        return self.sum() if self.random.random() < 0.5 else f"(- {self.sum()} {self.sum()})"

    def _factor(self, name: str) -> str:
        if not self.integers:
            return name
        rounds = self.random.random() < 0.12
        if name not in self.integers:
            return f"(to_real (to_int {name}))" if rounds else name
        if rounds:
            dividend = self.random.choice([name, f"(+ {name} {self.random.choice(self.integers)})"])
            operator = self.random.choice(["div", "mod"])
            name = f"({operator} {dividend} {self.random.choice(_DIVISORS)})"
        return name if self._whole else f"(to_real {name})"

    def _quantified(self, kind: str, names: list[str], body: str) -> str:
        ranges = [f"(<= (- 3) {name} 3)" for name in names if name in self.integers]
        if ranges and self.random.random() < 0.5:
            body = f"({'and' if kind == 'exists' else '=>'} {' '.join(ranges)} {body})"
        block = " ".join(f"({name} {self.sorts[name]})" for name in names)
        return f"({kind} ({block}) {body})"


class WordFormulas(Formulas):
    """The same Boolean structure over bit-vectors. It has no cubes or projections."""

    _RELATIONS = ("=", "distinct") * 3 + tuple(_WORD_ORDERS)
    _REUSED = 0.25
    _AGAINST_NUMBER = 0.4

    def number(self) -> str:
        return "#x" + self.random.choice("0011234778ef")

    def _new_sum(self, depth: int) -> str:
        leaves = [*self.numeric, self.number()]
        operands = [
            self.sum(depth - 1) if depth > 0 and self.random.random() < 0.4 else leaf
            for leaf in self.random.sample(leaves, 2)
        ]
        return self.random.choice(["{0}"] * 8 + _WORDS).format(*operands)


def random_script(seed: int, logic: str = "LRA") -> str:
    """A few assertions and one check."""
    if logic in combined.LOGICS:
        return combined.combined_script(seed, logic)
    style = Style(logic, 3) if logic in ("NRA", "BV") else Style(logic)
    formulas = (WordFormulas if logic == "BV" else Formulas)(seed, style)
    choose = formulas.random.choice
    count = choose([1, 2])
    depths, nestings = ([1, 2], [1, 2]) if logic != "LRA" else ([2, 3], [1, 2, 3])
    assertions = [formulas.formula(choose(depths), choose(nestings)) for _ in range(count)]
    assertions += formulas.clauses(choose([0, 3, 6]))
    commands = formulas.style.declarations() + [f"(assert {text})" for text in assertions]
    return "".join(commands) + "(check-sat)"
