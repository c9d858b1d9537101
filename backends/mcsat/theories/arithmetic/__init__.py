"""Arithmetic: a method for each kind of problem, and the coordinator that picks one."""
