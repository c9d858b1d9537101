"""The ways to answer a check. `qsma/solver/plan.py` lists them."""
