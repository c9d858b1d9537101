"""Abstract values, such as `@U_2`: how a model names the elements of a declared sort."""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.arrays import ArraySort
from mcsat.terms.boolean import conjunction
from mcsat.terms.datatypes import Constructed
from mcsat.terms.definitions import (
    Constant,
    DefinedFunction,
    Definition,
    constant,
    define_functions,
    is_formula,
)
from mcsat.terms.functions import DeclaredSort, FunctionSort, Mapping, apply, function
from mcsat.terms.linear import REAL, number
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.term import Sort, Term, TermTable, Value
from mcsat.terms.walk import substitute, subterms
from qsma.languages.smtlib.syntax import Expr, parse_integer

_MOST_ELEMENTS: Final = 100_000
_Numbering = dict[Sort, dict[int, int]]  # It maps the old number of each element to its new one.


def element_name(sort: Sort, index: Value, prefix: str = "@") -> str:
    stem = "_".join("".join([" " if c in "()|" else c for c in sort.name]).split())
    return f"{prefix}{stem}_{index}"


@final
class AbstractValues:
    """The solver takes each value for a plain constant. A formula that has `@U_2` also says that
    `@U_0`, `@U_1` and `@U_2` are distinct, as they were in the model that they come from."""

    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._elements: dict[Sort, list[Term]] = {}
        self._axioms: dict[Sort, list[Term]] = {}  # Each element has one axiom.
        # Axiom i says number(@U_i) = i, as pairwise disequalities would be quadratically many.
        self._numberings: dict[Sort, Term] = {}
        self._indices: dict[Term, int] = {}

    def read(self, token: Expr, sorts: list[Sort]) -> Term | None:
        """The element of one of `sorts` that `token` names, if it names one."""
        stem, _, digits = token.text.lstrip("@").rpartition("_")
        found = [sort for sort in sorts if element_name(sort, "").lstrip("@") == stem + "_"]
        is_numeral = digits.isascii() and digits.isdigit() and (digits == "0" or digits[0] != "0")
        if not found or not is_numeral:
            return None
        if len(found) > 1:
            raise token.error(f"{token.brief()} is ambiguous: write (as {token.brief()} sort)")
        if parse_integer(digits) >= _MOST_ELEMENTS:
            raise token.error(f"an abstract value must be numbered below {_MOST_ELEMENTS:,}")
        while len(self._elements.get(found[0], [])) <= int(digits):
            self._add_element(found[0])
        return self._elements[found[0]][int(digits)]

    def among(self, terms: list[Term]) -> list[Term]:
        return [each for each in free_variables(self._table, terms) if each in self._indices]

    def axioms(self, term: Term) -> Term:
        """A formula saying that the elements in `term`, and all lower ones, are distinct."""
        # The variables come oldest first, so the highest index of each sort is written last.
        counts = {each.sort: self._indices[each] + 1 for each in self.among([term])}
        parts = [axiom for sort, count in counts.items() for axiom in self._axioms[sort][:count]]
        return conjunction(self._table, parts)

    def without_axioms(self, term: Term) -> Term:
        """`term` without the axioms, for printing. Reading the text back restores them."""
        table, numbers = self._table, dict[Term, Term]()
        for each in self.among([term]):
            numbered = apply(table, self._numberings[each.sort], [each])
            numbers[numbered] = number(table, Rational(self._indices[each]))
        return substitute(table, term, numbers) if numbers else term

    def renumbered(self, model: Model, formulas: list[Term]) -> Model:
        """`model`, permuted so that `@U_2` is element 2. `formulas` must include their axioms."""
        numbering: _Numbering = {}
        for element in self.among(formulas):
            numbers = numbering.setdefault(element.sort, {})
            numbers[cast(int, model.value(element))] = self._indices[element]
        for sort, numbers in numbering.items():
            for old in range(model.size(sort)):
                numbers.setdefault(old, len(numbers))
        values = {v: _renumbered(model.value(v), v.sort, numbering) for v in model.variables()}
        result = Model(self._table, values)
        defined = [each.definition for each in values.values() if isinstance(each, DefinedFunction)]
        define_functions(self._table, result, [self._moved(each, numbering) for each in defined])
        return result

    def _moved(self, definition: Definition, numbering: _Numbering) -> Definition:
        table = self._table
        moved: dict[Term, Term] = {
            each: constant(table, _renumbered(each.value, each.sort, numbering), each.sort)
            for each in subterms(table, [definition.body])
            if isinstance(each, Constant)
        }
        body = substitute(table, definition.body, moved)
        return Definition(definition.symbol, definition.parameters, body) if moved else definition

    def extended(self, model: Model, terms: list[Term], place: Expr) -> Model:
        """`model`, which has been renumbered, with values for the elements in `terms`."""
        values: dict[Term, Value] = {each: self._indices[each] for each in self.among(terms)}
        for element, index in values.items():
            if cast(int, index) >= model.size(element.sort):
                raise place.error(f"the model has no element {element!r}")
        if not values:
            return model
        return Model(self._table, {v: model.value(v) for v in model.variables()} | values)

    def _add_element(self, sort: Sort) -> None:
        table = self._table
        if sort not in self._numberings:
            self._numberings[sort] = function(table, "number", [sort], REAL)
        index = len(self._elements.get(sort, []))
        element = table.variable(element_name(sort, index), sort)
        numbered = apply(table, self._numberings[sort], [element])
        axiom = REAL.equal(table, numbered, number(table, Rational(index)))
        self._elements.setdefault(sort, []).append(element)
        self._axioms.setdefault(sort, []).append(axiom)
        self._indices[element] = index


def _renumbered(value: Value, sort: Sort, numbering: _Numbering) -> Value:
    if isinstance(sort, DeclaredSort):
        return numbering[sort][cast(int, value)] if sort in numbering else value
    if isinstance(value, Constructed):
        return value.fold(lambda part, kind: _renumbered(part, kind, numbering), Constructed)
    if not isinstance(sort, (ArraySort, FunctionSort)) or is_formula(value):
        return value
    mapping, domain, result = cast(Mapping, value), sort.parts[:-1], sort.parts[-1]
    entries: dict[Value, Value] = {}
    for key, item in mapping.entries.items():
        args = cast(tuple[Value, ...], key) if isinstance(sort, FunctionSort) else (key,)
        moved = tuple([_renumbered(args[i], domain[i], numbering) for i in range(len(domain))])
        new_key = moved if isinstance(sort, FunctionSort) else moved[0]
        entries[new_key] = _renumbered(item, result, numbering)
    return Mapping(entries, _renumbered(mapping.default, result, numbering), mapping.size)
