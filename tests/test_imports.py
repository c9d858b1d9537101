"""The direction of imports, read from the source text, and what a linear file loads."""

import ast
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent

# A module belongs to the longest of these that contains it, and imports from that or later ones.
LAYERS = [
    "qsma.__main__",
    "qsma.cli",
    "qsma",
    "qsma.api",
    "qsma.batch",
    "qsma.crosscheck",
    "qsma.bridge",
    "qsma.certificate",
    "qsma.reading",
    "qsma.smtlib",
    "qsma.game",
    "qsma.errors",
    "qsma.__version__",
    "mcsat",
    "mcsat.engine",
    "mcsat.projection",
    "mcsat.theories",
    "mcsat.theories.blackbox",
    "mcsat.theories.arrays",
    "mcsat.theories.congruence",
    "mcsat.theories.bitvectors",
    "mcsat.theories.arithmetic.nonlinear",
    "mcsat.theories.arithmetic.integer",
    "mcsat.theories.arithmetic.linear",
    "mcsat.core",
    "mcsat.terms",
    "mcsat.options",
    "mcsat.budget",
    "mcsat.limits",
    "mcsat.hints",
]
UPWARD = {
    ("qsma.smtlib.queries", "qsma.certificate"),  # `get-proof`; and the checker reads SMT-LIB
    ("qsma.batch.cluster", "qsma"),  # asks which version a worker has
}
NEUTRAL_TERMS = [
    f"mcsat.terms.{name}" for name in ("boolean", "model", "quantifier", "term", "walk")
]


def imports():
    """Pairs of a module and a name that it imports, at its top or late."""
    for root, package in ((ROOT, "qsma"), (ROOT / "backends", "mcsat")):
        for path in sorted((root / package).rglob("*.py")):
            module = ".".join(path.relative_to(root).with_suffix("").parts)
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Import):
                    yield from ((module, alias.name) for alias in node.names)
                elif isinstance(node, ast.ImportFrom):
                    assert node.level == 0, f"{module} has a relative import"
                    yield from ((module, f"{node.module}.{alias.name}") for alias in node.names)


def within(name, *packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def layer(name):
    return max((each for each in LAYERS if within(name, each)), key=len)


def test_imports_point_one_way():
    upward = {
        (module, layer(name))
        for module, name in imports()
        if within(name, "qsma", "mcsat") and LAYERS.index(layer(name)) < LAYERS.index(layer(module))
    }
    assert upward - UPWARD == set()


def test_the_game_names_no_theory():
    for module, name in imports():
        if within(module, "qsma.game"):
            assert not within(name, "mcsat.theories"), module
            if within(name, "mcsat.terms") and not within(module, "qsma.game.uninterpreted"):
                assert within(name, *NEUTRAL_TERMS), module


def test_linear_reals_load_no_other_theory():
    program = """import sys; from qsma.cli.main import main
main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"""
    command = [sys.executable, "-c", program, "solve", ROOT / "examples/paper-unsat.smt2"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    modules = done.stderr.split()
    assert done.stdout == "unsat\n"
    theories = {name.partition("mcsat.theories.")[2] for name in modules}
    others = {name for name in theories if name and not within(name, "lra")}
    assert others == {"signature", "lia", "lia.theory"}
    unused = [
        "mcsat.theories.arithmetic.linear.audit",
        "mcsat.theories.arithmetic.linear.witness",
        "qsma.game.uninterpreted",
    ]
    assert [name for name in modules if within(name, *unused)] == []
