"""Incremental linearisation: a product is a variable, and lemmas rule out its wrong values."""
