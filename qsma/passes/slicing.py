"""Slicing: a bound word that is only read through `extract` becomes one variable for each slice.

A model checker may quantify over its whole state as one word. An equation on a slice of that
defines nothing, but on a variable of its own it does.
"""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.boolean import conjunction, conjuncts
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute, subterms
from mcsat.terms.word_rewriting import apply, equal, extract, word_sort
from mcsat.terms.words import BIT, BVEQUAL, CONCAT, EXTRACT, Word, width_of


def sliced(table: TermTable, variables: list[Variable], body: Term) -> tuple[list[Variable], Term]:
    """An equivalent block. A word is cut at the ends of all its slices, if it is never read whole
    or if a conjunct equates one of them."""
    slices: dict[Term, list[Word]] = {variable: [] for variable in variables if width_of(variable)}
    whole: set[Term] = set()
    for term in subterms(table, [body]):
        if term.operator is not EXTRACT and term.operator is not BIT:
            whole.update(term.args)
        elif term.args[0] in slices:
            slices[term.args[0]].append(cast(Word, term))
    equated = {side for e in conjuncts(body) if e.operator is BVEQUAL for side in e.args}
    block: list[Variable] = []
    replacements: dict[Term, Term] = {}
    for variable in variables:
        own = slices.get(variable, [])
        ends = {end for s in own for end in (s.numbers[0], s.numbers[0] + max(s.width, 1))}
        cuts = sorted(ends | {0, width_of(variable)})
        if len(cuts) <= 2 or (variable in whole and equated.isdisjoint(own)):
            block.append(variable)
            continue
        pieces = [
            table.variable(variable.name, word_sort(cuts[i + 1] - cuts[i]))
            for i in range(len(cuts) - 1)
        ]
        block += pieces
        places = {cut: index for index, cut in enumerate(cuts)}
        replacements[variable] = joined(table, list(pieces))
        for each in own:
            if each.operator is EXTRACT:
                first, last = places[each.numbers[0]], places[each.numbers[0] + each.width]
                replacements[each] = joined(table, list(pieces[first:last]))
    return block, substitute(table, body, replacements) if replacements else body


def split_equations(table: TermTable, variables: list[Variable], body: Term) -> Term:
    """Each conjunct that equates a concatenation with one of `variables` in it, part by part."""
    block, results = set(variables), list[Term]()
    literals = conjuncts(body)
    for literal in literals:
        sides = literal.args if literal.operator is BVEQUAL else []
        for side, other in [sides, sides[::-1]] if sides and block.isdisjoint(sides) else []:
            parts = _parts(table, side)
            if not block.isdisjoint(parts):
                low = 0
                for part in parts:
                    results.append(equal(table, part, extract(table, other, low, width_of(part))))
                    low += width_of(part)
                break
        else:
            results.append(literal)
    return body if results == literals else conjunction(table, results)


def _parts(table: TermTable, word: Term) -> list[Term]:
    """The leaves of a nest of concatenations, the lowest first."""
    parts, stack = list[Term](), [word]
    while stack:
        table.budget.spend(1)
        term = stack.pop()
        if term.operator is CONCAT:
            stack.extend(term.args)
        else:
            parts.append(term)
    return parts


def joined(table: TermTable, parts: list[Term]) -> Term:
    """Their concatenation, given the lowest first."""
    word = parts[0]
    for part in parts[1:]:
        word = apply(table, CONCAT, part, word)
    return word
