"""The declared and defined names of a script, scoped by `push` and `pop`."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL
from mcsat.terms.functions import FunctionSort
from mcsat.terms.linear import INT, REAL
from mcsat.terms.term import Sort, Term, Variable
from mcsat.terms.words import word_sort
from qsma.smtlib.operators import CONSTANTS, OPERATORS, REDEFINABLE
from qsma.smtlib.syntax import LIST, Expr, format_integer, quote_symbol

TYPE_CHECKING = False
if TYPE_CHECKING:  # most scripts have no sort of their own, and start sooner without the module
    from qsma.smtlib.sorts import Shape, SortDefinition

_SORTS: Final[dict[str, Sort]] = {"Bool": BOOL, "Int": INT, "Real": REAL}
_FOREIGN_SORTS: Final = frozenset(
    ["_", "String", "RegLan", "Seq", "RoundingMode"]
    + [f"Float{width}" for width in (16, 32, 64, 128)]
)
_DEEPEST_SORT: Final = 100


@final
class Definition:
    """A macro, a named term, or a declared constant or function, whose body is its variable."""

    def __init__(self, parameters: list[Variable], body: Term, origin: str) -> None:
        self.parameters = parameters
        self.body = body
        sort = body.sort
        self.domain = (
            sort.domain if isinstance(sort, FunctionSort) else [p.sort for p in parameters]
        )
        self.origin = origin  # "declared", "defined" or "named"
        self.instances: dict[tuple[Term, ...], Term] = {}  # so equal calls share one term


@final
class Symbols:
    def __init__(self) -> None:
        self.functions: dict[str, Definition] = {}
        self.sorts: dict[str, SortDefinition] = {}
        self.depth: int | None = 0  # the level that new names belong to; None for global ones
        self.numerals = REAL  # their sort: Int once the script has named that sort
        self._scoped: list[tuple[int, bool, str]] = []  # depth, whether a sort, name

    def require_new(self, name: Expr) -> str:
        text = name.symbol()
        if text in self.functions:
            raise name.error(f"{quote_symbol(text)} is already declared")
        if text in CONSTANTS or (text in OPERATORS and text not in REDEFINABLE):
            raise name.error(f"{quote_symbol(text)} is predefined")
        return text

    def define(self, name: str, definition: Definition) -> None:
        self.functions[name] = definition
        self._scope(False, name)

    def declare_sort(self, name: Expr, arity: int) -> None:
        from qsma.smtlib.sorts import Constructor, SortDefinition

        text = self._new_sort(name)
        self.sorts[text] = SortDefinition(arity, Constructor(quote_symbol(text), True))
        self._scope(True, text)

    def define_sort(self, name: Expr, parameters: list[Expr], body: Expr) -> None:
        from qsma.smtlib.sorts import SortDefinition

        text = self._new_sort(name)
        bound = {parameter.symbol(): place for place, parameter in enumerate(parameters)}
        if len(bound) < len(parameters):
            raise parameters[-1].error("two parameters have the same name")
        self.sorts[text] = SortDefinition(len(bound), self._shape(body, bound, 0))
        self._scope(True, text)

    def _new_sort(self, name: Expr) -> str:
        text = name.symbol()
        if text in self.sorts or text in _SORTS:
            raise name.error(f"the sort {quote_symbol(text)} is already defined")
        return text

    def _scope(self, is_sort: bool, name: str) -> None:
        if self.depth is not None:
            self._scoped.append((self.depth, is_sort, name))

    def drop_above(self, depth: int) -> None:
        while self._scoped and self._scoped[-1][0] > depth:
            _, is_sort, name = self._scoped.pop()
            if is_sort:
                del self.sorts[name]
            else:
                del self.functions[name]

    def of_origin(self, origin: str) -> dict[str, Term]:
        return {name: d.body for name, d in self.functions.items() if d.origin == origin}

    def sort(self, expr: Expr) -> Sort:
        sort = self._shape(expr, {}, 0)
        assert isinstance(sort, Sort)
        return sort

    def _shape(self, expr: Expr, bound: dict[str, int], nesting: int) -> Shape:
        if nesting > _DEEPEST_SORT:
            raise expr.error(f"a sort is nested more than {_DEEPEST_SORT} deep")
        name = (expr.items[0] if expr.items else expr).symbol()
        if expr.kind != LIST and name in bound:
            return bound[name]
        if expr.kind != LIST and name in _SORTS:
            if name == "Int":
                self.numerals = INT
            return _SORTS[name]
        if len(expr.items) == 3 and name == "_" and expr.items[1].is_word("BitVec"):
            from qsma.smtlib.bitvectors import checked_width

            return word_sort(checked_width(expr, expr.items[2].numeral()))
        from qsma.smtlib.sorts import ARRAY

        definition = self.sorts.get(name, ARRAY if name == "Array" else None)
        if definition is None:
            if name in _FOREIGN_SORTS:
                raise expr.unsupported(f"the sort {expr.brief()}")
            from qsma.smtlib.spelling import suggestion

            hint = suggestion(name, [*bound, *self.sorts, *_SORTS, "Array"])
            raise expr.error(f"unknown sort {expr.brief()}{hint}")
        args = [self._shape(item, bound, nesting + 1) for item in expr.items[1:]]
        if len(args) != definition.arity:
            wanted = f"{format_integer(definition.arity)} argument{'s' * (definition.arity != 1)}"
            raise expr.error(f"the sort {quote_symbol(name)} takes {wanted}, not {len(args)}")
        return definition.applied(expr, args)
