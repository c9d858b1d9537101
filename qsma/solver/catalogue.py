"""The methods, passes and heuristics that users may switch off, each with a sentence about it.

This stands apart from the plan so that a check need not load it.
"""

METHODS = {
    "game": "Plays QSMA or OptiQSMA. It takes every check that needs no instances.",
    "bilevel": "Learns cuts from a follower's replies to a choice of small integers.",
    "knapsack": "Solves two constraints on small integers by dynamic programming.",
    "one-hot": "Plays the game with a Boolean for each value of a small integer.",
    "farkas": "Finds a template's coefficients by Farkas's lemma.",
    "cegis": "Refines a template's coefficients by counterexamples.",
    "cegis-cells": "Does the same, and also excludes a cell around each failed candidate.",
    "handelman": "Adds products of the constraints, for a nonlinear template.",
    "putinar": "Adds squares of binomials too, as a Lyapunov function needs.",
    "integers": "Plays the game with wide words written as integers.",
    "integers-cegis": "Runs cegis with wide words written as integers.",
    "pdr": "Solves Horn clauses by property-directed reachability.",
    "guessing": "Guesses invariants of Horn clauses from samples, and keeps the inductive ones.",
    "unrolling": "Looks for a derivation of false, and accelerates loops that count.",
    "k-induction": "Proves a transition system safe by induction over several steps.",
    "cells": "Looks for invariants that speak of all the cells of an array.",
    "cells-aligned": "Does the same for the cells of several arrays at one offset.",
    "e-matching": "Instantiates axioms by their patterns.",
    "game-arrays": "Plays the game on bound arrays, by the projections that keep and remove them.",
    "mbqi-tables": "Looks for a model whose functions are finite tables.",
    "mbqi-expanded": "Does the same, with the quantifiers over few values written out.",
    "mbqi-formulas": "Looks for a model whose functions are given by formulas.",
    "mbqi-small": "Does the same, with declared sorts as small as they can be.",
    "e-matching-goal": "Instantiates axioms at the terms of the last assertion first.",
}
ELIMINATORS = {
    "cover": "Covers the formula or its negation by cubes, which the game proves.",
    "substitution": "Takes out reals of low degree by virtual substitution.",
    "cylinders": "Builds a cylindrical algebraic decomposition.",
    "enumeration": "Guesses a short condition on words from samples, and proves it.",
}
PASSES = {
    "lifting": "Moves an atom into the branches of a long chain of if-then-elses.",
    "indicators": "Writes an if-then-else in a sum as a multiple of a variable that is 0 or 1.",
    "blocks": "Merges adjacent quantifiers, and replaces the variables that equations define.",
    "words": "Slices bound bit-vectors, solves for them, or drops them.",
    "miniscoping": "Narrows the scopes of deeply nested quantifiers.",
}
HEURISTICS = {
    "model-reuse": "Tries the last model on new assertions before any search.",
    "constant-functions": "Tries all functions constant before any instance.",
    "inlining": "Resolves away the predicates of Horn clauses that lie on no loop of their own.",
    "slicing": "Drops the arguments of Horn clauses' predicates that no constraint depends on.",
    "simplifier": "Shortens the result of an elimination, or a law.",
    "diamonds": "Adds the equalities that every case of a disjunction implies.",
    "symmetry": "Breaks the symmetries among the constants of a declared sort.",
    "ackermannisation": "Learns the congruences that many conflicts have used.",
    "choices": "Tells the simplex the bounds of if-then-elses and of counts.",
    "hull": "Projects a polyhedron whole, by the convex hull method.",
    "local-search": "Guides NLSAT by a search in floating point.",
    "linearised": "Races NLSAT with incremental linearisation.",
    "small-factors": "Races it also with small values for the factors.",
    "cylindrical": "Races the linearisation of integers with NLSAT.",
    "intervals": "Propagates intervals through products.",
    "multiples": "Multiplies linear facts by the factors of products.",
    "normal-forms": "Rewrites products by the equations on the trail.",
    "residues": "Reasons on residues, and on the divisors of constants.",
    "real-refutation": "Refutes a few constraints on integers over the reals.",
    "deferred-blasting": "Substitutes equations between words before any circuit is built.",
    "narrowing": "Tries narrow values for words first.",
    "word-normal-forms": "Learns that products of words with one normal form are equal.",
    "word-lemmas": "Learns cheap facts about a multiplier or a divider before its circuit.",
    "fixed-factor": "Builds a multiplier for one value of an assumed factor.",
    "word-mbo": "Seeks a clause of MBO over words in place of one over bits.",
}
SWITCHES = METHODS | ELIMINATORS | PASSES | HEURISTICS
