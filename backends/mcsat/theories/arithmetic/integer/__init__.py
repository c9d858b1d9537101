"""Linear integer arithmetic, alone or beside reals."""
