"""A suggestion never changes the meaning, and a construct that we know of is no misspelling."""

import pytest

from qsma.languages.smtlib.library import predefined_names
from qsma.languages.smtlib.spelling import suggestion
from scripts import run_script


def error_of(command):
    status, [error] = run_script(f"(declare-const x Int)(declare-const b Int){command}")
    assert status == 1
    return error.removesuffix('")')


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("!=", "distinct"),
        ("==", "="),
        ("=<", "<="),
        ("&&", "and"),
        ("AND", "and"),
        ("distint", "distinct"),
        ("toreal", "to_real"),
        ("bvdad", "bvadd"),
    ],
)
def test_the_same_function_is_suggested(typed, meant):
    assert error_of(f"(assert ({typed} x x))").endswith(f"{typed}; did you mean {meant}?")


@pytest.mark.parametrize(
    "typed",
    [
        "nand",
        "nor",
        "xnor",
        "<<",
        "%",
        "//",
        "+=",
        "bvle",
        "bvdiv",
        "bvuadd",
        "bvneq",
        "bvsdiv_noovfl",
        "ndistinct",
        "is_real",
        "neg",
    ],
)
def test_a_function_that_is_only_near_is_not(typed):
    assert error_of(f"(assert ({typed} x x))").endswith(f"unknown name {typed}")


def test_no_predefined_function_is_taken_for_another():
    names = predefined_names()
    for name in names:
        assert suggestion(name, [], [other for other in names if other != name]) == "", name


@pytest.mark.parametrize(
    "command",
    [
        "(assert (> (sin x) 0))",
        "(assert (> (exp x) 0))",
        "(assert (> pi 3))",
        "(assert (= (seq.len x) 0))",
        "(assert (subset x x))",
        "(assert ((as union (Array Int Bool)) x x))",
        "(assert (= 0 (default x)))",
        "(assert ((_ map not) x))",
        "(labels)",
        "(declare-pool y Int ())",
    ],
)
def test_what_is_known_and_lacking_is_not_supported(command):
    assert error_of(command).endswith(" is not supported")
