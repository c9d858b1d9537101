"""A formula with a model's functions, arrays and declared sorts written out, for the game."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.array_functions import ArraysAsFunctions
from mcsat.terms.arrays import ArraySort, ConstantArray, Select, Store, constant_array, select
from mcsat.terms.boolean import Ite, conjunction, ite
from mcsat.terms.datatypes import (
    Construct,
    Field,
    Selection,
    Tester,
    construct,
    field,
    selection,
    test,
)
from mcsat.terms.definitions import Constant, DefinedFunction, Definition, Expansion
from mcsat.terms.functions import Apply, FunctionSort, Mapping, has_uninterpreted, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists, exists, free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import subterms, subterms_where
from mcsat.work.limits import GaveUp
from qsma.methods.instantiation.encoding import Copies, Encoding


@final
class Interpretation:
    """A function becomes a chain of if-then-elses, and an array a chain of stores. The result has
    an array only where it compares arrays or binds one."""

    def __init__(self, table: TermTable, model: Model, copies: Copies | None = None) -> None:
        self.encoding = Encoding(table, model, {} if copies is None else copies)
        self.assignment = self.encoding.assignment
        self._table = table
        self._model = model

    def rewrite(self, root: Term) -> Term:
        """`root` with the free variables of uninterpreted sorts replaced by their values."""
        root = self._expanded(root)
        terms = subterms(self._table, [root])
        bound = {v for term in terms if isinstance(term, Exists) for v in term.bound}
        results: dict[Term, Term] = {}
        for term in terms:
            if isinstance(term, Constant):
                results[term] = self.encoding.constant(term.value, term.sort)
            elif isinstance(term, Variable):
                if term in bound:
                    results[term] = self.encoding.variable(term)
                elif is_uninterpreted(term.sort) and not isinstance(term.sort, FunctionSort):
                    results[term] = self.encoding.constant(self._model.value(term), term.sort)
            elif has_uninterpreted(term) or any(arg in results for arg in term.args):
                results[term] = self._combine(term, [results.get(arg, arg) for arg in term.args])
        return results.get(root, root)

    def _expanded(self, root: Term) -> Term:
        """`root` with the functions and arrays that formulas define replaced by those."""
        table = self._table
        while True:
            macros: dict[Term, Definition] = {}
            arrays: dict[Term, Term] = {}
            for variable in free_variables(table, [root]):
                value = self._model.value(variable)
                if isinstance(value, Mapping) and isinstance(value.rest, DefinedFunction):
                    arrays[variable] = value.rest.definition.symbol
                    macros[arrays[variable]] = value.rest.definition
                elif isinstance(value, DefinedFunction):
                    if value.definition.calls:
                        raise GaveUp("a recursive function is called under a quantifier")
                    macros[variable] = value.definition
            if not macros:
                return root
            if arrays:
                root = ArraysAsFunctions(table, arrays).rewrite(root)
                if any(each in arrays for each in free_variables(table, [root])):
                    raise GaveUp("an array that a formula defines is an argument or an element")
            root = Expansion(table, macros).rewrite(root)

    def _combine(self, term: Term, args: list[Term]) -> Term:
        table, encoding = self._table, self.encoding
        if isinstance(term, Apply):
            result = self._lookup(args[0], args[1:])
            if isinstance(term, Selection):
                selector = encoding.selector(term.selector)
                take = selection if is_uninterpreted(args[1].sort) else field
                is_own = test(table, selector.constructor, args[1])
                return ite(table, is_own, take(table, selector, args[1]), result)
            return result
        if isinstance(term, Select):
            return self._read(args[0], args[1])
        if isinstance(term, ConstantArray):
            return constant_array(table, cast(ArraySort, encoding.sort(term.sort)), args[0])
        if isinstance(term, Construct):
            return construct(table, encoding.constructor(term.constructor), args)
        if isinstance(term, Tester):
            return test(table, encoding.constructor(term.constructor), args[0])
        if isinstance(term, Field):
            return field(table, encoding.selector(term.selector), args[0])
        if isinstance(term, Exists):
            return exists(table, [encoding.variable(each) for each in term.bound], args[0])
        return term.rebuild(table, args)

    def _lookup(self, symbol: Term, args: list[Term]) -> Term:
        table, constant = self._table, self.encoding.constant
        sort, mapping = cast(FunctionSort, symbol.sort), cast(Mapping, self._model.value(symbol))
        result = constant(mapping.default, sort.result)
        for key, value in mapping.entries.items():
            if value != mapping.default:
                point = zip(args, cast(tuple[Value, ...], key), sort.domain, strict=True)
                hits = [x.sort.equal(table, x, constant(each, kind)) for x, each, kind in point]
                result = ite(table, conjunction(table, hits), constant(value, sort.result), result)
        return result

    def _read(self, array: Term, index: Term) -> Term:
        """`array[index]`, moved through stores and if-then-elses."""
        table, reads = self._table, dict[Term, Term]()

        def at(part: Term) -> Term:
            return reads.get(part) or select(table, part, index)

        def is_built(term: Term) -> bool:
            return term.sort is array.sort and isinstance(term, (Store, Ite))

        for term in subterms_where(table, array, is_built):
            args = term.args
            if isinstance(term, Store):
                hit = index.sort.equal(table, args[1], index)
                reads[term] = ite(table, hit, args[2], at(args[0]))
            else:
                reads[term] = ite(table, args[0], at(args[1]), at(args[2]))
        return at(array)
