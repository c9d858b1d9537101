"""Python's values for each sort."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any, cast

from mcsat.terms.arrays import ArraySort
from mcsat.terms.boolean import BOOL
from mcsat.terms.datatypes import Constructed, Constructor, DatatypeSort
from mcsat.terms.definitions import is_formula
from mcsat.terms.functions import DeclaredSort, FunctionSort, Mapping, is_uninterpreted
from mcsat.terms.linear import INT, REAL
from mcsat.terms.rational import ratio
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, TermTable, Value, Variable
from mcsat.terms.words import WordSort, width_of
from mcsat.work.budget import Budget
from mcsat.work.limits import GaveUp
from qsma.api.defined_functions import detached, formula_of, written_out
from qsma.api.libraries import SYMPY, Z3, constant_of, is_node, is_z3_construction, library_of
from qsma.api.structures import Function, Record
from qsma.api.tables import Table
from qsma.errors import GaveUpError, InputError
from qsma.languages.algebraic import Algebraic, exact_value, irrational
from qsma.languages.smtlib.printer import Printer

Scalar = bool | int | Fraction | Algebraic
PythonValue = Scalar | str | Table | Record | Function


def _boolean(value: object) -> Value:
    return value if isinstance(value, bool) else None


def _real(value: object) -> Value:
    if isinstance(value, bool) or not isinstance(value, numbers.Rational):
        is_sympy = library_of(value) == SYMPY and hasattr(value, "is_algebraic")
        return exact_value(value) if is_sympy else irrational(value)
    return ratio(int(value.numerator), int(value.denominator))


def _integer(value: object) -> Value:
    return _real(value) if isinstance(value, numbers.Rational) and value.denominator == 1 else None


# Each sort has a conversion, which gives None for a wrong value, and a phrase for the error.
_FROM_PYTHON: dict[Sort, tuple[Callable[[object], Value], str]] = {
    BOOL: (_boolean, "a bool"),
    INT: (_integer, "an int"),
    REAL: (_real, "an int or a Fraction"),
}
_TO_PYTHON: dict[Sort, Callable[[Any], Scalar]] = {
    BOOL: bool,
    INT: lambda value: value.numerator,
    REAL: lambda value: Fraction(value.numerator, value.denominator),
}


class Conversion:
    """Converts values of the engine. A part that they share is converted once, and stays shared."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        # A key has the `id` of the engine's value. The entry holds that value, so no id is reused.
        self._known: dict[tuple[int, Sort], tuple[Value, PythonValue]] = {}

    def to_python(self, sort: Sort, value: Value) -> PythonValue:
        known, stack = self._known, [(value, sort)]
        while stack:
            self._budget.spend(20)
            part, kind = stack.pop()
            if (id(part), kind) in known:
                continue
            if not isinstance(part, Constructed):
                known[id(part), kind] = part, self._unconstructed(kind, part)
                continue
            fields = [(part.args[each.index], each.sort) for each in part.constructor.selectors]
            if missing := [(arg, of) for arg, of in fields if (id(arg), of) not in known]:
                stack += [(part, kind), *missing]
            else:
                record = _record(part.constructor, [known[id(arg), of][1] for arg, of in fields])
                known[id(part), kind] = part, record
        return known[id(value), sort][1]

    def _unconstructed(self, sort: Sort, value: Value) -> PythonValue:
        if isinstance(sort, DeclaredSort):
            return f"@{sort.name}_{value}"
        if is_formula(value):
            return _function(sort, value)
        if not isinstance(sort, ArraySort | FunctionSort):
            return to_scalar(sort, value)
        table, result = cast(Mapping, value), sort.parts[-1]
        entries = {self._key(sort, k): self.to_python(result, v) for k, v in table.entries.items()}
        return Table(entries, self.to_python(result, table.default), table.size)

    def _key(self, sort: ArraySort | FunctionSort, key: Any) -> object:
        if isinstance(sort, ArraySort):
            return self.to_python(sort.index, key)
        arguments = tuple(map(self.to_python, sort.domain, key))
        return arguments[0] if len(arguments) == 1 else arguments


def _record(constructor: Constructor, fields: list[PythonValue]) -> Record:
    selectors = tuple(each.name for each in constructor.selectors)
    return Record(constructor.name, tuple(fields), selectors)


def _function(sort: Sort, value: Value) -> Function:
    text = Printer(formula_of(value).table).value(written_out(value), sort)
    table = TermTable()
    own = detached(table, value)
    function = formula_of(own)
    parameters = cast(list[Variable], function.definition.parameters)

    def look_up(key: Any) -> PythonValue:
        arguments = key if len(parameters) > 1 else (key,)
        if not isinstance(arguments, tuple) or len(arguments) != len(parameters):
            raise InputError(f"the key must be a tuple of {len(parameters)} arguments")
        point = tuple(map(from_model, parameters, arguments))
        try:
            result = own.at(point[0]) if isinstance(own, Mapping) else function.at(point)
            return Conversion(table.budget).to_python(function.definition.body.sort, result)
        except GaveUp as stop:
            raise GaveUpError(stop.reason) from None

    return Function(text, look_up)


def from_model(variable: Variable, value: Any) -> Value:
    """As `from_python`, and also for what only a model gives: elements and tables."""
    sort = variable.sort
    if isinstance(sort, DeclaredSort) and isinstance(value, str):
        stem, _, digits = value.rpartition("_")
        if stem == f"@{sort.name}" and digits.isdecimal():
            return int(digits)
    if isinstance(sort, DatatypeSort):
        return _constructed(variable, value, from_model)
    if not isinstance(sort, ArraySort | FunctionSort) or not isinstance(value, Table):
        return from_python(variable, value)
    *domain, result = (Variable(f"a part of {variable.name}", part) for part in sort.parts)
    entries: dict[Value, Value] = {}
    for key, item in value.entries.items():
        point = tuple(map(from_model, domain, key if len(domain) > 1 else [key]))
        entries[point[0] if isinstance(sort, ArraySort) else point] = from_model(result, item)
    return Mapping(entries, from_model(result, value.default), value._mapping.size)


def _constructed(root: Variable, value: Any, leaf: Callable[[Variable, Any], Value]) -> Value:
    """The value of a datatype. `leaf` converts the fields of other sorts."""
    known: dict[object, Value] = {}

    def place(variable: Variable, item: Any) -> object:
        """The key in `known`. z3py makes a new object at each visit of a node, so `id` fails."""
        is_z3 = library_of(item) == Z3 and hasattr(item, "get_id")
        return is_z3, item.get_id() if is_z3 else id(item), variable.sort

    stack = [(root, value)]
    while stack:
        variable, item = stack.pop()
        if place(variable, item) in known:
            continue
        if not isinstance(variable.sort, DatatypeSort):
            known[place(variable, item)] = leaf(variable, item)
            continue
        constructor, fields = _fields(variable, variable.sort, item)
        if missing := [each for each in fields if place(*each) not in known]:
            stack += [(variable, item), *missing]
        else:
            args = [known[place(*each)] for each in fields]
            known[place(variable, item)] = Constructed(constructor, args)
    return known[place(root, value)]


def _fields(
    variable: Variable, sort: DatatypeSort, value: Any
) -> tuple[Constructor, list[tuple[Variable, Any]]]:
    record = Record(value) if isinstance(value, str) else value
    if is_z3_construction(value):
        record = Record(value.decl().name(), tuple(value.children()))
    for constructor in sort.constructors:
        if isinstance(record, Record) and record.constructor == constructor.name:
            selectors = constructor.selectors
            if not isinstance(record.fields, tuple | list) or len(record.fields) != len(selectors):
                raise InputError(f"{constructor.name} has {len(selectors)} fields")
            fields = [Variable(f"the field {each.name}", each.sort) for each in selectors]
            return constructor, list(zip(fields, record.fields, strict=True))
    raise InputError(f"the value of {variable.name} must be a Record of sort {sort.name}")


def to_scalar(sort: Sort, value: Value) -> Scalar:
    if isinstance(value, Irrational):
        return Algebraic(value.polynomial(), value.index())
    return cast(int, value) if isinstance(sort, WordSort) else _TO_PYTHON[sort](value)


def _word(variable: Variable, value: object) -> int:
    wanted = f"the value of {variable.name} must be an int"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{wanted}, not {type(value).__name__}")
    if not variable.sort.admits(int(value)):
        raise InputError(f"{wanted} from 0 to 2**{width_of(variable)} - 1")
    return int(value)


def _require_width(variable: Variable, width: int) -> None:
    if width != width_of(variable):
        cause = f"must have sort {variable.sort.name}, not (_ BitVec {width})"
        raise InputError(f"the value of {variable.name} {cause}")


def from_python(variable: Variable, value: Any) -> Value:
    if is_uninterpreted(variable.sort):
        cause = "only a model gives values to its sort; assert an equation instead"
        raise InputError(f"{variable.name} cannot be assigned: {cause}")
    if isinstance(variable.sort, DatatypeSort):
        return _constructed(variable, value, from_python)
    if is_node(value) and value.is_constant() and not value.is_array_value():
        if value.is_bv_constant():
            _require_width(variable, value.bv_width())
        value = value.constant_value()
    elif library_of(value) == Z3 and type(value).__name__ == "BitVecNumRef":
        _require_width(variable, value.size())
    value = constant_of(value)
    if width_of(variable):
        return _word(variable, value)
    convert, wanted = _FROM_PYTHON[variable.sort]
    converted = convert(value)
    if converted is None:
        cause = f"the value of {variable.name} must be {wanted}, not {type(value).__name__}"
        if isinstance(value, float) and variable.sort is REAL:
            cause += ': floats are inexact, so write Fraction("0.1") for 0.1'
        raise InputError(cause)
    return converted
