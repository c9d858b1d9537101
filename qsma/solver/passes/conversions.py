"""Removes the conversions between bit-vectors and integers.

Bit-vector terms that are connected to a conversion become integers, if all that is done with them
is linear (*int-blasting*). Otherwise they stay, and each conversion is written out bit by bit.
"""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms import word_rewriting, words
from mcsat.terms.boolean import Ite, conjunction, ite
from mcsat.terms.conversions import Natural, Wrapped
from mcsat.terms.linear import INT, add, div, mod, number, scale
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists, exists, free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import subterms
from mcsat.terms.words import Word, constant_value, width_of
from qsma.solver.passes.base import Pass

_LINEAR: Final = frozenset(
    ["bvequal", "bvult", "bvslt", "bvsum", "bvnot", "concat", "extract", "sign_extend"]
)


@final
class Conversions(Pass):
    def __init__(self, table: TermTable) -> None:
        super().__init__(table)
        self._is_integer: dict[Term, bool] = {}  # for each bit-vector term so far but constants
        self._integers: dict[Term, Variable] = {}  # for the variables that became integers

    def plan(self, formulas: list[Term], assignment: dict[Term, Value]) -> bool:
        """Choose what becomes an integer. Return False if earlier results no longer hold."""
        terms = subterms(self.table, formulas + list(assignment))
        neighbours: dict[Term, list[Term]] = {}
        converted: list[Term] = []
        fixed = [variable for variable in assignment if width_of(variable)]
        for term in terms:
            group = [t for t in [term, *term.args] if width_of(t) and constant_value(t) is None]
            for each in group:
                neighbours.setdefault(each, []).append(group[0])
                neighbours[group[0]].append(each)
            if isinstance(term, (Natural, Wrapped)):
                converted += group
            elif not _is_linear(term):
                fixed += group
        integers = _connected(converted, neighbours) - _connected(fixed, neighbours)
        plan = {term: term in integers for term in neighbours}
        known = self._is_integer
        holds = all(known.get(term, choice) == choice for term, choice in plan.items())
        if not holds or len(known) > 2 * len(terms) + 1000:  # most is then of popped formulas
            self._is_integer, self._integers = plan, {}
            return False
        known.update(plan)
        return True

    def rewrite(self, formula: Term) -> Term:
        table = self.table
        results: dict[Term, Term] = {}
        for term in subterms(table, [formula]):
            args = [results[arg] for arg in term.args]
            if any(self._is_integer.get(each, False) for each in [term, *term.args]):
                results[term] = self._over_integers(term, args)
            elif isinstance(term, Exists):
                bound = [self._integers.get(each, each) for each in term.bound]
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
            word: cast(Rational, model.value(integer)).numerator % (1 << width_of(word))
            for word, integer in self._integers.items()
        }
        model.revise(values, [])
        return model

    def keep_only(self, results: list[Term]) -> None:
        """`plan` drops what is old."""

    def _ranges(self, variables: list[Variable]) -> list[Term]:
        table, ranges = self.table, list[Term]()
        for word in variables:
            if word in self._integers:
                integer, end = self._integers[word], _number(table, 1 << width_of(word))
                ranges.append(INT.exceeds(table, integer, _number(table, -1)))
                ranges.append(INT.exceeds(table, end, integer))
        return ranges

    def _over_integers(self, term: Term, args: list[Term]) -> Term:
        """`args` are translated already, but for constants."""
        table, width = self.table, width_of(term)
        args = [_number(table, constant_value(a) or 0) if width_of(a) else a for a in args]
        if isinstance(term, Variable):
            return self._integers.setdefault(term, table.variable(term.name, INT))
        if isinstance(term, Natural):
            return args[0]
        if isinstance(term, Wrapped):
            return mod(table, args[0], 1 << width)
        if isinstance(term, Ite):
            return ite(table, args[0], args[1], args[2])
        return _operation(table, cast(Word, term), args)


def _is_linear(term: Term) -> bool:
    if not isinstance(term, Word):
        return isinstance(term, (Variable, Ite))
    value = constant_value(term.args[-1]) if term.args else None
    if term.operator is words.BVAND:
        return value is not None and value & (value + 1) == 0  # a mask of the lowest bits
    if term.operator is words.BVUDIV or term.operator is words.BVUREM:
        return bool(value)
    return term.operator.name in _LINEAR


def _operation(table: TermTable, word: Word, args: list[Term]) -> Term:
    operator, inner, modulus = word.operator, width_of(word.args[-1]), 1 << word.width
    last = constant_value(word.args[-1]) or 0
    if operator is words.BVEQUAL:
        return INT.equal(table, args[0], args[1])
    if operator is words.BVULT:
        return INT.exceeds(table, args[1], args[0])
    if operator is words.BVSLT:
        return INT.exceeds(table, _signed(table, args[1], inner), _signed(table, args[0], inner))
    if operator is words.BVSUM:
        weights = [Rational(words.signed(weight, word.width)) for weight in word.numbers]
        summands = [scale(table, weights[i], args[i]) for i in range(len(args))]
        return mod(table, add(table, [*summands, number(table, weights[-1], INT)]), modulus)
    if operator is words.BVNOT:
        return add(table, [_number(table, modulus - 1), scale(table, Rational(-1), args[0])])
    if operator is words.CONCAT:
        return add(table, [scale(table, Rational(1 << inner), args[0]), args[1]])
    if operator is words.EXTRACT:
        shifted = div(table, args[0], 1 << word.numbers[0])
        return shifted if word.numbers[0] + word.width == inner else mod(table, shifted, modulus)
    if operator is words.SIGN_EXTEND:
        return _if_negative(table, args[0], inner, modulus - (1 << inner))
    if operator is words.BVAND:
        return mod(table, args[0], last + 1)
    if operator is words.BVUDIV or operator is words.BVUREM:
        return (div if operator is words.BVUDIV else mod)(table, args[0], last)
    raise operator.unhandled()


def _signed(table: TermTable, unsigned: Term, width: int) -> Term:
    return _if_negative(table, unsigned, width, -(1 << width))


def _if_negative(table: TermTable, unsigned: Term, width: int, offset: int) -> Term:
    """`unsigned`, plus `offset` if its highest bit is set."""
    is_small = INT.exceeds(table, _number(table, 1 << (width - 1)), unsigned)
    return ite(table, is_small, unsigned, add(table, [unsigned, _number(table, offset)]))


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
    word = bits[0]
    for bit in bits[1:]:
        word = word_rewriting.apply(table, words.CONCAT, bit, word)
    return word


def _connected(starts: list[Term], neighbours: dict[Term, list[Term]]) -> set[Term]:
    reached, stack = set(starts), list(starts)
    while stack:
        new = {each for each in neighbours.get(stack.pop(), []) if each not in reached}
        reached.update(new)
        stack.extend(new)
    return reached


def _number(table: TermTable, value: int) -> Term:
    return number(table, Rational(value), INT)
