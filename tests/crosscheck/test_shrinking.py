import re

from qsma.crosscheck.shrinking import shrink


def test_it_keeps_only_what_the_fault_needs():
    script = "(declare-const x Real)(assert (and (or a (not (< |x y| (+ 1 2)))) b))(check-sat)"

    def is_faulty(text):
        return text.startswith("(assert (") and "(< |x y| " in text

    assert shrink(script, is_faulty) == "(assert (< |x y| true))\n"


def test_equal_terms_shrink_together():
    def is_faulty(text):
        return re.fullmatch(r"\(assert \(< (.+) \1\)\)\n", text) is not None

    assert shrink("(assert (< (+ x (* 2 y)) (+ x (* 2 y))))", is_faulty).count("(") == 2
