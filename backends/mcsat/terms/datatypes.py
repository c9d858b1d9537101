"""Algebraic datatypes: their sorts, their values, and constructors, testers and selectors.

A datatype is *opaque* if it holds an array or an element of a declared sort. Like those, it then
has no constants, and the game cannot play it.
"""

from __future__ import annotations

from itertools import product

from mcsat.hints import Callable, Final, cast, final
from mcsat.terms.boolean import BOOL, FALSE, TRUE, conjunction, negate
from mcsat.terms.functions import (
    APPLY,
    STAND_IN,
    Application,
    Apply,
    EqualitySort,
    FunctionSort,
    is_uninterpreted,
)
from mcsat.terms.nonlinear import value_term
from mcsat.terms.operator import Operator, symbols
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable

_INEXHAUSTIBLE: Final = 1 << 64  # A sort with so many values counts as infinite.


@final
class Constructor:
    def __init__(self, name: str, sort: DatatypeSort, fields: list[tuple[str, Sort]]) -> None:
        self.name = name
        self.sort = sort
        self.selectors = [Selector(self, i, field[0], field[1]) for i, field in enumerate(fields)]
        self.is_ambiguous = False  # If set, its name and its arguments do not tell its sort.


@final
class Selector:
    def __init__(self, constructor: Constructor, index: int, name: str, sort: Sort) -> None:
        self.constructor = constructor
        self.index = index
        self.name = name
        self.sort = sort
        self._elsewhere: Variable | None = None

    def elsewhere(self) -> Variable:
        """The unspecified function that gives its results for other constructors."""
        if self._elsewhere is None:
            self._elsewhere = Variable(self.name, FunctionSort([self.constructor.sort], self.sort))
        return self._elsewhere


@final
class Constructed:
    """A value of a datatype. It may be deep, and may share parts, so nothing recurses on it."""

    def __init__(self, constructor: Constructor, args: list[Value]) -> None:
        self.constructor = constructor
        self.args = args
        self._hash = hash((constructor.name, *args))

    def __eq__(self, other: object) -> bool:
        pairs: list[tuple[Value, Value]] = [(self, other)]
        compared: set[tuple[int, int]] = set()
        while pairs:
            left, right = pairs.pop()
            if not isinstance(left, Constructed) or not isinstance(right, Constructed):
                if isinstance(left, Constructed) or left != right:
                    return False
            elif left.constructor is not right.constructor or left._hash != right._hash:
                return False
            elif left is not right and (id(left), id(right)) not in compared:
                compared.add((id(left), id(right)))
                pairs.extend(zip(left.args, right.args, strict=True))
        return True

    def __hash__(self) -> int:
        return self._hash

    def fold(self, leaf: Callable[[Value, Sort], object], node: Callable[..., object]) -> object:
        """Map each field of another sort by `leaf`, and combine by `node(constructor, results)`."""
        results: dict[int, object] = {}
        stack = [self]
        while stack:
            value = stack[-1]
            missing = [a for a in value.args if isinstance(a, Constructed) and id(a) not in results]
            if missing:
                stack.extend(missing)
            elif id(stack.pop()) not in results:
                parts = [
                    results[id(arg)] if isinstance(arg, Constructed) else leaf(arg, selector.sort)
                    for arg, selector in zip(value.args, value.constructor.selectors, strict=True)
                ]
                results[id(value)] = node(value.constructor, parts)
        return results[id(self)]


@final
class DatatypeSort(EqualitySort):
    """Datatypes may refer to each other. So each is made empty, then given its `constructors`, and
    no term or array sort may be built from it until `complete` has been called."""

    def __init__(self, name: str) -> None:
        super().__init__(name, "Datatype", None, [])
        self.declaration: object = None  # The instances of a parametric datatype share this.
        self.arguments: list[Sort] = []  # These are the values of its parameters.
        self.constructors: list[Constructor] = []
        self.cycle: list[Selector] = []  # These lead back to the sort, if it is recursive.
        self.is_composite = True
        self._size = -1  # `complete` sets it, unless it depends on the model.

    def has_testers(self) -> bool:
        """If it has none, equations tell constructors apart: a list is `cons` if not `nil`."""
        count = len(self.constructors)
        return count > 2 or (count == 2 and all(each.selectors for each in self.constructors))

    def size(self, values: dict[Term, Value]) -> int:
        if self._size >= 0:
            return self._size
        sizes: dict[Sort, int] = {}
        stack = [self]  # A chain of datatypes may be too long for recursion.
        while stack:
            sort = stack[-1]
            parts = [] if sort._size >= 0 else [p for p in sort.parts if p not in sizes]
            missing = [each for each in parts if isinstance(each, DatatypeSort)]
            if missing:
                stack += missing
            else:
                sizes.update({each: each.size(values) for each in parts})
                sizes[stack.pop()] = sort._size if sort._size >= 0 else _count(sort, sizes)
        return sizes[self]

    def values(self) -> list[Value]:
        return [
            Constructed(constructor, list(args))
            for constructor in self.constructors
            for args in product(*[each.sort.values() for each in constructor.selectors])
        ]

    def admits(self, value: Value) -> bool:
        return not is_uninterpreted(self) and self.contains(value, {})

    def contains(self, value: Value, values: dict[Term, Value]) -> bool:
        stack: list[tuple[Value, Sort]] = [(value, self)]
        seen: set[int] = set()
        while stack:
            part, sort = stack.pop()
            if not isinstance(sort, DatatypeSort):
                if not sort.contains(part, values):
                    return False
            elif not isinstance(part, Constructed) or part.constructor.sort is not sort:
                return False
            elif id(part) not in seen:
                seen.add(id(part))
                stack += [(part.args[s.index], s.sort) for s in part.constructor.selectors]
        return True

    def constant(self, table: TermTable, value: Value) -> Term:
        def leaf(part: Value, sort: Sort) -> Term:
            return value_term(table, part, sort)

        def node(constructor: Constructor, args: list[Term]) -> Term:
            return construct(table, constructor, args)

        return cast(Term, cast(Constructed, value).fold(leaf, node))

    def equal(self, table: TermTable, left: Term, right: Term) -> Term:
        """Constructors on both sides cancel, or clash."""
        pairs, seen, parts = [(left, right)], {(left, right)}, list[Term]()
        for a, b in pairs:
            if not isinstance(a.sort, DatatypeSort):
                parts.append(a.sort.equal(table, a, b))
            elif not isinstance(a, Construct) or not isinstance(b, Construct):
                parts.append(a.sort.equation(table, a, b))
            elif a.constructor is not b.constructor:
                return FALSE
            elif a is not b:
                pairs += [pair for pair in zip(a.args, b.args, strict=True) if pair not in seen]
                seen.update(zip(a.args, b.args, strict=True))
        return parts[0] if len(parts) == 1 else conjunction(table, parts)

    def components(self, table: TermTable, term: Term, value: Value) -> list[tuple[Term, Value]]:
        components: list[tuple[Term, Value]] = []
        parts = [(term, value)]
        for part, each in parts:
            if not isinstance(each, Constructed):
                components.append((part, each))
                continue
            constructor = each.constructor
            if len(constructor.sort.constructors) > 1:
                components.append((test(table, constructor, part), True))
            parts += [(field(table, s, part), each.args[s.index]) for s in constructor.selectors]
        return components


def _count(sort: DatatypeSort, sizes: dict[Sort, int]) -> int:
    """The size of a datatype that is not recursive, given those of its parts."""
    total = 0
    for constructor in sort.constructors:
        count = 1
        for selector in constructor.selectors:
            count *= sizes[selector.sort]
        total += count or _INEXHAUSTIBLE
    return total if total < _INEXHAUSTIBLE else 0


def complete(root: DatatypeSort) -> None:
    """Work out the properties of the new datatypes that `root` leads to, itself included.

    Raises ValueError if one has no finite value. One that has no constructors yet is a part of
    the array sort that is being built.
    """
    new = [root] if root.default is None else []
    users: dict[Sort, list[DatatypeSort]] = {root: []}  # Each new sort is a part of its users.
    for sort in new:
        if not sort.constructors:
            raise NotImplementedError("a datatype that recurs through an array")
        sort.parts = list({s.sort: None for c in sort.constructors for s in c.selectors})
        for part in sort.parts:
            if isinstance(part, DatatypeSort) and part.default is None:
                new += [] if part in users else [part]
                users.setdefault(part, []).append(sort)
    queue = new.copy()
    for sort in queue:
        if _learn_from_parts(sort):
            queue += users[sort]
    for sort in new:
        if sort.default is None:
            raise ValueError(f"the datatype {sort.name.lstrip('(').split()[0]} has no finite value")
    recursive = _leading_to_cycles(new, users)
    for sort in new:
        if sort in recursive:
            sort.cycle, sort._size = _cycle(sort, recursive), 0
    for sort in reversed(new):
        if not sort.cardinalities:
            sort._size = sort.size({})


def _learn_from_parts(sort: DatatypeSort) -> bool:
    """One step towards the least fixed point. Return whether anything has changed."""
    before = (sort.default is None, sort.symbols, sort.depth, len(sort.cardinalities))
    for constructor in sorted(sort.constructors, key=lambda each: len(each.selectors)):
        defaults = [selector.sort.default for selector in constructor.selectors]
        if sort.default is None and not any(each is None for each in defaults):
            sort.default = Constructed(constructor, defaults)
    for part in sort.parts:
        if isinstance(part, EqualitySort):
            sort.symbols |= symbols("Opaque") if is_uninterpreted(part) else 0
            sort.symbols |= part.symbols & STAND_IN
            sort.depth = max(sort.depth, part.depth)
            sort.cardinalities = list(dict.fromkeys(sort.cardinalities + part.cardinalities))
    return before != (sort.default is None, sort.symbols, sort.depth, len(sort.cardinalities))


def _leading_to_cycles(new: list[DatatypeSort], users: dict[Sort, list[DatatypeSort]]) -> set[Sort]:
    """What is left of `new` after Kahn's algorithm has peeled off those that lead to no cycle."""
    waiting: dict[Sort, int] = {sort: sum([p in users for p in sort.parts]) for sort in new}
    peeled: list[Sort] = [sort for sort in new if waiting[sort] == 0]
    for sort in peeled:
        for user in users[sort]:
            waiting[user] -= 1
            peeled += [] if waiting[user] else [user]
    return {sort for sort, count in waiting.items() if count > 0}


def _cycle(start: DatatypeSort, among: set[Sort]) -> list[Selector]:
    """A shortest way from `start` back to itself, if there is one."""
    queue, arrivals = [start], dict[Sort, Selector]()
    for sort in queue:
        for selector in [each for c in sort.constructors for each in c.selectors]:
            part = selector.sort
            if part is start:
                path = [selector]
                while path[-1].constructor.sort is not start:
                    path.append(arrivals[path[-1].constructor.sort])
                return path[::-1]
            if isinstance(part, DatatypeSort) and part in among and part not in arrivals:
                arrivals[part] = selector
                queue.append(part)
    return []


@final
class Construct(Application):
    def __init__(self, constructor: Constructor, args: list[Term]) -> None:
        super().__init__(CONSTRUCT, constructor.sort, args)
        self.constructor = constructor

    def head(self) -> object:
        return self.constructor

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return construct(table, self.constructor, args)


@final
class Tester(Application):
    """The test for a constructor with fields. The test for any other is an equation."""

    def __init__(self, constructor: Constructor, arg: Term) -> None:
        super().__init__(TESTER, BOOL, [arg])
        self.constructor = constructor

    def head(self) -> object:
        return (TESTER, self.constructor)

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return test(table, self.constructor, args[0])


@final
class Field(Application):
    """A selector made total: for another constructor it gives the default of its sort. Beside a
    declared sort that may have no term, so there it is used only if there is one constructor."""

    def __init__(self, selector: Selector, arg: Term) -> None:
        super().__init__(FIELD, selector.sort, [arg])
        self.selector = selector

    def head(self) -> object:
        return self.selector

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return field(table, self.selector, args[0])


@final
class Selection(Apply):
    """SMT-LIB's selector, if there are several constructors. Its function is `elsewhere`."""

    def __init__(self, selector: Selector, arg: Term) -> None:
        super().__init__(SELECTION, selector.sort, [selector.elsewhere(), arg])
        self.selector = selector

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return selection(table, self.selector, args[1])


def _field_value(term: Field, values: list[Constructed]) -> Value:
    value, selector = values[0], term.selector
    is_own = value.constructor is selector.constructor
    return value.args[selector.index] if is_own else selector.sort.default


def _selection_value(term: Selection, values: list[Value]) -> Value:
    value, selector = cast(Constructed, values[1]), term.selector
    if value.constructor is selector.constructor:
        return value.args[selector.index]
    return APPLY.meaning(term, values)


CONSTRUCT: Final = Operator(
    "construct", ":* -> Datatype", lambda t, v: Constructed(t.constructor, v)
)
TESTER: Final = Operator("tester", ": -> Bool", lambda t, v: v[0].constructor is t.constructor)
FIELD: Final = Operator("field", ": -> :", _field_value)
SELECTION: Final = Operator("selection", "Function : -> :", _selection_value)


def construct(table: TermTable, constructor: Constructor, args: list[Term]) -> Term:
    key = (CONSTRUCT, constructor, *args)
    return table.find(key) or table.add(key, Construct(constructor, args))


def test(table: TermTable, constructor: Constructor, arg: Term) -> Term:
    """The formula that `constructor` has built `arg`."""
    if isinstance(arg, Construct):
        return BOOL.constant(table, arg.constructor is constructor)
    if len(constructor.sort.constructors) == 1:
        return TRUE
    if not constructor.selectors:
        return arg.sort.equal(table, arg, construct(table, constructor, []))
    if not constructor.sort.has_testers():
        other = constructor.sort.constructors[int(constructor.sort.constructors[0] is constructor)]
        return negate(arg.sort.equal(table, arg, construct(table, other, [])))
    return tester(table, constructor, arg)


def tester(table: TermTable, constructor: Constructor, arg: Term) -> Term:
    """`test` for a constructor with fields, not simplified."""
    key = (TESTER, constructor, arg)
    return table.find(key) or table.add(key, Tester(constructor, arg))


def field(table: TermTable, selector: Selector, arg: Term) -> Term:
    if not isinstance(arg, Construct):
        return _field(table, selector, arg)
    if arg.constructor is selector.constructor:
        return arg.args[selector.index]
    return selector.sort.constant(table, selector.sort.default)


def selection(table: TermTable, selector: Selector, arg: Term) -> Term:
    if isinstance(arg, Construct) and arg.constructor is selector.constructor:
        return arg.args[selector.index]
    return selected(table, selector, arg)


def selected(table: TermTable, selector: Selector, arg: Term) -> Term:
    """`selection`, not simplified."""
    if len(selector.constructor.sort.constructors) == 1:
        return _field(table, selector, arg)
    key = (SELECTION, selector, arg)
    return table.find(key) or table.add(key, Selection(selector, arg))


def _field(table: TermTable, selector: Selector, arg: Term) -> Term:
    key = (FIELD, selector, arg)
    return table.find(key) or table.add(key, Field(selector, arg))
