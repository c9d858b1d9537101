"""A formula with a model's functions, arrays and declared sorts written out, for the game."""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.limits import GaveUp
from mcsat.terms.arrays import ArraySort, ConstantArray, Select, Store
from mcsat.terms.boolean import conjunction, implies, ite
from mcsat.terms.datatypes import DatatypeSort, Selection, field, test
from mcsat.terms.definitions import DefinedFunction, Definition, Expansion
from mcsat.terms.functions import (
    Apply,
    DeclaredSort,
    Equal,
    FunctionSort,
    Mapping,
    has_uninterpreted,
    is_uninterpreted,
)
from mcsat.terms.linear import INT
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists, exists, forall, free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute, subterms

_ARRAYS: Final = "a quantifier ranges over arrays"
_OPAQUE: Final = "a datatype with an array or a declared sort in it stands beside a quantifier"


def obstacle(table: TermTable, formula: Exists) -> str:
    """Why the game cannot search for values of its variables, or else nothing."""
    if any(isinstance(variable.sort, ArraySort) for variable in formula.bound):
        return _ARRAYS
    terms = [*formula.bound, *subterms(table, [formula])]
    return _OPAQUE if any(_is_opaque(term.sort) for term in terms) else ""


def _is_opaque(sort: Sort) -> bool:
    return isinstance(sort, DatatypeSort) and is_uninterpreted(sort)


@final
class Interpretation:
    """An element of a declared sort becomes an integer, and a function a chain of if-then-elses.
    An array becomes the term for its element at a placeholder variable, one for each array sort."""

    def __init__(self, table: TermTable, model: Model) -> None:
        self.assignment: dict[Term, Value] = {}  # new variables that stand for irrational values
        self._table = table
        self._model = model
        self._integers: dict[Term, Variable] = {}  # for the bound variables of declared sorts
        self._placeholders: dict[Sort, Variable] = {}

    def rewrite(self, root: Term) -> Term:
        """`root` with the free variables of uninterpreted sorts replaced by their values."""
        table = self._table
        root = self._expanded(root)
        terms = subterms(table, [root])
        if any(_is_opaque(term.sort) for term in terms):
            raise GaveUp(_OPAQUE)
        bound = {v for term in terms if isinstance(term, Exists) for v in term.bound}
        results: dict[Term, Term] = {}
        for term in terms:
            if not has_uninterpreted(term) or isinstance(term.sort, FunctionSort):
                continue
            if term in bound:
                results[term] = self.variable(term)
            elif isinstance(term, Variable):
                results[term] = self.constant(self._model.value(term), term.sort)
            else:
                results[term] = self._combine(term, [results.get(arg, arg) for arg in term.args])
        return results.get(root, root)

    def variable(self, variable: Variable) -> Variable:
        """What stands for a bound variable."""
        if not is_uninterpreted(variable.sort):
            return variable
        if variable not in self._integers:
            sort = _encoded_sort(variable.sort)
            self._integers[variable] = self._table.variable(variable.name, sort)
        return self._integers[variable]

    def constant(self, value: Value, sort: Sort) -> Term:
        table = self._table
        if isinstance(sort, ArraySort):
            keys: list[tuple[Term, Sort]] = [(self._placeholder(sort), sort.index)]
            return self._lookup(cast(Mapping, value), keys, sort.element)
        if isinstance(sort, DeclaredSort):
            return INT.constant(table, Rational(cast(int, value)))
        if _is_opaque(sort):
            raise GaveUp(_OPAQUE)
        if isinstance(value, Irrational):
            name = table.variable("irrational", sort)
            self.assignment[name] = value
            return name
        return sort.constant(table, value)

    def _expanded(self, root: Term) -> Term:
        macros: dict[Term, Definition] = {}
        for variable in free_variables(self._table, [root]):
            value = self._model.value(variable) if isinstance(variable.sort, FunctionSort) else None
            if isinstance(value, DefinedFunction):
                if value.definition.calls:
                    raise GaveUp("a recursive function is called under a quantifier")
                macros[variable] = value.definition
        return Expansion(self._table, macros).rewrite(root) if macros else root

    def _in_range(self, variable: Term, sort: Sort) -> list[Term]:
        """`0 <= variable < size`, if the integer `variable` encodes a declared sort."""
        if not isinstance(sort, DeclaredSort):
            return []
        table, size = self._table, self._model.size(sort)
        below, above = INT.constant(table, Rational(-1)), INT.constant(table, Rational(size))
        return [INT.exceeds(table, variable, below), INT.exceeds(table, above, variable)]

    def _combine(self, term: Term, args: list[Term]) -> Term:
        table, sort = self._table, term.args[0].sort
        if isinstance(term, Apply):
            keys = list(zip(args[1:], cast(FunctionSort, sort).domain, strict=True))
            result = self._lookup(cast(Mapping, self._model.value(args[0])), keys, term.sort)
            if isinstance(term, Selection):
                is_own = test(table, term.selector.constructor, args[1])
                return ite(table, is_own, field(table, term.selector, args[1]), result)
            return result
        if isinstance(term, Select):
            return substitute(table, args[0], {self._placeholder(sort): args[1]})
        if isinstance(term, Store):
            hit = args[1].sort.equal(table, self._placeholder(sort), args[1])
            return ite(table, hit, args[2], args[0])
        if isinstance(term, ConstantArray):
            return args[0]
        if isinstance(term, Equal):
            return self._equal(args[0], args[1], sort)
        if isinstance(term, Exists):
            bound = [self.variable(each) for each in term.bound]
            ranges = [c for v in term.bound for c in self._in_range(self.variable(v), v.sort)]
            return exists(table, bound, conjunction(table, [*ranges, args[0]]))
        return term.rebuild(table, args)

    def _lookup(self, mapping: Mapping, keys: list[tuple[Term, Sort]], sort: Sort) -> Term:
        """The value of `mapping` at `keys`, which come with their sorts before encoding."""
        table = self._table
        result = self.constant(mapping.default, sort)
        for key, value in mapping.entries.items():
            point = key if isinstance(key, tuple) else (key,)  # a function's keys are tuples
            hits = [
                self._equal(term, self.constant(point[place], kind), kind)
                for place, (term, kind) in enumerate(keys)
            ]
            result = ite(table, conjunction(table, hits), self.constant(value, sort), result)
        return result

    def _equal(self, left: Term, right: Term, sort: Sort) -> Term:
        """Arrays are equal if they are at every index."""
        table = self._table
        formula = left.sort.equal(table, left, right)
        while isinstance(sort, ArraySort):
            index = table.variable("index", _encoded_sort(sort.index))
            formula = substitute(table, formula, {self._placeholder(sort): index})
            within = conjunction(table, self._in_range(index, sort.index))
            formula, sort = forall(table, [index], implies(table, within, formula)), sort.element
        return formula

    def _placeholder(self, sort: Sort) -> Variable:
        if sort not in self._placeholders:
            index = _encoded_sort(cast(ArraySort, sort).index)
            self._placeholders[sort] = self._table.variable("index", index)
        return self._placeholders[sort]


def _encoded_sort(sort: Sort) -> Sort:
    if isinstance(sort, ArraySort):
        raise GaveUp(_ARRAYS)
    return INT if isinstance(sort, DeclaredSort) else sort
