"""Replays a method's derivation in the given clauses, and checks each step of the result."""

from __future__ import annotations

from mcsat.terms.boolean import conjunction, negate
from mcsat.terms.functions import FunctionSort
from mcsat.terms.linear import GE, GT, INT, add, compare, number, scale
from mcsat.terms.model import Model
from mcsat.terms.operator import symbols
from mcsat.terms.quantifier import exists, free_variables
from mcsat.terms.rational import Rational, ratio
from mcsat.terms.term import Term, Value
from mcsat.work.limits import BrokenContract, GaveUp
from qsma.methods.base import Context
from qsma.methods.horn.clauses import Atom, Clause, Given, Inference, Origin, equations
from qsma.methods.horn.derivation import Fact, between
from qsma.methods.horn.prover import Prover, pins

_ROUNDS_TO_SETTLE = 4  # A loop is replayed round by round if it does not move evenly by then.
_FUNCTIONS = symbols("Function")
_UNSPECIFIED = "the derivation depends on an unspecified value, such as that of a division by zero"


def replayed(context: Context, last: Inference) -> Fact:
    """The fact that `last` derives. Premises come first, as they fix the arguments sliced away."""
    compositions: dict[Origin, _Composition] = {}
    facts: dict[Inference, Fact] = {}
    stack = [last]
    while stack:
        step = stack[-1]
        missing = [each for each in step.premises if each not in facts]
        if missing:
            stack += missing
        elif stack.pop() not in facts:
            origin = step.clause.origin
            if origin not in compositions:
                compositions[origin] = _Composition(context, origin)
            premises = [facts[each] for each in step.premises]
            facts[step] = compositions[origin].apply(step, premises)
    return facts[last]


class _Composition:
    """The given clauses that one clause was made of, each with variables of its own."""

    def __init__(self, context: Context, origin: Origin) -> None:
        self._context = context
        self._table = context.table
        self._clauses: list[Clause] = []
        self._suppliers: dict[Atom, Clause] = {}  # Each of these derives the atom that is its key.
        self._last, self._inputs = self._unfold(origin)
        self._formulas = [each.constraint for each in self._clauses]
        for atom, clause in self._suppliers.items():
            self._formulas += equations(self._table, atom.args, clause.head.args)
        self._prover = Prover(context, self._formulas)

    def apply(self, step: Inference, premises: list[Fact]) -> Fact:
        kept = step.clause.head.predicate.parameters
        if step.repeats == 1:
            return self._once(premises, kept, step.values)
        start, end, fact = step.premises[0].values, step.values, premises[0]
        for count in range(1, step.repeats + 1):
            last, fact = (
                fact,
                self._once([fact], kept, between(start, end, ratio(count, step.repeats))),
            )
            # The arguments that were sliced away may take a round or two to move evenly.
            if count < min(_ROUNDS_TO_SETTLE, step.repeats - _ROUNDS_TO_SETTLE):
                whole = self._repeated(last, fact, step.repeats - count + 1)
                if whole is not None:
                    return whole
        return fact

    def _unfold(self, origin: Origin) -> tuple[Clause, list[Atom]]:
        """The copy of the clause that gives the head, and the atoms that no copy derives."""
        if isinstance(origin, Given):
            assert origin.clause is not None
            self._clauses.append(origin.clause.renamed(self._table))
            return self._clauses[-1], self._clauses[-1].body
        (inner, atoms), (outer, inputs) = self._unfold(origin.inner), self._unfold(origin.outer)
        self._suppliers[inputs[origin.place]] = inner
        return outer, inputs[: origin.place] + atoms + inputs[origin.place + 1 :]

    def _once(self, premises: list[Fact], kept: list[Term], values: list[Value]) -> Fact:
        table, binding = self._table, self._last.head.binding()
        assumptions = pins(table, [binding[each] for each in kept], values)
        for atom, premise in zip(self._inputs, premises, strict=True):
            assumptions += pins(table, atom.args, premise.values)
        if self._prover.is_cluttered():
            self._prover = Prover(self._context, self._formulas)
        model = self._prover.solve(assumptions)
        if model is None:
            raise GaveUp(_UNSPECIFIED)
        known = dict(zip(self._inputs, premises, strict=True))
        users = {clause: atom for atom, clause in self._suppliers.items()}
        for clause in self._clauses:  # Each stands after those that supply it.
            fact = self._checked(clause, model, [known[atom] for atom in clause.body])
            if clause in users:
                known[users[clause]] = fact
        return fact

    def _checked(self, clause: Clause, model: Model, premises: list[Fact]) -> Fact:
        """The head at the model's values, once evaluation has shown that the premises give it."""
        table, variables = self._table, list[Term](clause.variables(self._table))
        values = [model.value(each) for each in clause.head.args]
        claims = [clause.constraint, *pins(table, clause.head.args, values)]
        for atom, premise in zip(clause.body, premises, strict=True):
            if atom.predicate.symbol is not premise.symbol:
                raise BrokenContract("a derivation has a premise of the wrong predicate")
            claims += pins(table, atom.args, premise.values)
        claim, point = conjunction(table, claims), [model.value(each) for each in variables]
        if claim.quantified or claim.symbols & _FUNCTIONS:
            # The step must hold whatever division by zero gives.
            doubt = conjunction(table, [*pins(table, variables, point), negate(claim)])
            if self._context.oracle(doubt, {}, False).holds:
                raise GaveUp(_UNSPECIFIED)
        elif not Model(table, dict(zip(variables, point, strict=True))).holds(claim):
            raise BrokenContract("a step of a derivation is false")
        return Fact(clause.head.predicate.symbol, values, [_assertion(clause)], premises)

    def _repeated(self, start: Fact, first: Fact, repeats: int) -> Fact | None:
        """The fact after so many steps like that from `start` to `first`, if the game proves that
        each of them can be taken."""
        table = self._table
        count = table.variable("count", INT)
        formulas = self._formulas.copy()
        sides = zip(self._inputs[0].args, self._last.head.args, strict=True)
        for (before, after), a, b in zip(sides, start.values, first.values, strict=True):
            if isinstance(a, Rational) and isinstance(b, Rational):
                moved = scale(table, b.minus(a), count)
                for term, value in ((before, a), (after, b)):
                    place = add(table, [number(table, value, term.sort), moved])
                    formulas.append(term.sort.equal(table, term, place))
            elif a != b:
                return None
            else:
                formulas += pins(table, [before, after], [a, a])
        body = conjunction(table, formulas)
        own = [each for each in free_variables(table, [body]) if each is not count]
        if any(isinstance(each.sort, FunctionSort) for each in own):
            return None
        bounds = [
            compare(table, count, GE, number(table, Rational(0), INT)),
            compare(table, number(table, Rational(repeats), INT), GT, count),
        ]
        stuck = conjunction(table, [*bounds, negate(exists(table, own, body))])
        if self._context.oracle(stuck, {}, False).holds:
            return None
        values = between(start.values, first.values, Rational(repeats))
        fact = Fact(first.symbol, values, [_assertion(each) for each in self._clauses], [start])
        fact.repeats = repeats
        return fact


def _assertion(clause: Clause) -> Term:
    assert isinstance(clause.origin, Given)
    return clause.origin.assertion
