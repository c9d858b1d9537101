"""Sorts that take arguments: arrays, declared sorts, datatypes, and those of `define-sort`."""

from __future__ import annotations

from mcsat.hints import Callable, Final, cast, final
from mcsat.terms.functions import DeclaredSort
from mcsat.terms.term import Sort
from qsma.languages.smtlib.syntax import Expr

# This bounds the recursion on a sort, and the length of its name, which each definition can double.
_MOST_COMPOUND: Final = 64


@final
class SortFamily:
    """The name of a declared sort or a datatype, or `Array`. Equal arguments give the same sort."""

    def __init__(self, name: str, declared: bool) -> None:
        self.name = name  # It has its bars, if it needs them.
        self.new_sort: Callable[[str], Sort] = DeclaredSort  # It is not used for a datatype.
        self.is_array = not declared
        self.instances: dict[tuple[Sort, ...], Sort] = {}
        self.inferred: set[Sort] = set()  # Only calls of constructors have led to these instances.
        self.cases: list[Case] | None = None  # Only a datatype has these constructors.
        # This gives a datatype's new instance its constructors. It is None until `cases` are read.
        self.fill: Callable[..., None] | None = None
        self._places: dict[str, int] = {}

    def instance(self, args: list[Sort], place: Expr) -> Sort:
        """The sort for these arguments. If it is a datatype, it is yet to be `completed`."""
        if self.is_array:
            from mcsat.terms.arrays import array_sort  # for a quick start

            return array_sort(completed(args[0], place), completed(args[1], place))
        key = tuple(args)
        if key not in self.instances:
            words = " ".join([arg.name for arg in args])
            name = f"({self.name} {words})" if args else self.name
            if self.fill is None:
                self.instances[key] = self.new_sort(name)
                return self.instances[key]
            from mcsat.terms.datatypes import DatatypeSort  # for a quick start

            sort = self.instances[key] = DatatypeSort(name)  # Its own fields may look it up.
            sort.declaration, sort.arguments = self, args
            try:
                self.fill(sort, args, place)
            except BaseException:
                del self.instances[key]
                raise
        return self.instances[key]

    def places(self) -> dict[str, int]:
        """The place of each of `cases`, by its name."""
        self._places = self._places or {case.name: i for i, case in enumerate(self.cases or [])}
        return self._places

    def members(self) -> list[str]:
        """The names of its constructors, testers and selectors."""
        selectors = [name for case in self.cases or [] for name, _ in case.fields]
        return list({*self.places(), *["is-" + name for name in self.places()], *selectors})

    def has_member(self, name: str, domain: list[Sort], result: Sort) -> bool:
        """Whether an instance so far has a constructor or a selector of this name and rank."""
        from mcsat.terms.datatypes import DatatypeSort  # for a quick start

        for sort in self.instances.values():
            for each in cast(DatatypeSort, sort).constructors:
                ranks = [(s.name, [sort], s.sort) for s in each.selectors]
                ranks.append((each.name, [s.sort for s in each.selectors], sort))
                if (name, domain, result) in ranks:
                    return True
        return False

    def qualify(self, name: str) -> None:
        """Another function has this name, so a constructor of it must be printed with its sort."""
        from mcsat.terms.datatypes import DatatypeSort  # for a quick start

        place = self.places().get(name)
        if place is not None:
            cast("list[Case]", self.cases)[place].is_shared = True
            for sort in self.instances.values():
                for constructor in cast(DatatypeSort, sort).constructors[place : place + 1]:
                    constructor.is_ambiguous = True


@final
class Case:
    """A constructor of a datatype whose parameters have no values yet."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.fields: list[tuple[str, Sort | Pattern | int]] = []
        self.is_ambiguous = False  # Its fields do not determine every parameter.
        self.is_shared = False  # Its name has another meaning too.

    def parameters(self) -> set[int]:
        shapes = [shape for _, shape in self.fields]
        for shape in shapes:
            if isinstance(shape, Pattern):
                shapes.extend(shape.args)
        return {shape for shape in shapes if isinstance(shape, int)}


@final
class Pattern:
    """A family applied to arguments that mention a parameter, or a datatype being declared."""

    def __init__(self, family: SortFamily, args: list[Sort | Pattern | int]) -> None:
        self.family = family
        self.args = args
        self.compound_count: int = 1 + sum([_compound_count(arg) for arg in args])


Shape = Sort | Pattern | int  # An `int` is the position of a parameter.


@final
class SortDefinition:
    """What a name of a sort stands for."""

    def __init__(self, arity: int, body: Shape | SortFamily) -> None:
        self.arity = arity
        self.body = body

    def applied(self, expr: Expr, args: list[Shape]) -> Shape:
        """The sort that `expr` names, given its arguments."""
        if isinstance(self.body, SortFamily):
            return _built(expr, self.body, args)
        return _substitute(expr, self.body, args)

    def declared_sorts(self) -> list[Sort]:
        """The sorts made so far with this name, if `declare-sort` introduced it."""
        body = self.body
        is_declared = isinstance(body, SortFamily) and body.cases is None
        return list(cast(SortFamily, body).instances.values()) if is_declared else []

    def datatype(self) -> SortFamily | None:
        return self.body if isinstance(self.body, SortFamily) and self.body.cases else None


ARRAY: Final = SortDefinition(2, SortFamily("Array", False))


def completed(sort: Sort, place: Expr) -> Sort:
    """`sort`, after checking it and giving it a default value if it is a new datatype."""
    if sort.default is None:
        from mcsat.terms.datatypes import DatatypeSort, complete  # for a quick start

        try:
            complete(cast(DatatypeSort, sort))
        except NotImplementedError as error:
            raise place.unsupported(str(error)) from None
        except ValueError as error:
            raise place.error(str(error)) from None
    return sort


def substituted(expr: Expr, shape: Shape, args: list[Sort]) -> Sort:
    return cast(Sort, _substitute(expr, shape, list(args)))


def _substitute(expr: Expr, shape: Shape, args: list[Shape]) -> Shape:
    if isinstance(shape, Pattern):
        return _built(expr, shape.family, [_substitute(expr, arg, args) for arg in shape.args])
    return args[shape] if isinstance(shape, int) else shape


def _built(expr: Expr, family: SortFamily, args: list[Shape]) -> Shape:
    pattern = Pattern(family, args)
    if pattern.compound_count > _MOST_COMPOUND:
        raise expr.error(f"written out, this sort nests more than {_MOST_COMPOUND} compound sorts")
    sorts = [arg for arg in args if isinstance(arg, Sort)]
    is_ready = len(sorts) == len(args) and (family.cases is None or family.fill is not None)
    if not is_ready:
        return pattern
    sort = family.instance(sorts, expr)
    family.inferred.discard(sort)
    return sort


def _compound_count(shape: Shape) -> int:
    if isinstance(shape, Sort):
        return shape.name.count("(")
    return shape.compound_count if isinstance(shape, Pattern) else 0
