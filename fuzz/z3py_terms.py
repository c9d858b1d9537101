"""Random expressions of z3py, with lambdas, definitions, elements and names that clash."""

from collections.abc import Callable
from random import Random
from typing import Any

import z3

_NAMES: list[str | int] = ["x", "x", "x", "x!1", "k!0", 0, 1, "", "a|b", "and", "t", "v!x", "?t"]
PLAIN = ["Bool", "Int", "Real", "Word", "Light", "Apple", "Shape"]
UNINTERPRETED = ["Thing", "Row", "Grid", "Set"]


class World:
    """The sorts and definitions that all cases share, as a context of z3 never forgets them."""

    def __init__(self) -> None:
        whole = z3.IntSort()
        shape = z3.Datatype("Shape")
        shape.declare("red")
        shape.declare("and", ("div", whole), ("x", z3.BoolSort()))
        self.sorts: dict[str, Any] = {
            "Bool": z3.BoolSort(),
            "Int": whole,
            "Real": z3.RealSort(),
            "Word": z3.BitVecSort(3),
            "Light": z3.EnumSort("Light", ["red", "green"])[0],
            "Apple": z3.EnumSort("Apple", ["green", "red", "x"])[0],
            "Shape": shape.create(),
            "Thing": z3.DeclareSort("Shape"),
            "Row": z3.ArraySort(whole, whole),
            "Grid": z3.ArraySort(whole, z3.BoolSort(), whole),
            "Set": z3.SetSort(whole),
        }
        things, solver = [z3.FreshConst(self.sorts["Thing"]) for _ in range(3)], z3.Solver()
        solver.check(z3.Distinct(things))
        self.elements = [solver.model()[each] for each in things]
        n, m = z3.Ints("n m")
        cases = z3.If(n > m, n - m, 2 * m)
        self.gap = z3.RecFunction("gap", whole, whole, whole)
        z3.RecAddDefinition(self.gap, [n, m], z3.If(z3.And(n == 0, m == 1), 3, cases))
        self.steps = z3.RecFunction("steps", whole, whole)
        rest = z3.If(z3.Or(n < 0, n > 3), 1, self.gap(self.steps(n - 1), n))
        z3.RecAddDefinition(self.steps, [n], z3.If(n == 0, 2, rest))


class Terms:
    """With `is_plain`, it makes only terms that qsma can eliminate from and find witnesses for."""

    def __init__(self, world: World, random: Random, is_plain: bool) -> None:
        self._world = world
        self._random = random
        self._is_plain = is_plain
        others = random.sample(PLAIN[2:] + ([] if is_plain else UNINTERPRETED), 3)
        self.kinds = ["Bool", "Int", *others]
        self._visible = [self.constant(kind) for kind in self.kinds * 2]

    def constant(self, kind: str) -> Any:
        return z3.Const(self._random.choice(_NAMES), self._world.sorts[kind])

    def under(self, constants: list[Any], kind: str, depth: int) -> Any:
        """A term that favours `constants`, which the caller binds."""
        outer, self._visible = self._visible, self._visible + constants * 3
        term = self.term(kind, depth)
        self._visible = outer
        return term

    def term(self, kind: str, depth: int) -> Any:
        random, sort = self._random, self._world.sorts[kind]
        if depth > 0:
            return random.choice(self._forms(kind, lambda k: self.term(k, depth - 1), depth))()
        constants = [each for each in self._visible if each.sort().eq(sort)]
        return random.choice(constants) if constants and random.random() < 0.7 else self.value(kind)

    def value(self, kind: str) -> Any:
        random, sort = self._random, self._world.sorts[kind]
        if kind in ("Int", "Word"):
            return sort.cast(random.randint(-3, 4))
        if kind in ("Bool", "Real"):
            return sort.cast(random.random() < 0.5 if kind == "Bool" else random.randint(-6, 6) / 2)
        if kind == "Thing":
            return random.choice(self._world.elements)
        if kind == "Grid":
            return z3.Lambda([z3.Int("i"), z3.Bool("b")], self.value("Int"))
        if kind in ("Row", "Set"):
            element = "Int" if kind == "Row" else "Bool"
            filled = z3.K(sort.domain(), self.value(element))
            return z3.Store(filled, self.value("Int"), self.value(element))
        make = sort.constructor(random.randrange(sort.num_constructors()))
        return make(self.value("Int"), self.value("Bool")) if make.arity() else make()

    def _forms(self, kind: str, part: Callable[[str], Any], depth: int) -> list[Callable[[], Any]]:
        random, world, shape = self._random, self._world, self._world.sorts["Shape"]
        other, i, b = random.choice(self.kinds), self.constant("Int"), self.constant("Bool")
        bound, size = self.constant(random.choice(["Bool", "Word", "Apple"])), random.randint(2, 3)
        forms: dict[str, list[Callable[[], Any]]] = {
            "Bool": [
                lambda: z3.And(part("Bool"), part("Bool")),
                lambda: z3.Or(part("Bool"), z3.Not(part("Bool"))),
                lambda: z3.Distinct(part(other), part(other)),
                lambda: z3.Not(z3.Distinct(part(other), part(other))),
                lambda: part("Int") < part("Int"),
                lambda: z3.PbEq([(part("Bool"), 2), (part("Bool"), -1), (part("Bool"), 1)], 1),
                lambda: z3.ForAll([bound], self.under([bound], "Bool", depth - 1)),
            ],
            "Int": [
                lambda: part("Int") + random.randint(-2, 2) * part("Int"),
                lambda: part("Int") % size,
                lambda: world.gap(part("Int"), part("Int")),
                lambda: z3.Select(z3.Lambda([i], self.under([i], "Int", depth - 1)), part("Int")),
            ],
            "Real": [lambda: part("Real") - part("Real") / size],
            "Word": [lambda: part("Word") + part("Word"), lambda: part("Word") & ~part("Word")],
            "Shape": [
                lambda: shape.constructor(1)(part("Int"), part("Bool")),
                lambda: part("Shape").update_field(shape.accessor(1, 0), part("Int")),
            ],
            "Row": [
                lambda: z3.Store(part("Row"), part("Int"), part("Int")),
                lambda: z3.Lambda([i], self.under([i], "Int", depth - 1)),
                lambda: z3.Map((i + i).decl(), z3.Store(part("Row"), 0, 1), self.term("Row", 0)),
            ],
            "Grid": [
                lambda: z3.Store(part("Grid"), part("Int"), part("Bool"), part("Int")),
                lambda: z3.Lambda([i, b], self.under([i, b], "Int", depth - 1)),
            ],
            "Set": [
                lambda: z3.SetUnion(part("Set"), part("Set")),
                lambda: z3.SetDifference(part("Set"), part("Set")),
            ],
        }
        readers: dict[str, tuple[str, Callable[[], Any]]] = {
            "Real": ("Bool", lambda: part("Real") <= part("Real")),
            "Word": ("Bool", lambda: z3.ULT(part("Word"), part("Word"))),
            "Shape": ("Bool", lambda: shape.recognizer(1)(part("Shape"))),
            "Row": ("Int", lambda: z3.Select(part("Row"), part("Int"))),
            "Grid": ("Int", lambda: z3.Select(part("Grid"), part("Int"), part("Bool"))),
            "Set": ("Bool", lambda: z3.Select(part("Set"), part("Int"))),
        }
        for result, form in [readers[each] for each in self.kinds if each in readers] * 2:
            forms[result].append(form)
        if not self._is_plain:
            function = z3.Function("x", world.sorts[other], world.sorts["Int"])
            forms["Int"] += [
                lambda: function(part(other)),
                lambda: world.steps(part("Int")),
                lambda: shape.accessor(1, 0)(part("Shape")),
                lambda: part("Int") / z3.If(part("Bool"), 0, size),
            ]
        common = [lambda: self.term(kind, 0), lambda: z3.If(part("Bool"), part(kind), part(kind))]
        return forms.get(kind, []) + common[kind == "Bool" :]
