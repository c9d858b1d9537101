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

    def bare_command(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    def command(name: str, summary: str) -> ArgumentParser:
        sub = bare_command(name, summary)
        sub.add_argument("file", metavar="FILE", help="an SMT-LIB file, or - for standard input")
        return sub

    solve = command("solve", "run an SMT-LIB script")
    solve.add_argument(
        "--algorithm", choices=solver.ALGORITHMS, default="optiqsma", help="default: optiqsma"
    )
    _add_timeout(solve, "for each query; then it is unknown")
    solve.add_argument("--model", action="store_true", help="print a model after each sat")
    solve.add_argument("--stats", action="store_true", help="print statistics to stderr")
    solve.add_argument("--trace", action="store_true", help="print the game's moves to stderr")
    solve.add_argument("--seed", type=int, default=0, metavar="N", help="vary the search")
    solve.add_argument(
        "--self-check", action="store_true", help="verify each step of the solver (slow)"
    )

    qe = command("qe", "print a quantifier-free equivalent of a file's assertions")
    qe.add_argument("--pretty", action="store_true", help="write it in infix notation")
    _add_timeout(qe, "for the whole run")

    witness = command("witness", "print functions that make a forall-exists claim true")
    witness.add_argument(
        "--claim",
        choices=["asserted", "negated"],
        help="whether the file asserts the claim or its negation; default: by its form",
    )
    _add_timeout(witness, "for the whole run")

    crosscheck = bare_command("crosscheck", "compare answers and models with z3")
    crosscheck.add_argument(
        "files", nargs="*", metavar="FILE", help="an SMT-LIB file, or - for standard input"
    )
    crosscheck.add_argument(
        "--random", type=_count, default=0, metavar="N", help="also check N generated formulas"
    )
    crosscheck.add_argument(
        "--seed", type=int, default=0, metavar="N", help="of the first of them; default: 0"
    )
    _add_timeout(crosscheck, "for each call of either solver; default: 10", 10.0)

    tree = command("tree", "show the QSMA-tree of a file's assertions")
    tree.add_argument("--dot", action="store_true", help="write it for Graphviz")

    options = parser.parse_args(argv)
    if options.command == "crosscheck" and not options.files and not options.random:
        crosscheck.error("give a FILE or --random N")
    return options


def _add_timeout(command: ArgumentParser, scope: str, default: float | None = None) -> None:
    command.add_argument("--timeout", type=_seconds, default=default, metavar="SECONDS", help=scope)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise ArgumentTypeError(f"{text!r} is not a positive integer")
    return int(text)


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a positive number of seconds")
