"""Nonlinear real arithmetic. Only this folder imports FLINT."""
