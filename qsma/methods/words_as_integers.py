"""Further methods for arithmetic on wide words: those for integers, after int-blasting.

Bits are slow to show that division is monotone, or that a product does not overflow. The methods
for integers do that at any width.
"""

from __future__ import annotations

from functools import cache, partial

from mcsat.hints import Callable, Final, final
from mcsat.terms.term import Term, TermTable, symbols_in
from mcsat.terms.words import NONLINEAR_WORDS
from mcsat.work.limits import Paused
from mcsat.work.options import Options
from qsma.game.game import Verdict
from qsma.methods.race import Method, Turn
from qsma.methods.root import Root
from qsma.methods.stack import Stack

_MOST_DOUBLINGS: Final = 7

Formulas = list[tuple[Term, bool]]  # each with whether cores name it


def integer_turns(
    table: TermTable,
    formulas: Callable[[], Formulas],
    options: Options,
    new_root: Callable[[Stack], Root],
    losses: int,
) -> list[Turn]:
    """They start late, so an easy check does not pay for the translation; and later each time that
    the game has beaten them, as the checks of a script are much alike."""
    translation = cache(lambda: _Translation(table, formulas(), options))

    def turn(start: Callable[[_Translation], Method | None]) -> Turn:
        return Turn(lambda: _Translated(translation(), start), 8, 6 << min(losses, _MOST_DOUBLINGS))

    return [turn(partial(_Game, new_root)), turn(partial(_instances, new_root, options))]


@final
class _Translation:
    def __init__(self, table: TermTable, formulas: Formulas, options: Options) -> None:
        from qsma.passes.bit_abstraction import BitAbstraction  # for a quick start
        from qsma.passes.conversions import Conversions  # for a quick start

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
class _Translated(Method):
    def __init__(
        self, translation: _Translation, start: Callable[[_Translation], Method | None]
    ) -> None:
        super().__init__()
        self._translation = translation
        self._method = start(translation) if translation.formulas else None
        self.is_exhausted = self._method is None

    def step(self) -> Verdict | None:
        if self._method is None:
            return None
        verdict = self._method.step()
        self.core = [self._translation.tracked[each] for each in self._method.core]
        if verdict is not None and verdict.model is not None:
            verdict.model = self._translation.conversions.restore(verdict.model)
            self.is_exhausted = not self._translation.abstraction.is_exact(verdict.model)
        return None if self.is_exhausted else verdict


@final
class _Game(Method):
    def __init__(self, new_root: Callable[[Stack], Root], translation: _Translation) -> None:
        super().__init__()
        self._new_root = new_root
        self._stack = Stack(translation.table)
        self._root: Root | None = None  # None while in use, as an exception may spoil it
        for formula, is_tracked in translation.formulas:
            self._stack.add(formula, is_tracked)

    def step(self) -> Verdict:
        root, self._root = self._root or self._new_root(self._stack), None
        try:
            verdict = root.play({}, [], False)
        except Paused:
            self._root = root
            raise
        self.core = root.core
        return verdict


def _instances(
    new_root: Callable[[Stack], Root], options: Options, translation: _Translation
) -> Method | None:
    """With values for its coefficients, a template is linear."""
    from qsma.methods.templates.methods import Instances  # for a quick start
    from qsma.methods.templates.template import template_of  # for a quick start

    template = template_of(translation.table, translation.formulas)
    return None if template is None else Instances(template, new_root, options, False)
