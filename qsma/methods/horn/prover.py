"""SMA and MBU for the constraint of a clause, which may have quantifiers."""

from __future__ import annotations

from mcsat.engine import Engine
from mcsat.terms.boolean import FALSE, TRUE, conjunction, conjuncts
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import pinned
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.walk import QuantifierRewriter, substitute_all
from qsma.methods.base import Context
from qsma.methods.horn.clauses import Atom, copies, equations
from qsma.methods.stack import Stack

# The methods' own work around a call takes about so many steps, which the scheduler must see.
_STEPS_PER_CALL = 400
_STEPS_PER_ASSUMPTION = 40
_SLOTS_PER_SWEEP = 100_000
_SLACK = 200  # A search may grow to twice its first size, and by so many slots more.


class Prover:
    """An engine; or the game, if the first formulas have a quantifier or later ones are to."""

    def __init__(self, context: Context, formulas: list[Term], is_quantified: bool = False) -> None:
        self._context = context
        self._engine = Engine(context.table, context.options)
        is_quantified = is_quantified or any(each.quantified for each in formulas)
        self._root = context.new_root(Stack(context.table)) if is_quantified else None
        self._has_played = False
        self._first_size = 0  # The search had so many slots after the first question.
        for formula in formulas:
            self.add(formula)

    def add(self, formula: Term) -> None:
        if self._root is None:
            self._engine.add(formula)
        else:
            self._root.stack.add(formula)

    def solve(self, assumptions: list[Term]) -> Model | None:
        self._context.table.budget.spend(_STEPS_PER_CALL + _STEPS_PER_ASSUMPTION * len(assumptions))
        if self._root is None:
            model = self._engine.extend({}, assumptions)
            self._first_size = self._first_size or self.size()
            return model
        self._has_played = False  # A play that is cut short loses the root's engine.
        model = self._root.play({}, assumptions, False).model
        self._has_played = True
        return model

    def core(self) -> set[Term]:
        return set(self._engine.core() if self._root is None else self._root.core)

    def is_cluttered(self) -> bool:
        """Whether the atoms of past questions slow the search enough to start a new prover."""
        if self._first_size == 0 or self.size() <= 2 * self._first_size + _SLACK:
            return False
        count_dropped(self._context, self.size())
        return True

    def size(self) -> int:
        """How many atoms, gates and variables the search has."""
        engine = self._root.engine() if self._root and self._has_played else self._engine
        return len(engine.search().slot_of)

    def project(self, model: Model, formulas: list[Term], kept: list[Term]) -> list[Term]:
        """MBU. A quantifier gives way to its truth value, and to the game's reason for that."""
        table, reasons = self._context.table, list[Term]()

        def decided(formula: Exists) -> Term:
            values: dict[Term, Value] = {each: model.value(each) for each in formula.free}
            verdict = self._context.oracle(formula, values, True)
            reasons.append(verdict.reason)
            return TRUE if verdict.holds else FALSE

        if self._root is not None:
            rewriter = QuantifierRewriter(table, decided)
            formulas = [rewriter.rewrite(each) for each in formulas] + reasons
        cube = self._engine.generalize(formulas, set(kept), model)
        return conjuncts(conjunction(table, cube))

    def image(self, model: Model, formulas: list[Term], atom: Atom) -> list[Term]:
        """MBU for the arguments of the atom. The cube is over the predicate's parameters."""
        table = self._context.table
        names = copies(table, atom.predicate.parameters)
        results = list(names.values())
        model.revise({y: model.value(arg) for y, arg in zip(results, atom.args, strict=True)}, [])
        cube = self.project(model, formulas + equations(table, results, atom.args), results)
        return substitute_all(table, cube, {y: x for x, y in names.items()})


def count_dropped(context: Context, slots: int) -> None:
    """A dropped search is full of cycles, which would linger until a full collection."""
    dropped = context.memo.get("dropped slots", lambda: [0])
    dropped[0] += slots
    if dropped[0] > _SLOTS_PER_SWEEP:
        dropped[0] = 0
        context.table.sweep()


def pins(table: TermTable, terms: list[Term], values: list[Value]) -> list[Term]:
    """The formulas that the terms have these values."""
    return [pinned(table, term, value) for term, value in zip(terms, values, strict=True)]
