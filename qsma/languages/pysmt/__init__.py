"""pySMT formulas to terms, and back."""
