"""SymPy's expressions to terms, and back."""
