"""Writes a list of lemmas as people would: equations for pairs of bounds, and each premise once."""

from __future__ import annotations

from mcsat.terms.boolean import atom_of, conjunction, conjuncts, disjunction, negate
from mcsat.terms.term import Term, TermTable, term_id


def tidied(table: TermTable, formulas: list[Term]) -> list[Term]:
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
