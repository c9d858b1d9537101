"""Long scripts that mix every theory. z3 and a fresh qsma judge each reply."""

import gc
import sys
from collections import Counter
from dataclasses import replace
from functools import partial
from random import Random

from clauses import Clauses
from clients import PipeClient
from differential import Case, run
from grammar import FOR_Z3, SORTS, Grammar
from judge import Judge
from referee import FAILING, Referee
from setups import Setup, random_setup

_DEEPEST = 5  # With more assertions in force, a check would mostly be unsat or slow.
_ASSIGNABLE = ["Bool", "Int", "Real", "Word", "Point", "Shape", "Stack"]


class _Script:
    """Most assertions are soon popped, and many come back, so that what is kept of them matters."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._grammar = Grammar(random)
        self._commands: list[str] = []
        self._formulas = ["true"]
        self._heights: list[int] = []  # It counts the assertions of each level.
        self._names = 0
        self._struck_share = random.choice([0, 0.05, 0.2])

    def text(self) -> str:
        steps = {
            self._assert: 20,
            self._check: 14,
            self._check_assuming: 12,
            self._check_values: 4,
            self._round: 18,
            self._scan: 3,
            self._return_to_model: 4,
            self._interpolate: 2,
            self._push: 8,
            self._pop: 10,
            self._define: 3,
            self._eliminate: 3,
            self._optimize: 3,
            self._wish: 2,
            self._fail: 2,
            self._restart: 1,
        }
        self._restart()
        for _ in range(self._random.choice([40, 100, 250])):
            [step] = self._random.choices(list(steps), list(steps.values()))
            (self._pop if sum(self._heights) > _DEEPEST else step)()
        return "\n".join(self._commands)

    def _formula(self) -> str:
        if self._random.random() < 0.3:
            return self._random.choice(["{}", "(not {})"]).format(
                self._random.choice(self._formulas)
            )
        self._formulas.append(self._grammar.formula())
        return self._formulas[-1]

    def _work(self, command: str) -> None:
        """A command that a timeout may strike, after some number of steps."""
        if self._random.random() < self._struck_share:
            self._commands.append(f"(set-info :strike {int(2 ** self._random.uniform(0, 12))})")
        self._commands.append(command)

    def _name(self) -> str:
        self._names += 1
        return f"n{self._names}"

    def _assert(self) -> None:
        if len(self._heights) == 1 and self._heights[0] >= 2:
            self._push()
        self._heights[-1] += 1
        formula = self._formula()
        is_named = self._random.random() < 0.2
        self._work(
            f"(assert (! {formula} :named {self._name()}))" if is_named else f"(assert {formula})"
        )

    def _check(self) -> None:
        self._work("(check-sat)")

    def _check_assuming(self) -> None:
        assumptions = [self._formula() for _ in range(self._random.randint(1, 3))]
        self._work(f"(check-sat-assuming ({' '.join(assumptions)}))")

    def _check_values(self) -> None:
        grammar, sort = self._grammar, self._random.choice(_ASSIGNABLE)
        names = grammar.constants.get(sort, [])[: self._random.randint(1, 2)]
        if names:
            values = " ".join(grammar.literal(sort) for _ in names)
            self._work(f"(check-sat-assuming-model ({' '.join(names)}) ({values}))")

    def _round(self) -> None:
        self._push()
        self._assert()
        self._check()
        if self._random.random() < 0.3:
            term = self._grammar.term(self._random.choice(self._grammar.sorts[:3]), 2)
            self._work(f"(get-value ({self._formula()} {term}))")
        self._pop()

    def _scan(self) -> None:
        """One quantified assertion under many values of the constants, each soon popped. Its node
        of the tree then outlives several roots, and is asked something new after each."""
        grammar = self._grammar
        self._push()
        self._heights[-1] += 1
        self._commands.append(f"(assert {grammar.quantified()})")
        for _ in range(self._random.randint(3, 8)):
            self._push()
            self._commands.append(f"(assert {self._random.choice([grammar.box, grammar.point])()})")
            self._check()
            self._pop()
        self._pop()

    def _return_to_model(self) -> None:
        """The model of an axiom outlives a check that fails, and is then tried on a new formula."""
        self._push()
        self._heights[-1] += 2
        axiom, later = self._grammar.growing_array() or (self._formula(), self._formula())
        self._commands.append(f"(assert {axiom})")
        self._check()
        self._commands += ["(check-sat-assuming (false))", f"(assert {later})"]
        self._check()
        self._pop()

    def _interpolate(self) -> None:
        shared, first, second = (self._formula() for _ in range(3))
        denial = self._random.choice([f"(not {shared})", "true"])
        self._work(f"(get-interpolant (and {first} {shared}) (and {second} {denial}))")

    def _push(self) -> None:
        self._commands.append("(push 1)")
        self._heights.append(0)

    def _pop(self) -> None:
        if len(self._heights) > 1:
            self._commands.append("(pop 1)")
            self._heights.pop()

    def _define(self) -> None:
        """A macro, and a constant that is equal to a call of it."""
        sort, macro, constant = self._random.choice(self._grammar.sorts), self._name(), self._name()
        if self._grammar.constants[sort]:
            body, written = self._grammar.term(sort, 2, (("v0", sort),)), SORTS[sort]
            self._push()
            self._commands += [
                f"(define-fun {macro} ((v0 {written})) {written} {body})",
                f"(declare-const {constant} {written})",
                f"(assert (= {constant} ({macro} {self._grammar.term(sort, 1)})))",
            ]
            self._heights[-1] += 1

    def _eliminate(self) -> None:
        self._work(f"(get-qe {self._grammar.quantified()})")

    def _optimize(self) -> None:
        grammar, sort = self._grammar, self._random.choice(["Int", "Real", "Word"])
        if grammar.constants.get(sort):
            self._push()
            self._assert()
            direction = self._random.choice(["maximize", "minimize"])
            self._commands.append(f"({direction} {grammar.term(sort, 1)})")
            self._check()
            self._pop()

    def _wish(self) -> None:
        self._push()
        self._assert()
        for _ in range(self._random.randint(1, 6)):
            weight = self._random.choice(["1", "1", "2", "3", "0.5", "(- 2)"])
            self._commands.append(f"(assert-soft {self._formula()} :weight {weight})")
        self._check()
        self._pop()

    def _fail(self) -> None:
        self._commands.append(self._random.choice(FAILING))

    def _restart(self) -> None:
        self._commands += ["(reset-assertions)", *self._grammar.declarations()]
        self._heights = [0]
        if self._random.random() < 0.5:
            self._horn_clauses()

    def _horn_clauses(self) -> None:
        """They are Horn only on an empty stack. The last is asserted after a first model."""
        system = Clauses(self._random, is_finite=True)
        *rules, query = [system.written(each) for each in system.clauses]
        self._commands += [
            "(push 1)",
            *system.declarations(),
            *[f"(assert {each})" for each in rules],
        ]
        self._check()
        self._work(f"(check-sat-assuming ({query}))")
        self._commands.append(f"(assert {query})")
        self._check()
        self._commands.append("(pop 1)")


def _trial(setup: Setup, judge: Judge, timeout: float, script: str, counts: Counter[str]) -> None:
    fresh = partial(PipeClient, Setup(self_check=False), timeout)
    Referee(PipeClient(setup, timeout), judge, counts, fresh).play_all(script)


def _new_case(seed: int, _logic: str, judge: Judge, timeout: float) -> Case:
    random = Random(seed)
    # Self-checks are slow, and take other paths through the engine than users do.
    setup = replace(random_setup(random), self_check=random.random() < 0.15)
    return Case(seed, _Script(random).text(), partial(_trial, setup, judge, timeout), str(setup))


def main() -> int:
    gc.freeze()  # Otherwise each of the many collections would visit all the modules.
    return run("long_scripts", __doc__, ["ALL"], _new_case, FOR_Z3)


if __name__ == "__main__":
    sys.exit(main())
