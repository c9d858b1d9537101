"""The QSMA-tree and the algorithms that play on it. Nothing here names a theory."""
