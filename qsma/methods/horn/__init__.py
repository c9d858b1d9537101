"""Constrained Horn clauses: definitions of their predicates, or a derivation of false."""
