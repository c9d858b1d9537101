"""The table of commands and flags. Command `name` is the function `qsma.cli.name.name`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from math import inf

from qsma import __version__
from qsma.game import solver


def parse(argv: list[str]) -> Namespace:
    parser = ArgumentParser(prog="qsma", description="A solver for quantified SMT.")
    build = "interpreted" if solver.__file__.endswith(".py") else "compiled"
    parser.add_argument("--version", action="version", version=f"qsma {__version__} ({build})")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.add_argument("file", metavar="FILE", help="an SMT-LIB file, or - for standard input")
        return sub

    solve = command("solve", "run an SMT-LIB script")
    solve.add_argument(
        "--algorithm", choices=solver.ALGORITHMS, default="optiqsma", help="default: optiqsma"
    )
    solve.add_argument(
        "--timeout", type=_seconds, metavar="SECONDS", help="for each query; then it is unknown"
    )
    solve.add_argument("--model", action="store_true", help="print a model after each sat")
    solve.add_argument("--stats", action="store_true", help="print statistics to stderr")
    solve.add_argument("--trace", action="store_true", help="print the game's moves to stderr")
    solve.add_argument("--seed", type=int, default=0, metavar="N", help="vary the search")
    solve.add_argument(
        "--self-check", action="store_true", help="verify each step of the solver (slow)"
    )

    tree = command("tree", "show the QSMA-tree of a file's assertions")
    tree.add_argument("--dot", action="store_true", help="write it for Graphviz")
    return parser.parse_args(argv)


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a positive number of seconds")
