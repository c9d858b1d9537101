"""z3's parameters. Most only tune z3's search, and so are accepted and have no effect."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import z3

from qsma.languages.z3py.hidden import NO_TIMEOUT
from qsma.z3py.errors import Z3InputError, Z3UnsupportedError

_MODULES = ("solver.", "smt.", "sat.", "opt.")
_PRIORITIES = ("lex", "box", "pareto")
# To ignore one of these would lift a limit, or lose a log. Each has the values that turn it off.
_REFUSED: dict[str, tuple[object, ...]] = {
    "rlimit": (0, NO_TIMEOUT),
    "max_conflicts": (NO_TIMEOUT,),
    "smtlib2_log": ("",),
}


class Settings:
    """What `set` has given a solver. For the rest, z3's global `set_param` counts."""

    def __init__(self, module: str) -> None:
        self._module = module  # The solver's global parameters are in this module of z3.
        self._values: dict[str, Any] = {}

    def update(self, args: Sequence[Any], keys: Mapping[str, Any]) -> None:
        """`args` alternates names and values. z3 has checked their types."""
        for spelling, value in [*zip(args[::2], args[1::2], strict=True), *keys.items()]:
            name = spelling.removeprefix(":").lower().replace("-", "_")
            name = name.partition(".")[2] if name.startswith(_MODULES) else name
            if name in _REFUSED and value not in _REFUSED[name]:
                advice = "" if name == "smtlib2_log" else ": set a timeout instead"
                raise Z3UnsupportedError(f"qsma.z3py does not offer the parameter {name}{advice}")
            if name == "priority" and value not in _PRIORITIES:
                raise Z3InputError(f"the priority must be lex, box or pareto, not {value}")
            self._values[name] = value

    def refuse_global_limit(self) -> None:
        """To ignore an `rlimit` from `set_param` would lift a limit too."""
        if "rlimit" not in self._values:
            Settings(self._module).update(["rlimit", int(z3.get_param("rlimit"))], {})

    def timeout(self) -> float | None:
        """The timeout in seconds. z3's is an unsigned number of milliseconds, and 0 is none."""
        names = ["timeout"] if self._module == "fp" else [f"{self._module}.timeout", "timeout"]
        values = (
            [self._values["timeout"]] if "timeout" in self._values else map(z3.get_param, names)
        )
        limits = [int(each) & NO_TIMEOUT for each in values]
        return next((each / 1000 for each in limits if 0 < each < NO_TIMEOUT), None)

    def memory(self) -> int | None:
        """The memory limit in bytes."""
        megabytes = int(self._values.get("max_memory", 0)) & NO_TIMEOUT
        return megabytes << 20 if 0 < megabytes < NO_TIMEOUT else None

    def priority(self) -> str:
        return str(self._values.get("priority") or z3.get_param("opt.priority"))

    def minimizes_cores(self) -> bool:
        by_default = any(z3.get_param(f"{each}.core.minimize") == "true" for each in ("smt", "sat"))
        return bool(self._values.get("core.minimize", by_default))
