"""Scripts over words of several widths, in the shapes that each technique for them looks for."""

import sys
from collections import Counter
from dataclasses import replace
from functools import partial
from random import Random

from clients import PipeClient
from differential import Case, run
from judge import Judge
from referee import Referee
from setups import Setup, random_setup

_ARITHMETIC = ["add", "add", "sub", "mul", "mul", "udiv", "urem"]
_OTHERS = ["and", "or", "xor", "shl", "lshr", "ashr", "sdiv", "srem"]
_RELATIONS = ["=", "=", "=", "distinct", "bvult", "bvule", "bvslt", "bvsle"]
_FREE = ["a", "b", "c"]


class _Script:
    """A bound variable often occurs just once, or only in slices. Subterms come back."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._width = random.choice([1, 2, 3, 3, 4, 4, 5, 7, 10, 17])
        self._sort = f"(_ BitVec {self._width})"
        self._is_arithmetic = random.random() < 0.4  # Int-blasting then applies.
        self._known: dict[tuple[str, ...], list[str]] = {}
        self._count = 0

    def text(self) -> str:
        random = self._random
        commands = [f"(declare-const {name} {self._sort})" for name in _FREE]
        for number in range(random.randint(2, 4)):
            commands.append("(push 1)")
            for _ in range(random.choice([1, 1, 2, 3])):
                commands.append(f"(assert {self._formula(_FREE, random.randint(0, 3))})")
            if random.random() < 0.3:
                commands += self._equations()
            commands += [f"(assert (! {self._formula(_FREE, 1)} :named n{number}))", "(check-sat)"]
            if random.random() < 0.3:
                values = f"{self._constant()} {self._constant()}"
                commands.append(f"(check-sat-assuming-model (a b) ({values}))")
            if self._width < 6 and random.random() < 0.4:
                commands.append(f"(get-qe {self._quantified(_FREE[:2], 2)})")
            if self._width % 4 and random.random() < 0.2:  # The referee reads only binary values.
                direction = random.choice(["maximize", "minimize"])
                commands += [f"({direction} {self._term(_FREE, 1)})", "(check-sat)"]
            commands.append("(pop 1)")
        return "\n".join(commands)

    def _equations(self) -> list[str]:
        """Two copies of a chain of definitions, which start from equal words or nearly so."""
        random, commands = self._random, list[str]()
        last = ["a", random.choice(["a", "b", "(bvnot (bvsub (bvneg a) (_ bv1 W)))"])]
        for _ in range(random.randint(3, 6)):
            step = self._term(["?", "c"], 2)
            for side in (0, 1):
                name = self._name()
                commands.append(f"(declare-const {name} {self._sort})")
                commands.append(f"(assert (= {name} {step.replace('?', last[side])}))")
                last[side] = name
        commands.append(f"(assert ({random.choice(_RELATIONS)} {last[0]} {last[1]}))")
        return [command.replace(" W)", f" {self._width})") for command in commands]

    def _name(self) -> str:
        self._count += 1
        return f"v{self._count}"

    def _constant(self) -> str:
        random, size = self._random, 1 << self._width
        power = 1 << random.randrange(self._width)
        value = random.choice(
            [0, 1, 2, 3, -1, -2, power, power - 1, -power, random.randrange(size)]
        )
        return f"(_ bv{value % size} {self._width})"

    def _term(self, names: list[str], depth: int) -> str:
        random, known = self._random, self._known.setdefault(tuple(names), [])
        if depth == 0:
            return random.choice(names) if random.random() < 0.75 else self._constant()
        if known and random.random() < 0.2:
            return random.choice(known)
        x, y = (self._term(names, random.randrange(depth)) for _ in range(2))
        width, zero = self._width, f"(_ bv0 {self._width})"
        shapes = [
            f"(bv{name} {x} {y})" for name in _ARITHMETIC + _OTHERS * (not self._is_arithmetic)
        ]
        shapes += [
            f"(bvnot {x})",
            f"(bvmul {self._constant()} {x})",
            f"(bvand {x} {self._constant()})",
        ]
        shapes += [
            f"(ite {self._atom(names, 0)} {x} {y})",
            f"(ite (= {y} {zero}) {x} (bvurem {x} {y}))",
        ]
        wide = [f"((_ {random.choice(['zero', 'sign'])}_extend {width}) {each})" for each in (x, y)]
        low = random.choice([0, 1, width])
        shapes.append(f"((_ extract {low + width - 1} {low}) (bvmul {wide[0]} {wide[1]}))")
        if width > 1:
            cut = random.randrange(1, width)
            shapes.append(f"(concat {self._slice(x, cut)} {self._slice(y, width - cut)})")
            shapes.append(f"((_ sign_extend {cut}) {self._slice(x, width - cut)})")
        known.append(random.choice(shapes))
        return known[-1]

    def _slice(self, term: str, size: int) -> str:
        low = self._random.randint(0, self._width - size)
        return f"((_ extract {low + size - 1} {low}) {term})"

    def _atom(self, names: list[str], depth: int) -> str:
        random = self._random
        sides = [self._term(names, depth), self._term(names, random.randint(0, depth))]
        if random.random() < 0.15:
            size = random.randint(1, self._width)
            sides = [self._slice(side, size) for side in sides]
        return f"({random.choice(_RELATIONS)} {sides[0]} {sides[1]})"

    def _quantified(self, names: list[str], depth: int) -> str:
        random = self._random
        bound = [self._name() for _ in range(random.choice([1, 1, 2, 3]))]
        body = self._formula([*random.sample(names, 2), *bound], depth - 1)
        block = " ".join(f"({name} {self._sort})" for name in bound)
        return f"({random.choice(['forall', 'exists'])} ({block}) {body})"

    def _formula(self, names: list[str], depth: int) -> str:
        random = self._random
        if depth == 0 or random.random() < 0.15:
            return self._atom(names, random.choice([1, 1, 2]))
        if random.random() < 0.5:
            return self._quantified(names, depth)
        parts = [self._formula(names, random.randrange(depth)) for _ in range(2)]
        return f"({random.choice(['and', 'and', 'or', '=>', 'xor'])} {parts[0]} {parts[1]})"


def _trial(setup: Setup, judge: Judge, timeout: float, script: str, counts: Counter[str]) -> None:
    Referee(PipeClient(setup, timeout), judge, counts).play_all(script)


def _new_case(seed: int, _logic: str, judge: Judge, timeout: float) -> Case:
    random = Random(seed)
    setup = replace(random_setup(random), self_check=random.random() < 0.15)
    return Case(seed, _Script(random).text(), partial(_trial, setup, judge, timeout), str(setup))


def main() -> int:
    return run("words", __doc__, ["ALL"], _new_case)


if __name__ == "__main__":
    sys.exit(main())
