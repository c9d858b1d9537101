"""Terms as functions in Python and in C."""
