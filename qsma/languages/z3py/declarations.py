"""The symbols of z3py that have been read, and the axioms that give some of them their meaning."""

from __future__ import annotations

from copy import copy
from typing import Any, NamedTuple, cast

import z3

from mcsat.terms.functions import FunctionSort, apply, function
from mcsat.terms.linear import REAL, number
from mcsat.terms.quantifier import forall
from mcsat.terms.rational import Rational
from mcsat.terms.term import Sort, Term, TermTable, Variable
from qsma.errors import InputError, UnsupportedError
from qsma.languages.smtlib.writing import named_variables
from qsma.languages.z3py import lambdas
from qsma.languages.z3py.hidden import element_number
from qsma.languages.z3py.lambdas import Lambda, Operand
from qsma.languages.z3py.sorts import Sorts, has_part

OLDEST_Z3 = (4, 15, 0)  # pyproject.toml states it too.


class Macro(NamedTuple):
    parameters: list[Variable]
    body: Operand


def require_recent_z3() -> None:
    if z3.get_version()[:3] < OLDEST_Z3:
        oldest, found = ".".join(map(str, OLDEST_Z3)), z3.get_version_string()
        cause = f"qsma needs z3-solver {oldest} or later, and this is {found}"
        raise UnsupportedError(f"{cause}: run pip install --upgrade z3-solver")


class Declarations:
    """z3 tells symbols apart by their sorts too, and prints both 5 and "k!5" as k!5. So each gets
    a name of its own here: the second symbol that z3 calls x is x!1."""

    def __init__(self, table: TermTable, context: Any) -> None:
        require_recent_z3()
        self.table = table
        self.context = context
        self.sorts = Sorts(context)
        self.by_name: dict[str, Variable] = {}  # These are the user's constants and functions.
        self.originals: dict[Variable, Any] = {}  # Each free symbol has z3's declaration here.
        self.axioms: tuple[Term, ...] = ()
        self.macros: dict[int, Macro] = {}  # A `RecFunction` that does not recur is expanded.
        self.lifted: dict[Variable, Macro] = {}  # Each of these symbols stands for a lambda.
        self.elements: dict[Variable, int] = {}  # Each element of a model of z3 has its number.
        self.numberings: dict[Sort, Variable] = {}  # These functions give those numbers.
        self._variables: dict[int, Variable] = {}  # The keys are z3's ids of declarations.
        self._names: dict[int, str] = {}  # This has the same keys, and those of bound symbols too.
        self._named: dict[str, Any] = {}
        self._is_sharing = False

    def copy(self) -> Declarations:
        """Only the copy may change from now on. It shares the tables until it does."""
        other = copy(self)
        other._is_sharing = True
        return other

    def forget_replaced_datatypes(self) -> None:
        """z3 takes two datatypes of one name for one sort, which has the later constructors."""
        for datatype in self.sorts.replaced():
            if any(has_part(each.sort, datatype) for each in self.originals):
                cause = f"the datatype {datatype.name} has been declared anew"
                raise InputError(f"{cause}, while this solver has symbols of the old one")
            self.sorts = self.sorts.without(datatype)

    def knows(self, name: str) -> bool:
        return name in self._named

    def known(self, declaration: Any) -> Variable | None:
        return self._variables.get(declaration.get_id())

    def variable(self, declaration: Any) -> Variable:
        """The variable for a constant or a function of the user's."""
        variable = self.known(declaration)
        if variable is None:
            variable = self.free(declaration, self._sort_of(declaration))
            self.by_name[variable.name] = variable
        return variable

    def free(self, declaration: Any, sort: Sort) -> Variable:
        """A new variable that stands for `declaration` from now on."""
        self._unshare()
        variable = self.table.variable(self._name(declaration), sort)
        self._variables[declaration.get_id()], self.originals[variable] = variable, declaration
        return variable

    def bound(self, constant: Any) -> Variable:
        """A new variable, for one quantifier that binds `constant`."""
        return self.table.variable(self._name(constant.decl()), self.sorts.read(constant.sort()))

    def element(self, declaration: Any) -> Variable:
        """A constant, with an axiom that gives it its number, and so sets it apart from the other
        elements. Disequalities would be quadratically many."""
        known = self.known(declaration)
        if known is not None:
            return known
        table, sort = self.table, self.sorts.read(declaration.range())
        element = self.free(declaration, sort)
        self.elements[element] = element_number(declaration)
        if sort not in self.numberings:
            self.numberings[sort] = function(table, "number", [sort], REAL)
        numbered = apply(table, self.numberings[sort], [element])
        self.define([], numbered, number(table, Rational(self.elements[element])))
        return element

    def lift(self, array: Lambda) -> Term:
        """Lambda lifting: a call of a new function on the bound variables that `array` has."""
        table, (indices, element) = self.table, array.opened()
        outer = [
            each
            for each in named_variables(table, element)
            if each not in indices and each not in self.originals and each not in self.lifted
        ]
        domain = [each.sort for each in outer]
        symbol = table.variable("lambda", FunctionSort(domain, array.sort) if outer else array.sort)
        parameters = [table.variable(each.name, each.sort) for each in outer]
        body = lambdas.substituted(table, array, dict(zip(outer, parameters, strict=True)))
        self._unshare()
        self.lifted[symbol] = Macro(parameters, body)
        self.define(parameters, apply(table, symbol, [*parameters]) if outer else symbol, body)
        return apply(table, symbol, [*outer]) if outer else symbol

    def define(self, parameters: list[Variable], call: Term, body: Operand) -> None:
        self.axioms += (forall(self.table, parameters, lambdas.equal(self.table, call, body)),)

    def declaration_of(self, variable: Variable) -> Any:
        """A bound variable becomes the constant that was bound, or a new one if it was renamed."""
        if variable in self.originals:
            return self.originals[variable]
        named = self._named.get(variable.name)
        if named is not None and not named.arity() and self._sort_of(named) is variable.sort:
            return named
        return z3.Const(variable.name, self.sorts.write(variable.sort)).decl()

    def _unshare(self) -> None:
        if self._is_sharing:
            tables = {name: each for name, each in vars(self).items() if isinstance(each, dict)}
            vars(self).update({name: each.copy() for name, each in tables.items()})
            self._is_sharing = False

    def _sort_of(self, declaration: Any) -> Sort:
        domain, result = self.sorts.domain(declaration), self.sorts.read(declaration.range())
        return FunctionSort(domain, result) if domain else result

    def _name(self, declaration: Any) -> str:
        name = self._names.get(declaration.get_id())
        if name is None:
            self._unshare()
            name = stem = cast(str, declaration.name())
            suffix = 0
            while name in self._named:
                suffix += 1
                name = f"{stem}!{suffix}"
            self._names[declaration.get_id()], self._named[name] = name, declaration
        return name
