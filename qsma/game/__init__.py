"""The QSMA-tree, and the QSMA and OptiQSMA algorithms that play on it."""
