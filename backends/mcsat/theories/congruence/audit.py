"""A self-check of lemmas about functions, arrays and datatypes. It can only refute one."""

from __future__ import annotations

from random import Random

from mcsat.hints import Final
from mcsat.terms.arrays import ArraySort, declared_sorts
from mcsat.terms.boolean import BOOL
from mcsat.terms.datatypes import Constructed, DatatypeSort
from mcsat.terms.functions import FunctionSort, Mapping
from mcsat.terms.linear import NumberSort
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.term import Sort, Term, TermTable, Value
from mcsat.terms.walk import subterms

_TRIALS: Final = 8
_MOST_ENTRIES: Final = 6
_DEEPEST: Final = 2  # constructors within each other


def has_no_small_counterexample(table: TermTable, lemma: list[Term]) -> bool:
    """Samples take only two values of each sort, so that the lemma's premises often hold."""
    random = Random(len(lemma))
    sorts = declared_sorts(subterms(table, lemma))
    for _ in range(_TRIALS):
        point: dict[Term, Value] = {sort.cardinality: 3 for sort in sorts}
        for variable in free_variables(table, lemma):
            point[variable] = _sample(random, variable.sort, point)
        model = Model(table, point)
        if not any(model.holds(literal) for literal in lemma):
            return False
    return True


def _sample(random: Random, sort: Sort, point: dict[Term, Value], nesting: int = 0) -> Value:
    if isinstance(sort, ArraySort):
        entries = {_sample(random, sort.index, point): _sample(random, sort.element, point)}
        return Mapping(entries, _sample(random, sort.element, point), sort.index.size(point))
    if isinstance(sort, FunctionSort):
        keys = [
            tuple([_sample(random, each, point) for each in sort.domain])
            for _ in range(_MOST_ENTRIES)
        ]
        results: dict[Value, Value] = {key: _sample(random, sort.result, point) for key in keys}
        return Mapping(results, sort.result.default)
    if isinstance(sort, DatatypeSort):
        if nesting > _DEEPEST:
            return sort.default
        constructor = random.choice(sort.constructors)
        args = [_sample(random, each.sort, point, nesting + 1) for each in constructor.selectors]
        return Constructed(constructor, args)
    bit = random.randrange(2)
    if sort is BOOL:
        return bit == 1
    return Rational(bit) if isinstance(sort, NumberSort) else bit
