"""Mutated certificates through the checker, which must never accept a wrong answer.

The first character of an input picks one of a few problems, whose answers z3 has given.
"""

from collections import Counter
from functools import partial
from random import Random

from campaign import Campaign, FaultError, parser
from guided import fuzz, instrumented

with instrumented():
    from judge import Judge
    from mcsat.work.limits import GaveUp
    from qsma.certificate.checker import read_proofs, verify
    from qsma.certificate.writer import certificate, prove
    from qsma.crosscheck.formulas import DECLARATIONS, Formulas
    from qsma.errors import InputError
    from setups import Setup

_PAIRS = 8
_OPPOSITE = {"sat": "unsat", "unsat": "sat"}
_Problem = tuple[str, str]  # a script, and its answer


def _problems(seed: int) -> list[_Problem]:
    """Pairs that differ in one relation and in their answer: one's proof nearly fits the other."""
    source, judge = Formulas(seed), Judge("LRA", timeout=60)
    problems: list[_Problem] = []
    while len(problems) < 2 * _PAIRS:
        source.sums.clear()
        assertions = [source.formula(1, 2), source.formula(1, 0), *source.clauses(2)]
        script = DECLARATIONS + "".join(f"(assert {text})" for text in assertions)
        old, new = source.random.sample(["(< ", "(<= ", "(> ", "(>= ", "(= ", "(distinct "], 2)
        if old in script and old != "(= ":  # `=` may stand between formulas.
            pair = [script, script.replace(old, new, 1)]
            answers = ["sat" if judge.is_sat(text) else "unsat" for text in pair]
            if answers[0] != answers[1]:
                problems += zip(pair, answers, strict=True)
    return problems


def _seeds(problems: list[_Problem]) -> list[str]:
    """Each certificate as it is, with its answer flipped, and given for the other of its pair."""
    seeds: list[str] = []
    for index, (script, answer) in enumerate(problems):
        context = Setup().load(script)
        _, part = prove(context.table, context.solver.options, 1, context.solver.assertions())
        text = certificate([part])
        flipped = text.replace(f" {answer})", f" {_OPPOSITE[answer]})", 1)
        own, other = (chr(ord("@") + number) for number in (index, index ^ 1))
        seeds += [own + text, own + flipped, other + text]
    return seeds


def _mutate(rules: list[str], text: str, seed: int) -> str:
    """Drop, repeat or change a step."""
    random, lines = Random(seed), text.split("\n")
    if len(lines) < 5:
        return text
    index, other = random.randrange(2, len(lines) - 2), random.choice(lines[2:-2])
    words, number = lines[index][1:-1].split() or [""], str(random.randint(-12, 12))
    place = random.randrange(len(words))
    changes = [[], [number], [words[place], number], [f"-{words[place]}".removeprefix("--")]]
    words[place : place + 1] = random.choice(changes) if place else [random.choice(rules)]
    changed = [f"({' '.join(words)})"]
    lines[index : index + 1] = random.choice([[], [other, lines[index]], changed, changed])
    return "\n".join(lines)


def _chosen(problems: list[_Problem], case: str) -> _Problem:
    return problems[ord(case[:1] or "@") % len(problems)]


def _trial(problems: list[_Problem], timeout: float, case: str, counts: Counter[str]) -> None:
    script, answer = _chosen(problems, case)
    try:
        for proof in read_proofs(case[1:]):
            context = Setup().load(script, timeout)
            verify(context.table, proof, context.solver.assertions())
            if proof.answer != answer:
                raise FaultError("a proof of the wrong answer is accepted")
        counts["accepted"] += 1
    except InputError:
        counts["rejected"] += 1
    except GaveUp:
        counts["qsma gave up"] += 1


def _present(problems: list[_Problem], case: str) -> str:
    script, answer = _chosen(problems, case)
    return f"{script}(check-sat) ; {answer}\n{case[1:]}"


def main() -> None:
    campaign = Campaign("certificate", parser(__doc__, timeout=2))
    problems = _problems(campaign.arguments.seed)
    seeds = _seeds(problems)
    steps = [line for seed in seeds for line in seed.split("\n")[2:-2]]
    rules = sorted({step.strip("()").split()[0] for step in steps} | {"antisymmetry", "iff", "ite"})
    words = [*rules, "(query 2 sat)\n", "unsat", ")\n(", " -1", " 0", " " + "9" * 30]
    trial = partial(_trial, problems, campaign.timeout)
    fuzz(campaign, trial, seeds, words, partial(_mutate, rules), partial(_present, problems))


if __name__ == "__main__":
    main()
