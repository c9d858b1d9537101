"""Input that recursion, or treating a DAG as a tree, would not survive."""

import pytest

from mcsat.work.budget import Budget
from mcsat.work.limits import GaveUp
from qsma.errors import InputError
from qsma.languages.smtlib.reader import DEEPEST_NESTING, Reader
from scripts import replies

DECLARATIONS = "(declare-const x Real)(declare-const p Bool)(declare-const q Bool)"
DEEP = 5000


def nested(opening, core, times):
    return opening * times + core + ")" * (opening.count("(") - opening.count(")")) * times


TRUE_ONLY_FOR_POSITIVE_X = {
    "connectives": nested("(and p (or q ", "(> x 0)", DEEP),
    "sums": f"(> {nested('(+ 1 ', 'x', DEEP)} {DEEP})",
    "lets": nested("(let ((x (+ x 1))) ", f"(> x {DEEP})", DEEP),
    "doubling": "(let ((a (> x 0))) "
    + nested("(let ((a (or (and a p) (and (not a) q)))) ", "a", 200)
    + ")",
    "alternations": nested(
        "(forall ((y Real)) (=> (>= y x) (exists ((x Real)) (and (= x y) ", "(> x 0)", 500
    ),
}


@pytest.mark.parametrize("name", TRUE_ONLY_FOR_POSITIVE_X)
def test_deep_and_shared_terms(name):
    script = f"""{DECLARATIONS}(assert (and p (not q)))(assert {TRUE_ONLY_FOR_POSITIVE_X[name]})
        (check-sat)(check-sat-assuming ((<= x 0)))"""
    assert replies(script) == ["sat", "unsat"]


def test_long_numerals():
    digits = "1234567890" * 1000
    script = f"{DECLARATIONS}(assert (= (* {digits} x) 1))(check-sat)(get-value (x))"
    assert replies(script) == ["sat", f"((x (/ 1.0 {digits}.0)))"]


def test_nesting_has_a_limit():
    with pytest.raises(InputError, match=f"1:{DEEPEST_NESTING + 1}: parentheses are nested"):
        Reader(Budget(), "(" * (DEEPEST_NESTING + 5)).next()


@pytest.mark.parametrize("start", [";", "|", "a", " "])
def test_one_long_token_can_be_interrupted(start):
    budget = Budget()
    budget.limits.interrupted = True
    with pytest.raises(GaveUp):
        Reader(budget, start + (" " if start == " " else "a") * 100_000).next()


def test_the_text_of_a_command_that_came_in_pieces():
    command = "(assert ; why\n (> |a b| 10))"
    pieces = iter(f"(a) ; no\n{command} (b)")
    reader = Reader(Budget(), "", lambda: next(pieces, ""))
    reader.next(), reader.next()
    assert reader.last_text() == command
