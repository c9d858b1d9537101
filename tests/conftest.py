"""A model that fails the solver's last check fails the test, even one that accepts `unknown`."""

import os

# The solver warns of such a model. pyproject.toml makes that an error in this process, and this
# makes it one in the commands and workers that the tests start.
os.environ["PYTHONWARNINGS"] = "error:qsma has a bug"
