"""A program as one expression of Python, for `lambdify`.

SymPy's printers compute `floor(n/3)` in floats, leave out the parentheses of `-2*(n % 3)`, and for
NumPy divide by zero in a branch that is not taken. This code divides last, and never by zero.
"""

from __future__ import annotations

from math import lcm, prod
from typing import Any, NamedTuple

import sympy

from qsma.languages.sympy.programs import CHOICES, RELATIONS, Program, program_of

_LONGEST = 200  # A text of more characters gets a name, which bounds both nesting and repetition.
_WIDEST = 50  # A chain of more operands is split, as Python compiles it by recursion.


class Printed:
    """A base of the expressions that print their own code. SymPy's printers call these hooks."""

    __slots__ = ()

    def _pythoncode(self, printer: Any) -> str:
        return _Code(printer, None).text(program_of(self))

    def _numpycode(self, printer: Any) -> str:
        return _Code(printer, printer._module).text(program_of(self))

    _mpmathcode = _lambdacode = _pythoncode
    _cupycode = _jaxcode = _numpycode


class _Ratio(NamedTuple):
    """The text of a value, as `above / (whole * below)`. A text needs no further parentheses."""

    above: str
    whole: int = 1
    below: tuple[str, ...] = ()


class _Code:
    def __init__(self, printer: Any, arrays: str | None) -> None:
        self._printer = printer
        self._arrays = arrays  # This names the array module, such as numpy, or is None for scalars.
        self._prefix = "_s"
        self._names: dict[str, str] = {}  # This maps a long text to the name that replaces it.

    def text(self, program: Program) -> str:
        leaves = {at: self._leaf(step.head) for at, step in enumerate(program) if not step.operands}
        while any(self._prefix in each.above for each in leaves.values()):
            self._prefix += "_"
        values: list[_Ratio] = []
        for place, (head, operands) in enumerate(program):
            args = [values[each] for each in operands]
            if head is sympy.Pow and not program[operands[1]].head.is_Integer:
                value = self._root(args[0], program[operands[1]].head)
            elif head is sympy.Pow:
                value = self._power(args[0], int(program[operands[1]].head))
            else:
                value = self._operation(head, args) if operands else leaves[place]
            values.append(value._replace(above=self._short(value.above)))
        result = self._value(values[-1])
        bindings = "".join(f"{name} := {text}, " for text, name in self._names.items())
        return f"(lambda: ({bindings}{result})[-1])()" if bindings else result

    def _leaf(self, node: Any) -> _Ratio:
        if node.is_Rational:
            return _Ratio(f"({node.p})" if node.p < 0 else str(node.p), int(node.q))
        text = self._printer._print(node)
        return _Ratio(text if text.isidentifier() else f"({text})")

    def _operation(self, head: Any, args: list[_Ratio]) -> _Ratio:
        if head is sympy.Mul:
            whole = prod(arg.whole for arg in args)
            below = tuple(each for arg in args for each in arg.below)
            return _Ratio(_product([arg.above for arg in args]), whole, below)
        if head is sympy.Add:
            summands, whole = self._over_one_denominator(args)
            return _Ratio(_joined(" + ", summands), whole)
        if head in RELATIONS:
            sides, _ = self._over_one_denominator(args)
            return _Ratio(_joined(f" {head.rel_op} ", sides))
        if head is sympy.Mod:
            sides, whole = self._over_one_denominator(args)
            return _Ratio(_joined(" % ", sides), whole)
        if head in CHOICES:
            branches, whole = self._over_one_denominator(args[1:])
            return _Ratio(self._call(head, [args[0].above, *branches]), whole)
        if head is sympy.floor and self._arrays:
            return _Ratio(f"({args[0].above} // {_divisor(args[0])})")
        return _Ratio(self._call(head, [self._value(each) for each in args]))

    def _call(self, head: Any, args: list[str]) -> str:
        arrays, name = self._arrays, self._printer._module_format
        if head is sympy.And:
            return _joined(" & " if arrays else " and ", args)
        if head is sympy.Or:
            return _joined(" | " if arrays else " or ", args)
        if head is sympy.Not:
            return f"{name(f'{arrays}.logical_not')}({args[0]})" if arrays else f"(not {args[0]})"
        if head in CHOICES and not arrays:
            return f"({args[1]} if {args[0]} else {args[2]})"
        if head in CHOICES:  # The index turns an array of no dimensions into its element.
            return f"{name(f'{arrays}.where')}({', '.join(args)})[()]"
        function = name("math.floor") if head is sympy.floor else head.__name__
        return f"{function}({', '.join(args)})"

    def _power(self, base: _Ratio, exponent: int) -> _Ratio:
        value, size = self._value(base), abs(exponent)
        if exponent >= 0:
            return _Ratio(f"({value}**{size})")
        # A guard discards the quotient where the divisor is zero, so 1 may take its place there.
        divisor = f"({value} + ({value} == 0))"
        return _Ratio("1", 1, (self._short(divisor if size == 1 else f"({divisor}**{size})"),))

    def _root(self, base: _Ratio, value: Any) -> _Ratio:
        """The base may be negative where a guard discards the result."""
        root = _Ratio(f"(abs({self._value(base)})**(1 / {value.q}))")
        return root if value.p == 1 else self._power(root, int(value.p))

    def _over_one_denominator(self, args: list[_Ratio]) -> tuple[list[str], int]:
        args = [_Ratio(self._value(each)) if each.below else each for each in args]
        whole = lcm(*[each.whole for each in args])
        return [_product([str(whole // each.whole), each.above]) for each in args], whole

    def _value(self, ratio: _Ratio) -> str:
        if ratio.whole == 1 and not ratio.below:
            return ratio.above
        if self._arrays or self._printer.printmethod == "_mpmathcode":
            return self._short(f"({ratio.above} / {_divisor(ratio)})")
        one = self._printer._module_format("fractions.Fraction") + "(1)"  # It keeps ints exact.
        return self._short(f"({one} * {ratio.above} / {_divisor(ratio)})")

    def _short(self, text: str) -> str:
        if len(text) <= _LONGEST:
            return text
        return self._names.setdefault(text, f"{self._prefix}{len(self._names)}")


def _divisor(ratio: _Ratio) -> str:
    return _product([str(ratio.whole), *ratio.below])


def _product(factors: list[str]) -> str:
    return _joined("*", [each for each in factors if each != "1"] or ["1"])


def _joined(operator: str, texts: list[str]) -> str:
    while len(texts) > _WIDEST:
        texts = [
            _joined(operator, texts[at : at + _WIDEST]) for at in range(0, len(texts), _WIDEST)
        ]
    return texts[0] if len(texts) == 1 else f"({operator.join(texts)})"
