"""The methods, passes and heuristics that users may switch off, each with a sentence about it.

This stands apart from the plan so that a check need not load it.
"""

METHODS = {
    "game": "Plays QSMA or OptiQSMA. It takes every check that needs no instances.",
    "farkas": "Finds a template's coefficients by Farkas's lemma.",
    "cegis": "Refines a template's coefficients by counterexamples.",
    "cegis-cells": "Does the same, and also excludes a cell around each failed candidate.",
    "farkas-scaled": "Is Farkas's lemma with a wider choice of multipliers.",
    "handelman-free": "Adds products of the constraints, and allows any multiplier.",
    "handelman": "Adds products of the constraints, for a nonlinear template.",
    "putinar": "Adds squares of binomials too.",
    "putinar-higher": "Does the same, at up to two degrees more.",
    "integers": "Plays the game with wide words written as integers.",
    "integers-cegis": "Runs cegis with wide words written as integers.",
    "e-matching": "Instantiates axioms by their patterns.",
    "closed-axioms": "Decides each axiom that has no function by itself, and only once.",
    "mbqi-tables": "Looks for a model whose functions are finite tables.",
    "mbqi-expanded": "Does the same, with the quantifiers over few values written out.",
    "mbqi-formulas": "Looks for a model whose functions are given by formulas.",
    "mbqi-small": "Does the same, with declared sorts as small as they can be.",
    "e-matching-goal": "Instantiates axioms at the terms of the last assertion first.",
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
}
SWITCHES = METHODS | PASSES | HEURISTICS
