"""The theories, one to a folder, and the registry that says which takes a term."""

from __future__ import annotations

from mcsat.core.theory import Theory
from mcsat.terms.linear import INT, REAL, Constraint
from mcsat.terms.term import Term
from mcsat.theories.lia.theory import LinearIntegers


def theory_for(term: Term) -> type[Theory]:
    """The theory of an atom or a first-order term."""
    if isinstance(term, Constraint) or term.sort is REAL or term.sort is INT:
        return LinearIntegers  # it extends the reals, and acts as they do until it meets an integer
    raise ValueError(f"no theory takes terms of sort {term.sort.name}")
