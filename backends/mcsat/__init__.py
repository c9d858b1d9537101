"""An exact, incremental MCSAT engine that offers SMA, MBU and MBO. See docs/engine.md."""

from mcsat.engine import Engine
from mcsat.terms.boolean import BOOL, conjunction, disjunction, iff, ite, negate
from mcsat.terms.linear import EQ, GE, GT, REAL, add, compare, number, scale
from mcsat.terms.rational import ratio
from mcsat.terms.term import TermTable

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
