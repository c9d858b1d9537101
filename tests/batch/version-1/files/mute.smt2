(set-logic LRA)
