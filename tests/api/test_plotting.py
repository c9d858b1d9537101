import random
import sys
from fractions import Fraction

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from pysmt.shortcuts import REAL, And, Exists, Symbol

import qsma


def plot(formula, x="x", y="y", **options):
    return qsma.plot(formula, x, y, ax=Figure().subplots(), **options)


def length(collection):
    return sum(abs(complex(*(end - start))) for start, end in collection.get_segments())


@pytest.mark.parametrize("seed", range(5))
def test_pixels_agree_with_the_formula(seed):
    choices = random.Random(seed)
    rows = [[choices.choice([-3, -2, -1, 1, 2, 3]) for _ in range(3)] for _ in range(4)]
    atoms = [f"(> (+ (* {a} x) (* {b} y) {c}) 0)" for a, b, c in rows]
    axes = plot("(or (and {} {}) (xor {} {}))".format(*atoms), xlim=(-4, 4), ylim=(-4, 4))
    canvas = FigureCanvasAgg(axes.figure)
    canvas.draw()
    pixels, seen = canvas.buffer_rgba(), set()
    for _ in range(200):
        x, y = choices.uniform(-3.8, 3.8), choices.uniform(-3.8, 3.8)
        values = [a * x + b * y + c for a, b, c in rows]
        if min(map(abs, values)) > 0.4:
            p, q, r, s = (value > 0 for value in values)
            column, row = map(int, axes.transData.transform((x, y)))
            painted = pixels[pixels.shape[0] - 1 - row, column, 0] < 255
            assert painted == ((p and q) or r != s)
            seen.add(painted)
    assert seen == {True, False}


def test_only_the_outline_is_drawn_and_strict_edges_are_dashed():
    axes = plot("(or (and (<= 0 x 2) (<= 0 y 1)) (and (<= 1 x) (< x 3) (<= 0 y 1)))")
    assert [length(edges) for edges in axes.collections] == [7, 1]
    assert axes.get_xlim() == (-0.75, 3.75)


def test_lines_points_and_holes():
    axes = plot("(or (and (= x 0) (<= 0 y 2)) (and (= x 5) (= y 6)))")
    assert [length(edges) for edges in axes.collections] == [2, 0]
    assert axes.lines[0].get_xydata().tolist() == [[5, 6]]
    [hole] = plot("(or (distinct x 1) (distinct y 2))").lines
    assert (hole.get_xydata().tolist(), hole.get_markerfacecolor()) == ([[1, 2]], "white")


def test_a_pair_of_terms_needs_no_declarations():
    axes = plot(("false", "(or a (< x z))"), assignment={"a": False, "z": Fraction(1, 2)})
    assert axes.get_legend_handles_labels()[1] == ["over", "under"]
    assert axes.get_xlim() == (-0.5, 1.5)
    FigureCanvasAgg(axes.figure).draw()


def test_a_quantified_pysmt_formula():
    x, y, z = (Symbol(name, REAL) for name in "xyz")
    axes = plot(Exists([z], And(x <= z, z <= 1)), x, y, xlim=(0, 2), ylim=(0, 3))
    assert [length(edges) for edges in axes.collections] == [3, 0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("x", "y")


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("(declare-const z Real) (assert (< x z))", {}, "nor in the assignment: z"),
        ("true", {"y": "x"}, "two different"),
        ("true", {"assignment": {"x": 1}}, "cannot be assigned"),
        ("true", {"xlim": (1, 1)}, "xlim"),
        ("true", {"ylim": (0, float("inf"))}, "ylim"),
    ],
)
def test_bad_input(formula, options, message):
    with pytest.raises(qsma.InputError, match=message):
        plot(formula, **options)


def test_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"qsma\[plot\]"):
        qsma.plot("true", "x", "y")
