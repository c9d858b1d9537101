"""Writes a list of lemmas as people would: equations for pairs of bounds, and each premise once."""

from __future__ import annotations

from mcsat.terms.boolean import (
    TRUE,
    atom_of,
    conjunction,
    conjuncts,
    disjunction,
    disjuncts,
    negate,
)
from mcsat.terms.term import Term, TermTable, term_id
from qsma.methods.base import Context
from qsma.methods.horn.clauses import Solution
from qsma.methods.horn.prover import Prover
from qsma.synthesis.polishing import polish

_SHORTENING_STEPS = 400_000


def readable(context: Context, solution: Solution) -> Solution:
    """An equivalent solution. Each literal costs a question, so that work has a limit."""
    table, lemmas = context.table, {symbol: each.copy() for symbol, each in solution.items()}

    def work() -> None:
        for formulas in lemmas.values():
            if any(len(disjuncts(each)) > 1 for each in formulas):
                _shorten(table, Prover(context, [], any(f.quantified for f in formulas)), formulas)

    polish(table.budget, _SHORTENING_STEPS, work)
    return {symbol: _tidied(table, formulas) for symbol, formulas in lemmas.items()}


def _shorten(table: TermTable, prover: Prover, formulas: list[Term]) -> None:
    """Drop what the rest makes needless. The conjunction is the same after each change."""

    def written(cubes: list[list[Term]]) -> Term:
        return disjunction(table, [conjunction(table, _met(table, each)) for each in cubes])

    for place in reversed(range(len(formulas))):
        rest, outside = formulas[:place] + formulas[place + 1 :], negate(formulas[place])
        if prover.solve([*rest, outside]) is None:
            formulas[place] = TRUE
            continue
        cubes = [conjuncts(each) for each in disjuncts(formulas[place])]
        for cube in [each for each in cubes if len(each) > 1 and len(cubes) > 1]:
            for literal in cube.copy():
                if prover.solve([*rest, outside, *[e for e in cube if e is not literal]]) is None:
                    cube.remove(literal)
        for cube in cubes.copy() if len(cubes) > 1 else []:
            fewer = [each for each in cubes if each is not cube]
            if prover.solve([*rest, *cube, negate(written(fewer))]) is None:
                cubes = fewer
        formulas[place] = written(cubes)


def _tidied(table: TermTable, formulas: list[Term]) -> list[Term]:
    """Formulas with the same conjunction."""
    clauses = [
        frozenset(negate(each) for each in _met(table, conjuncts(negate(formula))))
        for whole in formulas
        for formula in conjuncts(whole)
    ]
    # A key is a clause less one literal. The clauses that share it can be written as one.
    groups: dict[frozenset[Term], dict[frozenset[Term], Term]] = {}
    for clause in clauses:
        for literal in sorted(clause, key=term_id):
            groups.setdefault(clause - {literal}, {})[clause] = literal
    results: list[Term] = []
    done: set[frozenset[Term]] = set()
    for rest, members in sorted(groups.items(), key=lambda item: (bool(item[0]), -len(item[1]))):
        literals = [literal for clause, literal in members.items() if clause not in done]
        if literals:
            done.update(members)
            results.append(disjunction(table, [*rest, conjunction(table, _met(table, literals))]))
    is_false = frozenset[Term]() in clauses
    return [disjunction(table, [])] if is_false else [c for r in results for c in conjuncts(r)]


def _met(table: TermTable, literals: list[Term]) -> list[Term]:
    """The conjunction of the literals, with one for any two that one can say."""
    groups: dict[tuple[Term, ...], list[Term]] = {}
    for literal in literals:
        atom = atom_of(literal)
        group = groups.setdefault(tuple(atom.args), [])
        for place, other in enumerate(group):
            both = atom.meet(table, atom is literal, other)
            if both is not None:
                group[place] = both
                break
        else:
            group.append(literal)
    return [each for group in groups.values() for each in group]
