"""An exact, incremental MCSAT engine that offers SMA, MBU and MBO. See docs/engine.md."""

from mcsat.terms.boolean import BOOL, conjunction, disjunction, iff, ite, negate
from mcsat.terms.linear import EQ, GE, GT, REAL, add, compare, number, scale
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
        from mcsat.engine import Engine

        return Engine


__all__ = [
    "BOOL",
    "EQ",
    "GE",
    "GT",
    "REAL",
    "Engine",
    "TermTable",
    "add",
    "compare",
    "conjunction",
    "disjunction",
    "iff",
    "ite",
    "negate",
    "number",
    "ratio",
    "scale",
]
