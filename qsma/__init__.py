"""qsma: a solver for quantified SMT.

The names in `__all__`, and the submodule `z3py`, are the public API. All else is private.

>>> import qsma
>>> qsma.eliminate("(declare-const a Real) (assert (exists ((x Real)) (< a x 1)))")
'(< a 1.0)'
"""

__all__ = [
    "Algebraic",
    "CertificateError",
    "Fact",
    "FileResult",
    "Function",
    "GaveUpError",
    "InputError",
    "Model",
    "Optimum",
    "QsmaError",
    "Record",
    "Result",
    "Safety",
    "Solver",
    "Strategy",
    "Table",
    "UnsupportedError",
    "Witness",
    "__version__",
    "approximate",
    "certify",
    "check_certificate",
    "eliminate",
    "equivalent",
    "exists",
    "forall",
    "interpolate",
    "invariant",
    "is_valid",
    "maximize",
    "minimize",
    "plot",
    "register_pysmt",
    "solve",
    "solve_many",
    "strategy",
    "witness",
]

# The command line passes through here, and importing `typing` takes longer than a typical file.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from qsma.api.batches import FileResult, solve_many
    from qsma.api.certificates import certify, check_certificate
    from qsma.api.derivations import Fact
    from qsma.api.functions import (
        approximate,
        eliminate,
        equivalent,
        interpolate,
        is_valid,
        maximize,
        minimize,
        register_pysmt,
        solve,
    )
    from qsma.api.invariants import Safety, invariant
    from qsma.api.plotting import plot
    from qsma.api.quantifiers import exists, forall
    from qsma.api.results import Model, Optimum, Result, Strategy, Witness
    from qsma.api.solver import Solver
    from qsma.api.structures import Function, Record
    from qsma.api.synthesis import strategy, witness
    from qsma.api.tables import Table
    from qsma.errors import CertificateError, GaveUpError, InputError, QsmaError, UnsupportedError
    from qsma.languages.algebraic import Algebraic
    from qsma.version import __version__
else:
    _HOMES = (
        "version",
        "errors",
        "languages.algebraic",
        "api.quantifiers",
        "api.tables",
        "api.structures",
        "api.derivations",
        "api.results",
        "api.solver",
        "api.functions",
        "api.synthesis",
        "api.invariants",
        "api.certificates",
        "api.batches",
        "api.plotting",
    )

    def __getattr__(name):
        for home in _HOMES if name in __all__ else ():
            module = __import__(f"qsma.{home}", fromlist=[name])
            if hasattr(module, name):
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'qsma' has no attribute {name!r}")

    def __dir__():
        return __all__


del TYPE_CHECKING
