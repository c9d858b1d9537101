"""Elimination over the reals by algebra: symmetries, virtual substitution and cylinders."""
