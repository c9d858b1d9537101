"""The entry point. Start-up is most of what a user waits for, so imports are made late."""

import _signal  # type: ignore[import-not-found]  # `signal` would import `enum`
import gc
import os
import sys

from qsma.cli import process

# Every script needs these packages, whose `__init__` files hold only a docstring.
EMPTY_PACKAGES = """mcsat.work mcsat.terms mcsat.core mcsat.theories mcsat.theories.arithmetic
    mcsat.theories.arithmetic.linear qsma.languages qsma.languages.smtlib qsma.script qsma.game
    qsma.passes qsma.methods qsma.solver"""


def run() -> None:
    """Run the command line, and leave without freeing memory one object at a time."""
    process.owns_process = True
    gc.set_threshold(400_000, 10, 10)
    if _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
        _signal.signal(_signal.SIGINT, process.interrupt)
    _load_vecs()
    _enter_packages()
    process.leave(lambda: main(sys.argv[1:]))


def _load_vecs() -> None:
    """Load the arrays of compiled code without `typing`, which would cost a sixth of a typical run.

    librt imports that by way of mypy_extensions, for classes such as `i64` that only interpreted
    users of `vec` need. This process has none, so it lends librt empty classes.
    """
    if "mypy_extensions" in sys.modules:
        return
    stand_in = sys.modules["mypy_extensions"] = type(sys)("mypy_extensions")
    for name in ("i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64"):
        setattr(stand_in, name, type(name, (), {}))
    try:
        __import__("librt.vecs")
    except (ImportError, AttributeError):  # it wants more; compiled code then loads it as usual
        return
    finally:
        del sys.modules["mypy_extensions"]


def _enter_packages() -> None:
    """Make the empty packages without a search for their files, a twentieth of a typical run."""
    __import__("mcsat")
    for name in EMPTY_PACKAGES.split():
        if name not in sys.modules:
            parent, _, own = name.rpartition(".")
            package = sys.modules[name] = type(sys)(name)
            package.__path__ = [sys.modules[parent].__path__[0] + os.sep + own]
            setattr(sys.modules[parent], own, package)


def main(argv: list[str]) -> int:
    if len(argv) == 2 and argv[0] == "solve" and _is_one_script(argv[1]):
        # Setting up argparse takes longer than solving a typical file.
        from qsma.cli.solve import solve  # for a quick start

        return solve(argv[1])

    if argv[:1] == ["as-z3"]:  # argparse cannot read z3's flags
        from qsma.cli.as_z3 import as_z3  # for a quick start

        return as_z3(argv[1:])

    from qsma.cli.arguments import parse  # for a quick start

    options = vars(parse(argv))
    name = options.pop("command")
    module = __import__(f"qsma.cli.{name}", fromlist=[name])
    status: int = getattr(module, name)(**options)
    return status


def _is_one_script(argument: str) -> bool:
    return argument == "-" or (argument[:1] != "-" and not os.path.isdir(argument))
