"""Random Horn clauses, in the shapes that people write them in."""

from dataclasses import dataclass
from random import Random

from enumeration import RANGE

LIST = "(declare-datatype Chain ((end) (link (first Int) (others Chain))))"
_BOUNDS = f"(<= (- {-RANGE[0]}) {{}} {RANGE[-1]})"
# In a pattern, a capital stands for a term of the sort that it is the key of.
SORTS = {
    "I": "Int",
    "R": "Real",
    "B": "Bool",
    "W": "(_ BitVec 4)",
    "A": "(Array Int Int)",
    "L": "Chain",
}
_LEAVES = {
    "I": ["0", "1", "2", "(- 1)", "3"],
    "R": ["0.0", "1.0", "0.5", "(- 2.0)"],
    "B": ["true", "false"],
    "W": ["#x0", "#x1", "#x7", "#xe"],
    "A": ["((as const (Array Int Int)) 0)"],
    "L": ["end"],
}
_PATTERNS = {
    "I": [
        "(+ I 1)",
        "(+ I 1)",
        "(+ I 2)",
        "(- I 1)",
        "(+ I I)",
        "(- I I)",
        "(* 2 I)",
        "(mod I 2)",
        "(div I 3)",
        "(ite B I I)",
        "(select A I)",
        "(select A I)",
        "(first L)",
    ],
    "R": ["(+ R 1.0)", "(- R R)", "(* 0.5 R)", "(+ R R)", "(ite B R R)"],
    "B": [
        "(< I I)",
        "(<= I I)",
        "(= I I)",
        "(distinct I I)",
        "(not B)",
        "(or B B)",
        "(< R R)",
        "(= R R)",
        "(bvult W W)",
        "(bvsle W W)",
        "(= W W)",
        "(= A A)",
        "(= L L)",
        "((_ is link) L)",
    ],
    "W": ["(bvadd W #x1)", "(bvadd W W)", "(bvand W W)", "(bvmul W #x3)", "(bvlshr W #x1)"],
    "A": ["(store A I I)", "(store A I I)", "(ite B A A)"],
    "L": ["(link I L)", "(link I L)", "(others L)"],
}


@dataclass(frozen=True)
class Clause:
    variables: dict[str, str]  # Each has the key of its sort.
    body: list[tuple[str, list[str]]]
    constraint: str
    head: tuple[str, list[str]] | None


class Clauses:
    """If `is_finite`, the variables are Booleans, or integers that are kept within `RANGE`."""

    def __init__(self, random: Random, is_finite: bool) -> None:
        self._random = random
        self._is_finite = is_finite
        self._keys = "IIIB" + "".join(
            random.sample("RWAL", 0 if is_finite else random.choice([0, 1, 1, 2])) * 2
        )
        self._is_hard = random.random() < 0.25  # It may have products and quantifiers.
        names = [f"p{each}" for each in range(random.choice([1, 1, 2, 3, 4]))]
        self.predicates = {
            name: random.choices(self._keys, k=random.choice([0, 1, 2, 2, 2 + (not is_finite)]))
            for name in names
        }
        self.clauses = [self._clause([], names[0])]
        for place, name in enumerate(names):
            for _ in range(random.randint(1, 2)):
                body = random.choices(
                    names[: place + 1 + random.randrange(2)], k=random.choice([1, 1, 1, 1, 2])
                )
                self.clauses.append(self._clause(body, name))
        self.clauses.append(
            self._clause(random.choices(names, k=random.choice([1, 1, 1, 2])), None)
        )

    def declarations(self) -> list[str]:
        return [
            f"(declare-fun {name} ({' '.join(SORTS[key] for key in keys)}) Bool)"
            for name, keys in self.predicates.items()
        ]

    def written(self, clause: Clause) -> str:
        random, constraint = self._random, clause.constraint
        premises = [_atom(*each) for each in clause.body]
        head = "false" if clause.head is None else _atom(*clause.head)
        body = f"(and {' '.join(premises)} {constraint})"
        nested = (
            "".join(f"(=> {each} " for each in [constraint, *premises])
            + head
            + ")" * (1 + len(premises))
        )
        denials = " ".join(f"(not {each})" for each in premises)
        matrix = random.choice(
            [
                f"(=> {body} {head})",
                nested,
                f"(=> (and true {' '.join(premises)} (not {head})) (not {constraint}))",
                f"(let ((c {constraint})) (or (not c) {denials} {head}))",
                f"(ite {constraint} (=> (and true {' '.join(premises)}) {head}) true)",
            ]
        )
        variables = " ".join(f"({name} {SORTS[key]})" for name, key in clause.variables.items())
        if random.random() < 0.2:
            return f"(not (exists ({variables}) (and {body} (not {head}))))"
        return f"(forall ({variables}) {matrix})"

    def _clause(self, body: list[str], head: str | None) -> Clause:
        random, variables = self._random, {"u": self._random.choice(self._keys)}
        atoms: list[tuple[str, list[str]]] = []
        for name in body:
            args = []
            for key in self.predicates[name]:
                is_new = random.random() < 0.8 and len(variables) < (3 if self._is_finite else 6)
                variables |= {f"v{len(variables)}": key} if is_new else {}
                args.append([*variables][-1] if is_new else self._term(key, 0, variables))
            atoms.append((name, args))
        own = variables if not body or random.random() < 0.3 else dict([*variables.items()][1:])
        depth = 1 if body else 0
        args = [
            self._term(key, depth, own if body or random.random() < 0.3 else {})
            for key in self.predicates.get(head or "", [])
        ]
        parts = [
            self._condition(variables)
            for _ in range(random.choice([0, 1, 1, 2] if head else [1, 2, 3]))
        ]
        if self._is_finite:
            keys = zip(args, self.predicates.get(head or "", []), strict=True)
            parts += [
                _BOUNDS.format(term) for term, key in [*variables.items(), *keys] if key == "I"
            ]
        return Clause(
            variables,
            atoms,
            f"(and true {' '.join(parts)})",
            None if head is None else (head, args),
        )

    def _condition(self, variables: dict[str, str]) -> str:
        if not self._is_hard or self._random.random() < 0.6:
            return self._term("B", self._random.choice([1, 1, 2]), variables, is_compound=True)
        if "A" in self._keys and self._random.random() < 0.5:
            cell = (
                f"(select {self._term('A', 0, variables)} {self._random.choice(['w', '(+ w 1)'])})"
            )
            return f"(forall ((w Int)) (or (< w {self._term('I', 0, variables)}) (>= {cell} 1)))"
        numbers = {name: key for name, key in variables.items() if key == "I"} | {"w": "I"}
        a, b, c = (self._term("I", 0, numbers) for _ in range(3))
        claim = self._random.choice(
            [f"(< (* {a} {b}) {c})", f"(<= (+ {a} w) (* 2 {b}))", f"(distinct {a} (+ w w {c}))"]
        )
        return self._random.choice(
            [
                f"(forall ((w Int)) (=> (<= 0 w 2) {claim}))",
                f"(exists ((w Int)) (and (<= 0 w 2) {claim}))",
            ]
        )

    def _term(
        self, key: str, depth: int, variables: dict[str, str], is_compound: bool = False
    ) -> str:
        random, names = self._random, [name for name, own in variables.items() if own == key]
        if not is_compound and (depth <= 0 or random.random() < 0.3):
            return random.choice(names if names and random.random() < 0.75 else _LEAVES[key])
        patterns = [p for p in _PATTERNS[key] if all(c in self._keys for c in p if c.isupper())]
        pattern = random.choice(patterns + ["(div I I)"] * (key == "I" and not self._is_finite))
        return "".join(self._term(c, depth - 1, variables) if c.isupper() else c for c in pattern)


def _atom(name: str, args: list[str]) -> str:
    return f"({name} {' '.join(args)})" if args else name
