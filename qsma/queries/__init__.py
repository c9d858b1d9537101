"""Loops over a solver: elimination, optima, witnesses and interpolants."""
