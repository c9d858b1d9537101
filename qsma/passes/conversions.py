"""Removes the conversions between bit-vectors and integers.

Bit-vector terms that are connected to a conversion become integers, if all that is done with them
is linear (*int-blasting*). Otherwise they stay, and each conversion is written out bit by bit.
"""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms import word_rewriting, words
from mcsat.terms.boolean import Ite, conjunction, ite
from mcsat.terms.conversions import Natural, Wrapped
from mcsat.terms.linear import INT, add, mod, number
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists, exists, free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import subterms
from mcsat.terms.words import Word, constant_value, width_of
from qsma.passes.base import Pass
from qsma.passes.int_blasting import Image, IntBlaster, is_linear
from qsma.passes.slicing import joined


@final
class Conversions(Pass):
    """Unless `products_from` is 0, a product of that width or more counts as a conversion, and
    the integers may be nonlinear."""

    def __init__(self, table: TermTable, products_from: int = 0) -> None:
        super().__init__(table, "conversions")
        self._products_from = products_from
        self._signed: set[Term] = set()  # These variables become integers around zero.
        self._is_integer: dict[Term, bool] = {}  # This has each word so far, except constants.
        self._integers: dict[Term, Image] = {}  # These variables have become integers.

    def plan(self, formulas: list[Term], assignment: dict[Term, Value]) -> bool:
        """Choose what becomes an integer. Return False if earlier results no longer hold."""
        terms = subterms(self.table, formulas + list(assignment))
        plan = _plan(terms, list(assignment), self._products_from)
        self._signed = _signed_variables(terms) if self._products_from else set()
        known = self._is_integer
        holds = all(known.get(term, choice) == choice for term, choice in plan.items())
        if not holds or len(known) > 2 * len(terms) + 1000:  # Most is then of popped formulas.
            self._is_integer, self._integers = plan, {}
            return False
        known.update(plan)
        return True

    def apply(self, formulas: list[Term]) -> list[Term] | None:
        """This is of use only if a wide word that is multiplied becomes an integer."""
        self.plan(formulas, {})
        integers = [word for word, is_integer in self._is_integer.items() if is_integer]
        has_products = any(_multiplies(word, self._products_from) for word in integers)
        return super().apply(formulas) if has_products else None

    def rewrite(self, formula: Term) -> Term:
        table, blaster = self.table, IntBlaster(self.table)
        results: dict[Term, Term] = {}
        for term in subterms(table, [formula]):
            args = [results[arg] for arg in term.args]
            if any(self._is_integer.get(each, False) for each in [term, *term.args]):
                results[term] = self._over_integers(blaster, term, args)
            elif isinstance(term, Exists):
                images = [self._integers.get(each) for each in term.bound]
                bound = [
                    each if image is None else cast(Variable, image.term)
                    for each, image in zip(term.bound, images, strict=True)
                ]
                body = conjunction(table, [*self._ranges(term.bound), args[0]])
                results[term] = exists(table, bound, body)
            elif isinstance(term, Natural):
                results[term] = _sum_of_bits(table, args[0])
            elif isinstance(term, Wrapped):
                results[term] = _word_of_bits(table, args[0], width_of(term))
            else:
                results[term] = term if args == term.args else term.rebuild(table, args)
        ranges = self._ranges(free_variables(table, [formula]))
        return conjunction(table, [*ranges, results[formula]])

    def restore(self, model: Model) -> Model:
        values: dict[Term, Value] = {
            word: cast(Rational, model.value(image.term)).numerator % (1 << width_of(word))
            for word, image in self._integers.items()
        }
        model.revise(values, [])
        return model

    def _ranges(self, variables: list[Variable]) -> list[Term]:
        table, ranges = self.table, list[Term]()
        for word in variables:
            if word in self._integers:
                image = self._integers[word]
                ranges.append(INT.exceeds(table, image.term, _number(table, image.low - 1)))
                ranges.append(INT.exceeds(table, _number(table, image.high + 1), image.term))
        return ranges

    def _variable(self, word: Variable) -> Image:
        if word not in self._integers:
            size = 1 << width_of(word)
            least = -size // 2 if word in self._signed else 0
            integer = self.table.variable(word.name, INT)
            self._integers[word] = Image(integer, least, least + size - 1)
        return self._integers[word]

    def _over_integers(self, blaster: IntBlaster, term: Term, args: list[Term]) -> Term:
        """`args` are translated already, but for words: `blaster` holds their images."""
        if isinstance(term, Natural):
            return blaster.unsigned(term.args[0])
        if isinstance(term, Variable):
            blaster.images[term] = self._variable(term)
        elif isinstance(term, Wrapped):
            blaster.add_integer(term, args[0])
        elif isinstance(term, Ite):
            blaster.add_choice(term, args[0])
        elif width_of(term):
            blaster.add_operation(cast(Word, term))
        else:
            return blaster.atom(cast(Word, term))
        return term


def _plan(terms: list[Term], assigned: list[Term], products_from: int) -> dict[Term, bool]:
    """For each word but the constants, whether it becomes an integer."""
    neighbours: dict[Term, list[Term]] = {}
    converted: list[Term] = []
    fixed = [variable for variable in assigned if width_of(variable)]
    for term in terms:
        group = [t for t in [term, *term.args] if width_of(t) and constant_value(t) is None]
        for each in group:
            neighbours.setdefault(each, []).append(group[0])
            neighbours[group[0]].append(each)
        is_product = products_from > 0 and term.operator in words.MULTIPLICATIVE
        if isinstance(term, (Natural, Wrapped)) or _multiplies(term, products_from):
            converted += group
        elif not is_product and not is_linear(term):
            fixed += group
    integers = _connected(converted, neighbours) - _connected(fixed, neighbours)
    return {term: term in integers for term in neighbours}


def _multiplies(term: Term, least_width: int) -> bool:
    if not isinstance(term, Word) or not 0 < least_width <= term.width:
        return False
    if term.operator is words.BVSUM:
        return any(abs(words.signed(weight, term.width)) > 1 for weight in term.numbers[:-1])
    return term.operator in words.MULTIPLICATIVE


def _signed_variables(terms: list[Term]) -> set[Term]:
    """The variables that are extended by their sign; or all, if most comparisons are signed."""
    operators = [term.operator for term in terms]
    extended = {term.args[0] for term in terms if term.operator is words.SIGN_EXTEND}
    if operators.count(words.BVSLT) <= operators.count(words.BVULT):
        return extended
    unsigned = {term.args[1] for term in terms if term.operator is words.CONCAT}
    return extended | {term for term in terms if not term.args and term not in unsigned}


def _sum_of_bits(table: TermTable, word: Term) -> Term:
    zero, summands = _number(table, 0), list[Term]()
    for place in range(width_of(word)):
        bit = word_rewriting.build(table, words.BIT, [word], [place], 0)
        summands.append(ite(table, bit, _number(table, 1 << place), zero))
    return add(table, summands)


def _word_of_bits(table: TermTable, integer: Term, width: int) -> Term:
    zero, one = word_rewriting.constant(table, 0, 1), word_rewriting.constant(table, 1, 1)
    bits: list[Term] = []
    for place in range(width):
        low = mod(table, integer, 2 << place)
        bits.append(ite(table, INT.exceeds(table, _number(table, 1 << place), low), zero, one))
    return joined(table, bits)


def _connected(starts: list[Term], neighbours: dict[Term, list[Term]]) -> set[Term]:
    reached, stack = set(starts), list(starts)
    while stack:
        new = {each for each in neighbours.get(stack.pop(), []) if each not in reached}
        reached.update(new)
        stack.extend(new)
    return reached


def _number(table: TermTable, value: int) -> Term:
    return number(table, Rational(value), INT)
