"""qsma: a solver for quantified SMT."""

__version__ = "0.1.0"
__all__ = ["__version__"]
