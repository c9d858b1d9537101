"""Symmetry breaking (Déharbe, Fontaine, Merz and Woltzenlogel Paleo, CADE 2011).

If some constants can be permuted without changing a formula, and a term must equal one of them,
then it may as well equal one that is in use already, or the first of the others. This preserves
only satisfiability, so the clauses must go once anything is added or assumed.
"""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.boolean import And, Iff, Ite, Not, conjuncts, disjunction, disjuncts
from mcsat.terms.functions import Apply, DeclaredSort, Equal
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Variable, term_id

_MOST_DOMAINS: Final = 4  # So many sets of constants are tested, each in three passes.


def symmetry_breakers(table: TermTable, formulas: list[Term]) -> list[Term]:
    stated = [conjunct for formula in formulas for conjunct in conjuncts(formula)]
    domains = _domains(table, stated)
    clauses: list[Term] = []
    for domain in sorted(domains, key=lambda each: -len(domains[each]))[:_MOST_DOMAINS]:
        constants = sorted(domain, key=term_id)
        operands = _operands(table, stated + clauses)
        if _is_symmetric(table, stated + clauses, operands, constants):
            clauses += _breakers(table, constants, domains[domain], operands)
    return clauses


def _domains(table: TermTable, stated: list[Term]) -> dict[frozenset[Term], list[Term]]:
    """The terms t with a clause `t = c1 or ... or t = cn`, by their sets of constants."""
    domains: dict[frozenset[Term], list[Term]] = {}
    for clause in stated:
        cases = disjuncts(clause)
        table.budget.spend(len(cases))
        if len(cases) > 1 and all(isinstance(case, Equal) for case in cases):
            for term in cases[0].args:
                if all(term in case.args for case in cases):
                    others = frozenset([a for case in cases for a in case.args if a is not term])
                    is_declared = isinstance(term.sort, DeclaredSort)
                    if is_declared and all(isinstance(other, Variable) for other in others):
                        domains.setdefault(others, []).append(term)
    return domains


def _operands(table: TermTable, roots: list[Term]) -> dict[Term, list[Term]]:
    """Each subterm with its arguments, nested conjunctions flattened; arguments first."""
    operands: dict[Term, list[Term]] = {}
    stack = list(roots)
    while stack:
        term = stack.pop()
        if term not in operands:
            args = conjuncts(term) if isinstance(term, And) else term.args
            table.budget.spend(1 + len(args))
            operands[term] = args
            stack.extend(args)
    return {term: operands[term] for term in sorted(operands, key=term_id)}


def _is_symmetric(
    table: TermTable, stated: list[Term], operands: dict[Term, list[Term]], constants: list[Term]
) -> bool:
    """Test one swap and one rotation of `constants`, as these generate all permutations."""
    shapes: dict[object, int] = {}
    images: list[set[int]] = []
    swapped = [constants[1], constants[0], *constants[2:]]
    for permuted in (constants, swapped, constants[1:] + constants[:1]):
        renaming = dict(zip(constants, permuted, strict=True))
        numbers: dict[Term, int] = {}
        for term, args in operands.items():
            table.budget.spend(1 + len(args))
            shape = _shape(renaming.get(term, term), [numbers[arg] for arg in args])
            numbers[term] = shapes.setdefault(shape, len(shapes))
        images.append({numbers[formula] for formula in stated})
        if images[-1] != images[0]:
            return False
    return True


def _shape(term: Term, args: list[int]) -> object:
    """A key under which only equivalent terms coincide. `args` numbers the arguments' keys."""
    if isinstance(term, (And, Iff, Equal)):
        return (type(term), frozenset(args))
    return (type(term) if isinstance(term, (Not, Ite, Apply)) else term, *args)


def _breakers(
    table: TermTable, constants: list[Term], terms: list[Term], operands: dict[Term, list[Term]]
) -> list[Term]:
    """Terms with the fewest unused constants go first; then variables; then frequent terms."""
    uses = dict.fromkeys(terms, 0)
    for args in operands.values():
        for arg in args:
            if arg in uses:
                uses[arg] += 1
    variables: dict[Term, set[Term]] = {term: set(free_variables(table, [term])) for term in uses}
    unused, clauses = list(constants), list[Term]()
    while variables:
        table.budget.spend(len(variables))
        term = min(
            variables,
            key=lambda t: (len(variables[t].intersection(unused)), bool(t.args), -uses[t]),
        )
        mentioned = variables.pop(term)
        unused = [constant for constant in unused if constant not in mentioned][1:]
        if not unused:
            break
        cases = [term.sort.equal(table, term, c) for c in constants if c not in unused]
        clauses.append(disjunction(table, cases))
    return clauses
