"""A short run of the fuzzer that has pySMT judge our answers, and one with a fault put in."""

from test_fuzzers import run

MISWRITING = """
from qsma.languages.pysmt import writing
comparison = writing.comparison
def faulty(*arguments):
    left, sign, right = comparison(*arguments)
    return left, {"<": "<=", "<=": "<"}.get(sign, sign), right
writing.comparison = faulty
campaign._SHRINKING_TIME = 1
"""


def test_a_short_run_finds_nothing(tmp_path):
    done = run("pysmt_answers", 25, tmp_path, options=["--timeout", "60"])
    assert done.returncode == 0, done.stdout + done.stderr
    assert "eliminations: 25\n" in done.stdout and "witnesses: 25\n" in done.stdout


def test_a_miswritten_answer_is_found(tmp_path):
    done = run("pysmt_answers", 300, tmp_path, MISWRITING)
    assert done.returncode == 1, done.stdout + done.stderr
    assert "is wrong" in done.stdout or "no generalization" in done.stdout
    assert len(list(tmp_path.iterdir())) == 1
