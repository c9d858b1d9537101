"""The last check of a solution, and the model that it gives."""

from __future__ import annotations

from collections.abc import Callable

from mcsat.terms.boolean import BOOL, TRUE, atom_of, conjunction, negate
from mcsat.terms.definitions import Definition, define_functions
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.walk import substitute
from mcsat.work.limits import BrokenContract
from qsma.methods.base import Context
from qsma.methods.horn.axioms import instantiated
from qsma.methods.horn.clauses import Atom, Clause, Solution, copies, predicates_of
from qsma.methods.horn.prover import Prover

# Given a clause and the Skolem constants of the variables that its head's definition binds, a hint
# says at which terms to instantiate the definition of each atom of its body. A wrong hint can only
# make the check fail.
Hints = Callable[[Clause, dict[Term, Term]], list[list[dict[Term, Term]]]]


def checked_model(
    context: Context, clauses: list[Clause], solution: Solution, hints: Hints | None
) -> Model:
    """A model with these definitions, once each of the given clauses has been proved for them."""
    table = context.table
    for clause in clauses:
        if Prover(context, _violation(table, clause, solution, hints)).solve([]) is not None:
            raise BrokenContract("the definitions of the predicates violate a clause")
    values: dict[Term, Value] = {}
    definitions: list[Definition] = []
    for predicate in predicates_of(clauses):
        symbol, body = predicate.symbol, conjunction(table, solution[predicate.symbol])
        if symbol is not None and symbol.sort is BOOL:
            values[symbol] = body is TRUE or context.oracle(body, {}, False).holds
        elif symbol is not None:
            definitions.append(Definition(symbol, predicate.parameters, body))
    model = Model(table, values)
    define_functions(table, model, definitions)
    return model


def _violation(
    table: TermTable, clause: Clause, solution: Solution, hints: Hints | None
) -> list[Term]:
    """Formulas that have a model if the clause is false."""
    conclusions = solution[clause.head.predicate.symbol]
    bound = [v for each in conclusions if hints for v in _universal(each)]
    skolems = copies(table, list(dict.fromkeys(bound)))
    instances = hints(clause, skolems) if hints else [[{}] for _ in clause.body]
    formulas = [negate(_instance(table, conclusions, clause.head, skolems))]
    for atom, own in zip(clause.body, instances, strict=True):
        formulas += [_instance(table, solution[atom.predicate.symbol], atom, each) for each in own]
    return [instantiated(table, clause.constraint, formulas), *formulas]


def _universal(formula: Term) -> list[Term]:
    block = atom_of(formula)
    return list(block.bound) if block is not formula and isinstance(block, Exists) else []


def _instance(table: TermTable, formulas: list[Term], atom: Atom, terms: dict[Term, Term]) -> Term:
    """The definition at the atom. A bound variable that has no term becomes a new constant."""
    parts: list[Term] = []
    binding = atom.binding()
    for formula in formulas:
        bound = _universal(formula) if terms else []
        binding |= copies(table, [each for each in bound if each not in binding])
        parts.append(negate(formula.args[0].args[0]) if bound else formula)
    return substitute(table, conjunction(table, parts), binding | terms)
