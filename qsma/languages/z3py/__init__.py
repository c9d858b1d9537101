"""z3py's expressions to terms, and back. z3 only holds them: it solves nothing."""
