"""Comparing qsma with z3. No answer of the solver depends on this package."""
