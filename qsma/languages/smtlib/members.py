"""Uses of the constructors, testers and selectors of datatypes."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.arrays import ArraySort
from mcsat.terms.boolean import ite
from mcsat.terms.datatypes import Constructor, DatatypeSort, Selector, construct, selection, test
from mcsat.terms.term import Sort, Term
from qsma.languages.smtlib.declarations import PROBE
from qsma.languages.smtlib.instances import widest
from qsma.languages.smtlib.operators import Application
from qsma.languages.smtlib.sorts import Case, Pattern, Shape, SortFamily, completed
from qsma.languages.smtlib.symbols import qualified
from qsma.languages.smtlib.syntax import Expr


def member(
    symbol: Expr, families: list[SortFamily], call: Application, sort: Sort | None
) -> Term | None:
    """The call of what `symbol` names in one of `families`, if any takes these arguments. `sort`
    is the result that `as` asks for, if any."""
    name, args = symbol.text, call.args
    datatype = args[0].sort if len(args) == 1 else None
    if isinstance(datatype, DatatypeSort):
        for constructor in datatype.constructors:
            for selector in constructor.selectors:
                if selector.name == name:
                    return selection(call.table, selector, args[0])
    given = call.numerals.arguments_alone(call.expr, args)
    known = [c for family in families for c in _instantiated(symbol, family, given, sort)]
    known = [each for each in known if each.sort is sort] or known
    fitting = [each for each in known if _domain(each) == given]
    fitting = fitting or [each for each in known if call.fits(_domain(each))]
    if len(fitting) > 1 and (wide := widest([each.sort for each in fitting])):
        # `(some 1)` has made an `(Option Int)` on its way, which must not make `none` ambiguous.
        named = [c for c in fitting if c.sort not in cast(SortFamily, c.sort.declaration).inferred]
        fitting = [c for c in fitting if c.sort is wide] if args or not named else named
    if len(fitting) > 1:
        choices = " or ".join([qualified(name, each.sort) for each in fitting])
        raise symbol.error(f"{symbol.brief()} is declared at several sorts: write {choices}")
    if fitting:
        return _constructed(fitting[0], call)
    for constructor in datatype.constructors if isinstance(datatype, DatatypeSort) else []:
        if name == "is-" + constructor.name:  # A declared name outranks this spelling of z3's.
            return test(call.table, constructor, args[0])
    return None


def misuse(symbol: Expr, families: list[SortFamily], call: Application) -> Exception:
    """The error for a call that `member` has not taken."""
    name, family = symbol.text, families[0]
    given = call.numerals.arguments_alone(call.expr, call.args)
    known = [c for each in families for c in _instantiated(symbol, each, given, None)]
    cases = [case for case in family.cases or [] if case.name == name]
    if cases and cases[0].is_ambiguous and len(cases[0].fields) == len(call.args):
        return symbol.error(f"the sort of {symbol.brief()} is not known: write (as {name} sort)")
    if not call.args:
        return symbol.error(f"{symbol.brief()} is a function and needs arguments")
    if len(known) == 1:
        _constructed(known[0], call)  # This raises an error that names the argument.
    if not cases:
        call.require_count(1, 1)
        return call.wrong_sort(0, family.name)
    sorts = " ".join([arg.sort.name for arg in call.args])
    return symbol.error(f"no constructor {symbol.brief()} takes the sorts ({sorts})")


def indexed(call: Application, name: str) -> Term:
    """`((_ is constructor) x)`, or z3's `((_ update-field selector) x value)`."""
    index = call.expr.items[0].arguments(2, f"(_ {name} symbol)")[1]
    if index.items:  # z3 writes the constructor with its sorts.
        index = index.items[int(len(index.items) == 3 and index.items[0].is_word("as"))]
    count = 1 if name == "is" else 2
    call.require_count(count, count)
    table, arg, sort = call.table, call.args[0], call.args[0].sort
    if not isinstance(sort, DatatypeSort):
        raise call.wrong_sort(0, "a datatype")
    for constructor in sort.constructors:
        if name == "is" and constructor.name == index.symbol():
            return test(table, constructor, arg)
        for selector in constructor.selectors:
            if name != "is" and selector.name == index.symbol():
                return _updated(call, selector)
    kind = "constructor" if name == "is" else "selector"
    raise index.error(f"{index.brief()} is not a {kind} of {sort.name}")


def _updated(call: Application, selector: Selector) -> Term:
    call.require_sort(1, selector.sort)
    table, (old, value), constructor = call.table, call.args, selector.constructor
    fields = [value if s is selector else selection(table, s, old) for s in constructor.selectors]
    return ite(table, test(table, constructor, old), construct(table, constructor, fields), old)


def _constructed(constructor: Constructor, call: Application) -> Term:
    return construct(call.table, constructor, call.of_sorts(_domain(constructor)))


def _domain(constructor: Constructor) -> list[Sort]:
    return [each.sort for each in constructor.selectors]


def _instantiated(
    symbol: Expr, family: SortFamily, args: list[Sort], sort: Sort | None
) -> list[Constructor]:
    """The constructor of this name in each instance so far, and in any that arguments of these
    sorts call for."""
    place = family.places().get(symbol.text)
    if place is None:
        return []
    case = cast(list[Case], family.cases)[place]
    parameters: dict[int, Sort] = {}
    if sort is None and not case.is_ambiguous and len(args) == len(case.fields):
        pairs = zip(case.fields, args, strict=True)
        if all(_matches(shape, arg, parameters) for (_, shape), arg in pairs):
            values = [each for _, each in sorted(parameters.items())]
            if tuple(values) not in family.instances:
                family.inferred.add(completed(family.instance(values, symbol), symbol))
    return [
        cast(DatatypeSort, each).constructors[place]
        for each in family.instances.values()
        if each.default is not None and PROBE not in each.name
    ]


def _matches(shape: Shape, sort: Sort, parameters: dict[int, Sort]) -> bool:
    """Whether `shape` unifies with `sort`. The parameters' values are added to `parameters`."""
    if isinstance(shape, int):
        wide = widest([parameters.get(shape, sort), sort])
        parameters[shape] = wide or sort
        return wide is not None
    if not isinstance(shape, Pattern):
        return True  # The shape has no parameter, and a numeral may yet be converted.
    found = [list(args) for args, each in shape.family.instances.items() if each is sort]
    if shape.family.is_array and isinstance(sort, ArraySort):
        found = [sort.parts]
    return bool(found) and all(
        _matches(inner, part, parameters) for inner, part in zip(shape.args, found[0], strict=True)
    )
