"""Equality: the congruence closure that functions and arrays share, and declared sorts."""
