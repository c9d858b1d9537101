"""Independent checks of linear lemmas: by their Farkas weights, or by Fourier-Motzkin."""

from __future__ import annotations

from math import gcd

from mcsat.terms.boolean import atom_of
from mcsat.terms.linear import EQ, GE, Constraint
from mcsat.terms.term import Term

# An inequality has coefficients by variable, with the constant under None, and a flag that
# says that their sum is above zero, rather than at least zero.
_Inequality = tuple[dict[Term | None, int], bool]


def is_farkas_sum(lemma: list[Term], weights: list[int]) -> bool:
    """Whether the negated literals, so weighted, add up to a false comparison of numbers."""
    result: dict[Term | None, int] = {}
    is_strict = False
    for literal, weight in zip(lemma, weights, strict=True):
        ways = _ways_to_fail(literal)
        if len(ways) > 1 or weight == 0 or (weight < 0 and len(ways[0]) == 1):
            return False  # A disequality cannot be summed, and only an equality can be negated.
        row, strict = ways[0][0]
        is_strict = is_strict or strict
        for key, coefficient in row.items():
            result[key] = result.get(key, 0) + weight * coefficient
    constant = result.pop(None)
    return not any(result.values()) and (constant < 0 or (constant == 0 and is_strict))


def is_valid(lemma: list[Term]) -> bool:
    cases: list[list[_Inequality]] = [[]]
    for literal in lemma:
        cases = [case + more for case in cases for more in _ways_to_fail(literal)]
    return not any(_is_feasible(case) for case in cases)


def _ways_to_fail(literal: Term) -> list[list[_Inequality]]:
    atom = atom_of(literal)
    assert isinstance(atom, Constraint)
    above: dict[Term | None, int] = {None: atom.row.constant}
    above.update(zip(atom.args, atom.row.coefficients, strict=True))
    below = {variable: -coefficient for variable, coefficient in above.items()}
    if atom.integral and atom is literal:
        below[None] -= 1
        above[None] -= 1
        return [[(below, False)]] + [[(above, False)]] * (atom.relation == EQ)
    if atom.relation != EQ:
        weak = atom.relation == GE
        return [[(below, weak) if atom is literal else (above, not weak)]]
    if atom is literal:
        return [[(above, True)], [(below, True)]]
    return [[(above, False), (below, False)]]


def _is_feasible(system: list[_Inequality]) -> bool:
    """Rows are keyed by the set of inputs that they combine, as a bit mask. After k eliminations,
    one that combines more than k + 1 is redundant (Chernikov)."""
    rows = {1 << index: each for index, each in enumerate(system)}
    variables = {key: None for row, _ in system for key in row if key is not None}
    for eliminated, variable in enumerate(variables, 1):
        lowers = [item for item in rows.items() if item[1][0].get(variable, 0) > 0]
        uppers = [item for item in rows.items() if item[1][0].get(variable, 0) < 0]
        rows = {inputs: each for inputs, each in rows.items() if each[0].get(variable, 0) == 0}
        for low_inputs, (low, low_strict) in lowers:
            for high_inputs, (high, high_strict) in uppers:
                inputs = low_inputs | high_inputs
                if inputs.bit_count() > eliminated + 1 or inputs in rows:
                    continue
                a, b = -high[variable], low[variable]
                row = {key: a * low.get(key, 0) + b * high.get(key, 0) for key in {*low, *high}}
                divisor = gcd(*row.values()) or 1
                rows[inputs] = {k: c // divisor for k, c in row.items()}, low_strict or high_strict
    return all(row[None] > 0 if strict else row[None] >= 0 for row, strict in rows.values())
