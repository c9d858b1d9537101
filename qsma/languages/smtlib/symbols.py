"""The declared and defined names of a script, scoped by `push` and `pop`."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL
from mcsat.terms.functions import FunctionSort
from mcsat.terms.linear import INT, REAL
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Sort, Term, TermTable, Variable
from mcsat.terms.walk import substitute
from qsma.languages.smtlib.operators import CONSTANTS, OPERATORS, REDEFINABLE
from qsma.languages.smtlib.syntax import LIST, Expr, format_integer, quote_symbol

TYPE_CHECKING = False
if TYPE_CHECKING:  # Most scripts need none of these modules, and start sooner without them.
    from qsma.languages.smtlib.abstract_values import AbstractValues
    from qsma.languages.smtlib.lambdas import Lambdas
    from qsma.languages.smtlib.sorts import Shape, SortDefinition, SortFamily

_SORTS: Final[dict[str, Sort]] = {"Bool": BOOL, "Int": INT, "Real": REAL}
_DEEPEST_SORT: Final = 100
_MOST_CACHED_CALLS: Final = 256  # This caps only macros with no quantifier, as a mere speed-up.


@final
class Definition:
    """A macro, a named term, or a declaration. The body of a declaration is its variable."""

    def __init__(self, parameters: list[Variable], body: Term, origin: str) -> None:
        self.parameters = parameters
        self.body = body
        sort = body.sort
        self.domain = [parameter.sort for parameter in parameters]
        self.result = sort
        if isinstance(sort, FunctionSort):
            self.domain, self.result = sort.domain, sort.result
        self.origin = origin  # It is "declared", "defined", "recursive", "named" or "variable".
        self.axiom: Term | None = None  # Only a recursive definition has one.
        self.over_reals: Term | None = None  # A named numeral term has this `Real` version.
        # Equal calls of a macro share one term. Expanding a quantifier makes new variables, which
        # certificates number; so `pop` keeps such a call while its constants are still declared.
        self.instances: dict[tuple[Term, ...], Term] = {}

    def has_sorts_of(self, other: Definition) -> bool:
        return self.domain == other.domain and self.result is other.result


# An expansion has a macro with a quantifier, the arguments of a call, and their free variables.
_Expansion = tuple[Definition, tuple[Term, ...], list[Variable]]


@final
class Symbols:
    """As in z3, a name may be overloaded: it has several meanings, whose sorts differ."""

    def __init__(self) -> None:
        self.functions: dict[str, list[Definition]] = {}  # Copies share the lists: never mutate.
        self.sorts: dict[str, SortDefinition] = {}
        self.members: dict[str, list[SortFamily]] = {}  # These datatypes have a function so named.
        # A sort that qsma has no operations for is kept here from its first use, even after `pop`.
        self.stand_ins: dict[str, SortDefinition] = {}
        self.implicit: dict[str, list[Shape]] = {}  # A sort written bare gets these arguments.
        self.depth: int | None = 0  # New names belong to this level, or are global if it is None.
        self.logic_sort: Sort | None = None  # Numerals have this sort, if the logic fixes one.
        self.abstract_values: AbstractValues | None = None  # It is made on first use.
        self.lambdas: Lambdas | None = None  # It is made on first use.
        self.abstract_prefix = "@"  # It grows if a name of the script looks like an abstract value.
        # `pop` undoes these, which ascend by depth. The name of a sort has None for a definition.
        self._undo: list[tuple[int, str, Definition | None]] = []
        self._outer_sorts: dict[str, SortDefinition] = {}  # `sorts` hides these.
        self._expansions: list[tuple[int, _Expansion]] = []  # Each has its depth, which is above 0.

    def copy(self) -> Symbols:
        """The same names, none of which a `pop` of the copy removes."""
        copy = Symbols()
        copy.functions, copy.sorts = self.functions.copy(), self.sorts.copy()
        copy.logic_sort, copy.abstract_values = self.logic_sort, self.abstract_values
        copy.lambdas, copy.stand_ins = self.lambdas, self.stand_ins
        copy.members = self.members.copy()
        copy.abstract_prefix = self.abstract_prefix
        return copy

    def with_sorts(self, sorts: dict[str, SortDefinition]) -> Symbols:
        """A scope for reading sorts, which has these too."""
        scope = Symbols()
        scope.sorts, scope._outer_sorts, scope.stand_ins = sorts, self.sorts, self.stand_ins
        return scope

    def require_new(self, name: Expr, definition: Definition | None = None) -> str:
        """Check that the name is free; or, given a `definition`, that this may overload it."""
        text = name.symbol()
        for other in self.functions.get(text, []):
            if definition is None or other.origin == "named" or other.has_sorts_of(definition):
                raise name.error(f"{quote_symbol(text)} is already declared")
        for family in self.members.get(text, []):
            if definition is None or family.has_member(text, definition.domain, definition.result):
                raise name.error(f"{quote_symbol(text)} is already declared")
        return self.require_definable(name)

    def require_definable(self, name: Expr) -> str:
        text = name.symbol()
        if text in CONSTANTS or (text in OPERATORS and text not in REDEFINABLE):
            raise name.error(f"{quote_symbol(text)} is predefined")
        return text

    def define(self, name: str, definition: Definition) -> None:
        self.functions[name] = [*self.functions.get(name, []), definition]
        self._record(name, definition)
        for family in self.members.get(name, []):
            family.qualify(name)
        while name.startswith(self.abstract_prefix) and name.rpartition("_")[2].isdigit():
            self.abstract_prefix += "@"

    def retract(self, name: str, definition: Definition) -> None:
        """Undo the latest `define`."""
        if self.depth is not None:
            self._undo.pop()
        self._remove(name, definition)

    def has_function(self, name: str) -> bool:
        """Whether the script has given `name` a meaning that takes arguments."""
        return any(each.domain for each in self.functions.get(name, []))

    def expansion(self, table: TermTable, macro: Definition, args: list[Term]) -> Term:
        key = tuple(args)
        term = macro.instances.get(key)
        if term is None:
            if not macro.body.quantified and len(macro.instances) >= _MOST_CACHED_CALLS:
                macro.instances.clear()
            replacements: dict[Term, Term] = dict(zip(macro.parameters, args, strict=True))
            term = macro.instances[key] = substitute(table, macro.body, replacements)
            if self.depth and macro.body.quantified:
                self._expansions.append((self.depth, (macro, key, free_variables(table, args))))
        return term

    def declared_sorts(self) -> list[Sort]:
        definitions = [*self.sorts.values(), *self.stand_ins.values()]
        return [sort for definition in definitions for sort in definition.declared_sorts()]

    def declare_sort(self, name: Expr, arity: int) -> None:
        from qsma.languages.smtlib.sorts import SortDefinition, SortFamily  # for a quick start

        text = self.new_sort(name)
        family = SortFamily(quote_symbol(text), True)
        if arity == 0:
            family.instance([], name)  # An abstract value may be its first use.
        self.add_sort(text, SortDefinition(arity, family))

    def define_sort(self, name: Expr, parameters: list[Expr], body: Expr) -> None:
        from qsma.languages.smtlib.sorts import SortDefinition  # for a quick start

        text = self.new_sort(name)
        bound = {parameter.symbol(): place for place, parameter in enumerate(parameters)}
        if len(bound) < len(parameters):
            raise parameters[-1].error("two parameters have the same name")
        self.add_sort(text, SortDefinition(len(bound), self.shape(body, bound, 0)))

    def add_sort(self, name: str, definition: SortDefinition) -> None:
        self.sorts[name] = definition
        self._record(name, None)
        datatype = definition.datatype()
        if datatype is not None:
            for member in datatype.members():
                families = self.members[member] = [*self.members.get(member, []), datatype]
                for family in families if len(families) > 1 or member in self.functions else []:
                    family.qualify(member)

    def remove_sort(self, name: str) -> None:
        datatype = self.sorts.pop(name).datatype()
        for member in [] if datatype is None else datatype.members():
            others = [each for each in self.members.pop(member) if each is not datatype]
            if others:
                self.members[member] = others

    def new_sort(self, name: Expr) -> str:
        text = name.symbol()
        if text in self.sorts or text in _SORTS:
            raise name.error(f"the sort {quote_symbol(text)} is already defined")
        return text

    def _record(self, name: str, definition: Definition | None) -> None:
        if self.depth is not None:
            self._undo.append((self.depth, name, definition))

    def drop_above(self, depth: int) -> None:
        while self._undo and self._undo[-1][0] > depth:
            _, name, definition = self._undo.pop()
            if definition is None:
                self.remove_sort(name)
            else:
                self._remove(name, definition)
        kept: list[_Expansion] = []
        while self._expansions and self._expansions[-1][0] > depth:
            macro, key, constants = expansion = self._expansions.pop()[1]
            if not all(map(self._is_declared, constants)):
                del macro.instances[key]
            elif depth > 0:
                kept.append(expansion)
        self._expansions += [(depth, expansion) for expansion in kept]

    def _remove(self, name: str, definition: Definition) -> None:
        if others := [each for each in self.functions[name] if each is not definition]:
            self.functions[name] = others
        else:
            del self.functions[name]

    def _is_declared(self, variable: Variable) -> bool:
        return any(each.body is variable for each in self.functions.get(variable.name, []))

    def of_origin(self, origin: str) -> dict[str, Term]:
        """The bodies of the definitions of that origin, by name: `qualified` if overloaded."""
        return {
            name if len(meanings) == 1 else qualified(name, each.body.sort): each.body
            for name, meanings in self.functions.items()
            for each in meanings
            if each.origin == origin
        }

    def is_ambiguous(self, variable: Variable) -> bool:
        """Whether it is a declared constant, and its name is that of another constant too."""
        constants = [each.body for each in self.functions.get(variable.name, []) if not each.domain]
        return len(constants) > 1 and variable in constants

    def sort(self, expr: Expr) -> Sort:
        sort = self.shape(expr, {}, 0)
        assert isinstance(sort, Sort)
        if sort.default is None:
            from qsma.languages.smtlib.sorts import completed  # for a quick start

            return completed(sort, expr)
        return sort

    def shape(self, expr: Expr, bound: dict[str, int], nesting: int) -> Shape:
        if nesting > _DEEPEST_SORT:
            raise expr.error(f"a sort is nested more than {_DEEPEST_SORT} deep")
        name = (expr.items[0] if expr.items else expr).symbol()
        if expr.kind != LIST and name in bound:
            return bound[name]
        if expr.kind != LIST and name in _SORTS:
            return _SORTS[name]
        if len(expr.items) == 3 and name == "_" and expr.items[1].is_word("BitVec"):
            from qsma.languages.smtlib.bitvectors import read_sort  # for a quick start

            return read_sort(expr)
        from qsma.languages.smtlib.sorts import ARRAY  # for a quick start

        definition = self.sorts.get(name) or self._outer_sorts.get(name)
        if definition is None and name == "Array":
            definition = ARRAY
        if definition is None:
            from qsma.languages.smtlib import spelling, stand_ins  # for a quick start

            definition = stand_ins.definition_of(expr, self.stand_ins)
            if definition is None:
                known = [*bound, *self.sorts, *self._outer_sorts]
                hint = spelling.suggestion(name, known, [*_SORTS, "Array"])
                raise expr.error(f"unknown sort {expr.brief()}{hint}")
        written = [] if name == "_" else expr.items[1:]
        args = [self.shape(item, bound, nesting + 1) for item in written]
        args = args or self.implicit.get(name, args)
        while definition is ARRAY and len(args) > 2:  # As in z3, more indices mean nested arrays.
            args[-2:] = [ARRAY.applied(expr, args[-2:])]
        if len(args) != definition.arity:
            wanted = f"{format_integer(definition.arity)} argument{'s' * (definition.arity != 1)}"
            raise expr.error(f"the sort {quote_symbol(name)} takes {wanted}, not {len(args)}")
        return definition.applied(expr, args)


def qualified(name: str, sort: Sort) -> str:
    return f"(as {quote_symbol(name)} {sort.name})"
