"""Equality with uninterpreted functions."""
