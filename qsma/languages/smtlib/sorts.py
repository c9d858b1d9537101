"""Sorts that take arguments: arrays, and those of `declare-sort` and `define-sort`."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.functions import DeclaredSort
from mcsat.terms.term import Sort
from qsma.languages.smtlib.syntax import Expr

# This bounds the recursion on a sort, and its name, which each definition could double.
_MOST_NESTED: Final = 64


@final
class Constructor:
    """A declared sort's name, or `Array`. Equal arguments give the same sort."""

    def __init__(self, name: str, declared: bool) -> None:
        self.name = name  # as it is written
        self._declared = declared
        self.instances: dict[tuple[Sort, ...], Sort] = {}

    def instance(self, args: list[Sort]) -> Sort:
        if not self._declared:
            from mcsat.terms.arrays import array_sort  # for a quick start

            return array_sort(args[0], args[1])
        key = tuple(args)
        if key not in self.instances:
            words = " ".join([arg.name for arg in args])
            self.instances[key] = DeclaredSort(f"({self.name} {words})" if args else self.name)
        return self.instances[key]


@final
class Pattern:
    """A constructor applied to arguments, of which some hold a parameter."""

    def __init__(self, constructor: Constructor, args: list[Sort | Pattern | int]) -> None:
        self.constructor = constructor
        self.args = args
        self.nested: int = 1 + sum([_nested(arg) for arg in args])


Shape = Sort | Pattern | int  # an `int` is a parameter, by its place


@final
class SortDefinition:
    """What a name of a sort stands for."""

    def __init__(self, arity: int, body: Shape | Constructor) -> None:
        self.arity = arity
        self.body = body

    def applied(self, expr: Expr, args: list[Shape]) -> Shape:
        """The sort that `expr` names, given its arguments."""
        body = self.body
        return _built(expr, body, args) if isinstance(body, Constructor) else _put(expr, body, args)

    def declared_sorts(self) -> list[Sort]:
        """The sorts made so far with this name, if `declare-sort` introduced it."""
        return list(self.body.instances.values()) if isinstance(self.body, Constructor) else []


ARRAY: Final = SortDefinition(2, Constructor("Array", False))


def _put(expr: Expr, shape: Shape, args: list[Shape]) -> Shape:
    if isinstance(shape, Pattern):
        return _built(expr, shape.constructor, [_put(expr, arg, args) for arg in shape.args])
    return args[shape] if isinstance(shape, int) else shape


def _built(expr: Expr, constructor: Constructor, args: list[Shape]) -> Shape:
    pattern = Pattern(constructor, args)
    if pattern.nested > _MOST_NESTED:
        raise expr.error(f"written out, this sort nests more than {_MOST_NESTED} compound sorts")
    sorts = [arg for arg in args if isinstance(arg, Sort)]
    return constructor.instance(sorts) if len(sorts) == len(args) else pattern


def _nested(shape: Shape) -> int:
    if isinstance(shape, Sort):
        return shape.name.count("(")
    return shape.nested if isinstance(shape, Pattern) else 0
