"""Random formulas against z3: answers, models, elimination and certificates."""

import sys
from collections import Counter
from random import Random

from campaign import FaultError
from differential import Case, run
from judge import Judge
from mcsat.work.budget import Budget
from mcsat.work.limits import GaveUp
from qsma.certificate.checker import read_proofs, verify
from qsma.certificate.writer import certificate, prove
from qsma.crosscheck import combined
from qsma.crosscheck.formulas import LOGICS, Formulas, Style, random_script
from qsma.crosscheck.oracle import NoAnswerError
from qsma.crosscheck.pinning import PinnedModel
from qsma.errors import InputError
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.reader import Reader
from qsma.queries.elimination import eliminate
from qsma.script.context import command_name
from setups import Setup, random_setup

_CERTIFIED = 0.3  # This share of the cases in LRA is also certified.
_ELIMINATED = 0.1  # This share of the cases also has its quantifiers eliminated.


def random_problem(random: Random, logic: str, dimension: int) -> str:
    if logic == "BV" or logic in combined.LOGICS:
        return random_script(random.getrandbits(64), logic).removesuffix("(check-sat)")
    style = Style(logic, dimension, extreme=random.choice([0, 0, 0, 0.15, 0.5]))
    source, shape = Formulas(random.getrandbits(64), style), random.random()
    if shape < 0.6:
        count = random.choice([1, 2])
        most = 3 if logic == "LRA" else 2  # z3 gives up on larger formulas in the other logics.
        assertions = [
            source.formula(random.randint(most - 1, most), random.randint(1, most))
            for _ in range(count)
        ]
        assertions += source.clauses(random.choice([0, 3, 6]))
    elif shape < 0.8:
        assertions = [source.cube(random.randint(0, dimension))]
        assertions += source.clauses(random.randint(5, 4 * dimension))
    else:
        inner, outer = (source.projection(random.randint(3, dimension + 3)) for _ in range(2))
        assertions = [f"(not {inner})", random.choice([outer, source.cube(3)])]
        assertions += source.clauses(random.choice([0, 2]))
    return "\n".join(style.declarations() + [f"(assert {text})" for text in assertions])


class Trial:
    """All that is random about a case but its script, which shrinking changes."""

    def __init__(self, random: Random, logic: str, judge: Judge, timeout: float) -> None:
        self.setup = random_setup(random)
        self._certifies = random.random() < _CERTIFIED and logic == "LRA"
        self._eliminates = random.random() < _ELIMINATED
        self._judge = judge
        self._timeout = timeout

    def run(self, script: str, counts: Counter[str]) -> None:
        stage = "solving"
        try:
            answer = self._solve(script)
            counts[f"agreed on {answer}"] += 1
            if self._certifies:
                stage = "certifying"
                self._certify(script, answer)
                counts["certified"] += 1
            if self._eliminates:
                stage = "eliminating"
                self._eliminate(script)
                counts["eliminated"] += 1
        except GaveUp:
            counts[f"qsma gave up {stage}"] += 1
        except NoAnswerError:
            counts[f"z3 gave up {stage}"] += 1

    def _solve(self, script: str) -> str:
        context = self.setup.load(script, self._timeout)
        model = context.solver.check().model
        if model is None:
            self._judge.require_unsat(script, [], "qsma says unsat, z3 says sat")
            return "unsat"
        meaning = PinnedModel(context, context.assertions(), model)
        commands = list(iter(Reader(Budget(), script).next, None))
        self._judge.require_model("".join(meaning.applied(commands)), meaning.pins)
        return "sat"

    def _certify(self, script: str, answer: str) -> None:
        context = self.setup.load(script, self._timeout)
        claim, part = prove(context.table, context.solver.options, 1, context.solver.assertions())
        fresh = Setup().load(script, self._timeout)
        try:
            [proof] = read_proofs(certificate([part]))
            verify(fresh.table, proof, fresh.solver.assertions())
        except InputError as error:
            raise FaultError("the checker rejects the certificate", str(error)) from None
        if not answer == claim == proof.answer:
            raise FaultError("the certificate is of the wrong answer")

    def _eliminate(self, script: str) -> None:
        context = self.setup.load(script, self._timeout)
        term = eliminate(context.solver, context.formula())
        if term.quantified:
            raise FaultError("elimination leaves a quantifier")
        result = Printer(context.table).term(term)
        declarations, assertions = "", "true"
        for command in iter(Reader(Budget(), script).next, None):
            if command_name(command) == "assert":
                assertions += " " + command.items[1].render()
            else:
                declarations += command.render()
        self._judge.require_unsat(script, [f"(not {result})"], "elimination loses models")
        outside = [result, f"(not (and {assertions}))"]
        self._judge.require_unsat(declarations, outside, "elimination adds models")


def _new_case(seed: int, logic: str, judge: Judge, timeout: float) -> Case:
    random = Random(seed)
    dimension = random.choice([3, 4, 4, 4, random.randint(6, 10)])
    script = random_problem(random, logic, 3 if logic == "NRA" else dimension)
    trial = Trial(random, logic, judge, timeout)
    return Case(seed, script, trial.run, str(trial.setup), "(check-sat)\n")


def main() -> int:
    return run("formulas", __doc__, [*LOGICS, *combined.LOGICS], _new_case)


if __name__ == "__main__":
    sys.exit(main())
