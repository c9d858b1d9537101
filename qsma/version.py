"""The version of qsma."""

__version__ = "0.1.0"
