"""Stand-ins for z3py's solvers. z3 holds the terms of a program, and qsma solves them.

>>> from z3 import *
>>> from qsma.z3py import Optimize, Solver

The names in `__all__` are public; every submodule is private.
"""

from qsma.z3py.fixedpoint import Fixedpoint
from qsma.z3py.optimize import Optimize
from qsma.z3py.shortcuts import SimpleSolver, SolverFor, prove, solve
from qsma.z3py.solver import Solver

__all__ = ["Fixedpoint", "Optimize", "SimpleSolver", "Solver", "SolverFor", "prove", "solve"]
