"""The plan: which methods a check gets, and how they share its time.

A new method is a folder of `qsma/methods/` and a row of `PLAN`, with a sentence in
`catalogue.py`. Its code is imported only when it starts, as most checks are over before that.
"""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.operator import symbols
from mcsat.work.limits import GaveUp
from mcsat.work.options import EAGER_WIDTH
from qsma.methods.base import Answer, Context, Goal, Method, Task
from qsma.methods.game import GameTask
from qsma.methods.stack import has_only_predicates

_QUANTIFIED_PRODUCTS: Final = symbols("exists", "*")
_WORD_PRODUCTS: Final = symbols("bvmul", "bvudiv", "bvurem")
_QUANTIFIED_WORD_SUMS: Final = symbols("exists", "bvsum")
_QUANTIFIERS: Final = symbols("exists")
_CHOICES: Final = symbols("Int", "ite")
_INTEGERS: Final = symbols("Int")
CONNECTIVES: Final = _QUANTIFIERS | symbols(
    "Bool", "variable", "not", "and", "iff", "ite", "polymorphic"
)
_LINEAR: Final = CONNECTIVES | symbols("Int", "Real", "sum", "constraint", "to_int")
_ARRAYS: Final = symbols("Array", "Opaque")
_DECLARED: Final = symbols("Declared")
_DECLARED_SORTS: Final = symbols("Declared", "Opaque")


def _is_playable(goal: Goal) -> bool:
    return goal.is_playable


def _is_template(goal: Goal) -> bool:
    if not goal.admits_rivals or goal.symbols & _QUANTIFIED_PRODUCTS != _QUANTIFIED_PRODUCTS:
        return False
    from qsma.methods.templates.template import template_in  # for a quick start

    return template_in(goal) is not None


def _is_nonlinear_template(goal: Goal) -> bool:
    if not _is_template(goal):
        return False
    from qsma.methods.templates.template import template_in  # for a quick start

    template = template_in(goal)
    return template is not None and not goal.memo.get("is linear", template.is_linear)


def _has_word_arithmetic(goal: Goal) -> bool:
    has_sums = goal.symbols & _QUANTIFIED_WORD_SUMS == _QUANTIFIED_WORD_SUMS
    has_products = goal.symbols & _WORD_PRODUCTS != 0
    return goal.admits_rivals and (has_sums or has_products) and not _is_template(goal)


def _has_choices(goal: Goal) -> bool:
    return goal.admits_rivals and not goal.symbols & ~_LINEAR and goal.symbols & _CHOICES != 0


def _has_choices_and_quantifiers(goal: Goal) -> bool:
    return _has_choices(goal) and goal.symbols & _QUANTIFIERS != 0 and goal.symbols & _INTEGERS != 0


def _has_choices_alone(goal: Goal) -> bool:
    return _has_choices(goal) and not goal.symbols & _QUANTIFIERS


def _has_axioms(goal: Goal) -> bool:
    return not goal.is_playable


def _has_axioms_and_sorts(goal: Goal) -> bool:
    return not goal.is_playable and goal.symbols & _DECLARED_SORTS != 0


def _has_bound_arrays(goal: Goal) -> bool:
    if goal.is_playable or goal.assignment or goal.wants_reason or not goal.symbols & _ARRAYS:
        return False
    from qsma.methods.playable_arrays import has_playable_arrays  # for a quick start

    return all(has_playable_arrays(goal.stack.table, each) for each, _ in goal.formulas()[::-1])


def _is_horn(goal: Goal) -> bool:
    """Where the game can play, it is complete, and needs no help."""
    if goal.is_playable and not goal.wants_proof:
        return False
    if goal.assignment or goal.wants_reason or goal.symbols & _DECLARED:
        return False
    table, formulas = goal.stack.table, goal.formulas()[::-1]
    if not goal.memo.get(
        "has only predicates", lambda: all(has_only_predicates(table, f) for f, _ in formulas)
    ):
        return False
    from qsma.methods.horn.recognition import clauses_in  # for a quick start

    clauses = clauses_in(goal)
    return clauses is not None and (goal.wants_proof or any(each.head.args for each in clauses))


def _horn(context: Context, goal: Goal, name: str) -> Task:
    from qsma.methods.horn.methods import start  # for a quick start

    return start(context, goal, name)


def _game(context: Context, goal: Goal, _name: str) -> Task:
    return GameTask(context, goal)


def _game_with_arrays(context: Context, goal: Goal, _name: str) -> Task:
    from qsma.methods.via import Via  # for a quick start

    return Via(context, goal, [], GameTask)


def _cegis(context: Context, goal: Goal, name: str = "cegis") -> Task:
    from qsma.methods.templates.cegis import Cegis  # for a quick start

    return Cegis(context, goal, with_cells=name == "cegis-cells")


def _bilevel(context: Context, goal: Goal, _name: str) -> Task:
    from qsma.methods.templates.bilevel import Bilevel  # for a quick start

    return Bilevel(context, goal)


def _knapsack(context: Context, goal: Goal, _name: str) -> Task:
    from qsma.methods.knapsack import KnapsackTask  # for a quick start

    return KnapsackTask(context, goal)


def _one_hot(context: Context, goal: Goal, _name: str) -> Task:
    from qsma.methods.via import Via  # for a quick start
    from qsma.passes.one_hot import OneHot  # for a quick start
    from qsma.passes.ranges import ranges_in  # for a quick start

    # A core leaves out tracked formulas, so the ranges must not rest on any.
    ranges = ranges_in([formula for formula, is_tracked in goal.formulas() if not is_tracked])
    return Via(context, goal, [OneHot(context.table, ranges)], GameTask)


def _multipliers(context: Context, goal: Goal, name: str) -> Task:
    from qsma.methods.via import Via  # for a quick start
    from qsma.passes.multipliers import Multipliers  # for a quick start

    return Via(context, goal, [Multipliers(context.table, name)], GameTask)


def _integers(context: Context, goal: Goal, name: str) -> Task:
    """Bits are slow to show that division is monotone, or that a product does not overflow."""
    from qsma.methods.via import Via  # for a quick start
    from qsma.passes.bit_abstraction import BitAbstraction  # for a quick start
    from qsma.passes.conversions import Conversions  # for a quick start

    # Up to about twice the width that is blasted at once, bits are quick enough.
    table, least_width = context.table, 2 * context.options.get(EAGER_WIDTH) + 2
    passes = [BitAbstraction(table), Conversions(table, least_width)]
    return Via(context, goal, passes, GameTask if name == "integers" else _cegis)


def _e_matching(context: Context, goal: Goal, name: str) -> Task:
    from qsma.methods.instantiation.ematching.rounds import start  # for a quick start

    return start(context, goal, name)


def _mbqi(context: Context, goal: Goal, name: str) -> Task:
    from qsma.methods.instantiation.mbqi.rounds import Rounds  # for a quick start

    return Rounds(context, goal, name)


# The first row that applies leads: it starts at once, and has the first turn.
PLAN: Final = [
    Method("game", _is_playable, _game, share=1 / 3, delay=0),
    Method("bilevel", _has_choices_and_quantifiers, _bilevel, share=2, delay=6),
    Method("knapsack", _has_choices_alone, _knapsack, share=1, delay=6),
    Method("one-hot", _has_choices_alone, _one_hot, share=1 / 3, delay=6),
    # Small certificates come first, as they are soon found or ruled out.
    Method("farkas", _is_template, _multipliers, share=1, delay=0),
    Method("cegis", _is_template, _cegis, share=1 / 3, delay=3),
    Method("cegis-cells", _is_template, _cegis, share=1, delay=3),
    Method("handelman", _is_nonlinear_template, _multipliers, share=1, delay=3),
    Method("putinar", _is_nonlinear_template, _multipliers, share=1 / 4, delay=18),
    # These start late, so that an easy check does not pay for the translation.
    Method("integers", _has_word_arithmetic, _integers, share=1 / 8, delay=18),
    Method("integers-cegis", _has_word_arithmetic, _integers, share=1 / 8, delay=18),
    # These have large shares, as instances seldom settle Horn clauses that they do not.
    Method("pdr", _is_horn, _horn, share=16, delay=0, proves=True),
    Method("guessing", _is_horn, _horn, share=6, delay=0, proves=True),
    Method("unrolling", _is_horn, _horn, share=4, delay=0, proves=True),
    # These start late, as their definitions have quantifiers.
    Method("k-induction", _is_horn, _horn, share=4, delay=2, proves=True),
    Method("cells", _is_horn, _horn, share=6, delay=1, proves=True),
    Method("cells-aligned", _is_horn, _horn, share=12, delay=1, proves=True),
    Method("e-matching", _has_axioms, _e_matching, share=1 / 2, delay=0),
    Method("game-arrays", _has_bound_arrays, _game_with_arrays, share=1 / 2, delay=1),
    # Tables are the simplest models, so the search for them has a head start.
    Method("mbqi-tables", _has_axioms, _mbqi, share=1 / 8, delay=3),
    Method("mbqi-expanded", _has_axioms, _mbqi, share=1 / 8, delay=6),
    Method("mbqi-formulas", _has_axioms, _mbqi, share=1 / 16, delay=9),
    Method("mbqi-small", _has_axioms_and_sorts, _mbqi, share=1 / 16, delay=9),
    Method("e-matching-goal", _has_axioms, _e_matching, share=1 / 4, delay=30),
]


def answer(context: Context, goal: Goal) -> Answer:
    """The first answer of any method that applies. Raise `GaveUp` if there is none."""
    methods = [method for method in PLAN if method.applies(goal) and context.is_on(method.name)]
    methods = [each for each in methods if each.proves] if goal.wants_proof else methods
    if not methods:
        raise GaveUp("no method that is switched on applies")
    task = methods[0].start(context, goal, methods[0].name)
    if task.is_decisive:
        methods = methods[:1]
    # Most checks have only the game, which answers in its first step.
    verdict = task.step() if len(methods) == 1 and not task.is_exhausted else None
    if verdict is not None:
        task.finish()
        return Answer(verdict, task, methods[0].name)
    from qsma.solver.race import race  # for a quick start

    return race(context, goal, methods, task)
