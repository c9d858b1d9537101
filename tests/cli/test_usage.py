"""A wrong command line gets a message that says what to type instead."""

import pytest

from scripts import run_qsma


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ([__file__], f"as in: qsma solve {__file__}"),
        (["qe", "file", "--prety"], "[--pretty |"),
        (["solve", "file", "--portfolio", 257], "256 are the most"),
    ],
    ids=["no command", "unknown flag", "too many racers"],
)
def test_advice(arguments, advice):
    done = run_qsma(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert advice in done.stderr
