"""The QSMA-tree and the algorithms that play on it. Only `uninterpreted` names a theory."""
