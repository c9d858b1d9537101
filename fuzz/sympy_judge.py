"""The value of an answer at a point, as SymPy computes it in each way that a user might."""

import pickle
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from random import Random
from typing import Any

import numpy
import sympy

import qsma
from campaign import FaultError
from sympy_questions import Point


class Answer:
    """An answer of qsma. The ways to evaluate it must all agree."""

    def __init__(self, expression: Any, source: Random, counts: Counter[str]) -> None:
        self._expression = expression
        self._source = source
        self._counts = counts
        self._symbols = sorted(expression.free_symbols, key=sympy.default_sort_key)
        self._copy = pickle.loads(pickle.dumps(expression))
        if self._copy != expression or not (str(expression) and sympy.latex(expression)):
            raise FaultError("an answer does not survive pickling or printing", str(expression))
        has_namesakes = len({each.name for each in self._symbols}) < len(self._symbols)
        self._code = {
            module: sympy.lambdify(self._symbols, expression, module, dummify=has_namesakes)
            for module in ("math", "numpy")
        }

    def at(self, point: Point) -> Any:
        if not point.keys() >= set(self._symbols):
            raise FaultError("an answer has a symbol that it may not have", str(self._expression))
        point = {each: point[each] for each in self._symbols}
        pairs = [(symbol, sympy.sympify(value)) for symbol, value in point.items()]
        self._source.shuffle(pairs)
        expected = _exact(self._expression.subs(dict(pairs)))
        ways: dict[str, Callable[[], Any]] = {
            "subs in another order": lambda: _exact(self._copy.subs(pairs)),
            "simultaneous subs": lambda: _exact(self._at_once(pairs)),
            "xreplace": lambda: _exact(self._expression.xreplace(dict(pairs))),
            "subs by expressions": lambda: _exact(self._by_way_of_expressions(pairs)),
            "lambdify with math": lambda: self._code["math"](*map(_python, point.values())),
            "lambdify with numpy": lambda: self._by_numpy(list(point.values())),
            "reading it back": lambda: self._read_back(point),
        }
        for way, compute in ways.items():
            found = compute()
            self._counts["checks"] += 1
            if not _agree(found, expected, list(point.values())):
                detail = f"{self._expression} at {point} is {found}, but {expected} by subs"
                raise FaultError(f"{way} gives another value", detail)
        return expected

    def _at_once(self, pairs: list[tuple[Any, Any]]) -> Any:
        """SymPy's simultaneous substitution takes only numbers, so truth values go in before."""
        numbers = [pair for pair in pairs if pair[1].is_Rational]
        truths = [pair for pair in pairs if not pair[1].is_Rational]
        return self._expression.subs(truths).subs(numbers, simultaneous=True)

    def _by_way_of_expressions(self, pairs: list[tuple[Any, Any]]) -> Any:
        """Each integer first becomes an expression of the kind that SymPy simplifies wrongly."""
        result, later = self._expression, []
        for symbol, value in pairs:
            if not symbol.is_integer:
                result = result.subs(symbol, value)
            elif self._source.random() < 0.5:
                even = sympy.Dummy(even=True)
                result = result.subs(symbol, even + value % 2)
                later.append((even, value - value % 2))
            else:
                whole = sympy.Dummy(integer=True)
                result = result.subs(symbol, 2 * sympy.Mod(whole, 7) + value - 6)
                later.append((whole, 10))
        return result.subs(later)

    def _by_numpy(self, values: list[Any]) -> Any:
        """Floats may round, so they are only watched for a division by zero."""
        with numpy.errstate(divide="raise"):
            self._code["numpy"](*[_array(value, float) for value in values])
            return numpy.ravel(self._code["numpy"](*[_array(v, object) for v in values]))[-1]

    def _read_back(self, point: Point) -> Any:
        expression, result = self._expression, sympy.Dummy("result")
        is_truth = expression.is_Symbol and isinstance(point[expression], bool)
        if is_truth or not isinstance(expression, sympy.Expr):
            return qsma.solve([expression, *_pins(point)]).status == "sat"
        model = qsma.solve([sympy.Eq(result, expression, evaluate=False), *_pins(point)]).model
        return None if model is None else model[result]


def _pins(point: Point) -> list[Any]:
    return [
        (symbol if value else ~symbol) if isinstance(value, bool) else sympy.Eq(symbol, value)
        for symbol, value in point.items()
    ]


def _array(value: Any, kind: type) -> Any:
    return numpy.array([value] * 2, dtype=bool if isinstance(value, bool) else kind)


def _python(value: Any) -> Any:
    return int(value) if isinstance(value, Fraction) and value.denominator == 1 else value


def _exact(value: Any) -> Any:
    value = sympy.sympify(value)
    if value is sympy.true or value is sympy.false:
        return bool(value)
    if not value.is_Rational:
        raise FaultError("an answer has no value at a point", str(value))
    return Fraction(value.p, value.q)


def _agree(found: Any, expected: Any, inputs: list[Any]) -> bool:
    """SymPy's code for a sum such as `x/3 + 1` has floats, which round."""
    if isinstance(found, float):
        return bool(abs(found - expected) <= 1e-9 * max(1, abs(expected), *map(abs, inputs)))
    return bool(found == expected)
