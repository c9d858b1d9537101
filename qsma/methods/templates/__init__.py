"""Templates: coefficients under which polynomial formulas hold in all states."""
