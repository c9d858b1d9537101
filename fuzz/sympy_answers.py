"""Random questions in SymPy. SymPy itself evaluates each answer at random points, by `subs`,
`xreplace` and `lambdify`, and brute force over the question says what it must find."""

import sys
from ast import literal_eval
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import product
from random import Random
from typing import Any, NamedTuple

import sympy

import qsma
from campaign import Campaign, FaultError, parser
from sympy_judge import Answer
from sympy_questions import (
    DEFINED,
    NUMBERS,
    SYMBOLS,
    Point,
    Recipe,
    admits,
    built,
    divides_by_zero,
    is_plain,
    is_small,
    random_formula,
    random_term,
    random_value,
    small_values,
    value_of,
)

_QUERIES = ["solve", "eliminate", "witness", "strategy", "interpolate", "optimize"]
_POINTS = 6  # An answer is evaluated at this many random points.


class Binder(NamedTuple):
    """A quantifier over the small values of a symbol, or over the one value of a term."""

    is_universal: bool
    symbol: Any
    guard: Any
    term: Any = None

    def values(self, point: Point) -> list[Any]:
        try:
            values = (
                small_values(self.symbol) if self.term is None else [value_of(self.term, point)]
            )
        except ZeroDivisionError:
            return []
        return [each for each in values if self.allows(point | {self.symbol: each})]

    def allows(self, point: Point) -> bool:
        return admits(self.symbol, point[self.symbol]) and bool(value_of(self.guard, point))


def random_case(source: Random) -> str:
    """A query, its quantifiers, its formula, and an objective or a second formula."""
    query, keys = source.choice(_QUERIES), source.sample(NUMBERS, source.randint(2, 3))
    if "even" not in keys and source.random() < 0.2:  # SymPy errs most on an even symbol.
        keys[0] = "even"
    body = random_formula(source, keys, source.randint(0, 2))
    other: Recipe = "0"
    count = {"eliminate": 1, "witness": 1, "strategy": 2, "interpolate": 0}.get(query)
    bound = keys[1:][: source.choice([0, 0, 1]) if count is None else count]
    prefix: list[Recipe] = [(source.choice(["exists", "forall"]), key) for key in bound]
    if query == "witness" and source.random() < 0.7:
        length = len(DEFINED) if source.random() < 0.08 else source.randint(1, 3)
        prefix, body = _definitions(source, keys, length), ("Eq", "0", "0")
    elif query == "witness":
        prefix = [("exists", key) for key in bound]
    elif query == "eliminate" and source.random() < 0.3:
        body = ("Eq", keys[0], ("Mul", source.choice(["3", "4", "6"]), keys[1]))
        prefix = [("exists", keys[1])]
    elif query == "interpolate":
        other = random_formula(source, keys[1:], 1)
        other = ("And", other, ("Not", body)) if source.random() < 0.6 else other
    elif query == "optimize":
        other = random_term(source, [key for key in keys if key not in bound], 2)
    return repr((query, tuple(prefix), body, other))


def _definitions(source: Random, keys: list[str], length: int) -> list[Recipe]:
    """A long chain, in which each term uses the last one twice, needs an answer with sharing."""
    found: list[Recipe] = []
    for place, key in enumerate(DEFINED[:length]):
        last = DEFINED[place - 1 : place] or keys[:1]
        term = random_term(source, keys + last * 3, 2, is_linear=length > 3)
        if source.random() < 0.3:  # Remainders of remainders are what SymPy simplifies worst.
            term = ("Mod", ("Mul", source.choice("23"), *last), source.choice("3457"))
        if length > 3:
            term = ("Add", ("Abs", ("Add", *last, "-3")), random_term(source, keys + last, 1, True))
        found.append(("define", key, term))
    return found


class Trial:
    def __init__(self, case: str, counts: Counter[str], timeout: float) -> None:
        self._query, prefix, body, other = literal_eval(case)
        self._source, self._counts, self._timeout = Random(case), counts, timeout
        self._body, self._other = built(body), built(other)
        self._binders = [_binder(*each) for each in prefix]
        parts = [self._body, self._other, *[each.guard for each in self._binders]]
        if not all(map(is_plain, parts)):
            raise ValueError("SymPy has made something else of it")
        symbols = {each for part in parts for each in part.free_symbols}
        symbols -= {each.symbol for each in self._binders}
        self._free = [each for each in SYMBOLS.values() if each in symbols]
        self._small = [is_small(each) for each in self._free]

    def run(self) -> None:
        try:
            getattr(self, f"_{self._query}")()
        except qsma.GaveUpError:
            self._counts["gave up"] += 1
        else:
            self._counts[self._query] += 1

    def _solve(self) -> None:
        formulas = [self._formula(), *self._small]
        result = qsma.solve(formulas, timeout=self._timeout)
        if result.status == "unknown":
            raise qsma.GaveUpError(str(result.reason))
        models = [each for each in self._all_points() if self._holds(each)]
        self._require((result.status == "sat") == bool(models), "a wrong status", result)
        if result.model is not None:
            self._check_model(result.model, models)
        if self._free:
            self._check_generalization(formulas, self._free[0], models)

    def _check_model(self, model: Any, models: list[Point]) -> Point:
        """A symbol that SymPy has simplified away from the question may have any value."""
        found = [m for m in models if all(model[s] == m[s] for s in m if s in model)]
        self._require(bool(found), "a wrong model", model)
        parts = sympy.Tuple(self._body, self._other)
        if not self._binders and not all(divides_by_zero(parts, each) for each in models):
            is_defined = not all(divides_by_zero(parts, each) for each in found)
            self._require(is_defined, "a model divides by zero for no need", model)
        return found[0]

    def _check_generalization(self, formulas: list[Any], symbol: Any, models: list[Point]) -> None:
        given, extending = self._source.choice(small_values(symbol)), {m[symbol] for m in models}
        if symbol is SYMBOLS["p"]:
            return
        result = qsma.solve(formulas, {symbol: given}, timeout=self._timeout)
        if result.status != "unknown":
            self._require(
                (result.status == "sat") == (given in extending), "a wrong status", result
            )
            answer = self._answer(result.generalization)
            covered = [value for value in small_values(symbol) if answer.at({symbol: value})]
            is_right = given in covered and len({value in extending for value in covered}) == 1
            self._require(is_right, "a wrong generalization", result)

    def _eliminate(self) -> None:
        result = qsma.eliminate(self._formula(), timeout=self._timeout)
        answer = self._answer(result)
        for point in self._random_points():
            is_right = answer.at(point) == self._holds(point)
            self._require(is_right, "a wrong elimination", result, point)

    def _witness(self) -> None:
        law = qsma.witness(self._formula(), timeout=self._timeout)
        if law.counterexample is not None:
            point = next(self._random_points()) | dict(law.counterexample)
            self._require(not self._holds(point), "a wrong counterexample", law)
        else:
            self._check_moves(law, self._binders, True)

    def _strategy(self) -> None:
        plan = qsma.strategy([self._formula(), *self._small], timeout=self._timeout)
        is_won = any(map(self._holds, self._all_points()))
        self._require((plan.winner == "exists") == is_won, "a wrong winner", plan)
        first = [Binder(False, *pair) for pair in zip(self._free, self._small, strict=True)]
        self._check_moves(plan, first + self._binders, is_won)

    def _check_moves(self, moves: Any, binders: list[Binder], exists_wins: bool) -> None:
        """The loser moves at random. Of a long chain of moves, only some go through SymPy."""
        own = [b.symbol for b in binders if b.is_universal != exists_wins and b.symbol in moves]
        answers = {symbol: self._answer(moves[symbol]) for symbol in own[:2] + own[2:][-2:]}

        def outcome(point: Point, rest: list[Binder]) -> bool:
            if not rest:
                return bool(value_of(self._body, point))
            binder, values = rest[0], rest[0].values(point)
            if binder.symbol in answers:
                values = [answers[binder.symbol].at(point)]
            elif binder.is_universal == exists_wins:
                values = self._source.sample(values, min(1, len(values)))
            points = [point | {binder.symbol: each} for each in values]
            outcomes = (outcome(each, rest[1:]) for each in points if binder.allows(each))
            return all(outcomes) if binder.is_universal else any(outcomes)

        for point in self._random_points():
            self._require(outcome(point, binders) == exists_wins, "a losing move", moves, point)

    def _interpolate(self) -> None:
        sides = [self._body, self._other]
        bounded = [[side, *map(is_small, sympy.ordered(side.free_symbols))] for side in sides]
        result = qsma.interpolate(*bounded, timeout=self._timeout)
        points = [[p for p in self._all_points() if value_of(side, p)] for side in sides]
        is_consistent = any(value_of(self._other, each) for each in points[0])
        self._require((result is None) == is_consistent, "an interpolant is wrongly there", result)
        if result is not None:
            answer, shared = self._answer(result), sides[0].free_symbols & sides[1].free_symbols
            for side, wanted in zip(points, (True, False), strict=True):
                for point in self._source.sample(side, min(len(side), _POINTS // 2)):
                    is_right = answer.at({each: point[each] for each in shared}) == wanted
                    self._require(is_right, "a wrong interpolant", result, point)

    def _optimize(self) -> None:
        optimize, pick = self._source.choice([(qsma.maximize, max), (qsma.minimize, min)])
        best = optimize(self._other, [self._formula(), *self._small], timeout=self._timeout)
        if best.status == "unknown":
            raise qsma.GaveUpError("timeout")
        valued = []
        for point in filter(self._holds, self._all_points()):
            try:
                valued.append((value_of(self._other, point), point))
            except ZeroDivisionError:
                continue
        wanted = pick((value for value, _ in valued), default=None)
        is_right = best.value == wanted and (best.status == "infeasible") == (wanted is None)
        self._require(is_right, "a wrong optimum", best, wanted)
        if valued:
            self._check_model(best.model, [point for value, point in valued if value == wanted])

    def _formula(self) -> Any:
        formula = self._body
        for is_universal, symbol, guard, _ in reversed(self._binders):
            quantify = qsma.forall if is_universal else qsma.exists
            formula = quantify(symbol, ~guard | formula if is_universal else guard & formula)
        return formula

    def _holds(self, point: Point, place: int = 0) -> bool:
        if place == len(self._binders):
            return bool(value_of(self._body, point))
        binder = self._binders[place]
        outcomes = (
            self._holds(point | {binder.symbol: v}, place + 1) for v in binder.values(point)
        )
        return all(outcomes) if binder.is_universal else any(outcomes)

    def _all_points(self) -> Iterator[Point]:
        for values in product(*map(small_values, self._free)):
            yield dict(zip(self._free, values, strict=True))

    def _random_points(self) -> Iterator[Point]:
        for _ in range(_POINTS):
            yield {each: random_value(self._source, each) for each in self._free}

    def _answer(self, expression: Any) -> Answer:
        return Answer(expression, self._source, self._counts)

    def _require(self, holds: bool, kind: str, *details: object) -> None:
        self._counts["checks"] += 1
        if not holds:
            raise FaultError(kind, "\n".join(map(str, [self._formula(), *details])))


def _binder(kind: str, key: str, recipe: Recipe | None = None) -> Binder:
    if recipe is None:
        return Binder(kind == "forall", SYMBOLS[key], is_small(SYMBOLS[key]))
    term = built(recipe)
    return Binder(False, SYMBOLS[key], sympy.Eq(SYMBOLS[key], term, evaluate=False), term)


def _simpler(recipe: Any) -> Iterator[Any]:
    """`recipe` with some part replaced by one of its own operands."""
    for place, part in enumerate(recipe if isinstance(recipe, tuple) else ()):
        operands = part[1:] if isinstance(part, tuple) else ()
        for other in [*operands, *_simpler(part)]:
            yield (*recipe[:place], other, *recipe[place + 1 :])


def shrink(case: str, is_faulty: Callable[[str], bool]) -> str:
    while smaller := next(filter(is_faulty, map(repr, _simpler(literal_eval(case)))), None):
        case = smaller
    return case


def main() -> int:
    campaign = Campaign("sympy", parser(__doc__, timeout=1.0))

    def trial(case: str, counts: Counter[str]) -> None:
        try:
            prepared = Trial(case, counts, campaign.timeout)
        except (ArithmeticError, AttributeError, NotImplementedError, TypeError, ValueError):
            counts["refused by SymPy"] += 1
        else:
            prepared.run()

    while (seed := campaign.next_case()) is not None:
        campaign.attempt(f"{seed}.txt", random_case(Random(seed)), trial, shrink)
    return campaign.finish()


if __name__ == "__main__":
    sys.exit(main())
