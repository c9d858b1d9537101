"""The table of commands and flags. Command `name` is the function `qsma.cli.name.name`."""

import os
from argparse import ArgumentParser, ArgumentTypeError, HelpFormatter, Namespace
from argparse import _ActionsContainer as _Flags  # It is a parser, or a group of flags.
from collections.abc import Callable, Container
from math import inf

from qsma.languages.smtlib import reader
from qsma.version import __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mcsat.work.options import Option
    from qsma.batch.running import Plan
    from qsma.cli.instruments import Instruments

_LOGICS = ["LRA", "LIA", "LIRA", "NRA", "BV"]
_LOGICS += ["QF_UF", "QF_AX", "QF_AUFLIRA", "QF_AUFNRA", "QF_AUFBV", "AUFLIRA", "AUFBV"]
_LOGICS += ["QF_AUFDT", "DT", "AUFDT"]
_BATCH_FLAGS = ("jobs", "output", "resume", "retry_unknown", "scheduler")
# A batch refuses these flags, unless they have these defaults.
_NOT_BATCH = {"certificate": None, "model": False, "stats": False, "trace": False, "portfolio": 1}
_NOT_BATCH |= {"trace_engine": False, "derivation": False}
_MOST_RACERS = 256
_FILES = "a file, a folder of them, or - for standard input"


def parse(argv: list[str]) -> Namespace:
    parser = ArgumentParser(
        prog="qsma",
        description="A solver for quantified SMT.",
        epilog="Start with: qsma solve FILE. Each command has a --help of its own.",
        formatter_class=_unmeasured,
    )
    build = "interpreted" if reader.__file__.endswith(".py") else "compiled"
    parser.add_argument("--version", action="version", version=f"qsma {__version__} ({build})")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def bare_command(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False, formatter_class=_unmeasured
        )

    def command(name: str, summary: str) -> ArgumentParser:
        sub = bare_command(name, summary)
        sub.add_argument("file", metavar="FILE", help="an SMT-LIB file, or - for standard input")
        return sub

    summary = "run an SMT-LIB script or a DIMACS or QDIMACS file, or a batch of them"
    solve = bare_command("solve", summary)
    solve.add_argument("files", nargs="+", metavar="FILE", help=_FILES)
    algorithm = "the game to play; default: optiqsma, which looks ahead"
    _choice(solve, "--algorithm", ["optiqsma", "qsma"], algorithm, "optiqsma")
    _add_limits(solve, "for each query, after which it says unknown")
    _value(solve, "--certificate OUT", _name, "write a proof of the answers to OUT")
    _switch(solve, "--model", "print a model after each sat")
    _switch(solve, "--derivation", "print how Horn clauses derive false, after each unsat")
    _add_method_flags(solve)
    _value(solve, "--seed N", int, "vary the search", 0)
    portfolio = "race N strategies on each check, and take the first answer"
    _value(solve, "--portfolio N", _racers, portfolio, 1)
    _switch(solve, "--self-check", "verify each step of the solver (slow)")
    _add_batch_flags(solve)

    check = command("check", "verify a certificate against its script")
    check.add_argument("certificate", metavar="CERTIFICATE", help="from qsma solve --certificate")
    _add_limits(check, "for the whole run")

    qe = command("qe", "print a quantifier-free equivalent of a file's assertions")
    assume = "a formula over the file's constants; the result need only be right where it holds"
    qe.add_argument("--assume", action="append", default=[], metavar="TERM", help=assume)
    _switch(qe, "--approximate", "at the timeout, print the bounds that have been reached")
    _add_query_flags(qe)

    witness = command("witness", "print functions that make a forall-exists claim true")
    claim = "whether the file asserts the claim or its negation; default: by its form"
    _choice(witness, "--claim", ["asserted", "negated"], claim, None)
    _add_query_flags(witness)

    strategy = command("strategy", "print who wins a file's assertions as a game, and how")
    _add_query_flags(strategy)

    crosscheck = bare_command("crosscheck", "compare answers and models with z3")
    crosscheck.add_argument("files", nargs="*", metavar="FILE", help=_FILES)
    _value(crosscheck, "--random N", _count, "also check N generated formulas", 0)
    _value(crosscheck, "--seed N", int, "seed of the first generated formula; default: 0", 0)
    _choice(crosscheck, "--logic", _LOGICS, "logic of the generated formulas; default: LRA", "LRA")
    _add_limits(crosscheck, "for each call of either solver; default: 10", 10.0)
    _add_batch_flags(crosscheck)

    tree = command("tree", "show the QSMA-tree of a file's assertions")
    _switch(tree, "--dot", "write it for Graphviz")
    _add_limits(tree, "for the whole run")

    bare_command("methods", "list the methods, passes, heuristics and options")
    bare_command("as-z3", "solve behind z3's command line, for tools that can only start z3")

    for each in (parser, *commands.choices.values()):
        each.formatter_class = HelpFormatter
    if argv and argv[0] not in commands.choices and os.path.exists(argv[0]):
        parser.error(f"a command must come first, as in: qsma solve {argv[0]}")
    options, rest = parser.parse_known_args(argv)
    if "files" in options and not any(word.startswith("-") for word in rest):
        options.files += rest  # argparse itself takes no files after a flag that follows one.
    elif rest:
        commands.choices[options.command].error(f"unrecognized arguments: {' '.join(rest)}")
    if options.command == "solve":
        _validate_solve(solve, options)
    if options.command == "crosscheck":
        _validate_crosscheck(crosscheck, options)
    if options.command == "qe" and options.approximate and options.language:
        qe.error("argument --approximate: not allowed with --language")
    if "without" in options:
        options.instruments = _take_instruments(options)
    if options.command == "check" and options.file == options.certificate == "-":
        check.error("only one of FILE and CERTIFICATE can be standard input")
    return options


def _take_instruments(options: Namespace) -> "Instruments":
    """Remove from `options` the flags that `_add_method_flags` adds."""
    from qsma.cli.instruments import Instruments  # for a quick start
    from qsma.solver.catalogue import ELIMINATORS, METHODS  # for a quick start

    take = vars(options).pop
    chosen, off = take("method"), set(take("without") or [])
    for kind in METHODS, ELIMINATORS:  # A choice among one kind leaves the other as it is.
        off |= kind.keys() - (kind.keys() & (chosen or []) or kind)
    values = dict(take("option") or [])
    return Instruments(off, values, take("stats"), take("trace"), take("trace_engine"))


def _unmeasured(prog: str) -> HelpFormatter:
    """argparse makes a formatter to check each flag. Its own would import shutil, to measure the
    terminal, which takes longer than a typical file."""
    return HelpFormatter(prog, width=80)


def _validate_solve(command: ArgumentParser, options: Namespace) -> None:
    if options.portfolio > 1 and (options.trace or options.trace_engine):
        command.error("argument --portfolio: not allowed with --trace")
    plan = _take_plan(command, options)
    if plan is None:
        (options.file,) = vars(options).pop("files")
        return
    for flag, default in _NOT_BATCH.items():
        if getattr(options, flag) != default:
            name = flag.replace("_", "-")
            command.error(f"argument --{name}: it is for one file, not for a batch")
    del options.files, options.certificate, options.model, options.derivation, options.portfolio
    options.command, options.plan = "solve_many", plan


def _validate_crosscheck(command: ArgumentParser, options: Namespace) -> None:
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
    summary = "Several files, a folder, or any of these flags make a batch."
    group = command.add_argument_group("batches", summary)
    _value(group, "--jobs N", _count, "files at a time; default: 1, or a whole cluster")
    _value(group, "--output OUT", _name, "write a line of JSON for each file to OUT")
    _switch(group, "--resume", "go on with OUT, and pass over the files it has")
    retry = "with --resume, run again the files that OUT has no answer for"
    _switch(group, "--retry-unknown", retry)
    _value(group, "--scheduler ADDRESS", _name, "run on this Dask cluster")


def _add_query_flags(command: ArgumentParser) -> None:
    group = command.add_mutually_exclusive_group()
    _switch(group, "--pretty", "write it in infix notation")
    _choice(group, "--language", ["python", "c"], "write it as a function in this language", None)
    _add_method_flags(command)
    _add_limits(command, "for the whole run")


def _add_method_flags(command: ArgumentParser) -> None:
    _switch(command, "--stats", "print statistics to stderr")
    _switch(command, "--trace", "print the game's moves to stderr")
    _switch(command, "--trace-engine", "print those, and the decisions and conflicts within each")
    for usage, kind, text in (
        ("--method NAME,...", _methods, "use only these methods; see qsma methods"),
        ("--without NAME,...", _switches, "switch off these methods, passes or heuristics"),
        ("--option NAME=N,...", _option_values, "set these options; see qsma methods"),
    ):
        flag, placeholder = usage.split()
        command.add_argument(flag, action="extend", type=kind, metavar=placeholder, help=text)


def _add_limits(command: ArgumentParser, scope: str, timeout: float | None = None) -> None:
    _value(command, "--timeout SECONDS", _seconds, f"time limit {scope}", timeout)
    _value(command, "--memory-limit MB", _megabytes, "give up beyond this much memory")


def _switch(owner: _Flags, flag: str, text: str) -> None:
    owner.add_argument(flag, action="store_true", help=text)


def _value(
    owner: _Flags, usage: str, kind: Callable[[str], object], text: str, default: object = None
) -> None:
    flag, placeholder = usage.split()
    owner.add_argument(flag, type=kind, default=default, metavar=placeholder, help=text)


def _choice(owner: _Flags, flag: str, among: list[str], text: str, default: object) -> None:
    owner.add_argument(flag, choices=among, default=default, help=text)


def _name(text: str) -> str:
    if not text:
        raise ArgumentTypeError("the name is empty")
    return text


def _methods(text: str) -> list[str]:
    from qsma.solver.catalogue import ELIMINATORS, METHODS  # for a quick start

    return _names(text, METHODS | ELIMINATORS, "a method")


def _switches(text: str) -> list[str]:
    from qsma.solver.catalogue import SWITCHES  # for a quick start

    return _names(text, SWITCHES, "a method, a pass or a heuristic")


def _option_values(text: str) -> "list[tuple[Option, int]]":
    from mcsat.work.options import OPTIONS  # for a quick start

    values = []
    for name, _, number in [each.partition("=") for each in text.split(",")]:
        option = OPTIONS[_names(name, OPTIONS, "an option")[0]]
        is_integer = number.strip().removeprefix("-").isdecimal()
        if not is_integer or not option.least <= int(number) <= option.most:
            span = f"from {option.least} to {option.most}"
            raise ArgumentTypeError(f"{option.name} takes an integer {span}, as {option.name}=N")
        values.append((option, int(number)))
    return values


def _names(text: str, known: Container[str], kind: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name not in known:
            raise ArgumentTypeError(f"{name!r} is not {kind}; `qsma methods` lists them")
    return names


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise ArgumentTypeError(f"{text!r} is not a positive integer")
    return int(text)


def _racers(text: str) -> int:
    if _count(text) > _MOST_RACERS:
        raise ArgumentTypeError(f"each racer is a process, and {_MOST_RACERS} are the most")
    return int(text)


def _megabytes(text: str) -> int:
    """A number of megabytes, converted to bytes."""
    return _count(text) << 20


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a positive number of seconds")
