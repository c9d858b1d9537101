"""Sorts that take arguments: arrays, and those of `declare-sort` and `define-sort`."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.functions import DeclaredSort
from mcsat.terms.term import Sort
from qsma.languages.smtlib.syntax import Expr

# This bounds the recursion on a sort, and the length of its name, which each definition can double.
_MOST_COMPOUND: Final = 64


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
    """A constructor applied to arguments that mention a parameter of a `define-sort`."""

    def __init__(self, constructor: Constructor, args: list[Sort | Pattern | int]) -> None:
        self.constructor = constructor
        self.args = args
        self.compound_count: int = 1 + sum([_compound_count(arg) for arg in args])


Shape = Sort | Pattern | int  # an `int` is the position of a parameter


@final
class SortDefinition:
    """What a name of a sort stands for."""

    def __init__(self, arity: int, body: Shape | Constructor) -> None:
        self.arity = arity
        self.body = body

    def applied(self, expr: Expr, args: list[Shape]) -> Shape:
        """The sort that `expr` names, given its arguments."""
        if isinstance(self.body, Constructor):
            return _built(expr, self.body, args)
        return _substitute(expr, self.body, args)

    def declared_sorts(self) -> list[Sort]:
        """The sorts made so far with this name, if `declare-sort` introduced it."""
        return list(self.body.instances.values()) if isinstance(self.body, Constructor) else []


ARRAY: Final = SortDefinition(2, Constructor("Array", False))


def _substitute(expr: Expr, shape: Shape, args: list[Shape]) -> Shape:
    if isinstance(shape, Pattern):
        return _built(expr, shape.constructor, [_substitute(expr, arg, args) for arg in shape.args])
    return args[shape] if isinstance(shape, int) else shape


def _built(expr: Expr, constructor: Constructor, args: list[Shape]) -> Shape:
    pattern = Pattern(constructor, args)
    if pattern.compound_count > _MOST_COMPOUND:
        raise expr.error(f"written out, this sort nests more than {_MOST_COMPOUND} compound sorts")
    sorts = [arg for arg in args if isinstance(arg, Sort)]
    return constructor.instance(sorts) if len(sorts) == len(args) else pattern


def _compound_count(shape: Shape) -> int:
    if isinstance(shape, Sort):
        return shape.name.count("(")
    return shape.compound_count if isinstance(shape, Pattern) else 0
