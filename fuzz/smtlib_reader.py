"""Mutated scripts through the SMT-LIB reader and session. Every reply must be well formed."""

import re
from collections import Counter
from functools import partial
from random import Random

from campaign import Campaign, FaultError, parser
from guided import fuzz, instrumented

with instrumented():
    import qsma.queries.lexicographic  # noqa: F401 - the session would import it too late
    from mcsat.work.budget import Budget
    from qsma.crosscheck.formulas import DECLARATIONS, Formulas
    from qsma.errors import InputError
    from qsma.languages.smtlib.reader import Reader
    from qsma.languages.smtlib.syntax import STRING
    from qsma.script.session import Session
    from setups import Setup

_SCRIPTS = [
    "(set-logic LRA)(set-info :status sat)(set-option :print-success true)(get-option :timeout)",
    '(echo "a""b") ; é\n(declare-fun |p q| () Bool)(check-sat)(get-model)(reset)(exit)',
    "(define-sort S (T) T)(define-fun f ((v (S Real))) Real (abs (/ v 2)))(get-qe (< (f x) -1.5))",
    "(push 2)(assert (! (< 0 x 1) :named n))(check-sat)(get-assignment)(get-assertions)(pop 1)",
    "(assert (! a :named n))(check-sat-assuming ((not a)))(get-unsat-core)(get-unsat-assumptions)",
    "(assert (< x y 1))(check-sat-assuming-model (x) (2))(get-unsat-model-interpolant)",
    "(assert (< x 3))(maximize x)(minimize y)(check-sat)(get-objectives)(reset-assertions)",
    "(define-const c Real (to_real 1))(check-sat)(get-value (c (as x Real)))(get-info :name)",
    "(set-option :produce-proofs true)(assert (forall ((x Real)) (< x y)))(check-sat)(get-proof)",
    "(declare-const n Int)(assert (< (mod n 3) (div n 2) x 9))(maximize n)(check-sat)(get-model)",
    "(get-qe (exists ((n Int)) (and ((_ divisible 2) n) (is_int x) (< (to_int y) n x))))",
]
_WORDS = """forall exists let ite distinct xor => and or not true false _ ! as par match Int Array
    #b01 #xff 0.0 1. 99999999999999999999 () || "" ; * - div mod :pattern :global-declarations
    :random-seed :regular-output-channel "stderr" :reason-unknown :all-statistics :error-behavior
    :assertion-stack-levels declare-sort declare-datatypes define-fun-rec \ufeff"""
_TOKEN = re.compile(r"\([^()]*\)|[^\s()]+")


def _mutate(words: list[str], text: str, seed: int) -> str:
    """Change a token or an innermost list. Changes to bytes seldom keep parentheses balanced."""
    random = Random(seed)
    spans = list(random.choice([_TOKEN, re.compile(r"[^\s()]+")]).finditer(text))
    if not spans:
        return text + random.choice(_SCRIPTS)
    old, other, word = random.choice(spans), random.choice(spans)[0], random.choice(words)
    new = random.choice(["", word, other, f"{old[0]} {other}", f"({word} {old[0]} {other})"])
    tail = random.choice(_SCRIPTS) if random.random() < 0.1 else ""
    return text[: old.start()] + new + text[old.end() :] + tail


def _trial(timeout: float, script: str, counts: Counter[str]) -> None:
    for on_pipe in (False, True):
        for reply in _replies(script, on_pipe, timeout):
            try:
                exprs = list(iter(Reader(Budget(), reply).next, None))
            except InputError:
                exprs = []
            if len(exprs) != 1:
                raise FaultError("a reply does not read back", reply)
            is_error = reply.startswith("(error ")
            if is_error and [item.kind for item in exprs[0].items[1:]] != [STRING]:
                raise FaultError("an error is malformed", reply)
            counts["error replies" if is_error else "other replies"] += 1


def _replies(script: str, on_pipe: bool, timeout: float) -> list[str]:
    replies: list[str] = []
    solver = Setup().solver()
    session = Session(solver, lambda _, reply: replies.append(reply))
    session.interactive, session.timeout = on_pipe, timeout
    pieces = (script[start : start + 7] for start in range(0, len(script), 7))
    budget = solver.table.budget
    reader = Reader(budget, "", lambda: next(pieces, "")) if on_pipe else Reader(budget, script)
    session.run(reader, "in")
    return [reply for reply in replies if not reply.startswith("qsma: ")]  # Notes are not SMT-LIB.


def main() -> None:
    campaign = Campaign("smtlib", parser(__doc__, timeout=0.2))
    source = Formulas(campaign.arguments.seed)
    few = "(declare-const x Real)(declare-const y Real)(declare-const a Bool)"
    seeds = [few + script for script in _SCRIPTS]
    seeds += [f"{DECLARATIONS}(assert {source.formula(1, 2)})(check-sat)" for _ in range(6)]
    words = sorted({*_WORDS.split(), *re.findall(r"[^\s()]+", " ".join(seeds))})
    fuzz(campaign, partial(_trial, campaign.timeout), seeds, words, partial(_mutate, words))


if __name__ == "__main__":
    main()
