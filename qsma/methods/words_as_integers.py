"""Further methods for arithmetic on wide words: those for integers, after int-blasting.

Bits are slow to show that division is monotone, or that a product does not overflow. The methods
for integers do that at any width.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.term import Term, TermTable, symbols_in
from mcsat.terms.words import NONLINEAR_WORDS
from mcsat.work.options import Options
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task
from qsma.methods.stack import Stack
from qsma.passes.bit_abstraction import BitAbstraction
from qsma.passes.conversions import Conversions

Formulas = list[tuple[Term, bool]]  # Each formula comes with whether cores name it.


@final
class _Translation:
    def __init__(self, table: TermTable, formulas: Formulas, options: Options) -> None:
        originals = relaxed = [formula for formula, _ in formulas]
        self.table = table
        self.abstraction = BitAbstraction(table, originals)
        if symbols_in(originals) & NONLINEAR_WORDS:  # else bits will do better than a relaxation
            relaxed = [self.abstraction.rewrite(formula) for formula in originals]
        facts = self.abstraction.facts
        # Up to about twice the width that is blasted at once, bits are quick enough.
        self.conversions = Conversions(table, products_from=2 * options.eager_width + 2)
        self.conversions.plan(relaxed + facts, {})
        self.formulas: Formulas = []  # none, if no product would become one of integers
        self.tracked: dict[Term, Term] = {}  # the originals
        if self.conversions.has_products():
            self.formulas = [(self.conversions.rewrite(fact), False) for fact in facts]
            for formula, (original, is_tracked) in zip(relaxed, formulas, strict=True):
                self.formulas.append((self.conversions.rewrite(formula), is_tracked))
                if is_tracked:
                    self.tracked[self.formulas[-1][0]] = original


@final
class OverIntegers(Task):
    """The game, or CEGIS, on the translation of a goal."""

    def __init__(self, context: Context, goal: Goal, name: str) -> None:
        super().__init__()
        self.is_resumable = True
        translation = self._translation = goal.memo.get(
            "integers", lambda: _Translation(context.table, goal.formulas(), context.options)
        )
        start = _cegis if name == "integers-cegis" else _Game
        self._task = start(context, translation) if translation.formulas else None
        self.is_exhausted = self._task is None

    def step(self) -> Verdict | None:
        assert self._task is not None, "an exhausted task takes no step"
        verdict = self._task.step()
        self.core = [self._translation.tracked[each] for each in self._task.core]
        if verdict is not None and verdict.model is not None:
            verdict.model = self._translation.conversions.restore(verdict.model)
            self.is_exhausted = not self._translation.abstraction.is_exact(verdict.model)
        return None if self.is_exhausted else verdict


@final
class _Game(Task):
    def __init__(self, context: Context, translation: _Translation) -> None:
        super().__init__()
        self._root = context.new_root(Stack(translation.table))
        for formula, is_tracked in translation.formulas:
            self._root.stack.add(formula, is_tracked)

    def step(self) -> Verdict:
        verdict = self._root.play({}, [], False)
        self.core = self._root.core
        return verdict


def _cegis(context: Context, translation: _Translation) -> Task | None:
    """With values for its coefficients, a template is linear."""
    from qsma.methods.templates.methods import Instances  # for a quick start
    from qsma.methods.templates.template import template_of  # for a quick start

    template = template_of(translation.table, translation.formulas)
    return None if template is None else Instances(context, template, with_cells=False)
