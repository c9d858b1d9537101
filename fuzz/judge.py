"""z3 as the judge. One interpreter serves all questions, since starting one costs the most."""

from collections.abc import Iterable
from math import ceil

import z3  # type: ignore[import-untyped, unused-ignore]

from campaign import FaultError
from qsma.crosscheck import combined
from qsma.crosscheck.oracle import NoAnswerError


class Judge:
    def __init__(self, logic: str, timeout: float, definitions: str = "") -> None:
        self._beyond_qsat = logic in ("NRA", "BV", "ALL") or logic in combined.LOGICS
        # z3 has no LIRA, and takes LIA too strictly.
        logic = logic if logic in ("LRA", "NRA") else "ALL"
        self._preamble = f"(set-logic {logic})(set-option :timeout {ceil(1000 * timeout)})"
        self._preamble += definitions
        self._restart()

    def is_sat(self, script: str, formulas: Iterable[str] = ()) -> bool:
        """Raises `NoAnswerError` if z3 gives up."""
        script += "".join(f"(assert {formula})" for formula in formulas)
        check = "(check-sat)"
        if self._beyond_qsat:
            check = "(check-sat-using default)"
        elif "(forall " in script or "(exists " in script:
            check = "(check-sat-using (then simplify qe-light qsat))"
        try:
            reply = self._run(f"(push){script}{check}(pop)")
        except z3.Z3Exception as error:
            reply = str(error)
        if reply in ("sat", "unsat"):
            return reply == "sat"
        self._restart()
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

    def _restart(self) -> None:
        self._context = z3.Context()
        self._run(self._preamble)

    def _run(self, commands: str) -> str:
        return str(z3.Z3_eval_smtlib2_string(self._context.ref(), commands)).strip()
