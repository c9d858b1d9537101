"""Finds which arrays of a clause are versions of one, and where in memory each begins."""

from __future__ import annotations

from mcsat.terms.arrays import ArraySort, Select, Store
from mcsat.terms.boolean import Ite
from mcsat.terms.functions import Equal
from mcsat.terms.linear import Sum
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms
from qsma.methods.horn.clauses import Clause


def linked_arrays(terms: list[Term]) -> dict[Term, Term]:
    """For each array, a representative of those that equations and stores link it with."""
    links: dict[Term, list[Term]] = {t: [] for t in terms if isinstance(t.sort, ArraySort)}
    for term in terms:
        if isinstance(term, (Equal, Store, Ite)):
            arrays = [each for each in [term, *term.args] if each in links]
            for each in arrays:
                links[each] += [other for other in arrays if other.sort is each.sort]
    groups: dict[Term, Term] = {}
    for first in links:
        members = [] if first in groups else [first]
        for member in members:
            if member not in groups:
                groups[member] = first
                members += links[member]
    return groups


def bases(table: TermTable, clauses: list[Clause]) -> dict[Term, Term]:
    """For some array parameters, the parameter that is a summand of the addresses in them, and that
    no loop changes. Compilers write `a[i]` so. The clauses must be normalised."""
    found: dict[Term, Term] = {}
    groups = {each: linked_arrays(subterms(table, each.terms())) for each in clauses}
    for clause in [each for each in clauses if each.is_loop()]:
        before, after = clause.body[0].binding(), clause.head.binding()
        fixed = {arg: x for x, arg in before.items() if after[x] is arg}
        arrays = {groups[clause][arg]: x for x, arg in before.items() if arg in groups[clause]}
        for term in subterms(table, clause.terms()):
            if isinstance(term, (Select, Store)) and isinstance(address := term.args[1], Sum):
                summands = [
                    v for v in address.args if v in fixed and address.row.coefficient(v) == 1
                ]
                if (
                    len(summands) == 1 < len(address.args)
                    and groups[clause][term.args[0]] in arrays
                ):
                    found.setdefault(arrays[groups[clause][term.args[0]]], fixed[summands[0]])
    count = 0
    while count < len(found):  # What a clause passes on keeps its base.
        count = len(found)
        for clause, group in groups.items():
            bindings = [atom.binding() for atom in [*clause.body, clause.head]]
            known = {group[b[x]]: b[found[x]] for b in bindings for x in b if x in found}
            for binding in bindings:
                names = {arg: x for x, arg in binding.items()}
                for x, arg in binding.items():
                    if arg in group and known.get(group[arg]) in names:
                        found.setdefault(x, names[known[group[arg]]])
    return found
