"""The passes on clauses: pruning, inlining and slicing.

They keep both answers. A derivation goes back by the origins of its clauses, in `replay.py`. A
solution goes back once the predicates that were inlined have definitions, in `problem.py`.
"""

from __future__ import annotations

from mcsat.terms.boolean import FALSE, TRUE, conjunction
from mcsat.terms.functions import FunctionSort, has_uninterpreted
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms
from mcsat.work.caps import MOST_LISTED, MOST_PARTS
from qsma.methods.horn.clauses import (
    ERROR,
    Atom,
    Clause,
    Predicate,
    Resolvent,
    Solution,
    equations,
    normalised,
    predicates_of,
)


def pruned(table: TermTable, clauses: list[Clause]) -> tuple[list[Clause], Solution]:
    """The clauses that can take part in a derivation of false, and definitions for the predicates
    that are left out. A predicate that only stands for false is replaced by it."""
    known: Solution = {each.symbol: [FALSE] for each in predicates_of(clauses)}
    clauses = [each for each in clauses if each.constraint is not FALSE]
    aliases = {
        each.body[0].predicate: each
        for each in clauses
        if each.head.predicate is ERROR and each.constraint is TRUE and len(each.body) == 1
        if not each.body[0].args
    }
    clauses = [
        _as_query(each, aliases[each.head.predicate]) if each.head.predicate in aliases else each
        for each in clauses
    ]
    derivable = _derivable(clauses)
    clauses = [each for each in clauses if all(atom.predicate in derivable for atom in each.body)]
    known |= {each.symbol: [] for each in derivable}
    defining: dict[Predicate, list[Clause]] = {}
    for clause in clauses:
        defining.setdefault(clause.head.predicate, []).append(clause)
    needed, seen = [ERROR], {ERROR}
    for predicate in needed:
        for atom in [atom for clause in defining.get(predicate, []) for atom in clause.body]:
            if atom.predicate not in seen:
                seen.add(atom.predicate)
                needed.append(atom.predicate)
    for predicate in needed:
        del known[predicate.symbol]
    return [each for each in clauses if each.head.predicate in seen], known


def _as_query(clause: Clause, query: Clause) -> Clause:
    origin = Resolvent(query.origin, 0, clause.origin, len(clause.body))
    return Clause(clause.body, clause.constraint, query.head, origin)


def _derivable(clauses: list[Clause]) -> set[Predicate]:
    """The predicates that would hold somewhere if all the constraints were true."""
    missing = {each: {atom.predicate for atom in each.body} for each in clauses}
    users: dict[Predicate, list[Clause]] = {}
    for clause, predicates in missing.items():
        for predicate in predicates:
            users.setdefault(predicate, []).append(clause)
    ready, found = [each for each in clauses if not each.body], set[Predicate]()
    for clause in ready:
        found.add(clause.head.predicate)
        for user in users.pop(clause.head.predicate, []):
            missing[user].remove(clause.head.predicate)
            ready += [] if missing[user] else [user]
    return found


def inlined(table: TermTable, clauses: list[Clause]) -> list[Clause]:
    """Resolve away each predicate for which that makes no more clauses, nor much larger ones."""
    live = dict.fromkeys(clauses)
    near: dict[Predicate, list[Clause]] = {}  # These clauses mention the key, or once did.

    def enter(clause: Clause) -> None:
        live[clause] = None
        for predicate in {atom.predicate for atom in [*clause.body, clause.head]}:
            near.setdefault(predicate, []).append(clause)

    for clause in clauses:
        enter(clause)
    for predicate in predicates_of(clauses)[1:]:
        own = [each for each in near[predicate] if each in live]
        defining = [each for each in own if each.head.predicate is predicate]
        users = [each for each in own if any(a.predicate is predicate for a in each.body)]
        if len(defining) + len(users) == len(own) and _pays(table, predicate, defining, users):
            for clause in own:
                del live[clause]
            for user in users:
                for resolvent in _resolvents(table, user, predicate, defining):
                    enter(resolvent)
    return list(live)


def _pays(
    table: TermTable, predicate: Predicate, defining: list[Clause], users: list[Clause]
) -> bool:
    counts = [sum(atom.predicate is predicate for atom in each.body) for each in users]
    if sum(len(defining) ** count for count in counts) > len(defining) + len(users):
        return False
    for clause in defining:
        for user, count in zip(users, counts, strict=True):
            width = len(user.body) + count * (len(clause.body) - 1)
            if sum(counts) > 1 and width > max(len(user.body), len(clause.body)):
                return False
            if user.origin.size + count * clause.origin.size > MOST_PARTS:
                return False
    # A division by zero is one function in a resolvent, but any in each of its parents. A solution
    # that rests on its being one could not be extended to the predicate.
    is_shared = sum(counts) > len(users) or _has_functions(table, users)
    if is_shared and _has_functions(table, defining):
        return False
    copied = [term for clause in defining for term in clause.terms()] if sum(counts) > 1 else []
    return len(subterms(table, copied)) * (sum(counts) - 1) <= MOST_LISTED


def _has_functions(table: TermTable, clauses: list[Clause]) -> bool:
    terms = [term for clause in clauses for term in clause.terms() if has_uninterpreted(term)]
    return any(isinstance(each.sort, FunctionSort) for each in free_variables(table, terms))


def _resolvents(
    table: TermTable, user: Clause, predicate: Predicate, defining: list[Clause]
) -> list[Clause]:
    results = [user]
    for place in reversed(range(len(user.body))):
        if user.body[place].predicate is predicate:
            results = [_resolve(table, a, place, b) for a in results for b in defining]
    return [each for each in results if each.constraint is not FALSE]


def _resolve(table: TermTable, outer: Clause, place: int, inner: Clause) -> Clause:
    inner = inner.renamed(table)
    links = equations(table, outer.body[place].args, inner.head.args)
    constraint = conjunction(table, [*links, inner.constraint, outer.constraint])
    body = outer.body[:place] + inner.body + outer.body[place + 1 :]
    origin = Resolvent(outer.origin, place, inner.origin, len(inner.body))
    return normalised(table, Clause(body, constraint, outer.head, origin))


def sliced(table: TermTable, clauses: list[Clause]) -> list[Clause]:
    """Drop the parameters that flow into no constraint. The others keep their variables."""
    flows: dict[Term, list[Term]] = {}  # A parameter is computed from these parameters.
    needed: list[Term] = []
    for clause in clauses:
        inputs = {arg: x for atom in clause.body for x, arg in atom.binding().items()}
        needed += [inputs[v] for v in free_variables(table, [clause.constraint]) if v in inputs]
        for parameter, arg in clause.head.binding().items():
            used = [inputs[v] for v in free_variables(table, [arg]) if v in inputs]
            flows.setdefault(parameter, []).extend(used)
    for parameter in needed:
        needed += flows.pop(parameter, [])
    kept = set(needed)
    smaller = {
        each: Predicate(each.symbol, [x for x in each.parameters if x in kept])
        for each in predicates_of(clauses)
        if not kept.issuperset(each.parameters)
    }

    def cut(atom: Atom) -> Atom:
        args = [arg for x, arg in atom.binding().items() if x in kept]
        return Atom(smaller.get(atom.predicate, atom.predicate), args)

    return [Clause([*map(cut, c.body)], c.constraint, cut(c.head), c.origin) for c in clauses]
