"""The methods for a template, and their shares of the time beside the game."""

from __future__ import annotations

from functools import partial

from mcsat.hints import Callable, Final
from mcsat.terms.rational import Rational
from mcsat.work.options import Options
from qsma.methods.race import Turn
from qsma.methods.root import Root
from qsma.methods.stack import Stack
from qsma.methods.templates.certificates import CONSTRAINTS, HIGHER, PRODUCTS, SQUARES, Shape
from qsma.methods.templates.methods import Instances, Multipliers
from qsma.methods.templates.template import Template

_WEIGHTS: Final = [Rational(1), Rational(2), Rational(1, 2), Rational(64), Rational(1, 64)]


def template_turns(
    template: Template, options: Options, new_root: Callable[[Stack], Root]
) -> list[Turn]:
    """Small certificates come first, as they are soon found or ruled out."""

    def multipliers(count: int, richness: int, weight: int, delay: int) -> Turn:
        shape = Shape(_WEIGHTS[:count], richness)
        return Turn(partial(Multipliers, template, new_root, shape), weight, delay)

    turns = [
        multipliers(1, CONSTRAINTS, weight=1, delay=0),
        Turn(partial(Instances, template, new_root, options, False), weight=3, delay=1),
        Turn(partial(Instances, template, new_root, options, True), weight=1, delay=1),
        multipliers(5, CONSTRAINTS, weight=4, delay=4),
        multipliers(0, PRODUCTS, weight=6, delay=10),
    ]
    if not template.is_linear():
        turns.append(multipliers(1, PRODUCTS, weight=1, delay=1))
        turns.append(multipliers(3, SQUARES, weight=4, delay=6))
        turns.append(multipliers(1, HIGHER, weight=6, delay=10))
    return turns
