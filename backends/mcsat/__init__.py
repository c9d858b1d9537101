"""An exact, incremental MCSAT engine that offers SMA, MBU and MBO. See docs/engine.md."""

from mcsat.terms.boolean import BOOL, conjunction, disjunction, iff, ite, negate
from mcsat.terms.functions import DeclaredSort, apply, function
from mcsat.terms.linear import (
    EQ,
    GE,
    GT,
    INT,
    REAL,
    add,
    compare,
    div,
    floor,
    mod,
    number,
    scale,
    to_real,
)
from mcsat.terms.rational import ratio
from mcsat.terms.term import TermTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mcsat.engine import Engine
else:

    def __getattr__(name):
        """Load the search only on demand: the certificate checker uses the terms without it."""
        if name != "Engine":
            raise AttributeError(f"module 'mcsat' has no attribute {name!r}")
        from mcsat.engine import Engine  # for a quick start

        return Engine


__all__ = [
    "BOOL",
    "EQ",
    "GE",
    "GT",
    "INT",
    "REAL",
    "DeclaredSort",
    "Engine",
    "TermTable",
    "add",
    "apply",
    "compare",
    "conjunction",
    "disjunction",
    "div",
    "floor",
    "function",
    "iff",
    "ite",
    "mod",
    "negate",
    "number",
    "ratio",
    "scale",
    "to_real",
]
