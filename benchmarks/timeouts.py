"""Measure by how much each function of the Python API outlasts its timeout."""

import faulthandler
import re
import sys
import warnings
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path
from time import monotonic

import qsma
from argument_types import positive_integer, seconds
from problems import find_problems

_PATIENCE = 10  # A call is killed so many seconds after its timeout.
_NUMBER = re.compile(r"\(declare-(?:const (\S+)|fun (\S+) \(\)) (?:Int|Real|\(_ BitVec \d+\))\)")


def _objective(script: str) -> str:
    found = _NUMBER.search(script)
    return found[1] or found[2] if found else "0"


def _check(script: str, timeout: float) -> object:
    """`Solver.add` has no timeout, so the check gets the script as its assumption."""
    solver: qsma.Solver[str] = qsma.Solver()
    return solver.check([script], timeout=timeout)


CALLS: dict[str, Callable[[str, float], object]] = {
    "solve": lambda script, limit: qsma.solve(script, timeout=limit),
    "Solver.check": _check,
    "is_valid": lambda script, limit: qsma.is_valid(script, timeout=limit),
    "equivalent": lambda script, limit: qsma.equivalent(script, "false", timeout=limit),
    "eliminate": lambda script, limit: qsma.eliminate(script, timeout=limit),
    "approximate": lambda script, limit: list(qsma.approximate(script, timeout=limit)),
    "maximize": lambda script, limit: qsma.maximize(_objective(script), script, timeout=limit),
    "minimize": lambda script, limit: qsma.minimize([_objective(script)], script, timeout=limit),
    "interpolate": lambda script, limit: qsma.interpolate("true", script, timeout=limit),
    "witness": lambda script, limit: qsma.witness(script, claim="negated", timeout=limit),
    "strategy": lambda script, limit: qsma.strategy(script, timeout=limit),
    "certify": lambda script, limit: qsma.certify(script, timeout=limit),
}


def _serve(connection: Connection, path: Path, name: str, timeout: float, slack: float) -> None:
    """Send back how long the call took. If it is late, show where it is on standard error."""
    warnings.simplefilter("ignore", UserWarning)
    script = path.read_text(errors="replace")
    faulthandler.dump_traceback_later(timeout + slack)
    start = monotonic()
    with suppress(qsma.QsmaError):
        CALLS[name](script, timeout)
    faulthandler.cancel_dump_traceback_later()
    connection.send(monotonic() - start)


def measure(path: Path, name: str, timeout: float, slack: float) -> float | None:
    """The seconds that one call takes in a process of its own, or None if it crashes or hangs."""
    context = get_context("forkserver")
    context.set_forkserver_preload(["qsma.api.functions", "qsma.api.synthesis"])
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, path, name, timeout, slack))
    process.start()
    theirs.close()
    try:
        return float(ours.recv()) if ours.poll(timeout + _PATIENCE) else None
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="+", type=Path, help="files, or folders of them")
    parser.add_argument("--timeout", type=seconds, default=1.0)
    parser.add_argument("--slack", type=seconds, default=1.0, help="seconds that may follow it")
    parser.add_argument("--functions", nargs="+", choices=CALLS, default=list(CALLS))
    parser.add_argument("--jobs", type=positive_integer, default=1)
    arguments = parser.parse_args()
    timeout, slack = arguments.timeout, arguments.slack
    calls = [
        (p.path, name) for p in find_problems(arguments.places) for name in arguments.functions
    ]
    counts, hard, longest = Counter[str](), set[Path](), 0.0
    with ThreadPoolExecutor(arguments.jobs) as pool:
        times = pool.map(lambda call: measure(call[0], call[1], timeout, slack), calls)
        for (path, name), time in zip(calls, times, strict=True):
            if time is None or time >= timeout:
                counts["reached the timeout"] += 1
                hard.add(path)
            longest = max(longest, time or 0)
            if time is None or time > timeout + slack:
                counts["late"] += 1
                print(
                    f"{path}: {name}: {'no end' if time is None else f'{time:.2f} s'}", flush=True
                )
    print(f"{len(calls)} calls, of which {counts['reached the timeout']} on {len(hard)} files")
    print(f"reached the timeout and {counts['late']} were late; the longest took {longest:.2f} s")
    return 1 if counts["late"] else 0


if __name__ == "__main__":
    sys.exit(main())
