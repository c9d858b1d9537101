"""The table of commands and flags. Command `name` is the function `qsma.cli.name.name`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from math import inf

from qsma import __version__
from qsma.smtlib import reader

_COMBINED = ["QF_UF", "QF_AX", "QF_AUFLIRA", "QF_AUFNRA", "QF_AUFBV", "AUFLIRA", "AUFBV"]


def parse(argv: list[str]) -> Namespace:
    parser = ArgumentParser(prog="qsma", description="A solver for quantified SMT.")
    build = "interpreted" if reader.__file__.endswith(".py") else "compiled"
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
        "--algorithm", choices=["optiqsma", "qsma"], default="optiqsma", help="default: optiqsma"
    )
    _add_limits(solve, "for each query; then it is unknown")
    solve.add_argument("--certificate", metavar="OUT", help="write a proof of the answers to OUT")
    solve.add_argument("--model", action="store_true", help="print a model after each sat")
    solve.add_argument("--stats", action="store_true", help="print statistics to stderr")
    solve.add_argument("--trace", action="store_true", help="print the game's moves to stderr")
    solve.add_argument("--seed", type=int, default=0, metavar="N", help="vary the search")
    solve.add_argument(
        "--portfolio",
        type=_count,
        default=1,
        metavar="N",
        help="race N strategies on each check, and take the first answer",
    )
    solve.add_argument(
        "--self-check", action="store_true", help="verify each step of the solver (slow)"
    )

    check = command("check", "verify a certificate against its script")
    check.add_argument("certificate", metavar="CERTIFICATE", help="from qsma solve --certificate")
    _add_limits(check, "for the whole run")

    qe = command("qe", "print a quantifier-free equivalent of a file's assertions")
    qe.add_argument("--pretty", action="store_true", help="write it in infix notation")
    _add_limits(qe, "for the whole run")

    witness = command("witness", "print functions that make a forall-exists claim true")
    witness.add_argument(
        "--claim",
        choices=["asserted", "negated"],
        help="whether the file asserts the claim or its negation; default: by its form",
    )
    _add_limits(witness, "for the whole run")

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
    crosscheck.add_argument(
        "--logic",
        choices=["LRA", "LIA", "LIRA", "NRA", "BV", *_COMBINED],
        default="LRA",
        help="of them all; default: LRA",
    )
    _add_timeout(crosscheck, "for each call of either solver; default: 10", 10.0)

    tree = command("tree", "show the QSMA-tree of a file's assertions")
    tree.add_argument("--dot", action="store_true", help="write it for Graphviz")
    _add_limits(tree, "for the whole run")

    options = parser.parse_args(argv)
    if options.command == "crosscheck" and not options.files and not options.random:
        crosscheck.error("give a FILE or --random N")
    if options.command == "check" and options.file == options.certificate == "-":
        check.error("only one of FILE and CERTIFICATE can be standard input")
    if options.command == "solve" and options.certificate == "":
        solve.error("argument --certificate: the name is empty")
    if options.command == "solve" and options.portfolio > 1 and options.trace:
        solve.error("argument --portfolio: not allowed with --trace")
    return options


def _add_limits(command: ArgumentParser, scope: str) -> None:
    _add_timeout(command, scope)
    command.add_argument(
        "--memory-limit", type=_megabytes, metavar="MB", help="give up beyond this much memory"
    )


def _add_timeout(command: ArgumentParser, scope: str, default: float | None = None) -> None:
    command.add_argument("--timeout", type=_seconds, default=default, metavar="SECONDS", help=scope)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise ArgumentTypeError(f"{text!r} is not a positive integer")
    return int(text)


def _megabytes(text: str) -> int:
    """In bytes."""
    return _count(text) << 20


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a positive number of seconds")
