"""E-matching and MBQI, for functions, arrays and declared sorts under quantifiers."""
