"""Reading and printing SMT-LIB."""
