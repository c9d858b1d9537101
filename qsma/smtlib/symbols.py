"""The declared and defined names of a script, scoped by `push` and `pop`."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL
from mcsat.terms.linear import INT, REAL
from mcsat.terms.term import Sort, Term, Variable
from mcsat.terms.words import word_sort
from qsma.smtlib.operators import CONSTANTS, OPERATORS, REDEFINABLE
from qsma.smtlib.syntax import LIST, Expr, quote_symbol

_SORTS: Final[dict[str, Sort]] = {"Bool": BOOL, "Int": INT, "Real": REAL}
_FOREIGN_SORTS: Final = frozenset(
    ["_", "Array", "String", "RegLan", "Seq", "RoundingMode"]
    + [f"Float{width}" for width in (16, 32, 64, 128)]
)
_DEEPEST_SORT: Final = 100


@final
class Definition:
    """A constant, a macro or a named term. A declared constant's body is its variable."""

    def __init__(self, parameters: list[Variable], body: Term, origin: str) -> None:
        self.parameters = parameters
        self.body = body
        self.origin = origin  # "declared", "defined" or "named"
        self.instances: dict[tuple[Term, ...], Term] = {}  # so equal calls share one term


@final
class _Parameter(Sort):
    """Stands for an argument of a `define-sort`."""


@final
class Symbols:
    def __init__(self) -> None:
        self.functions: dict[str, Definition] = {}
        self.depth: int | None = 0  # the level that new names belong to; None for global ones
        self.numerals = REAL  # their sort: Int once the script has named that sort
        self._sorts: dict[str, tuple[list[Sort], Sort]] = {}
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

    def define_sort(self, name: Expr, parameters: list[Expr], body: Expr) -> None:
        text = name.symbol()
        if text in self._sorts or text in _SORTS:
            raise name.error(f"the sort {quote_symbol(text)} is already defined")
        bound: dict[str, Sort] = {p.symbol(): _Parameter(p.text, None) for p in parameters}
        if len(bound) < len(parameters):
            raise parameters[-1].error("two parameters have the same name")
        self._sorts[text] = (list(bound.values()), self._sort(body, bound, 0))
        self._scope(True, text)

    def _scope(self, is_sort: bool, name: str) -> None:
        if self.depth is not None:
            self._scoped.append((self.depth, is_sort, name))

    def drop_above(self, depth: int) -> None:
        while self._scoped and self._scoped[-1][0] > depth:
            _, is_sort, name = self._scoped.pop()
            if is_sort:
                del self._sorts[name]
            else:
                del self.functions[name]

    def of_origin(self, origin: str) -> dict[str, Term]:
        return {name: d.body for name, d in self.functions.items() if d.origin == origin}

    def sort(self, expr: Expr) -> Sort:
        sort = self._sort(expr, {}, 0)
        if sort is INT:
            self.numerals = INT
        return sort

    def _sort(self, expr: Expr, bound: dict[str, Sort], nesting: int) -> Sort:
        if nesting > _DEEPEST_SORT:
            raise expr.error(f"a sort is nested more than {_DEEPEST_SORT} deep")
        name = (expr.items[0] if expr.items else expr).symbol()
        if expr.kind != LIST and (name in bound or name in _SORTS):
            return bound.get(name) or _SORTS[name]
        if len(expr.items) == 3 and name == "_" and expr.items[1].is_word("BitVec"):
            from qsma.smtlib.bitvectors import checked_width

            return word_sort(checked_width(expr, expr.items[2].numeral()))
        if name not in self._sorts:
            if name in _FOREIGN_SORTS:
                raise expr.unsupported(f"the sort {expr.brief()}")
            from qsma.smtlib.spelling import suggestion

            hint = suggestion(name, [*bound, *self._sorts, *_SORTS])
            raise expr.error(f"unknown sort {expr.brief()}{hint}")
        parameters, result = self._sorts[name]
        args = [self._sort(item, bound, nesting + 1) for item in expr.items[1:]]
        if len(args) != len(parameters):
            wanted = f"{len(parameters)} argument{'s' * (len(parameters) != 1)}"
            raise expr.error(f"the sort {quote_symbol(name)} takes {wanted}, not {len(args)}")
        return args[parameters.index(result)] if result in parameters else result
