"""The `qsma` command: one module for each of its commands."""
