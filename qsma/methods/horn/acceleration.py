"""Loops that count, as single clauses (Frohn and Giesl 2024).

Suppose that a step may add the same amounts to the numbers from every point of a convex set. Then
it can be taken n times if the first and the last of those steps start in the set.
"""

from __future__ import annotations

from typing import cast

from mcsat.terms.boolean import atom_of, conjunction, negate
from mcsat.terms.linear import GE, INT, Constraint, NumberSort, add, compare, number, scale
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ONE, Rational
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute
from qsma.methods.base import Context
from qsma.methods.horn.clauses import Atom, Clause, equations
from qsma.methods.horn.cubes import Cube, as_bounds
from qsma.methods.horn.prover import Prover

_MOST_CASES = 8  # So many ways through one loop are accelerated.


def accelerations(context: Context, loop: Clause) -> dict[Clause, Term]:
    """Clauses that stand for any number of steps of the loop, each with its variable for that."""
    table, state = context.table, loop.body[0].args
    numbers = [each for each in state if isinstance(each.sort, NumberSort)]
    after = dict(zip(state, loop.head.args, strict=True))
    again = loop.renamed(table)
    # Two steps in a row, of the same length, show a way that is worth it.
    formulas = [loop.constraint, again.constraint]
    formulas += equations(table, loop.head.args, again.body[0].args)
    for x, z in zip(state, again.head.args, strict=True):
        if x in numbers:
            twice = scale(table, Rational(2), after[x])
            formulas.append(x.sort.equal(table, add(table, [x, z]), twice))
        else:
            formulas += equations(table, [x, x], [after[x], z])
    formulas.append(negate(conjunction(table, equations(table, state, loop.head.args))))
    prover, found = Prover(context, formulas), dict[Clause, Term]()
    others: list[Term] = []  # Each excludes a stride that has been seen. New ones come first.
    for _ in range(_MOST_CASES):
        model = prover.solve(others) or prover.solve([])
        if model is None:
            break
        values = {x: (model.value(x), model.value(after[x])) for x in numbers}
        if not all(isinstance(each, Rational) for pair in values.values() for each in pair):
            break
        stride = {x: cast(Rational, b).minus(cast(Rational, a)) for x, (a, b) in values.items()}
        stride = {x: amount for x, amount in stride.items() if amount.numerator != 0}
        moved = _moved(table, stride, number(table, ONE, INT))
        step = equations(table, [moved.get(x, x) for x in state], loop.head.args)
        cube = Cube(
            as_bounds(table, prover.project(model, [loop.constraint, *step], state), model)
        ).literals
        guard = conjunction(table, cube)
        prover.add(negate(conjunction(table, [guard, *step])))
        others.append(negate(conjunction(table, step)))
        if all(_is_convex(table, each, stride) for each in cube):
            count = table.variable("count", INT)
            last = _moved(table, stride, add(table, [count, number(table, Rational(-1), INT)]))
            parts = [guard, substitute(table, guard, last)]
            parts.append(compare(table, count, GE, number(table, Rational(2), INT)))
            end = _moved(table, stride, count)
            head = Atom(loop.head.predicate, [end.get(x, x) for x in state])
            found[Clause(loop.body, conjunction(table, parts), head, loop.origin)] = count
    return found


def _moved(table: TermTable, stride: dict[Term, Rational], count: Term) -> dict[Term, Term]:
    return {x: add(table, [x, scale(table, amount, count)]) for x, amount in stride.items()}


def _is_convex(table: TermTable, literal: Term, stride: dict[Term, Rational]) -> bool:
    """Whether the steps at which a literal holds have no gaps. It must not be a disequality."""
    atom = atom_of(literal)
    others = [t for t in atom.args if t not in stride] if isinstance(atom, Constraint) else [atom]
    return stride.keys().isdisjoint(free_variables(table, others))
