"""The options that a script sets and reads."""

from __future__ import annotations

from mcsat.hints import Final, final
from qsma.languages.smtlib.syntax import STRING, Expr, quote_string

# Models, cores and the like are always available, so most of these change nothing.
_FLAGS: Final = (
    ":print-success",
    ":global-declarations",
    ":interactive-mode",
    ":incremental",
    ":produce-assertions",
    ":produce-assignments",
    ":produce-interpolants",
    ":produce-models",
    ":produce-proofs",
    ":produce-unsat-assumptions",
    ":produce-unsat-cores",
    ":produce-unsat-model-interpolants",
)
_NUMBERS: Final = (":random-seed", ":reproducible-resource-limit", ":timeout", ":verbosity")
# Boogie and Viper write these, and z3 takes them.
_SYNONYMS: Final = {
    ":TIMEOUT": ":timeout",
    ":smt.MBQI": ":smt.mbqi",
    ":global-decls": ":global-declarations",
    ":global_decls": ":global-declarations",
}


@final
class Settings:
    def __init__(self) -> None:
        self.flags = dict.fromkeys(_FLAGS, False)
        self.flags[":smt.mbqi"] = True  # Verifiers turn this off, to end a failed check soon.
        self.numbers = dict.fromkeys(_NUMBERS, 0)
        self.priority = "lex"  # It says how several objectives are combined.
        self.channels = {
            ":regular-output-channel": "stdout",
            ":diagnostic-output-channel": "stderr",
        }

    def set(self, option: str, value: Expr) -> bool:
        """Set the option, and return whether it is supported with this value."""
        option = _SYNONYMS.get(option, option)
        if option in self.flags:
            if not value.is_word("true") and not value.is_word("false"):
                raise value.error(f"{option} takes true or false")
            self.flags[option] = value.text == "true"
        elif option in self.numbers:
            if value.numeral() >= 2**32:
                raise value.error(f"{option} takes a numeral below 2^32")
            self.numbers[option] = value.numeral()
        elif option == ":opt.priority":
            if not value.is_symbol() or value.text not in ("lex", "box", "pareto"):
                raise value.error(f"{option} takes lex, box or pareto")
            self.priority = value.text
        elif option in self.channels:
            if value.kind != STRING:
                raise value.error(f"{option} takes a string")
            if value.text not in ("stdout", "stderr"):
                return False
            self.channels[option] = value.text
        else:
            return False
        return True

    def get(self, option: str) -> str:
        option = _SYNONYMS.get(option, option)
        if option in self.flags:
            return "true" if self.flags[option] else "false"
        if option in self.numbers:
            return str(self.numbers[option])
        if option == ":opt.priority":
            return self.priority
        return quote_string(self.channels[option]) if option in self.channels else "unsupported"
