"""The table of commands and flags. Command `name` is the function `qsma.cli.name.name`."""

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from math import inf

from qsma.languages.smtlib import reader
from qsma.version import __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qsma.batch.running import Plan

_COMBINED = ["QF_UF", "QF_AX", "QF_AUFLIRA", "QF_AUFNRA", "QF_AUFBV", "AUFLIRA", "AUFBV"]
_BATCH_FLAGS = ("jobs", "output", "resume", "retry_unknown", "scheduler")
# With the values that ask for nothing.
_SINGLE_FLAGS = {
    "certificate": None,
    "model": False,
    "stats": False,
    "trace": False,
    "portfolio": 1,
}
_MOST_RACERS = 256
_FILES = "an SMT-LIB file, a folder of them, or - for standard input"


def parse(argv: list[str]) -> Namespace:
    parser = ArgumentParser(
        prog="qsma",
        description="A solver for quantified SMT.",
        epilog="Start with: qsma solve FILE. Each command has a --help of its own.",
    )
    build = "interpreted" if reader.__file__.endswith(".py") else "compiled"
    parser.add_argument("--version", action="version", version=f"qsma {__version__} ({build})")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def bare_command(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    def command(name: str, summary: str) -> ArgumentParser:
        sub = bare_command(name, summary)
        sub.add_argument("file", metavar="FILE", help="an SMT-LIB file, or - for standard input")
        return sub

    solve = bare_command("solve", "run an SMT-LIB script, or a batch of them")
    solve.add_argument("files", nargs="+", metavar="FILE", help=_FILES)
    solve.add_argument(
        "--algorithm",
        choices=["optiqsma", "qsma"],
        default="optiqsma",
        help="the game to play; default: optiqsma, which looks ahead",
    )
    _add_limits(solve, "for each query, after which it says unknown")
    solve.add_argument(
        "--certificate", type=_name, metavar="OUT", help="write a proof of the answers to OUT"
    )
    solve.add_argument("--model", action="store_true", help="print a model after each sat")
    solve.add_argument("--stats", action="store_true", help="print statistics to stderr")
    solve.add_argument("--trace", action="store_true", help="print the game's moves to stderr")
    solve.add_argument("--seed", type=int, default=0, metavar="N", help="vary the search")
    solve.add_argument(
        "--portfolio",
        type=_racers,
        default=1,
        metavar="N",
        help="race N strategies on each check, and take the first answer",
    )
    solve.add_argument(
        "--self-check", action="store_true", help="verify each step of the solver (slow)"
    )
    _add_batch_flags(solve)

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
    crosscheck.add_argument("files", nargs="*", metavar="FILE", help=_FILES)
    crosscheck.add_argument(
        "--random", type=_count, default=0, metavar="N", help="also check N generated formulas"
    )
    crosscheck.add_argument(
        "--seed",
        type=int,
        default=0,
        metavar="N",
        help="seed of the first generated formula; default: 0",
    )
    crosscheck.add_argument(
        "--logic",
        choices=["LRA", "LIA", "LIRA", "NRA", "BV", *_COMBINED],
        default="LRA",
        help="logic of the generated formulas; default: LRA",
    )
    _add_limits(crosscheck, "for each call of either solver; default: 10", 10.0)
    _add_batch_flags(crosscheck)

    tree = command("tree", "show the QSMA-tree of a file's assertions")
    tree.add_argument("--dot", action="store_true", help="write it for Graphviz")
    _add_limits(tree, "for the whole run")

    if argv and argv[0] not in commands.choices and os.path.exists(argv[0]):
        parser.error(f"a command must come first, as in: qsma solve {argv[0]}")
    options, rest = parser.parse_known_args(argv)
    if "files" in options and not any(word.startswith("-") for word in rest):
        options.files += rest  # argparse takes only one run of them, with no flag between
    elif rest:
        commands.choices[options.command].error(f"unrecognized arguments: {' '.join(rest)}")
    if options.command == "solve":
        _settle_solve(solve, options)
    if options.command == "crosscheck":
        _settle_crosscheck(crosscheck, options)
    if options.command == "check" and options.file == options.certificate == "-":
        check.error("only one of FILE and CERTIFICATE can be standard input")
    return options


def _settle_solve(command: ArgumentParser, options: Namespace) -> None:
    if options.portfolio > 1 and options.trace:
        command.error("argument --portfolio: not allowed with --trace")
    plan = _take_plan(command, options)
    if plan is None:
        (options.file,) = vars(options).pop("files")
        return
    for flag, default in _SINGLE_FLAGS.items():
        if vars(options).pop(flag) != default:
            command.error(f"argument --{flag}: it is for one file, not for a batch")
    del options.files
    options.command, options.plan = "solve_many", plan


def _settle_crosscheck(command: ArgumentParser, options: Namespace) -> None:
    if not options.files and not options.random:
        command.error("give a FILE or --random N")
    for flag in (*_BATCH_FLAGS, "memory_limit"):
        if options.random and getattr(options, flag):
            command.error(f"argument --{flag.replace('_', '-')}: not allowed with --random")
    options.plan = _take_plan(command, options, needs_workers=options.memory_limit is not None)


def _take_plan(
    command: ArgumentParser, options: Namespace, needs_workers: bool = False
) -> "Plan | None":
    """Remove the flags of a batch from `options`, and return its plan if there is one."""
    files, flags = options.files, {flag: vars(options).pop(flag) for flag in _BATCH_FLAGS}
    has_folder = any(file != "-" and os.path.isdir(file) for file in files)
    if not (needs_workers or len(files) > 1 or has_folder or any(flags.values())):
        return None
    if "-" in files:
        command.error("a batch cannot read standard input")
    if flags["resume"] and flags["output"] is None:
        command.error("argument --resume: it needs --output")
    if flags["retry_unknown"] and not flags["resume"]:
        command.error("argument --retry-unknown: it needs --resume")
    from qsma.batch.running import Plan  # for a quick start

    return Plan(files, **flags)


def _add_batch_flags(command: ArgumentParser) -> None:
    group = command.add_argument_group(
        "batches", "Several files, a folder, or any of these flags make a batch."
    )
    group.add_argument(
        "--jobs", type=_count, metavar="N", help="files at a time; default: 1, or a whole cluster"
    )
    group.add_argument(
        "--output", type=_name, metavar="OUT", help="write a line of JSON for each file to OUT"
    )
    group.add_argument(
        "--resume", action="store_true", help="go on with OUT, and pass over the files it has"
    )
    group.add_argument(
        "--retry-unknown",
        action="store_true",
        help="with --resume, run again the files that OUT has no answer for",
    )
    group.add_argument(
        "--scheduler", type=_name, metavar="ADDRESS", help="run on this Dask cluster"
    )


def _add_limits(command: ArgumentParser, scope: str, timeout: float | None = None) -> None:
    command.add_argument(
        "--timeout", type=_seconds, default=timeout, metavar="SECONDS", help=f"time limit {scope}"
    )
    command.add_argument(
        "--memory-limit", type=_megabytes, metavar="MB", help="give up beyond this much memory"
    )


def _name(text: str) -> str:
    if not text:
        raise ArgumentTypeError("the name is empty")
    return text


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise ArgumentTypeError(f"{text!r} is not a positive integer")
    return int(text)


def _racers(text: str) -> int:
    if _count(text) > _MOST_RACERS:
        raise ArgumentTypeError(f"each racer is a process, and {_MOST_RACERS} are the most")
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
