"""A self-check of lemmas of any theory. It can refute a lemma, but not prove one."""

from __future__ import annotations

from random import Random

from mcsat.hints import cast
from mcsat.terms.arrays import ArraySort, declared_sorts
from mcsat.terms.boolean import BOOL
from mcsat.terms.datatypes import Constructed, DatatypeSort
from mcsat.terms.functions import FunctionSort, Mapping
from mcsat.terms.linear import INT, NumberSort
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import Rational, ratio
from mcsat.terms.reals import Irrational, Real
from mcsat.terms.term import Sort, Term, TermTable, Value
from mcsat.terms.walk import substitute_all, subterms
from mcsat.terms.words import WordSort
from mcsat.work.caps import MOST_TRIED


def holds_at_samples(table: TermTable, lemma: list[Term], arguments: dict[Term, object]) -> bool:
    """`arguments` map a variable to the term that it names, or a number to a value near which to
    sample. Half the samples take only two values of each sort, so that premises often hold."""
    named = {name: term for name, term in arguments.items() if isinstance(term, Term)}
    lemma = substitute_all(table, lemma, named)
    random, terms = Random(len(lemma)), subterms(table, lemma)
    centre = {
        each: cast(Real, arguments[each]) for each in terms if each in arguments and not named
    }
    for trial in range(MOST_TRIED):
        point: dict[Term, Value] = {sort.cardinality: 3 for sort in declared_sorts(terms)}
        for variable in free_variables(table, lemma):
            point[variable] = _sample(random, variable.sort, point, trial % 2 - 1)
        for unknown, value in centre.items():
            step = ratio(random.choice([0, random.randint(-8, 8)]), 1 if unknown.sort is INT else 3)
            near = value.bounds(4)[0] if isinstance(value, Irrational) else value
            point[unknown] = step.plus(near)
        if not any(map(Model(table, point).holds, lemma)):
            return False
    return True


def _sample(random: Random, sort: Sort, point: dict[Term, Value], nesting: int = 0) -> Value:
    """A `nesting` of -1 asks for any value of the sort, and not for one of two."""
    if isinstance(sort, ArraySort):
        entries = {_sample(random, sort.index, point): _sample(random, sort.element, point)}
        return Mapping(entries, _sample(random, sort.element, point), sort.index.size(point))
    if isinstance(sort, FunctionSort):
        keys = [
            tuple([_sample(random, each, point) for each in sort.domain])
            for _ in range(2 * len(sort.domain) + 2)
        ]
        results: dict[Value, Value] = {key: _sample(random, sort.result, point) for key in keys}
        return Mapping(results, sort.result.default)
    if isinstance(sort, DatatypeSort):
        if nesting > 2:
            return sort.default
        constructor = random.choice(sort.constructors)
        args = [_sample(random, each.sort, point, nesting + 1) for each in constructor.selectors]
        return Constructed(constructor, args)
    if nesting < 0 and isinstance(sort, NumberSort):
        return ratio(random.randint(-6, 6), 1 if sort is INT else 2)
    if nesting < 0 and isinstance(sort, WordSort):
        return random.choice([0, 1, 2, -1, random.getrandbits(sort.width)]) % (1 << sort.width)
    bit = random.randrange(2)
    if sort is BOOL:
        return bit == 1
    return Rational(bit) if isinstance(sort, NumberSort) else bit
