"""The search, which names no theory: trail, clauses, conflict analysis, theory protocol."""
