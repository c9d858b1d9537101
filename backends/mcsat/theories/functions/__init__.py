"""Uninterpreted functions."""
