"""The stand-in for `z3.Optimize`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, Self, cast

import z3

from mcsat.terms.boolean import conjunction
from mcsat.terms.rational import ratio
from mcsat.work.limits import GaveUp
from qsma.queries.objectives import Objective, Optimization, least_cost
from qsma.z3py.assertions import Check, read
from qsma.z3py.bounds import Bound
from qsma.z3py.errors import Z3InputError, as_z3_errors
from qsma.z3py.model import Solution, moved, vector
from qsma.z3py.settings import Settings
from qsma.z3py.stand_in import StandIn


class _Goal(NamedTuple):
    """A term to optimise; or, if it has a `weight`, a soft constraint of the group `name`."""

    place: int  # z3 numbers the objectives. The soft constraints of a group share a number.
    expression: Any
    maximize: bool = False
    weight: Fraction | None = None
    name: Any = None


class Handle(z3.OptimizeObjective):
    def lower(self) -> Any:
        return self._opt.bounds(self._value)[0].expression(self._opt.ctx)

    def upper(self) -> Any:
        return self._opt.bounds(self._value)[1].expression(self._opt.ctx)

    def lower_values(self) -> Any:
        return vector(self._opt.bounds(self._value)[0].coefficients(self._opt.ctx), self._opt.ctx)

    def upper_values(self) -> Any:
        return vector(self._opt.bounds(self._value)[1].coefficients(self._opt.ctx), self._opt.ctx)


class _Enumeration:
    """Under the priorities box and pareto, the checks of one problem give one model after another,
    then `unsat`, and then begin again."""

    def __init__(self, priority: str, assumptions: list[Any]) -> None:
        self.priority = priority
        self.assumptions = assumptions
        self.boxes: list[Solution] | None = None  # These models are yet to be given.
        self.improvements: list[Any] = []  # Each excludes what a known Pareto point dominates.

    def continues(self, other: _Enumeration) -> bool:
        numbers = [[each.get_id() for each in side.assumptions] for side in (self, other)]
        return self.priority == other.priority and numbers[0] == numbers[1]


class Optimize(StandIn, z3.z3.Optimize):
    """A `z3.Optimize` whose checks qsma decides."""

    def __init__(self, ctx: Any = None) -> None:
        z3.z3.Optimize.__init__(self, ctx=ctx)
        self._begin(z3.z3.Optimize, Settings("opt"))
        self._goals: list[_Goal] = []
        self._goal_marks: list[int] = []  # Each open scope began after this many goals.
        self._bounds: list[tuple[Bound, Bound]] = []
        self._enumeration: _Enumeration | None = None
        self._on_model: Callable[[Any], object] | None = None

    def maximize(self, arg: Any) -> Handle:
        return self._aim(_Goal(super().maximize(arg)._value, arg, True))

    def minimize(self, arg: Any) -> Handle:
        return self._aim(_Goal(super().minimize(arg)._value, arg))

    def add_soft(self, arg: Any, weight: Any = "1", id: Any = None) -> Any:
        if isinstance(arg, Iterable | z3.AstVector):
            return [self.add_soft(each, weight, id) for each in arg]
        [formula] = self._formulas([arg])
        try:  # z3 rounds a float to six decimals.
            cost = Fraction(f"{weight:f}" if isinstance(weight, float) else weight)
        except (ArithmeticError, TypeError, ValueError):
            raise Z3InputError(f"a weight must be a number, not {weight!r}") from None
        place = super().add_soft(formula, str(cost), id)._value
        return self._aim(_Goal(place, formula, False, cost, id))

    def push(self) -> None:
        super().push()
        self._stack.push()
        self._goal_marks.append(len(self._goals))

    def pop(self) -> None:
        super().pop()
        self._close_scopes(1)
        if self._goal_marks:
            del self._goals[self._goal_marks.pop() :]
        self._enumeration = None

    def set_on_model(self, on_model: Callable[[Any], object]) -> None:
        """`on_model` is called once in each check that finds a model, with the best one."""
        self._on_model = on_model

    def check(self, *assumptions: Any) -> Any:
        groups, given = self._groups(), self._formulas(assumptions)
        fresh = _Enumeration(self._settings.priority() if len(groups) > 1 else "lex", given)
        earlier, self._enumeration = self._enumeration, None
        series = earlier if earlier is not None and fresh.continues(earlier) else fresh
        if series.boxes is None:
            self._bounds = [_widest(group) for group in groups]
            result = self._decide(given, lambda check: self._optimize(check, groups, series))
        else:
            result = z3.sat if series.boxes else z3.unsat
            self._solution, self._model = series.boxes.pop(0) if series.boxes else None, None
        self._enumeration = series if result == z3.sat else None
        if self._on_model is not None and self._solution is not None:
            self._on_model(self.model())
        return result

    def bounds(self, place: int) -> tuple[Bound, Bound]:
        """The lower and the upper bound that the last check found for an objective."""
        if place >= len(self._bounds):
            raise Z3InputError("the objective has no bounds until check has been called")
        return self._bounds[place]

    def from_file(self, filename: str | PathLike[str]) -> None:
        parser = self._holder(ctx=self.ctx)
        parser.from_file(str(filename))
        self._take_parsed(parser, Path(filename).read_text(encoding="utf-8", errors="replace"))

    def from_string(self, s: str) -> None:
        parser = self._holder(ctx=self.ctx)
        parser.from_string(s)
        self._take_parsed(parser, s)

    def translate(self, target: Any) -> Self:
        other = super().translate(target)
        for goal in self._goals:
            expression = moved(goal.expression, target)
            if goal.weight is not None:
                other.add_soft(expression, goal.weight, goal.name)
            else:
                (other.maximize if goal.maximize else other.minimize)(expression)
        return other

    def __deepcopy__(self, memo: object = None) -> Self:
        return self.translate(self.ctx)

    def _record(self, formula: Any, guard: Any) -> None:
        super()._record(formula, guard)
        self._enumeration = None

    def _aim(self, goal: _Goal) -> Handle:
        self._goals.append(goal)
        self._enumeration = None
        return Handle(self, goal.place, goal.maximize)

    def _groups(self) -> list[list[_Goal]]:
        groups: dict[int, list[_Goal]] = {}
        for goal in self._goals:
            groups.setdefault(goal.place, []).append(goal)
        return list(groups.values())

    def _take_parsed(self, parser: Any, script: str) -> None:
        """z3 lists each objective as a term to minimise. Only its own script says what it was."""
        heads: dict[object, tuple[str, str | None]] = {}
        with as_z3_errors():
            entries = list(self._parsed(list(parser.assertions()), script))
            for command in self._commands(parser.sexpr() if parser.objectives() else ""):
                head, items = command.items[0].text, command.items
                name = items[-1].text if len(items) > 2 and items[-2].is_keyword(":id") else None
                if head in ("maximize", "minimize", "assert-soft"):
                    heads.setdefault(name if head == "assert-soft" else command, (head, name))
        self._assert(entries)
        for (head, name), term in zip(heads.values(), parser.objectives(), strict=True):
            if head == "maximize":
                self.maximize(term.arg(0))
            elif head == "minimize":
                self.minimize(term)
            else:
                for cost in term.children() if z3.is_add(term) else [term]:
                    self.add_soft(cost.arg(0), cost.arg(2).as_string(), name)

    def _optimize(self, check: Check, groups: list[list[_Goal]], series: _Enumeration) -> Any:
        space, objectives = check.space, _objectives(check, groups)
        improvements = read(space, series.improvements)
        model = self._satisfy(check, *improvements)
        if model is None:
            return z3.unsat
        formula = conjunction(space.table, check.formulas() + improvements)
        runs = [[each] for each in objectives] if series.priority == "box" else [objectives]
        solutions = []
        try:
            for run in runs if objectives else []:
                search = Optimization(run, model)
                try:
                    search.run(space.solver, formula)
                finally:
                    solutions.append(Solution(space, search.model, self._settings.timeout()))
        finally:
            self._solution = solutions[0] if solutions else self._solution
            self._bounds = list(map(_narrowed, self._bounds, objectives))
        if series.priority == "box":
            series.boxes = solutions[1:]
        elif series.priority == "pareto":
            series.improvements.append(self._improvement(groups))
        return z3.sat

    def _improvement(self, groups: list[list[_Goal]]) -> Any:
        """The formula that some objective is better than here. Among the points that improve on
        all earlier ones, the lexicographic optimum is the next point of the Pareto front."""
        cases = []
        for group, (best, _) in zip(groups, self._bounds, strict=True):
            if best.side != 0:
                raise GaveUp("an optimum on the Pareto front is not attained")
            term, value = group[0].expression, best.expression(self.ctx)
            if group[0].weight is not None:
                costs = [(each.expression, z3.RealVal(each.weight, self.ctx)) for each in group]
                term = z3.Sum([z3.If(wish, 0, cost) for wish, cost in costs])
            if z3.is_bv(term):
                cases.append((z3.UGT if group[0].maximize else z3.ULT)(term, value.as_long()))
            else:
                cases.append(term > value if group[0].maximize else term < value)
        return z3.Or(cases)


def _objectives(check: Check, groups: list[list[_Goal]]) -> list[Objective]:
    terms = iter(read(check.space, [goal.expression for group in groups for goal in group]))
    objectives = []
    for group in groups:
        if group[0].weight is None:
            objectives.append(Objective(next(terms), group[0].maximize))
        else:
            wishes = [(next(terms), ratio(*each.as_integer_ratio())) for each in _weights(group)]
            objectives.append(least_cost(check.space.solver, wishes))
    return objectives


def _weights(group: list[_Goal]) -> list[Fraction]:
    return [cast(Fraction, goal.weight) for goal in group]


def _widest(group: list[_Goal]) -> tuple[Bound, Bound]:
    """The bounds that hold before any search."""
    if group[0].weight is None:
        return Bound(None, -1), Bound(None, 1)
    least = sum((weight for weight in _weights(group) if weight < 0), Fraction())
    most = sum(_weights(group)) - least
    return Bound(ratio(*least.as_integer_ratio())), Bound(ratio(*most.as_integer_ratio()))


def _narrowed(widest: tuple[Bound, Bound], objective: Objective) -> tuple[Bound, Bound]:
    if objective.is_solved:
        return Bound(objective.value, objective.side), Bound(objective.value, objective.side)
    lower = widest[0] if objective.lower is None else Bound(objective.lower)
    return lower, widest[1] if objective.upper is None else Bound(objective.upper)
