"""DIMACS and QDIMACS: clauses, with or without a prefix of quantifiers."""
