"""The direction of imports, read from the source text, and what a linear file loads."""

import ast
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from qsma.cli.main import EMPTY_PACKAGES

ROOT = Path(__file__).parent.parent

# A module belongs to the longest of these that contains it, and imports from that or later ones.
LAYERS = [
    "qsma.__main__",
    "qsma",
    "qsma.cli",
    "qsma.z3py",
    "qsma.api",
    "qsma.batch",
    "qsma.crosscheck",
    "qsma.script",
    "qsma.certificate",
    "qsma.languages",
    "qsma.queries",
    "qsma.solver",
    "qsma.methods",
    "qsma.synthesis",
    "qsma.passes",
    "qsma.game",
    "qsma.errors",
    "qsma.version",
    "mcsat",
    "mcsat.engine",
    "mcsat.interpolation",
    "mcsat.turns",
    "mcsat.attempt",
    "mcsat.projection",
    "mcsat.theories",
    "mcsat.core",
    "mcsat.terms",
    "mcsat.work",
    "mcsat.hints",
]
NEUTRAL_TERMS = [
    f"mcsat.terms.{name}"
    for name in ("boolean", "model", "operator", "quantifier", "snapshot", "term", "walk")
]


class Import(NamedTuple):
    module: str
    target: str  # the module that is imported, or that the name comes from
    is_late: bool  # it stands inside a function
    text: str
    is_whole: bool  # it binds the module itself, and not a name in it


@cache
def imports():
    sources = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for root, package in ((ROOT, "qsma"), (ROOT / "backends", "mcsat"))
        for path in sorted((root / package).rglob("*.py"))
    }
    found = []
    for module, path in sources.items():
        lines = path.read_text(encoding="utf-8").split("\n")
        tree = ast.parse("\n".join(lines))
        functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
        late = {node for function in functions for node in ast.walk(function)}
        for node in ast.walk(tree):
            if not isinstance(node, (ast.Import, ast.ImportFrom)):
                continue
            names = targets = [alias.name for alias in node.names]
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{module} has a relative import"
                names = [f"{node.module}.{name}" for name in targets]
                targets = [name if name in sources else node.module for name in names]
            text = " ".join(lines[node.lineno - 1 : node.end_lineno])
            found += [Import(module, each, node in late, text, each in names) for each in targets]
    return found


def within(name, *packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def rank(name):
    return LAYERS.index(max((each for each in LAYERS if within(name, each)), key=len))


def crossings(sources, targets, allowed=()):
    return [
        (each.module, each.target)
        for each in imports()
        if within(each.module, *sources)
        and within(each.target, *targets)
        and not within(each.target, *allowed)
    ]


def test_imports_point_one_way():
    ours = crossings(["qsma", "mcsat"], ["qsma", "mcsat"])
    assert len(ours) > 1000
    assert [(module, target) for module, target in ours if rank(target) < rank(module)] == []


def test_there_is_no_cycle():
    graph = TopologicalSorter()
    for each in imports():
        graph.add(each.module, each.target)
    order = list(graph.static_order())  # it raises an error that names any cycle
    assert order.index("mcsat.terms.term") < order.index("qsma.cli.solve")


def test_each_import_inside_a_function_says_why():
    late = [each for each in imports() if each.is_late]
    assert late
    assert [each[:2] for each in late if "# for a quick start" not in each.text] == []


def test_no_file_imports_a_module_both_whole_and_late_by_names():
    """Compiled, the module would be None until the statement that imports the names has run."""
    ours = [each for each in imports() if within(each.target, "qsma", "mcsat")]
    whole = {each[:2] for each in ours if each.is_whole}
    assert whole
    assert whole & {each[:2] for each in ours if each.is_late and not each.is_whole} == set()


def test_every_module_of_the_build_loads():
    """One that stays source cannot load if it subclasses a compiled class."""
    for module in {each.module for each in imports()} - {"qsma.__main__"}:
        assert import_module(module).__name__ == module


def test_the_game_the_engine_and_its_core_name_no_theory():
    neutral = ["qsma.game", "mcsat.engine", "mcsat.projection", "mcsat.core", "mcsat.terms.term"]
    allowed = [*NEUTRAL_TERMS, "mcsat.theories.registry"]
    assert crossings(neutral, ["mcsat.terms", "mcsat.theories"], allowed) == []


def test_languages_solve_nothing():
    solving = ["qsma.queries", "qsma.solver", "qsma.methods", "qsma.passes", "qsma.game"]
    solving += ["mcsat.engine", "mcsat.core"]
    assert crossings(["qsma.languages"], solving) == []


def test_linear_reals_load_no_other_theory():
    program = """import sys; from qsma.cli.main import main
main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"""
    command = [sys.executable, "-c", program, "solve", ROOT / "examples/paper-unsat.smt2"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    modules = done.stderr.split()
    assert done.stdout == "unsat\n"
    theories = {name.partition("mcsat.theories.")[2] for name in modules} - {""}
    assert {name.split(".")[0] for name in theories} == {"arithmetic", "registry"}
    unused = [
        "mcsat.theories.arithmetic.integer",
        "mcsat.theories.arithmetic.nonlinear",
        "mcsat.theories.arithmetic.linear.audit",
        "mcsat.theories.arithmetic.linear.witness",
        "qsma.languages.smtlib.printer",
        "qsma.methods.instantiation",
    ]
    assert [name for name in modules if within(name, *unused)] == []


def test_the_packages_that_the_command_does_not_read_are_empty():
    for name in EMPTY_PACKAGES.split():
        [docstring] = ast.parse(Path(import_module(name).__file__).read_text()).body
        assert isinstance(docstring.value, ast.Constant)
