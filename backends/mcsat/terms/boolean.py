"""The Boolean connectives. Disjunction is a negated conjunction; `xor` is a negated `Iff`."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.operator import Operator
from mcsat.terms.term import NO_ARGS, Sort, Term, TermTable, Value, term_id

# Merging a wider conjunction into its parent would make a long chain cost quadratic time.
_WIDEST_MERGED: Final = 12


@final
class BoolSort(Sort):
    def size(self, values: dict[Term, Value]) -> int:
        return 2

    def values(self) -> list[Value]:
        return [False, True]

    def constant(self, table: TermTable, value: Value) -> Term:
        return TRUE if value else FALSE

    def equal(self, table: TermTable, left: Term, right: Term) -> Term:
        return iff(table, left, right)


BOOL: Final = BoolSort("Bool", "Bool", False)

NOT: Final = Operator("not", "Bool -> Bool", lambda term, values: not values[0])
AND: Final = Operator("and", "Bool* -> Bool", lambda term, values: all(values))
IFF: Final = Operator("iff", "Bool Bool -> Bool", lambda term, values: values[0] == values[1], "=")
ITE: Final = Operator("ite", "Bool :a :a -> :a", lambda term, values: values[1 if values[0] else 2])


@final
class Not(Term):
    def __init__(self, atom: Term) -> None:
        super().__init__(NOT, BOOL, [atom])
        self.id = atom.id + 1
        self.negation = atom

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return negate(args[0])


@final
class And(Term):
    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return conjunction(table, args)


@final
class Iff(Term):
    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return iff(table, args[0], args[1])

    def solved_for(self, table: TermTable, positive: bool, variable: Term) -> Term | None:
        other = self.args[1] if variable is self.args[0] else self.args[0]
        return other if positive else negate(other)


@final
class Ite(Term):
    """If-then-else, of any sort."""

    def __init__(self, args: list[Term]) -> None:
        super().__init__(ITE, args[1].sort, args)
        self.branching = self.branching or self.sort is not BOOL

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return ite(table, args[0], args[1], args[2])


def negate(formula: Term) -> Term:
    negation = formula.negation
    if negation is None:
        negation = formula.negation = Not(formula)
    return negation


TRUE: Final[Term] = And(AND, BOOL, NO_ARGS)
FALSE: Final = negate(TRUE)


def atom_of(literal: Term) -> Term:
    """`literal` without its negation, if it has one."""
    return literal.args[0] if isinstance(literal, Not) else literal


def conjunction(table: TermTable, formulas: list[Term]) -> Term:
    merged: list[Term] = []
    for formula in formulas:
        if isinstance(formula, And) and len(formula.args) <= _WIDEST_MERGED:
            merged.extend(formula.args)
        elif formula is FALSE:
            return FALSE
        else:
            merged.append(formula)
    merged.sort(key=term_id)
    args: list[Term] = []
    for formula in merged:  # They are sorted, so a repeat or a complement is a neighbour.
        if args and formula is args[-1].negation:
            return FALSE
        if not args or formula is not args[-1]:
            args.append(formula)
    if len(args) <= 1:
        return args[0] if args else TRUE
    key = (AND, *args)
    return table.find(key) or table.add(key, And(AND, BOOL, args))


def disjunction(table: TermTable, formulas: list[Term]) -> Term:
    return negate(conjunction(table, negate_all(formulas)))


def negate_all(formulas: list[Term]) -> list[Term]:
    return [negate(formula) for formula in formulas]


def implies(table: TermTable, premise: Term, conclusion: Term) -> Term:
    return disjunction(table, [negate(premise), conclusion])


def iff(table: TermTable, left: Term, right: Term) -> Term:
    negated = isinstance(left, Not) != isinstance(right, Not)
    left, right = atom_of(left), atom_of(right)
    if left.id > right.id:
        left, right = right, left
    if left is right:
        result = TRUE
    elif left is TRUE:
        result = right
    else:
        key = (IFF, left, right)
        result = table.find(key) or table.add(key, Iff(IFF, BOOL, [left, right]))
    return negate(result) if negated else result


def ite(table: TermTable, condition: Term, then: Term, otherwise: Term) -> Term:
    if isinstance(condition, Not):
        condition, then, otherwise = condition.args[0], otherwise, then
    if condition is TRUE or then is otherwise:
        return then
    if then is TRUE or then is condition:
        return disjunction(table, [condition, otherwise])
    if then is FALSE:
        return conjunction(table, [negate(condition), otherwise])
    if otherwise is TRUE:
        return implies(table, condition, then)
    if otherwise is FALSE or otherwise is condition:
        return conjunction(table, [condition, then])
    key = (ITE, condition, then, otherwise)
    return table.find(key) or table.add(key, Ite([condition, then, otherwise]))


def conjuncts(formula: Term) -> list[Term]:
    """The leaves of a nest of conjunctions, each once."""
    leaves: list[Term] = []
    seen: set[Term] = set()
    stack = [formula]
    while stack:
        term = stack.pop()
        if term not in seen:
            seen.add(term)
            if isinstance(term, And):
                stack.extend(term.args[::-1])
            else:
                leaves.append(term)
    return leaves


def disjuncts(formula: Term) -> list[Term]:
    return negate_all(conjuncts(negate(formula)))
