"""A routine as a function in C99."""
