"""Equalities that every case of a disjunction implies.

A chain of `(a = b and b = d) or (a = c and c = d)` has exponentially many paths, and no short
refutation in its own atoms. With `a = d` it has one.
"""

from __future__ import annotations

from mcsat.hints import Callable
from mcsat.terms.boolean import And, conjuncts, disjunction, disjuncts
from mcsat.terms.functions import Equal
from mcsat.terms.term import Term, TermTable
from mcsat.terms.words import BVEQUAL


def common_equalities(
    table: TermTable, formula: Term, is_own: Callable[[Term], bool]
) -> list[Term]:
    """Consequences of `formula`. Other disjuncts than the theory's own, such as guards, stay."""
    found: list[Term] = []
    queue: list[tuple[list[Term], Term]] = [([], formula)]
    seen: set[Term] = set()
    for outer, part in queue:
        for conjunct in conjuncts(part):
            parts = disjuncts(conjunct)
            table.budget.spend(len(parts))
            guards = outer + [case for case in parts if not is_own(case)]
            cases = [case for case in parts if is_own(case)]
            if len(cases) > 1:
                found += [disjunction(table, [*guards, each]) for each in _common_to(table, cases)]
            elif cases and not outer and isinstance(cases[0], And) and cases[0] not in seen:
                seen.add(cases[0])
                queue.append((guards, cases[0]))
    return found


def _common_to(table: TermTable, cases: list[Term]) -> list[Term]:
    """The equalities of the common refinement of the partitions that the cases induce."""
    classes = _classes(table, cases[0])
    groups = [members for term, members in classes.items() if term is members[0]]
    for case in cases[1:]:
        if not groups:
            break
        classes = _classes(table, case)
        refined: dict[tuple[Term, Term], list[Term]] = {}
        for group in groups:
            for term in group:
                if term in classes:
                    refined.setdefault((group[0], classes[term][0]), []).append(term)
        groups = [group for group in refined.values() if len(group) > 1]
    return [term.sort.equal(table, group[0], term) for group in groups for term in group[1:]]


def _classes(table: TermTable, case: Term) -> dict[Term, list[Term]]:
    """The class of each term under the equalities among the conjuncts."""
    classes: dict[Term, list[Term]] = {}
    for atom in conjuncts(case):
        table.budget.spend(1)
        if isinstance(atom, Equal) or atom.operator is BVEQUAL:
            small, large = (classes.setdefault(side, [side]) for side in atom.args)
            if len(small) > len(large):
                small, large = large, small
            if small is not large:
                large.extend(small)
                classes.update(dict.fromkeys(small, large))
    return classes
