"""Reading, sort-checking, running and printing SMT-LIB 2.6."""
