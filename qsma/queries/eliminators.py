"""The plan of an elimination: which methods it gets, and how they share its time."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from mcsat.terms.boolean import FALSE, TRUE, atom_of, negate
from mcsat.terms.nonlinear import NONLINEAR
from mcsat.terms.operator import symbols
from mcsat.terms.quantifier import Exists, exists, free_variables
from mcsat.terms.term import Term, Value
from mcsat.terms.walk import QuantifierRewriter, subterms
from mcsat.work.limits import GaveUp
from mcsat.work.options import TURN
from mcsat.work.scheduler import Entrant, Race
from mcsat.work.statistics import count
from qsma.game.game import Verdict
from qsma.methods.base import Memo
from qsma.queries.cover import Covers
from qsma.queries.prefixes import existential_prefix
from qsma.solver.plan import CONNECTIVES
from qsma.solver.solver import Solver

if TYPE_CHECKING:
    from qsma.methods.reals.methods import Reals

_TOLERATED_CUBES = 100  # A cover may have so many more cubes than the input has subterms.
_CREDIT = 5  # This is in units of the option `turn`. `Race` explains it.
_WORDS = symbols("BitVec")
_REALS = CONNECTIVES | symbols("Real", "sum", "constraint", "*", "/", "root-obj")


class Question(NamedTuple):
    solver: Solver
    formula: Term
    assumption: Term  # It has no quantifier. Where it is false, the result may be anything.


# A method is a function that works for a while, and returns the result if it has found it. After
# an exception it may be called again.
Work = Callable[[], Term | None]


class Eliminator(NamedTuple):
    """A row of the plan. `Entrant` in `mcsat.work.scheduler` explains the share and the delay."""

    name: str
    applies: Callable[[Question], bool]
    start: Callable[[Elimination], Work]
    share: float
    delay: int


def _has_real_products(question: Question) -> bool:
    mask = question.formula.symbols | question.assumption.symbols
    return mask & NONLINEAR != 0 and not mask & ~_REALS


def _has_free_words(question: Question) -> bool:
    solver, formula, assumption = question
    if not formula.symbols & _WORDS:
        return False
    from qsma.synthesis.words import is_over_words  # for a quick start

    table = solver.table
    return is_over_words(table, [formula, assumption]) and bool(free_variables(table, [formula]))


def _has_bound_reals(question: Question) -> bool:
    return question.formula.quantified and _has_real_products(question)


def _cover(elimination: Elimination) -> Work:
    """If Boolean structure, such as parity, makes both covers too large, keep that structure and
    eliminate each quantified subformula by itself."""
    solver, formula, assumption = elimination.question
    covers = elimination.covers = Covers(solver, formula, assumption)
    limit = len(subterms(solver.table, [formula])) + _TOLERATED_CUBES
    parts = QuantifierRewriter(solver.table, lambda part: elimination.of(part, assumption, PLAN))

    def work() -> Term | None:
        size = min(len(covers.under.cubes), len(covers.over.cubes))
        if size > limit and not isinstance(atom_of(formula), Exists):
            return parts.rewrite(formula)
        return covers.refine()

    return work


def _reals(elimination: Elimination) -> Reals:
    from qsma.methods.reals.methods import Reals  # for a quick start

    solver, formula, assumption = elimination.question
    return elimination.memo.get("reals", lambda: Reals(solver.table, formula, assumption))


def _substitution(elimination: Elimination) -> Work:
    def finish(block: Term, assumption: Term) -> Term:
        return elimination.of(block, assumption, [COVER, CYLINDERS])

    return lambda: _reals(elimination).by_substitution(finish)


def _cylinders(elimination: Elimination) -> Work:
    return _reals(elimination).by_cylinders


def _enumeration(elimination: Elimination) -> Work:
    """Quantifiers that alternate are taken one at a time, the innermost first."""
    from qsma.methods.word_conditions import WordCondition  # for a quick start

    solver, formula, assumption = elimination.question
    table = solver.table

    def decide(question: Term, assignment: dict[Term, Value], wants_reason: bool) -> Verdict:
        return solver.sibling(question).check(assignment, [], wants_reason)

    for holds, side in (True, formula), (False, negate(formula)):
        bound, body = existential_prefix(table, side)
        if not body.quantified:
            make = partial(WordCondition, table, decide, bound, body, assumption)
            step = elimination.memo.get("words", make).step
            return lambda: result if (result := step()) is None or holds else negate(result)

    def without(block: Exists) -> Term:
        inner = exists(table, block.bound, parts.results[block.args[0]])
        return elimination.of(inner, TRUE, [COVER, ENUMERATION])

    parts = QuantifierRewriter(table, without, nested=True)
    return lambda: parts.rewrite(formula)


ENUMERATION = Eliminator("enumeration", _has_free_words, _enumeration, share=2, delay=5)
COVER = Eliminator("cover", lambda _: True, _cover, share=2, delay=0)
CYLINDERS = Eliminator("cylinders", _has_real_products, _cylinders, share=2, delay=1)
PLAN = [
    COVER,
    Eliminator("substitution", _has_bound_reals, _substitution, share=2, delay=1),
    CYLINDERS,
    ENUMERATION,
]


class _Running(Entrant):
    def __init__(self, elimination: Elimination, method: Eliminator) -> None:
        options = elimination.question.solver.options
        super().__init__(method.share, method.delay * options.get(TURN))
        self.method = method
        self.result: Term | None = None
        self._elimination = elimination
        self._work: Work | None = None

    def take_turn(self, must_yield: bool) -> bool:
        try:
            self._work = self._work or self.method.start(self._elimination)
            self.result = self._work()
        except RecursionError:
            raise GaveUp("the formula is nested too deeply") from None
        return self.result is not None


class Elimination:
    """The methods of `plan` take turns on one question."""

    def __init__(self, question: Question, plan: list[Eliminator] | None = None) -> None:
        """Users can switch methods off only where no `plan` is given."""
        options = question.solver.options
        self.question = question
        self.result: Term | None = None
        self.method = ""  # This one has found the result.
        self.covers: Covers | None = None
        self.memo = Memo()  # Methods share here what they derive from the question.
        self.steps = 0  # It has taken so many.
        methods = plan or [each for each in PLAN if each.name not in options.switched_off]
        self._running = [_Running(self, each) for each in methods if each.applies(question)]
        self._race = Race(question.solver.table.budget, _CREDIT * options.get(TURN))
        self._parts: dict[tuple[Term, Term], Elimination] = {}

    def advance(self) -> Term | None:
        """Give one method a turn. Return the result if there is one."""
        solver = self.question.solver
        if self.result is not None:
            return self.result
        if not self._running:
            raise self._race.failure or GaveUp("no method that is switched on applies")
        start = solver.table.budget.spent()
        winner = self._race.advance(self._running)
        self.steps += solver.table.budget.spent() - start
        if winner is not None:
            self.result, self.method = winner.result, winner.method.name
            count(solver.options.statistics.eliminations, self.method)
            solver.options.statistics.used.add(self.method)
            solver.options.announce(f"{self.method} eliminates")
        return self.result

    def bounds(self) -> tuple[Term, Term]:
        if self.result is not None:
            return self.result, self.result
        covers = self.covers
        return (covers.under.formula(), covers.over.formula()) if covers else (FALSE, TRUE)

    def of(self, formula: Term, assumption: Term, plan: list[Eliminator]) -> Term:
        """The result for a method's own question. It is resumed if it was cut short before."""
        if (formula, assumption) not in self._parts:
            question = Question(self.question.solver, formula, assumption)
            self._parts[formula, assumption] = Elimination(question, plan)
        while (result := self._parts[formula, assumption].advance()) is None:
            pass
        return result
