"""An exact, incremental MCSAT engine that offers SMA, MBU and MBO. See docs/engine.md."""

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

# Names are loaded on first use. The certificate checker needs the terms without the search, and
# compiled modules start sooner if they import each other than if this file imports them.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from mcsat.engine import Engine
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
else:
    _HOMES = (
        "terms.term",
        "terms.boolean",
        "terms.rational",
        "terms.linear",
        "terms.functions",
        "engine",
    )

    def __getattr__(name):
        for home in _HOMES if name in __all__ else ():
            module = __import__(f"mcsat.{home}", fromlist=[name])
            if hasattr(module, name):
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'mcsat' has no attribute {name!r}")

    def __dir__():
        return __all__
