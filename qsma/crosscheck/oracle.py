"""z3, asked whether a script's assertions are satisfiable."""

import re
from concurrent.futures import ThreadPoolExecutor
from math import ceil

import z3  # type: ignore[import-untyped, unused-ignore]

_MOST_MILLISECONDS = 2**32 - 1  # z3 takes no longer timeout.
_INTEGERS = re.compile(r"[\s()](?:Int|to_int|is_int)[\s()]")
_WORDS = re.compile(r"\(_ (?:BitVec |int\w+bv |bv\d)|[\s(]#[bx]")
_UNINTERPRETED = re.compile(
    r"\((?:Array|declare-sort|declare-datatype|define-funs?-rec|declare-fun \S+ \((?!\)))"
)


class NoAnswerError(Exception):
    """z3 could not read or decide the script. The message is its reason."""


def is_satisfiable(script: str, timeout: float, nonlinear: bool = False) -> bool:
    try:
        # Under LRA z3 reads numerals as reals, as qsma does in a script with no integers.
        general = _WORDS.search(script) or _UNINTERPRETED.search(script)
        logic = "ALL" if general or _INTEGERS.search(script) else "NRA" if nonlinear else "LRA"
        context = z3.Context()  # In a new context, no earlier question can bear on this one.
        assertions = z3.parse_smt2_string(f"(set-logic {logic}){script}", ctx=context)
        # z3's default strategy gives up on much quantified input that `qsat` decides.
        quantified = z3.Then("simplify", "qe-light", "qsat", ctx=context)
        linear = z3.Cond(z3.Probe("has-quantifiers", context), quantified, "smt", context)
        solver = (z3.Tactic("default", context) if nonlinear or general else linear).solver()
        solver.set(timeout=ceil(min(1000 * timeout, _MOST_MILLISECONDS)), ctrl_c=False)
        solver.add(assertions)
        answer = _check(solver)
    except z3.Z3Exception as error:
        message = error.value.decode(errors="replace") if isinstance(error.value, bytes) else error
        raise NoAnswerError(str(message).partition("\n")[0]) from None
    except UnicodeEncodeError:
        raise NoAnswerError("the script is not UTF-8") from None
    if answer == z3.unknown:
        reason = solver.reason_unknown()
        raise NoAnswerError("timeout" if reason == "canceled" else reason)
    return bool(answer == z3.sat)


def _check(solver: z3.Solver) -> z3.CheckSatResult:
    """Check in a thread, as z3's own signal handler would make Ctrl-C look like a timeout."""
    with ThreadPoolExecutor(1) as pool:
        try:
            return pool.submit(solver.check).result()
        except KeyboardInterrupt:
            solver.ctx.interrupt()
            raise
