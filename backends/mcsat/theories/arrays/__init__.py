"""Extensional arrays."""
