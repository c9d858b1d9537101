"""z3 as the judge. One process of it serves all questions, since starting one costs the most."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import accumulate
from math import ceil
from multiprocessing import Pipe, Process
from multiprocessing.connection import Connection

import z3  # type: ignore[import-untyped, unused-ignore]

from campaign import FaultError
from qsma.crosscheck import combined
from qsma.crosscheck.oracle import NoAnswerError

_GRACE = 5  # z3 is killed this many seconds after its timeout.


def _serve(connection: Connection, other_end: Connection, preamble: str) -> None:
    """Answer each script that comes in, until the fuzzer has gone."""
    other_end.close()
    context = None
    with suppress(EOFError, OSError):
        while True:
            script = connection.recv()
            if context is None:
                context, script = z3.Context(), preamble + script
            try:
                reply = str(z3.Z3_eval_smtlib2_string(context.ref(), script)).strip()
            except z3.Z3Exception as error:
                reply = str(error)
            if reply not in ("sat", "unsat"):
                context = None  # z3 may have stopped before the script's `pop`.
            connection.send(reply)


def _without_patterns(text: str) -> str:
    """z3 complains of a pattern whose function a model has defined. A weight does no harm."""
    first, *pieces = text.split(":pattern (")
    for piece in pieces:
        depths = accumulate((each == "(") - (each == ")") for each in piece)
        end = next((place for place, depth in enumerate(depths) if depth < 0), len(piece))
        first += ":weight 1" + piece[end + 1 :]
    return first


class Judge:
    """z3 runs in a process of its own, as it sometimes crashes or overruns its timeout."""

    def __init__(self, logic: str, timeout: float, definitions: str = "") -> None:
        self._beyond_qsat = logic in ("NRA", "BV", "ALL") or logic in combined.LOGICS
        # z3 has no LIRA, and takes LIA too strictly.
        logic = logic if logic in ("LRA", "NRA") else "ALL"
        self._preamble = f"(set-logic {logic})(set-option :timeout {ceil(1000 * timeout)})"
        self._preamble += definitions
        self._patience = timeout + _GRACE
        self._start()

    def is_sat(self, script: str, formulas: Iterable[str] = ()) -> bool:
        """Raises `NoAnswerError` if z3 gives up."""
        script += "".join(f"(assert {formula})" for formula in formulas)
        script, check = _without_patterns(script), "(check-sat)"
        if self._beyond_qsat:
            check = "(check-sat-using default)"
        elif "(forall " in script or "(exists " in script:
            check = "(check-sat-using (then simplify qe-light qsat))"
        reply = self._run(f"(push){script}{check}(pop)")
        if reply in ("sat", "unsat"):
            return reply == "sat"
        if reply == "unknown" or "canceled" in reply or "timeout" in reply:
            raise NoAnswerError(reply)
        raise FaultError("z3 cannot read the question", reply)

    def require_unsat(self, script: str, formulas: Iterable[str], complaint: str) -> None:
        formulas = list(formulas)
        if self.is_sat(script, formulas):
            raise FaultError(complaint, " ".join(formulas))

    def require_model(self, script: str, pins: list[str]) -> None:
        """This confirms the answer `sat` too."""
        if not self.is_sat(script, pins):
            raise FaultError("z3 refutes the model", " ".join(pins))

    def _start(self) -> None:
        self._connection, theirs = Pipe()
        self._process = Process(
            target=_serve, args=(theirs, self._connection, self._preamble), daemon=True
        )
        self._process.start()
        theirs.close()

    def _run(self, script: str) -> str:
        with suppress(EOFError, OSError):
            self._connection.send(script)
            if self._connection.poll(self._patience):
                return str(self._connection.recv())
        self._process.kill()
        self._process.join()
        self._start()
        raise NoAnswerError("z3 crashed, or hung")
